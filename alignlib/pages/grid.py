"""One pair's links, drawn for a terminal."""

import unicodedata
from collections.abc import Iterator
from typing import Any

from rich.cells import cell_len, set_cell_size

from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.terminal import blanked

_LONGEST_LABEL = 24


def draw_pair(row: dict[str, Any], width: int) -> str:
    """Source words down, target words across. A sentence wider than the screen goes in parts."""
    source, target = (
        [_label(token) for token in row[f"{side}_tokens"]] for side in ("source", "target")
    )
    about = (
        f"score {row['score']:.2f}"
        if row["status"] == OK
        else f"skipped: {SKIP_REASONS[row['status']]}"
    )
    lines = [
        f"id {blanked(str(row['id']))}, {about}",
        *(blanked(row[side] or "") for side in ("source", "target")),
    ]
    if row["status"] == OK:
        marks = {
            (own["source"], own["target"]): "■" if own["sure"] else "□" for own in row["links"]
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
    for k, j in enumerate(columns):
        yield f"{' ' * margin} {'│ ' * k}┌ {target[j]}"
    for i, word in enumerate(source):
        yield f"{' ' * (margin - cell_len(word))}{word} {' '.join(marks.get((i, j), '·') for j in columns)}"


def _label(token: str) -> str:
    token = blanked(token)
    if cell_len(token) > _LONGEST_LABEL:
        token = set_cell_size(token, _LONGEST_LABEL - 1) + "…"
    # Marks around a right-to-left word keep a terminal from turning the row around with it.
    is_rtl = any(unicodedata.bidirectional(c) in ("R", "AL") for c in token)
    return f"\u200e{token}\u200e" if is_rtl else token
