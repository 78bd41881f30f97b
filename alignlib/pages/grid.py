"""One pair's links, drawn for a terminal."""

import unicodedata
from collections.abc import Iterator
from html import escape
from typing import Any

from rich.cells import cell_len, set_cell_size

from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.terminal import blanked

_LONGEST_LABEL = 24


def draw_pair(row: dict[str, Any], width: int) -> str:
    """Draw source words down and target words across. A sentence wider than the screen goes in parts."""
    is_aligned = row["status"] == OK
    about = f"score {row['score']:.2f}" if is_aligned else f"skipped: {SKIP_REASONS[row['status']]}"
    lines = [f"id {blanked(str(row['id']))}, {about}"]
    lines += [blanked(row[side] or "") for side in ("source", "target")]
    if not is_aligned:
        return "\n".join(lines)
    source = list(map(_label, row["source_tokens"]))
    target = list(map(_label, row["target_tokens"]))
    marks = {
        (link["source"], link["target"]): "■" if link["sure"] else "□" for link in row["links"]
    }
    margin = max(map(cell_len, source))
    across = max((width - margin - max(map(cell_len, target)) - 1) // 2, 4)
    for first in range(0, len(target), across):
        columns = range(first, min(first + across, len(target)))
        lines += ["", *_grid(source, target, columns, marks, margin)]
    return "\n".join(lines)


def _grid(
    source: list[str],
    target: list[str],
    columns: range,
    marks: dict[tuple[int, int], str],
    margin: int,
) -> Iterator[str]:
    for columns_before, j in enumerate(columns):
        yield f"{' ' * margin} {'│ ' * columns_before}┌ {target[j]}"
    for i, word in enumerate(source):
        padding = " " * (margin - cell_len(word))
        cells = " ".join(marks.get((i, j), "·") for j in columns)
        yield f"{padding}{word} {cells}"


def _label(token: str) -> str:
    token = blanked(token)
    if cell_len(token) > _LONGEST_LABEL:
        token = set_cell_size(token, _LONGEST_LABEL - 1) + "…"
    # Marks around a right-to-left word keep a terminal from turning the row around with it.
    is_rtl = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in token)
    return f"\u200e{token}\u200e" if is_rtl else token


def html_grid(source: list[str], target: list[str], links: dict[tuple[int, int], float]) -> str:
    """Draw the links as a table, for a notebook. A darker cell is a more probable link."""

    def cell(i: int, j: int) -> str:
        shade = ""
        if (i, j) in links:
            shade = f'background:rgba(31,95,191,{links[i, j]:.2f})" title="{links[i, j]:.2f}'
        return f'<td style="border:1px solid #8884;width:1em;padding:0;{shade}"></td>'

    def row(i: int, word: str) -> str:
        cells = "".join(cell(i, j) for j in range(len(target)))
        return f"<tr><th><bdi>{escape(word)}</bdi></th>{cells}</tr>"

    head = "".join(
        f'<th style="writing-mode:vertical-rl;padding:2px"><bdi>{escape(word)}</bdi></th>'
        for word in target
    )
    rows = "".join(row(i, word) for i, word in enumerate(source))
    return f'<table style="border-collapse:collapse"><tr><td></td>{head}</tr>{rows}</table>'
