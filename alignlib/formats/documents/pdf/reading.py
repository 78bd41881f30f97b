"""A PDF's paragraphs, joined across lines, columns and pages."""

import re
import statistics
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from alignlib.errors import InputError
from alignlib.formats.documents.base import DocumentFormat, Paragraph, ReadOptions
from alignlib.formats.documents.pdf.furniture import bodies
from alignlib.formats.documents.pdf.lines import Piece, read_pages
from alignlib.formats.documents.pdf.order import PlacedLine, in_order
from alignlib.formats.documents.wrapping import BULLET, CLOSED, Wrapping
from alignlib.formats.kinds import FileKind
from alignlib.storage.paths import AnyPath

_NEAR = 12  # paragraphs between two items of a list
_SYMBOLS = "\u2022\u25e6\u25aa\u2023\uf0b7\uf0a7 "
_LONG_LINE = 25  # characters
# These are in the font's size.
_USUAL_LEADING = 1.2
_LEAST_LEADING, _MOST_LEADING = 0.8, 2.6
_BODY_TOLERANCE = 0.06
_ALIKE_TOLERANCE = 0.12
_SLACK = 1.5  # the room that a line may leave, beyond the next word
_INDENT = 0.7


def read_pdf(path: AnyPath, _: ReadOptions) -> list[Paragraph]:
    pages = read_pages(path)
    is_scan = 2 * sum(page.has_picture for page in pages) > len(pages)
    if is_scan or not any(page.pieces for page in pages):
        raise InputError(f"{path}: the PDF is a scan, or has no text; run OCR on it first")
    ordered = list(map(in_order, bodies(pages)))
    pieces = [line.piece for page in ordered for line in page]
    paragraphs = _across_columns(ordered, _body_size(pieces), _leading(pieces))
    wrapping = Wrapping(piece.text for piece in pieces)
    texts = [
        wrapping.joined([line.piece.text for line in lines]).lstrip(_SYMBOLS)
        for lines in paragraphs
    ]
    return [Paragraph(text) for text in _without_numbering(texts) if text]


def _body_size(pieces: list[Piece]) -> float:
    """Find the size in which most of the text is set."""
    sizes = Counter[float]()
    for piece in pieces:
        sizes[round(piece.size, 1)] += len(piece.text)
    return max(sizes, key=sizes.__getitem__, default=0)


def _across_columns(
    pages: list[list[PlacedLine]], body_size: float, leading: float
) -> list[list[PlacedLine]]:
    """List the paragraphs, joining those of the body that go on in another column or page."""
    paragraphs: list[list[PlacedLine]] = []
    last_of_body: list[PlacedLine] | None = None  # notes may follow it, but no heading
    for page in pages:
        column = -1
        for lines in (lines for block in _blocks(page, leading) for lines in _paragraphs(block)):
            first = lines[0]
            if abs(first.piece.size - body_size) < _BODY_TOLERANCE * body_size:
                if (
                    last_of_body
                    and first.column != column
                    and _is_continued(last_of_body[-1], first)
                ):
                    last_of_body += lines
                else:
                    paragraphs.append(lines)
                    last_of_body = lines
                column = first.column
            else:
                paragraphs.append(lines)
                is_note = first.piece.size < body_size
                if not is_note:
                    last_of_body = None
    return paragraphs


def _without_numbering(texts: list[str]) -> Iterator[str]:
    """In other formats the numbers of lists are not text, so they are none here."""
    marks = [re.match(r"(\d{1,2})[.)]\s+", text) for text in texts]
    numbers = [mark and int(mark[1]) for mark in marks]
    for position, (text, mark) in enumerate(zip(texts, marks, strict=True)):
        before = numbers[max(position - _NEAR, 0) : position]
        after = numbers[position + 1 : position + _NEAR]
        is_listed = mark and (int(mark[1]) - 1 in before or int(mark[1]) + 1 in after)
        yield text[mark.end() :] if mark and is_listed else text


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
    return (
        0.6 < (upper.base - lower.base) / upper.size < leading + 0.25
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
            if not (is_next and _are_alike(upper, lower)):
                yield block
                block = []
        block.append(line)
    if block:
        yield block


def _paragraphs(block: list[PlacedLine]) -> Iterator[list[PlacedLine]]:
    """A line ends one if the next word would have fitted on it, or the next line is set in."""
    edge = max(line.piece.right for line in block)
    start = min(line.piece.left for line in block)
    first = 0
    is_cell = any(line.is_cell for line in block)
    for position, (above, below) in enumerate(pairwise(block), 1):
        upper, lower = above.piece, below.piece
        is_closed = CLOSED.search(upper.text) is not None
        runs_on = not is_closed and not lower.text[0].isupper() and not lower.text[0].isdigit()
        margin = edge if is_cell or runs_on else max(edge, above.margin)
        room = margin - upper.right - lower.first_word - _SLACK * upper.size
        allowed = 0.25 * (margin - start) if runs_on else 0
        is_short = room > allowed and not upper.text.endswith("-")
        follows_item = BULLET.match(upper.text)
        is_set_in = (
            is_closed and lower.left > upper.left + _INDENT * upper.size and not follows_item
        )
        is_item = BULLET.match(lower.text) and (
            is_closed or lower.text[0] in _SYMBOLS or lower.left < upper.left - 1 or follows_item
        )
        if is_short or is_set_in or is_item:
            yield block[first:position]
            first = position
    yield block[first:]


def _is_continued(last: PlacedLine, first: PlacedLine) -> bool:
    before, after = last.piece, first.piece
    if (
        CLOSED.search(before.text)
        or BULLET.match(after.text)
        or not _are_alike(before, after)
        or last.is_cell
        or first.is_cell
    ):
        return False
    is_full = last.margin - before.right < after.first_word + _SLACK * before.size
    return after.text[0].islower() or is_full


PDF = DocumentFormat(
    read_pdf,
    extensions=(".pdf",),
    recognizes=lambda head: head.startswith(b"%PDF-"),
    file_kind=FileKind("a PDF document", rb"%PDF-\d\.\d", suggests_documents=True),
)
