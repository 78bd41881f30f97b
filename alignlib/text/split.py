"""Paragraphs to sentences, for any script: ICU's rules (UAX #29), mended where they fall short."""

import re
from collections.abc import Iterator

from alignlib.text.languages import primary

# None of these ends a sentence. ICU's own lists are not used: they match any word's ending.
_TITLES = frozenset(
    "mr mrs ms messrs dr prof rev hon gen col capt lt sgt sen gov mt st sr sra srta dra ud mme "
    "mlle mm mgr hr fr dl dna sig dott vs cf ca approx bzw vgl sog inkl evtl ggf p.ex t.ex bl.a "
    "г ул им тов".split()  # noqa: RUF001
)
_BEFORE_NUMBERS = frozenset(
    "no nos nr núm art fig abb vol bd p pp pág abs sec ch chap kap tab tel "
    "jan feb mar apr aug sep sept oct okt nov dec dez".split()
)
# Languages that write an ordinal number with a full stop.
_ORDINALS = frozenset("cs da de et fi hr hu is lv nb nn no pl sk sl sr tr".split())
_LAST_WORD = re.compile(r"([\w.]+)\.\s*$")
_LIST_MARK = re.compile(r"\s*\(?(?:\d+(?:\.\d+)*|[IVXivx]+|[A-Za-z])\.\s*")
# ICU has no rule for the Tibetan shad, nor for the space that ends a Thai or Lao sentence.
_UNMARKED = re.compile(r"\u0f0d+\s+|(?<=[\u0e01-\u0edf]{12})(?<!\u0e46) +(?=[\u0e01-\u0edf]{12})")
_QUOTED_END = re.compile(r"""[?!]\s*["'”’»“)]\s*$""")  # noqa: RUF001
_DOTTED = re.compile(r"(?:[^\W\d]\.)+[^\W\d]")  # such as U.S and z.B
_BREAKS = re.compile("[\n\r\x85\u2028\u2029]")
_OPENERS = "「『（《〈【"  # noqa: RUF001


def split_sentences(paragraph: str, language: str | None) -> list[str]:
    """The pieces add up to the paragraph: each sentence keeps the space that follows it."""
    from icu4py.breakers import SentenceBreaker

    code = primary(language) or ""
    code = code if re.fullmatch("[a-z]{2,3}", code) else "root"
    pieces = SentenceBreaker(_BREAKS.sub(" ", paragraph), code)
    sentences, start, end = [], 0, 0
    for piece in (part for whole in pieces for part in _parts(whole)):
        end += len(piece)
        following = paragraph[end : end + 1]
        if following and _goes_on(paragraph[max(start, end - 40) : end], following, code):
            continue
        cut = end - (bool(following) and paragraph[end - 1] in _OPENERS + "“" * (code == "zh"))
        if cut > start:
            sentences.append(paragraph[start:cut])
            start = cut
    return sentences


def _parts(sentence: str) -> Iterator[str]:
    start = 0
    for mark in _UNMARKED.finditer(sentence):
        if mark.end() < len(sentence):
            yield sentence[start : mark.end()]
            start = mark.end()
    yield sentence[start:]


def _goes_on(tail: str, following: str, code: str) -> bool:
    """Whether the mark at the end of `tail` belongs to a word, number or quote, not the sentence."""
    if _LIST_MARK.fullmatch(tail) or (following.islower() and _QUOTED_END.search(tail)):
        return True
    if not (last := _LAST_WORD.search(tail)):
        return False
    word = last[1]
    return (
        word.lower() in _TITLES
        or _DOTTED.fullmatch(word) is not None
        or (len(word) == 1 and word.isupper() and word != "I")
        or (word.lower() in _BEFORE_NUMBERS and following.isdigit())
        or (code in _ORDINALS and word.isdigit() and len(word) <= 2)
    )
