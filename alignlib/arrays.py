"""Flat and ragged arrays, and their conversion to and from Arrow.

A ragged array is a flat array plus `offsets`: row `r` is `flat[offsets[r]:offsets[r + 1]]`.
"""

from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Array = NDArray[Any]


def offsets_of(lengths: Array) -> Array:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def row_of_items(offsets: Array) -> Array:
    """Give the row that each item of a ragged array belongs to."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def take_rows(offsets: Array, rows: Array) -> tuple[Array, Array]:
    """Give the offsets of the chosen rows, and where their items lie in the flat array."""
    lengths = offsets[rows + 1] - offsets[rows]
    taken = offsets_of(lengths)
    return taken, np.repeat(offsets[rows] - taken[:-1], lengths) + np.arange(taken[-1])


def bounded_ranges(sizes: Array, budget: int) -> list[tuple[int, int]]:
    """Cut the rows into ranges. The sizes after each range's first add up to less than `budget`."""
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // budget, prepend=-1))
    return list(pairwise([*cuts.tolist(), len(sizes)]))


def runs_of(flags: Array) -> list[tuple[int, int]]:
    """Give the start and the end of each run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def aligned_zeros(size: int, dtype: type) -> Array:
    """Give zeros that start on a cache line."""
    width = np.dtype(dtype).itemsize
    raw: Array = np.zeros(size + 64 // width, dtype)
    skip = -raw.ctypes.data % 64 // width
    return raw[skip : skip + size]


def whole(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Give the column in one piece."""
    if isinstance(column, pa.ChunkedArray):
        return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return column


def to_numpy(column: pa.Array | pa.ChunkedArray) -> Array:
    """Give a writable copy, since numba would compile every kernel again for a read-only view."""
    return np.array(whole(column).to_numpy(zero_copy_only=False))


def to_lists(offsets: Array, items: Array | pa.Array) -> pa.ListArray:
    return pa.ListArray.from_arrays(offsets.astype(np.int32), items)


def from_lists(column: pa.Array | pa.ChunkedArray) -> tuple[Array, pa.Array]:
    lists = whole(column)
    offsets = lists.offsets.to_numpy().astype(np.int64)
    return offsets - offsets[0], lists.flatten()


def utf8_of(strings: pa.Array) -> tuple[Array, Array]:
    """Give the offsets and read-only bytes of a `string` array without nulls."""
    _, offsets, data = strings.buffers()
    bounds = np.frombuffer(offsets, np.int32, len(strings) + 1, 4 * strings.offset)
    utf8 = np.frombuffer(data or b"", np.uint8)
    utf8.flags.writeable = False
    return bounds.astype(np.int64), utf8


def strings_of(offsets: Array, utf8: Array | bytes) -> pa.StringArray:
    """Make strings of offsets and UTF-8 bytes. The bytes are not checked."""
    bounds = pa.py_buffer(offsets.astype(np.int32))
    return pa.StringArray.from_buffers(len(offsets) - 1, bounds, pa.py_buffer(utf8))
