"""What a page has beside its text: running heads and feet, page numbers, and leaders of contents."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from alignlib.formats.documents.pdf.lines import Page, Piece

_PAGE_NUMBER = re.compile(
    r"\W*(?:\w{1,7}\.? )?(?:\d{1,5}|[ivxlc]{1,7})(?: ?(?:/|\w{1,3}) ?\d{1,5})?\W*"
)
_LEADER = re.compile(r"\s*(?:[.\u00b7\u2026_] ?){5,}\s*(?:\d+|[ivxlc]+)?$")
_ROWS = 2  # at the top and at the bottom


def bodies(pages: list[Page]) -> list[list[Piece]]:
    """A row at a page's edge goes if it recurs there, numbers aside, or if most such rows do."""
    edges = [_edge_rows(page) for page in pages]
    texts, places = defaultdict(set), defaultdict(list)
    for number, rows in enumerate(edges):
        for row in rows:
            places[_place(row)].append(row)
            for piece in row:
                texts[_place(row), _pattern(piece)].add(number)

    def recurs(row: list[Piece]) -> bool:
        least = 2 if len(pages) < 6 else 3
        return any(len(texts[_place(row), _pattern(own)]) >= least for own in row) or (
            len(row) == 1
            and _PAGE_NUMBER.fullmatch(row[0].text) is not None
            and len(row[0].text.split()) != 2
        )

    running = {
        place
        for place, rows in places.items()
        if len(rows) > 3 and sum(map(recurs, rows)) > 0.7 * len(rows)
    }
    found = []
    for page, rows in zip(pages, edges, strict=True):
        gone = {id(own) for row in rows if _place(row) in running or recurs(row) for own in row}
        found.append(_without_leaders([own for own in page.pieces if id(own) not in gone]))
    return found


def _place(row: list[Piece]) -> int:
    return round(row[0].base / 2)


def _pattern(piece: Piece) -> str:
    return re.sub(r"\d+|^[ivxlc]+$", "0", piece.text)


def _edge_rows(page: Page) -> list[list[Piece]]:
    """The outermost rows, if they are near the edge and stand apart from the rest."""
    rows: list[list[Piece]] = []
    for piece in sorted(page.pieces, key=lambda own: own.base):
        if rows and piece.base - rows[-1][0].base < piece.size / 2:
            rows[-1].append(piece)
        else:
            rows.append([piece])
    found = []
    for outer in (rows, rows[::-1]):
        for k, (row, inner) in enumerate(pairwise(outer[: _ROWS + 1])):
            is_near = abs(row[0].base % page.height - page.height / 2) > 0.34 * page.height
            if is_near and abs(row[0].base - inner[0].base) > 1.75 * min(
                row[0].size, inner[0].size
            ):
                found += outer[: k + 1]
                break
    return found


def _without_leaders(pieces: list[Piece]) -> list[Piece]:
    found, leader = [], None
    for piece in pieces:
        if leader and abs(piece.base - leader.base) < 2 and _PAGE_NUMBER.fullmatch(piece.text):
            continue
        if dots := _LEADER.search(piece.text[-600:]):
            leader, title = piece, piece.text[: -len(dots[0])]
            found += [replace(piece, text=title, right=piece.left)] if title else []
        else:
            found.append(piece)
    return found
