"""Tables of contents. Their titles are text, but their leaders and page numbers are not."""

import re
from dataclasses import replace
from itertools import pairwise

from alignlib.formats.documents.pdf.lines import Piece

_PAGE = r"(?:(?:\w{1,2}-)?\d{1,4}|[ivxlc]{1,7})"
_LEADER = re.compile(
    rf"\s*(?:(?:[.\u00b7\u2026_\u30fb] ?){{5,}}\s*{_PAGE}?|(?: \.){{2,}} {_PAGE})$"
)
_FEW_DOTS = re.compile(r"(?: \.)+$")
_LONGEST_LEADER = 600  # characters
_LEAST_ENTRIES = 5  # of a table of contents without leaders


def without_leaders(pieces: list[Piece]) -> tuple[list[Piece], list[str]]:
    """Give a page's pieces without leaders and the page numbers they lead to, and those.

    A title is left with no width, so that it ends a paragraph.
    """
    kept: list[Piece] = []
    dropped = []
    leader = None
    leaders = 0
    for piece in pieces:
        if leader and abs(piece.base - leader.base) < 2 and re.fullmatch(_PAGE, piece.text):
            dropped.append(piece.text)
        elif dots := _leader_in(piece.text):
            leader = piece
            leaders += 1
            dropped.append(dots)
            if title := piece.text[: -len(dots)]:
                kept.append(replace(piece, text=title, right=piece.left))
            elif kept and abs(kept[-1].base - piece.base) < 2:
                kept[-1] = replace(kept[-1], right=kept[-1].left)
        else:
            kept.append(piece)
    numbered = _entries_without_leaders(kept, least=1 if leaders > 2 else _LEAST_ENTRIES)
    for position in reversed(numbered):
        dropped.append(kept.pop(position).text)
        entry = kept[position - 1]
        kept[position - 1] = replace(entry, text=_FEW_DOTS.sub("", entry.text), right=entry.left)
    return kept, dropped


def _leader_in(text: str) -> str:
    has_dots = text.count(".") > 1 or "_" in text or not text.isascii()
    leader = _LEADER.search(text[-_LONGEST_LEADER:]) if has_dots else None
    return leader[0] if leader else ""


def _entries_without_leaders(pieces: list[Piece], least: int) -> list[int]:
    """Find the positions of page numbers at the right margin that follow titles and never fall."""
    margin = max((piece.right for piece in pieces), default=0)
    positions = [
        position
        for position, (title, number) in enumerate(pairwise(pieces), 1)
        if number.text.isdecimal()
        and len(number.text) <= 4
        and margin - number.right < number.size
        and abs(title.base - number.base) < 2
        and sum(map(str.isalpha, title.text)) > 1
    ]
    values = [int(pieces[position].text) for position in positions]
    return positions if len(values) >= least and values == sorted(values) else []
