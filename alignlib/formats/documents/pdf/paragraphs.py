"""A PDF's lines grouped into paragraphs, which may go on in another column or page."""

import statistics
from collections.abc import Iterator
from itertools import pairwise

from alignlib.formats.documents.pdf.labels import BULLETS
from alignlib.formats.documents.pdf.lines import Piece, body_size
from alignlib.formats.documents.pdf.order import PlacedLine
from alignlib.formats.documents.wrapping import BULLET, CLOSED

_LONG_LINE = 25  # characters
# These are in the font's size.
_USUAL_LEADING = 1.2
_LEAST_LEADING, _MOST_LEADING = 0.8, 2.6
_BODY_TOLERANCE = 0.06
_ALIKE_TOLERANCE = 0.12
_SLACK = 1.5  # the room that a line may leave, beyond the next word
_INDENT = 0.7


def paragraphs_of(pages: list[list[PlacedLine]]) -> list[list[PlacedLine]]:
    pieces = [line.piece for page in pages for line in page]
    return _across_columns(pages, body_size(pieces), _leading(pieces))


def _across_columns(
    pages: list[list[PlacedLine]], body: float, leading: float
) -> list[list[PlacedLine]]:
    """List the paragraphs, joining those of the body that go on in another column or page."""
    paragraphs: list[list[PlacedLine]] = []
    last_of_body: list[PlacedLine] | None = None  # notes may follow it, but no heading
    for page in pages:
        column = -1
        for lines in (lines for block in _blocks(page, leading) for lines in _paragraphs(block)):
            first = lines[0]
            if abs(first.piece.size - body) < _BODY_TOLERANCE * body:
                if (
                    last_of_body
                    and first.column != column
                    and _is_continued(last_of_body[-1], first)
                ):
                    last_of_body += lines
                else:
                    paragraphs.append(lines)
                    if not (last_of_body and _is_float(first, last_of_body[-1], column)):
                        last_of_body = lines
                column = first.column
            else:
                paragraphs.append(lines)
                is_note = first.piece.size < body
                if not is_note:
                    last_of_body = None
    return paragraphs


def _is_float(first: PlacedLine, last: PlacedLine, column: int) -> bool:
    """Tell whether text, such as a caption, is drawn after an open sentence but stands above it."""
    is_above = first.column == last.column == column and first.piece.base > last.piece.base
    return is_above and not last.is_cell and not CLOSED.search(last.piece.text)


def _leading(pieces: list[Piece]) -> float:
    """Find the usual distance between the lines of a paragraph, in the font's size."""
    steps = [
        (upper.base - lower.base) / upper.size
        for upper, lower in pairwise(pieces)
        if len(upper.text) > _LONG_LINE and not CLOSED.search(upper.text)
    ]
    steps = [step for step in steps if _LEAST_LEADING < step < _MOST_LEADING]
    return statistics.median_low(steps) if steps else _USUAL_LEADING


def _are_alike(upper: Piece, lower: Piece) -> bool:
    has_size = abs(upper.size - lower.size) < _ALIKE_TOLERANCE * max(upper.size, lower.size)
    return has_size and (upper.is_bold == lower.is_bold or not lower.text[0].isupper())


def _is_under(upper: Piece, lower: Piece, leading: float) -> bool:
    runs_on = lower.text[0].islower() and not CLOSED.search(upper.text)
    widest = leading + (0.5 if runs_on else 0.25)
    return (
        0.6 < (upper.base - lower.base) / upper.size < widest
        and lower.left < max(upper.right, upper.left + 1)
        and upper.left < lower.right + 4 * upper.size
    )


def _blocks(page: list[PlacedLine], leading: float) -> Iterator[list[PlacedLine]]:
    """Group the lines that stand right under each other."""
    block: list[PlacedLine] = []
    for line in page:
        if block:
            upper, lower = block[-1].piece, line.piece
            is_next = _is_under(upper, lower, leading) and line.column == block[-1].column
            is_other_cell = line.is_cell and block[-1].is_cell and lower.right < upper.left
            if is_other_cell or not (is_next and _are_alike(upper, lower)):
                yield block
                block = []
        block.append(line)
    if block:
        yield block


def _paragraphs(block: list[PlacedLine]) -> Iterator[list[PlacedLine]]:
    """A line ends one if the next word would have fitted on it, or the next line is set in."""
    pieces = [line.piece for line in block]
    is_contrary = all(piece.is_contrary for piece in pieces)
    if is_contrary:
        pieces = [piece.mirrored() for piece in pieces]
    edge = max(piece.right for piece in pieces)
    start = min(piece.left for piece in pieces)
    first = 0
    is_cell = any(line.is_cell for line in block)
    for position, (upper, lower) in enumerate(pairwise(pieces), 1):
        is_closed = CLOSED.search(upper.text) is not None
        runs_on = not is_closed and _may_run_on(lower.text[0])
        is_own_measure = is_cell or runs_on or is_contrary
        margin = edge if is_own_measure else max(edge, block[position - 1].margin)
        room = margin - upper.right - lower.first_word - _SLACK * upper.size
        allowed = 0.25 * (margin - start) if runs_on else 0
        is_short = room > allowed and not upper.text.endswith("-")
        follows_item = BULLET.match(upper.text)
        is_set_in = (
            is_closed and lower.left > upper.left + _INDENT * upper.size and not follows_item
        )
        is_item = BULLET.match(lower.text) and (
            is_closed or lower.left < upper.left - 1 or follows_item
        )
        if is_short or is_set_in or is_item or _has_label(lower):
            yield block[first:position]
            first = position
    yield block[first:]


def _may_run_on(first: str) -> bool:
    """Tell whether a line that opens so is likely to go on with a sentence. Thai gives no sign."""
    return not (first.isupper() or first.isdigit() or "\u0e00" <= first <= "\u0eff")


def _has_label(line: Piece) -> bool:
    return line.label_width > 0 or line.text[0] in BULLETS


def _is_continued(last: PlacedLine, first: PlacedLine) -> bool:
    before, after = last.piece, first.piece
    if (
        CLOSED.search(before.text)
        or BULLET.match(after.text)
        or _has_label(after)
        or not _are_alike(before, after)
        or last.is_cell
        or first.is_cell
    ):
        return False
    is_full = last.margin - before.right < after.first_word + _SLACK * before.size
    return after.text[0].islower() or is_full
