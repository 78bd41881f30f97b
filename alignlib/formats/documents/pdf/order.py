"""The reading order of a page, and how far each line could have reached."""

from bisect import bisect_left, bisect_right
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from alignlib.formats.documents.pdf.lines import Piece

_COLUMN_LINES = 3  # that running text in a column has at least
_COLUMN_WORDS = 4.5  # that its lines have on average
_LONG_LINE = 18  # characters
_BYTES_PER_WORD = 7  # in scripts that may have no spaces
_NEXT_LINE = 1.5  # of the font's size
_DEEPEST = 3  # columns within columns


class PlacedLine(NamedTuple):
    piece: Piece
    column: int  # changes wherever the text jumps to another column
    is_cell: bool  # other text of its column stands beside it
    margin: float  # the right edge of its column


def in_order(pieces: list[Piece]) -> list[PlacedLine]:
    """Columns are found by their gutters. Within one, text is drawn in order, a table cell by cell."""
    lines = []
    for number, column in enumerate(_with_runs_whole(_columns(pieces, 0), pieces)):
        column = _from_the_top(column)
        bases = sorted(piece.base for piece in column)
        margin = _quantile([piece.right for piece in column], 0.95)
        for piece in column:
            reach = 0.75 * piece.size
            level = bisect_right(bases, piece.base + reach) - bisect_left(bases, piece.base - reach)
            lines.append(PlacedLine(piece, number, is_cell=level > 1, margin=margin))
    return lines


def _with_runs_whole(columns: list[list[Piece]], drawn: list[Piece]) -> list[list[Piece]]:
    """Keep a line with the one that is drawn before it and right above it, as in one box."""
    numbers = {id(piece): number for number, column in enumerate(columns) for piece in column}
    for upper, lower in pairwise(drawn):
        is_under = 0.8 < (upper.base - lower.base) / upper.size < _NEXT_LINE
        is_aligned = abs(upper.left - lower.left) < 1 and abs(upper.size - lower.size) < 0.1
        if is_under and is_aligned:
            numbers[id(lower)] = numbers[id(upper)]
    regrouped: list[list[Piece]] = [[] for _ in columns]
    for piece in drawn:
        regrouped[numbers[id(piece)]].append(piece)
    return list(filter(None, regrouped))


def _quantile(values: list[float], share: float) -> float:
    return sorted(values)[int(share * len(values))]


def _from_the_top(column: list[Piece]) -> list[Piece]:
    """Sort a column that is mostly drawn upwards. Any other is in order as it is."""
    rises = sum(later.base > piece.base + piece.size for piece, later in pairwise(column))
    falls = sum(later.base < piece.base - piece.size / 2 for piece, later in pairwise(column))
    if rises <= falls:
        return column
    return sorted(column, key=lambda piece: (-round(piece.base), piece.left))


def _columns(pieces: list[Piece], depth: int) -> list[list[Piece]]:
    """A line that crosses the gutter, such as a title, parts the columns above it from those below."""
    if depth > _DEEPEST or (gutter := _gutter(pieces)) is None:
        return [pieces] if pieces else []
    on_the_right = [piece for piece in pieces if piece.left >= gutter]
    crossings = sorted(
        -piece.base
        for piece in pieces
        if piece.left < gutter < piece.right and not _runs_into(piece, on_the_right)
    )

    def band(piece: Piece) -> int:
        """Number the bands from the top: odd at a line that crosses, and even between two."""
        above = bisect_left(crossings, -0.5 * piece.size - piece.base)
        above_or_level = bisect_left(crossings, 0.5 * piece.size - piece.base)
        return 2 * above + (above_or_level > above)

    columns = []
    spanning: list[Piece] = []
    for number, group in groupby(sorted(pieces, key=band), band):
        in_band = list(group)
        left = [piece for piece in in_band if not piece.left >= gutter]
        right = [piece for piece in in_band if piece.left >= gutter]
        if number % 2 or not _are_columns(left, right):
            spanning += in_band
        else:
            columns += [spanning, *_columns(left, depth + 1), *_columns(right, depth + 1)]
            spanning = []
    columns.append(spanning)
    return list(filter(None, columns))


def _runs_into(line: Piece, column: list[Piece]) -> bool:
    """Tell whether a line overflows its own column, as a long address may, into the next one."""
    near = [piece for piece in column if piece.left < line.right]
    return any(abs(piece.base - line.base) < 0.9 * line.size for piece in near)


def _gutter(pieces: list[Piece]) -> float | None:
    """Find a place just left of where many long lines start, with the most text on both sides."""
    long = [piece for piece in pieces if len(piece.text) > _LONG_LINE]
    if len(long) < 2 * _COLUMN_LINES:
        return None
    left = np.array([piece.left for piece in long])
    right = np.array([piece.right for piece in long])
    places = np.unique(np.floor(left))[:, None] - 2.0
    ending_before = (right < places).sum(1)
    starting_after = (abs(left - places - 2) < 2).sum(1)
    crossing = ((left < places) & (right > places)).sum(1)
    scores = np.minimum(ending_before, starting_after) - 0.01 * crossing
    if scores.max() <= _COLUMN_LINES - 1.5:
        return None
    place = float(places[scores.argmax(), 0])
    # Those lines may be set in, so the gutter is before whatever starts beyond the column before.
    edge = _quantile(right[right < place].tolist(), 0.9)
    return min(piece.left for piece in pieces if piece.left > edge + 2) - 2


def _are_columns(left: list[Piece], right: list[Piece]) -> bool:
    """Tell columns from a table: their lines are many words long, and most fill one width."""
    if len(left) < _COLUMN_LINES or not right:
        return False
    widths = [piece.right - piece.left for piece in left]
    left_width = _quantile(widths, 0.85)
    right_width = max(piece.right - piece.left for piece in right)
    full_lines = sum(width > 0.75 * left_width for width in widths)
    wrapped_lines = sum(
        piece.text[-1] not in ".!?" and not below.text[0].isupper()
        for piece, below in pairwise(left)
    )
    return (
        full_lines > 0.55 * len(left)
        and sum(_word_count(piece.text) for piece in left) >= _COLUMN_WORDS * len(left)
        and right_width > 0.7 * left_width
        and wrapped_lines > 0.3 * len(left)
    )


def _word_count(text: str) -> float:
    return len(text.split()) if text.isascii() else len(text.encode()) / _BYTES_PER_WORD
