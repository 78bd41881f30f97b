"""Which of a run's stored shards become one, so that small nights do not pile up.

Shards are numbered without gaps, so only the last ones are merged: no other then changes its name.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from alignlib.formats.stored.shards import SHARD_BYTES, SHARD_ROWS
from alignlib.runs.ledger import Span
from alignlib.runs.stored_text import shards_of

# To save n shards, this many rows times the square of n may be written again. So tiny shards are
# merged at once, and larger ones only when enough of them have gathered to repay it.
_ROWS_FOR_A_SHARD = 250


class ShardSize(NamedTuple):
    rows: int
    bytes: int


def sizes_left(
    starts: Sequence[int], file_bytes: Sequence[int], before: Iterable[Span], after: Iterable[Span]
) -> list[ShardSize]:
    """Estimate each shard's size once, of the rows `before`, only those `after` are left."""
    had = _rows_by_shard(starts, before)
    has = _rows_by_shard(starts, after)
    return [
        ShardSize(rows, size * rows // max(earlier_rows, 1))
        for earlier_rows, rows, size in zip(had, has, file_bytes, strict=True)
    ]


def _rows_by_shard(starts: Sequence[int], spans: Iterable[Span]) -> list[int]:
    rows = [0] * len(starts)
    for first, stop in spans:
        for number in shards_of((first, stop), starts):
            end = starts[number + 1] if number + 1 < len(starts) else stop
            rows[number] += min(stop, end) - max(first, starts[number])
    return rows


def packed(sizes: Sequence[ShardSize], first: int = 0) -> list[range]:
    """Group the shards from `first` on into as few full ones as their order allows."""
    groups: list[range] = []
    rows = size = 0
    for number in range(first, len(sizes)):
        rows += sizes[number].rows
        size += sizes[number].bytes
        fits = rows <= SHARD_ROWS and size <= SHARD_BYTES
        if groups and (fits or not sizes[number].rows):
            groups[-1] = range(groups[-1].start, number + 1)
        else:
            groups.append(range(number, number + 1))
            rows, size = sizes[number]
    return groups


def merged_where_it_pays(sizes: Sequence[ShardSize]) -> list[range]:
    """Group all the shards. Most groups are a single shard, which is left as it is."""
    first = len(sizes)
    best_gain = -1
    rows = size = 0
    for number in reversed(range(len(sizes))):
        rows += sizes[number].rows
        size += sizes[number].bytes
        needed = max(-(-rows // SHARD_ROWS), -(-size // SHARD_BYTES), 1)
        saved = len(sizes) - number - needed
        gain = _ROWS_FOR_A_SHARD * saved**2 - rows
        if saved >= needed and gain > best_gain:
            first = number
            best_gain = gain
    return [*(range(number, number + 1) for number in range(first)), *packed(sizes, first)]
