"""Paragraphs to sentences, for any script: ICU's rules (UAX #29), mended where they fall short."""

import re
from collections.abc import Iterator

# Beside the abbreviations that ICU knows for some languages. None of these ends a sentence.
_TITLES = frozenset(
    "mr mrs ms dr prof sr sra srta st mme mlle mm hr fr dl dna sig vs cf ca bzw vgl "  # noqa: SIM905
    "e.g i.e z.b d.h u.a p.ex t.ex bl.a г ул им тов".split()  # noqa: RUF001
)
_BEFORE_NUMBERS = frozenset("no nos nr art fig vol p pp abs sec ch tab".split())  # noqa: SIM905
# Languages that write an ordinal number with a full stop.
_ORDINALS = frozenset("cs da de et fi hr hu is lv nb nn no pl sk sl sr tr".split())  # noqa: SIM905
_LAST_WORD = re.compile(r"([\w.]+)\.\s*$")
_LIST_MARK = re.compile(r"\s*\(?(?:\d+(?:\.\d+)*|[IVXivx]+|[A-Za-z])\.\s*")
# ICU has no rule for the Tibetan shad, nor for the space that ends a Thai or Lao sentence.
_UNMARKED = re.compile(r"\u0f0d+\s+|(?<=[\u0e01-\u0e45\u0e47-\u0edf]{12}) +(?=[\u0e01-\u0edf]{12})")
_BREAKS = re.compile("[\n\r\x85\u2028\u2029]")
_OPENERS = "「『（《〈【"  # noqa: RUF001


def split_sentences(paragraph: str, language: str | None) -> list[str]:
    """The pieces add up to the paragraph: each sentence keeps the space that follows it."""
    from icu4py.breakers import SentenceBreaker

    code = re.split("[-_]", language or "")[0].lower()
    code = code if re.fullmatch("[a-z]{2,3}", code) else "root"
    pieces = SentenceBreaker(_BREAKS.sub(" ", paragraph), f"{code}@ss=standard")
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
    """Whether the full stop at the end of `tail` belongs to a word or number, not the sentence."""
    if _LIST_MARK.fullmatch(tail):
        return True
    if not (last := _LAST_WORD.search(tail)):
        return False
    word = last[1]
    return (
        word.lower() in _TITLES
        or (len(word) == 1 and word.isupper() and word != "I")
        or (word.lower() in _BEFORE_NUMBERS and following.isdigit())
        or (code in _ORDINALS and word.isdigit() and len(word) <= 2)
    )
