"""A PDF's paragraphs, joined across lines, columns and pages."""

import re
import statistics
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from alignlib.errors import InputError
from alignlib.formats.documents.base import DocumentFormat, Paragraph
from alignlib.formats.documents.pdf.furniture import bodies
from alignlib.formats.documents.pdf.lines import Piece, read_pages
from alignlib.formats.documents.pdf.order import Line, in_order
from alignlib.formats.documents.wrapping import BULLET, CLOSED, Wrapping
from alignlib.storage.paths import AnyPath

_NEAR = 12  # paragraphs between two items of a list
_SYMBOLS = "\u2022\u25e6\u25aa\u2023\uf0b7\uf0a7 "


def read_pdf(path: AnyPath, _: str | None) -> list[Paragraph]:
    pages = read_pages(path)
    if 2 * sum(own.has_picture for own in pages) > len(pages) or not any(
        own.pieces for own in pages
    ):
        raise InputError(f"{path}: the PDF is a scan, or has no text; run OCR on it first")
    ordered = list(map(in_order, bodies(pages)))
    pieces = [line.piece for page in ordered for line in page]
    sizes = Counter[float]()
    for piece in pieces:
        sizes[round(piece.size, 1)] += len(piece.text)
    body, leading = sizes.most_common(1)[0][0] if sizes else 0, _leading(pieces)
    paragraphs: list[list[Line]] = []
    waiting: list[Line] | None = None  # the last one of the body, which notes may follow
    for page in ordered:
        column = -1
        for block in _blocks(page, leading):
            for own in _paragraphs(block):
                is_body = abs(own[0].piece.size - body) < 0.06 * body
                if (
                    is_body
                    and waiting
                    and own[0].column != column
                    and _is_continued(waiting[-1], own[0])
                ):
                    waiting += own
                else:
                    paragraphs.append(own)
                    waiting = own if is_body else waiting if own[0].piece.size < body else None
                column = own[0].column if is_body else column
    wrapping = Wrapping(own.text for own in pieces)
    texts = (
        wrapping.joined([line.piece.text for line in own]).lstrip(_SYMBOLS) for own in paragraphs
    )
    return [Paragraph(text) for text in _without_numbering(list(texts)) if text]


def _without_numbering(texts: list[str]) -> Iterator[str]:
    """In other formats the numbers of lists are not text, so they are none here."""
    marks = [re.match(r"(\d{1,2})[.)]\s+", own) for own in texts]
    numbers = [own and int(own[1]) for own in marks]
    for k, (text, mark) in enumerate(zip(texts, marks, strict=True)):
        before, after = numbers[max(k - _NEAR, 0) : k], numbers[k + 1 : k + _NEAR]
        is_listed = mark and (int(mark[1]) - 1 in before or int(mark[1]) + 1 in after)
        yield text[mark.end() :] if mark and is_listed else text


def _leading(pieces: list[Piece]) -> float:
    """The usual distance between the lines of a paragraph, in the font's size."""
    steps = [
        (a.base - b.base) / a.size
        for a, b in pairwise(pieces)
        if len(a.text) > 25 and not CLOSED.search(a.text)
    ]
    steps = [own for own in steps if 0.8 < own < 2.6]
    return statistics.median_low(steps) if steps else 1.2


def _are_alike(a: Piece, b: Piece) -> bool:
    return abs(a.size - b.size) < 0.12 * max(a.size, b.size) and (
        a.is_bold == b.is_bold or not b.text[0].isupper()
    )


def _blocks(page: list[Line], leading: float) -> Iterator[list[Line]]:
    """Lines that stand right under each other."""
    block: list[Line] = []
    for line in page:
        if block:
            a, b = block[-1].piece, line.piece
            is_under = (
                0.6 < (a.base - b.base) / a.size < leading + 0.25
                and b.left < max(a.right, a.left + 1)
                and a.left < b.right + 4 * a.size
            )
            if not (is_under and _are_alike(a, b) and line.column == block[-1].column):
                yield block
                block = []
        block.append(line)
    if block:
        yield block


def _paragraphs(block: list[Line]) -> Iterator[list[Line]]:
    """A line ends one if the next word would have fitted on it, or the next line is set in."""
    edge, start, first = (
        max(own.piece.right for own in block),
        min(own.piece.left for own in block),
        0,
    )
    is_cell = any(own.is_cell for own in block)
    for k, (above, below) in enumerate(pairwise(block), 1):
        a, b = above.piece, below.piece
        is_closed = CLOSED.search(a.text) is not None
        runs_on = not is_closed and not b.text[0].isupper() and not b.text[0].isdigit()
        margin = edge if is_cell or runs_on else max(edge, above.margin)
        room = margin - a.right - b.first_word - 1.5 * a.size
        is_short = room > (0.25 * (margin - start) if runs_on else 0) and not a.text.endswith("-")
        is_set_in = is_closed and b.left > a.left + 0.7 * a.size and not BULLET.match(a.text)
        is_item = BULLET.match(b.text) and (
            is_closed or b.text[0] in _SYMBOLS or b.left < a.left - 1 or BULLET.match(a.text)
        )
        if is_short or is_set_in or is_item:
            yield block[first:k]
            first = k
    yield block[first:]


def _is_continued(last: Line, first: Line) -> bool:
    a, b = last.piece, first.piece
    if (
        CLOSED.search(a.text)
        or BULLET.match(b.text)
        or not _are_alike(a, b)
        or last.is_cell
        or first.is_cell
    ):
        return False
    return b.text[0].islower() or last.margin - a.right < b.first_word + 1.5 * a.size


PDF = DocumentFormat(read_pdf, (".pdf",))
