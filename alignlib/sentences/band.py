"""A band through the grid of two documents' sentences. Its size is linear in theirs."""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, offsets_of, row_of_items


class Band(NamedTuple):
    """Node (i, j) stands after i source and j target sentences. Cell (i, j) is the next two.

    Row i has the nodes from `low[i]` to `high[i]`, and the cells before `high[i]`. Both are
    numbered `base[i] + j`.
    """

    low: Array  # int64[n + 1], never falling
    high: Array  # int64[n + 1], never falling
    base: Array  # int64[n + 1]
    nodes: int


def band_between(low: Array, high: Array, m: int) -> Band:
    """Make the least band over these bounds in which a path leads from (0, 0) to (n, m)."""
    low, high = (np.clip(bound, 0, m).astype(np.int64) for bound in (low, high))
    low[0] = 0
    high[-1] = m
    low = np.minimum.accumulate(low[::-1])[::-1].copy()
    high[:-1] = np.maximum(high[:-1], low[1:])
    high = np.maximum.accumulate(high)
    offsets = offsets_of(high - low + 1)
    return Band(low, high, offsets[:-1] - low, int(offsets[-1]))


def band_around(path: Array, margin: int) -> Band:
    """Take the nodes within `margin` sentences, on either side, of a path of nodes, int64[steps, 2]."""
    i, j = path.T
    rows = np.arange(path[-1, 0] + 1)
    first = j[np.maximum(np.searchsorted(i, rows, "left") - 1, 0)]
    last = j[np.minimum(np.searchsorted(i, rows, "right"), len(i) - 1)]
    low = np.minimum(first - margin, first[np.maximum(rows - margin, 0)])
    high = np.maximum(last + margin, last[np.minimum(rows + margin, rows[-1])])
    return band_between(low, high, int(j[-1]))


def cells_of(band: Band) -> tuple[Array, Array, Array]:
    """Give every cell's number, row and column."""
    offsets = offsets_of((band.high - band.low)[:-1])
    i = row_of_items(offsets)
    j = np.arange(offsets[-1]) - offsets[i] + band.low[i]
    return band.base[i] + j, i, j
