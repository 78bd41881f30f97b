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
_LEVEL_OPENING = re.compile(
    rf"[0-9{RAISED}]{{0,2}}[0-9][{RAISED}]?(?=[A-Z\xc0-\xde][a-z\xdf-\xff ])"
)
_BEFORE_MARK = rf"(?:(?<={_LETTER}{{3}})|(?<=\D[.,;:!?)\u201d]) ?)"
_AMENDMENT = re.compile(rf"(?<!\S){_NUMBER}(?=\[|\*)")  # as laws mark what a note says was changed
_SQUARE_OR_CUBE = RAISED[2], RAISED[3]
_CONTEXT = 80  # characters


def without_note_marks(lines: list[str]) -> tuple[list[str], list[str]]:
    """Give one page's lines without the marks of notes, and those marks.

    A number after a word may be a power. It goes only if a note on the page has that number, or
    if a mark after punctuation has the one before or after it.
    A note loses its number if a mark has it.
    """
    lines = _with_level_marks_raised(lines)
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
    marks += [mark for line in lines for mark in _AMENDMENT.findall(line)]
    lines = [_AMENDMENT.sub("", line) for line in lines]
    for position, opening in enumerate(openings):
        if opening and _value(opening[1]) in marked and lines[position].startswith(opening[0]):
            lines[position] = lines[position][opening.end() :]
            marks.append(opening[1])
    return lines, marks


def _with_level_marks_raised(lines: list[str]) -> list[str]:
    """Raise the numbers that a font draws raised but calls plain, where a note and a mark agree."""
    lines = list(lines)
    for position, line in enumerate(lines):
        opening = _LEVEL_OPENING.match(line)
        if not opening:
            continue
        raised = opening[0].translate(AS_RAISED)
        mark = re.compile(rf"{_BEFORE_MARK}{opening[0]}(?![\w.,]\w|[{RAISED}]|\d)")
        marked = [mark.sub(raised, earlier) for earlier in lines[:position]]
        if marked != lines[:position]:
            lines[: position + 1] = [*marked, raised + line[opening.end() :]]
    return lines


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
