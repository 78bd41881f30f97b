"""The reading order of a page, and how far each line could have reached."""

from bisect import bisect_left, bisect_right
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from alignlib.formats.documents.pdf.lines import Piece

_COLUMN_LINES, _COLUMN_WORDS = 3, 4.5  # that running text in a column has at least, and on average


class Line(NamedTuple):
    piece: Piece
    column: int  # changes wherever the text jumps to another column
    is_cell: bool  # other text of its column stands beside it
    margin: float  # the right edge of its column


def in_order(pieces: list[Piece]) -> list[Line]:
    """Columns are found by their gutters. Within one, text is drawn in order, a table cell by cell."""
    found = []
    for number, column in enumerate(_columns(pieces, 0)):
        rises = sum(b.base > a.base + a.size for a, b in pairwise(column))
        if rises > sum(b.base < a.base - a.size / 2 for a, b in pairwise(column)):
            column = sorted(column, key=lambda own: (-round(own.base), own.left))
        bases, rights = sorted(own.base for own in column), sorted(own.right for own in column)
        margin = rights[int(0.95 * len(rights))]
        for own in column:
            beside = bisect_right(bases, own.base + 0.75 * own.size) - bisect_left(
                bases, own.base - 0.75 * own.size
            )
            found.append(Line(own, number, beside > 1, margin))
    return found


def _columns(pieces: list[Piece], depth: int) -> list[list[Piece]]:
    """A line that crosses the gutter, such as a title, parts the columns above it from those below."""
    if depth > 3 or (gutter := _gutter(pieces)) is None:
        return [pieces] if pieces else []
    across = sorted(-own.base for own in pieces if own.left < gutter < own.right)

    def band(piece: Piece) -> int:
        above, level = (bisect_left(across, step * piece.size - piece.base) for step in (-0.5, 0.5))
        return 2 * above + (level > above)

    found, spanning = [], list[Piece]()
    for number, group in groupby(sorted(pieces, key=band), band):
        own = list(group)
        sides = [[piece for piece in own if (piece.left >= gutter) == k] for k in (False, True)]
        if number % 2 or not _are_columns(*sides):
            spanning += own
        else:
            found += [spanning, *_columns(sides[0], depth + 1), *_columns(sides[1], depth + 1)]
            spanning = []
    drawn = {id(own): k for k, own in enumerate(pieces)}
    return [sorted(own, key=lambda piece: drawn[id(piece)]) for own in (*found, spanning) if own]


def _gutter(pieces: list[Piece]) -> float | None:
    """Just left of where many long lines start, with the most running text on both sides."""
    long = [own for own in pieces if len(own.text) > 18]
    if len(long) < 2 * _COLUMN_LINES:
        return None
    left, right = (
        np.array(own) for own in zip(*((own.left, own.right) for own in long), strict=True)
    )
    starts = np.unique(np.floor(left))[:, None] - 2.0
    before, after = (right < starts).sum(1), (abs(left - starts - 2) < 2).sum(1)
    merit = np.minimum(before, after) - 0.01 * ((left < starts) & (right > starts)).sum(1)
    return float(starts[merit.argmax(), 0]) if merit.max() > _COLUMN_LINES - 1.5 else None


def _are_columns(left: list[Piece], right: list[Piece]) -> bool:
    """Unlike a table's, their lines are many words long, and most fill one width."""
    if len(left) < _COLUMN_LINES or not right:
        return False
    widths = sorted(own.right - own.left for own in left)
    wide, other = widths[int(0.85 * len(widths))], max(own.right - own.left for own in right)
    words = sum(
        len(own.text.split()) if own.text.isascii() else len(own.text.encode()) / 7 for own in left
    )
    is_full = sum(own > 0.75 * wide for own in widths) > 0.55 * len(widths)
    wraps = sum(
        own.text[-1] not in ".!?" and not after.text[0].isupper() for own, after in pairwise(left)
    )
    return (
        is_full
        and words >= _COLUMN_WORDS * len(left)
        and other > 0.7 * wide
        and wraps > 0.3 * len(left)
    )
