"""Paragraphs to sentences, for any script: ICU's rules (UAX #29), mended where they fall short."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import chain, pairwise

from alignlib.text.inline_lists import list_marker_ends
from alignlib.text.languages import primary
from alignlib.text.stop_words import stop_lists

# These lists are model-written. ICU's own are not used: they match any word's ending.
_TITLES = frozenset(  # before a name; after a number the same letters are a unit
    """mr mrs ms messrs dr prof rev hon gen col capt lt sgt sen gov mt st sr sra srta dra ud mme mlle mm
    mgr hr fr dl dna sig dott г ул им тов""".split()  # noqa: RUF001
)
_NEVER_LAST = frozenset(
    "vs cf ca approx bzw vgl sog inkl evtl ggf p.ex t.ex bl.a e.g i.e z.b d.h u.a".split()
)
_BEFORE_NUMBERS = frozenset(
    """no nos nr núm art fig abb vol bd p pp s pág abs sec ch chap kap tab tel jan feb mar apr aug sep
    sept oct okt nov dec dez""".split()
)
# Languages that write an ordinal number with a full stop.
_ORDINALS = frozenset("cs da de et fi hr hu is lv nb nn no pl sk sl sr tr".split())
_LAST_WORDS = re.compile(r"(?:(\w+)\s+)?([\w.]+)\.\s*$")
_NUMBER = r"(?:(?:[A-Z]\.)?\d+(?:\.\d+)*|[IVXivx]+|[A-Za-z])"
# A list's number, or what numbers a heading or a caption.
LABEL = re.compile(
    rf"\s*(?:\(?{_NUMBER}[.)]|[^\W\d_a-z][^\W\d]*\.?\s{_NUMBER}\.|\u7b2c\s?\d+\s?\w\.)\s*"
)
_RAISED = r"\u00b9\u00b2\u00b3\u2070-\u2079"
_NOTE_MARKS = re.compile(
    r"(?:\s?\[\w{1,3}(?:[,\u2013-] ?\d{1,3})*\](?!\s?[a-z(])|"
    rf"[{_RAISED}*\u2020]+(?=\s))+"
)
# ICU has no rule for the Tibetan shad, for the space that ends a Thai or Lao sentence, or for a
# raised note mark.
_SHAD, _THAI_OR_LAO = r"\u0f0d", r"\u0e01-\u0edf"
_UNMARKED = re.compile(
    rf"{_SHAD}+\s+|(?<=[{_THAI_OR_LAO}]{{12}})(?<!\u0e46) +(?=[{_THAI_OR_LAO}]{{12}})"
    rf"|(?<=\w[.!?])(?:\[\w{{1,3}}\]|[{_RAISED}])+\s+(?=[^\W\d_a-z])"
)
_MAY_BE_UNMARKED = re.compile(rf"[{_SHAD}{_THAI_OR_LAO}\[{_RAISED}]")  # a quicker test
_QUOTES = "\"'«»‹›“”‘’„‚"  # noqa: RUF001
_SPACED_CLOSER = re.compile(r"\s+[»›”)\]](?=[\s.,;:!?)]|$)")  # noqa: RUF001
_QUOTED_END = re.compile(r"""[?!。！？…]\s*["'”’»«“›)」』）]+\s*$""")  # noqa: RUF001
_DOTTED = re.compile(r"(?:[^\W\d]\.)+[^\W\d]")  # such as U.S
_BREAKS = re.compile("[\n\r\x85\u2028\u2029]")
_TAIL, _FOLLOWING = 60, 30  # characters before and after a cut that are looked at
# Japanese particles that tie a quotation to the rest of its sentence.
_QUOTATIVE = re.compile("\u3068[^\u3053\u306b\u3066]|\u3063\u3066")


class _Quotes:
    """A paragraph's quotation marks. Each kind is searched for once, however many cuts ask."""

    def __init__(self, text: str) -> None:
        self._text = text

    @cached_property
    def _straight(self) -> list[int]:
        return [mark.start() for mark in re.finditer('"', self._text)]

    @cached_property
    def _low(self) -> list[int]:
        return [mark.start() for mark in re.finditer("[\u201e\u201a]", self._text)]

    @cached_property
    def _first_guillemet(self) -> int:
        return self._text.find("«")

    def opens_in_german(self, at: int) -> bool:
        """Tell whether a » near here opens a quotation, because the first « is still to come."""
        return self._first_guillemet >= at

    def opens(self, start: int, at: int) -> bool:
        """Tell whether a mark after the sentence from `start`, with no space, opens the next."""
        mark = self._text[at]
        if mark == '"':
            return bisect_left(self._straight, at) % 2 == 0
        if mark in "\u201c\u2018":  # these close a quotation that a low mark has opened
            return bisect_left(self._low, start) == bisect_left(self._low, at)
        return unicodedata.category(mark) == "Ps"


def split_sentences(
    paragraph: str, language: str | None, abbreviations: frozenset[str] = frozenset()
) -> list[str]:
    """Split a paragraph into pieces that add up to it: each keeps the space that follows it."""
    code = _icu_locale(language)
    quotes = _Quotes(paragraph)
    marker_ends = list_marker_ends(paragraph)
    cuts = [0]
    end = 0
    for piece in chain.from_iterable(map(_parts, icu_sentences(paragraph, language))):
        is_list_marker = end + len(piece.rstrip()) in marker_ends
        end += len(piece)
        if is_list_marker or end == len(paragraph) or end <= cuts[-1]:
            continue
        cut = _settled(paragraph, cuts[-1], end, quotes)
        if cuts[-1] < cut < len(paragraph):
            tail = paragraph[max(cuts[-1], cut - _TAIL) : cut]
            following = paragraph[cut : cut + _FOLLOWING]
            is_label = LABEL.fullmatch(tail) and (len(cuts) == 1 or len(tail.split()) == 1)
            if not is_label and not _goes_on(tail, following, code, abbreviations):
                cuts.append(cut)
    return [
        paragraph[start:stop] for start, stop in pairwise([*cuts, len(paragraph)]) if start < stop
    ]


def icu_sentences(paragraph: str, language: str | None) -> list[str]:
    """Split by ICU's rules alone. Each line end becomes a space, and so ends no sentence."""
    from icu4py.breakers import SentenceBreaker

    return list(SentenceBreaker(_BREAKS.sub(" ", paragraph), _icu_locale(language)))


def _icu_locale(language: str | None) -> str:
    code = primary(language) or ""
    return code if re.fullmatch("[a-z]{2,3}", code) else "root"


def _parts(sentence: str) -> Iterator[str]:
    """Split one of ICU's sentences at the ends that it has no rule for."""
    start = 0
    for mark in _UNMARKED.finditer(sentence) if _MAY_BE_UNMARKED.search(sentence) else ():
        if mark.end() < len(sentence):
            yield sentence[start : mark.end()]
            start = mark.end()
    yield sentence[start:]


def _settled(text: str, start: int, cut: int, quotes: _Quotes) -> int:
    """ICU gives a sentence every bracket that touches its end, and none that a space parts from it."""
    while cut > start + 1 and quotes.opens(start, cut - 1):
        cut -= 1
    end = cut
    while end > start and text[end - 1].isspace():
        end -= 1
    while more := _NOTE_MARKS.match(text, end) or _SPACED_CLOSER.match(text, end):
        if more[0].endswith("»") and quotes.opens_in_german(end):
            break
        end = more.end()
    while end < len(text) and text[end].isspace():
        end += 1
    return max(end, cut)


@cache
def _openers(code: str) -> frozenset[str]:
    """Give a language's short function words: in capitals they start a sentence, and are no name."""
    lists = stop_lists()
    words = lists.get(code) or lists["en"] | lists["de"] | lists["fr"] | lists["es"]
    return frozenset(word for word in words if len(word) <= 5) | {"however"}


def _goes_on(tail: str, following: str, code: str, abbreviations: frozenset[str]) -> bool:
    """Tell whether the mark at the end of `tail` belongs to a word, number or quotation."""
    if following[0] in ",;\u3001\uff0c":
        return True
    if _QUOTED_END.search(tail) and (following[0].islower() or _QUOTATIVE.match(following)):
        return True
    if not (last := _LAST_WORDS.search(tail)):
        return False
    before, word = last.groups("")
    lower = word.lower()
    if lower in abbreviations or lower in _NEVER_LAST:
        return True
    if lower in _BEFORE_NUMBERS and following[0].isdigit():
        return True
    if _is_in_spaced_abbreviation(before.lower(), lower, f"{tail}{following}", abbreviations):
        return True
    if lower in _TITLES:
        return not (before.isdigit() and word.islower())
    first = re.match(rf"[{_QUOTES}(\s]*(\w+)(?![\w.])", following)
    starts_anew = bool(first and first[1].istitle() and first[1].lower() in _openers(code))
    if code in _ORDINALS and word.isdigit() and len(word) <= 2:
        follows_article = before.islower() and before in _openers(code) and len(before) <= 3
        return not starts_anew or follows_article or not before
    if len(word) == 1 and re.search(r"(?:^|\s)[a-z]\.\s\w\.\s*$", tail):  # z. B.
        return True
    is_short_form = _is_initial(before, word, following) or bool(_DOTTED.fullmatch(word))
    return is_short_form and not starts_anew


def _is_in_spaced_abbreviation(
    before: str, word: str, context: str, abbreviations: frozenset[str]
) -> bool:
    """Tell whether the word is the first or second of one of the user's, such as `i. d. r`."""
    return any(
        abbreviation.startswith((f"{word}. ", f"{before}. ")) and abbreviation in context.lower()
        for abbreviation in abbreviations
        if " " in abbreviation
    )


def _is_initial(before: str, word: str, following: str) -> bool:
    if len(word) != 1 or word == "I" or before.isdigit():
        return False
    return word.isupper() or bool(re.match(r"\w\.", following))
