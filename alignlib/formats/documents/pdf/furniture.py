"""What a page has beside its text: running heads and feet, page numbers, and watermarks."""

import re
import statistics
from collections import Counter, defaultdict
from itertools import pairwise

from alignlib.formats.documents.omissions import Cause
from alignlib.formats.documents.pdf.lines import Page, Piece, body_size

_PAGE_NUMBER = re.compile(
    r"\W*(?:\w{1,7}\.? )?(?:\d{1,5}|[ivxlc]{1,7})(?: ?(?:/|\w{1,3}) ?\d{1,5})?\W*"
)
_MANY_PAGES = 6
_ROWS = 2  # at the top and at the bottom
_EDGE = 0.34  # of a page's height, from its middle
_FRAME_EDGE = 0.15  # the same, for a row where most pages' text starts or ends
_HEADING_SIZE = 1.1  # of the body's
_APART = 1.75  # of the font's size, between two rows
_MOST = 0.7  # of the rows at one height


def without_furniture(pages: list[Page]) -> list[Page]:
    """Leave out edge rows that recur, numbers aside, or stand where most do, and watermarks."""
    frame = _frame(pages)
    edges = [_edge_rows(page, frame) for page in pages]
    body = body_size([piece for page in pages for piece in page.pieces])
    pages_with = Counter(
        key
        for number, rows in enumerate(edges)
        for key in {_key(piece, row, number) for row in rows for piece in row}
    )

    def recurs(row: list[Piece], number: int) -> bool:
        least = 2 if len(pages) < _MANY_PAGES else 3
        if _is_heading(row, body):
            least = max(least, len(pages) // 2)
        if any(pages_with[_key(piece, row, number)] >= least for piece in row):
            return True
        text = row[0].text
        # Two words, as in "Chapter 3", are more likely a heading than a page's number.
        return len(row) == 1 and bool(_PAGE_NUMBER.fullmatch(text)) and len(text.split()) != 2

    verdicts = defaultdict(list)
    for number, rows in enumerate(edges):
        for row in rows:
            verdicts[_place(row)].append(recurs(row, number))
    running = {
        place for place, each in verdicts.items() if len(each) > 3 and sum(each) > _MOST * len(each)
    }
    turned = Counter(text for page in pages for text in set(map(_pattern, _turned(page))))
    kept = []
    for number, (page, rows) in enumerate(zip(pages, edges, strict=True)):
        gone_rows = (row for row in rows if _place(row) in running or recurs(row, number))
        gone = [piece for row in gone_rows for piece in row]
        gone += [
            piece for piece in _turned(page) if turned[_pattern(piece)] > max(len(pages) / 2, 1)
        ]
        kept.append(page.without(gone, Cause.FURNITURE))
    return kept


def _turned(page: Page) -> list[Piece]:
    return [piece for pieces in page.turned for piece in pieces]


def _place(row: list[Piece]) -> int:
    return round(row[0].base / 2)


def _key(piece: Piece, row: list[Piece], page_number: int) -> tuple[int, str | int]:
    """Give what a piece of furniture has in common from page to page. A number counts with them."""
    number = re.fullmatch(r"\W*(\d{1,5})\W*", piece.text)
    return _place(row), int(number[1]) - page_number if number else _pattern(piece)


def _is_heading(row: list[Piece], body: float) -> bool:
    return max(piece.size for piece in row) > _HEADING_SIZE * body


def _pattern(piece: Piece) -> str:
    return re.sub(r"\d+|^[ivxlc]+$", "0", piece.text)


def _frame(pages: list[Page]) -> tuple[float, ...]:
    """Find the heights at which the text of many pages starts and ends, whatever their margins."""
    bases = [[piece.base for piece in page.pieces] for page in pages if page.pieces]
    if len(bases) < _MANY_PAGES:
        return ()
    return statistics.median(map(min, bases)), statistics.median(map(max, bases))


def _edge_rows(page: Page, frame: tuple[float, ...]) -> list[list[Piece]]:
    """Find the outermost rows, if they are near the edge and stand apart from the rest."""
    rows: list[list[Piece]] = []
    for piece in sorted(page.pieces, key=lambda piece: piece.base):
        if rows and piece.base - rows[-1][0].base < piece.size / 2:
            rows[-1].append(piece)
        else:
            rows.append([piece])
    edge_rows = []
    for outer in (rows, rows[::-1]):
        for count, (row, inner_row) in enumerate(pairwise(outer[: _ROWS + 1]), 1):
            piece, inner = row[0], inner_row[0]
            is_at_frame = any(abs(outer[0][0].base - edge) < piece.size for edge in frame)
            least = _FRAME_EDGE if is_at_frame else _EDGE
            is_near = abs(piece.base % page.height - page.height / 2) > least * page.height
            is_apart = abs(piece.base - inner.base) > _APART * min(piece.size, inner.size)
            if is_near and is_apart:
                edge_rows += outer[:count]
                break
    return edge_rows
