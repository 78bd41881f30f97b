"""Raised numbers. Those that mark notes are no text, but powers and their like are."""

import re

RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b"
AS_RAISED = str.maketrans("0123456789-\u2212\u2013", RAISED + RAISED[-1] * 2)
_NUMBER = f"[{RAISED[:10]}]+"
_OPENING = re.compile(rf"({_NUMBER})\s*")
_LETTER = rf"[^\W\d{RAISED}]"
# After a number or a unit's one or two letters, it is taken for a power.
_MARK = re.compile(
    rf"(?:(?<={_LETTER}{{3}})|(?<=[.,;:!?)\u201d\u00bb\u3001\u3002\"]))"
    rf" ?({_NUMBER}(?:[,\u207b]{_NUMBER})*)(?![{RAISED}]|[A-Z])"
)
_SQUARE_OR_CUBE = RAISED[2], RAISED[3]


def without_note_marks(lines: list[str]) -> list[str]:
    """Take the marks of notes out of one page's lines.

    A note loses its number if a mark has it, and a mark that may be a square or a cube goes only
    if a note has its number.
    """
    openings = [_OPENING.match(line) for line in lines]
    notes = {opening[1] for opening in openings if opening}
    marked: set[str] = set()

    def dropped(mark: re.Match[str]) -> str:
        before = mark.string[mark.start() - 1]
        if mark[1] in _SQUARE_OR_CUBE and mark[1] not in notes and re.match(r"[\w)]", before):
            return mark[0]
        marked.update(re.findall(_NUMBER, mark[1]))
        return ""

    lines = [line if line.isascii() else _MARK.sub(dropped, line) for line in lines]
    return [
        line[opening.end() :] if opening and opening[1] in marked else line
        for line, opening in zip(lines, openings, strict=True)
    ]
