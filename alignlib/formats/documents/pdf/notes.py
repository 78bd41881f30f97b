"""Raised numbers. Those that mark notes are no text, but powers and their like are."""

import re

RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b"
AS_RAISED = str.maketrans(
    "0123456789-\u2212\u2013+nikmx", RAISED + "\u207b\u207b\u207a\u207f\u2071\u1d4f\u1d50\u02e3"
)
_AS_DIGITS = str.maketrans(RAISED[:10], "0123456789")
_NUMBER = f"[{RAISED[:10]}]{{1,4}}"
_OPENING = re.compile(rf"({_NUMBER})(?![{RAISED}])\s*")
_LETTER = rf"[^\W\d{RAISED}]"
_MARK = re.compile(
    rf"(?<=[^\s{RAISED}]) ?({_NUMBER}(?:[,\u207b]{_NUMBER})*)(?![{RAISED}A-Z\u207a\u207f])"
)
_ENDS_CLAUSE = re.compile(rf"(?:{_LETTER}|[)\d])[.,;:!?]$|[\u201d\u00bb\u3001\u3002\"]$")
# After a number, a unit's one or two letters or a formula's bracket, it is a power.
_ENDS_WORD = re.compile(rf"{_LETTER}{{3}}$|\([^()=+*\u2212]*{_LETTER}{{4}}[^()=+*/\u2212]*\)$")
_SQUARE_OR_CUBE = RAISED[2], RAISED[3]
_CONTEXT = 80  # characters


def without_note_marks(lines: list[str]) -> tuple[list[str], list[str]]:
    """Give one page's lines without the marks of notes, and those marks.

    A number after a word may be a power. It goes only if a note on the page has that number, or
    if a mark after punctuation has the one before or after it.
    A note loses its number if a mark has it.
    """
    openings = [_OPENING.match(line) for line in lines]
    notes = {_value(opening[1]) for opening in openings if opening}
    candidates = (mark for line in lines if not line.isascii() for mark in _MARK.finditer(line))
    sure = {value for mark in candidates if _is_sure(mark) for value in _values(mark)}
    marked: set[int] = set()
    marks = []

    def is_mark(mark: re.Match[str]) -> bool:
        if _is_sure(mark):
            return True
        value = _values(mark)[0]
        if value in sure or not _ENDS_WORD.search(_before(mark)):
            return False
        is_next = mark[1] not in _SQUARE_OR_CUBE and not sure.isdisjoint((value - 1, value + 1))
        return value in notes or is_next

    def dropped(mark: re.Match[str]) -> str:
        if not is_mark(mark):
            return mark[0]
        marked.update(_values(mark))
        marks.append(mark[1])
        return ""

    lines = [line if line.isascii() else _MARK.sub(dropped, line) for line in lines]
    for position, opening in enumerate(openings):
        if opening and _value(opening[1]) in marked:
            lines[position] = lines[position][opening.end() :]
            marks.append(opening[1])
    return lines, marks


def _before(mark: re.Match[str]) -> str:
    return mark.string[max(mark.start() - _CONTEXT, 0) : mark.start()]


def _is_sure(mark: re.Match[str]) -> bool:
    """Tell whether a number stands where no power can, or is a list of several."""
    before = _before(mark)
    is_list = "," in mark[1] and _ENDS_WORD.search(before)
    return bool(is_list or _ENDS_CLAUSE.search(before[-2:]))


def _value(number: str) -> int:
    return int(number.translate(_AS_DIGITS))


def _values(mark: re.Match[str]) -> list[int]:
    return list(map(_value, re.findall(_NUMBER, mark[1])))
