"""A read-only sparse matrix whose look-up reads one cache line and does not branch on a miss.

Each row is a small hash table of its own, so all entries of a rare word share a cache line.
A bucket is one line: eight column ids, then their eight values. Empty slots hold -1 and 0.
"""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, aligned_zeros, offsets_of
from alignlib.native.jit import inlined, kernel
from alignlib.native.probing import EMPTY, home_slot, next_slot
from alignlib.native.simd import LANES, first_match, prefetch

_BUCKET = 2 * LANES
_ENTRIES_PER_BUCKET = 3


class SparseMatrix(NamedTuple):
    buckets: Array  # int64[rows + 1]: each row's range of buckets
    columns: Array  # int32[buckets * 16]
    values: Array  # the same memory, seen as float32


def sparse_matrix(row_count: int, rows: Array, columns: Array, values: Array) -> SparseMatrix:
    """Build the matrix from distinct (row, column) entries."""
    buckets = offsets_of(np.bincount(rows, minlength=row_count) // _ENTRIES_PER_BUCKET + 1)
    slots = aligned_zeros(buckets[-1] * _BUCKET, np.int32)
    slots.reshape(-1, _BUCKET)[:, :LANES] = EMPTY
    matrix = SparseMatrix(buckets, slots, slots.view(np.float32))
    bits = values.astype(np.float32).view(np.int32)
    _fill(matrix, rows.astype(np.int32), columns.astype(np.int32), bits)
    return matrix


def filled_rows(matrix: SparseMatrix) -> Array:
    """Tell for each row whether it has an entry."""
    return np.diff(offsets_of(matrix.columns[::_BUCKET] >= 0)[matrix.buckets]) > 0


@inlined
def row_of(matrix: SparseMatrix, row: int) -> tuple[int, int]:
    """Give a handle for look-ups in one row: its first bucket, and how many it has."""
    return matrix.buckets[row], matrix.buckets[row + 1] - matrix.buckets[row]


@inlined
def _home(column: int, buckets: int) -> int:
    return home_slot(np.uint32(column * 0x9E3779B1), buckets)


@inlined
def warm(matrix: SparseMatrix, row: tuple[int, int], columns: Array) -> None:
    """Start fetching what looking up these columns will read, so that the waits overlap."""
    first, count = row
    if count <= len(columns):
        for bucket in range(first, first + count):
            prefetch(matrix.columns, bucket * _BUCKET)
    else:
        for column in columns:
            prefetch(matrix.columns, (first + _home(column, count)) * _BUCKET)


@inlined
def _slot(matrix: SparseMatrix, row: tuple[int, int], column: int) -> np.uint64:
    """Find where the entry is, or else the empty slot where it would go, a bucket at a time."""
    first, count = row
    bucket = _home(column, count)
    lane = first_match(matrix.columns, (first + bucket) * _BUCKET, column)
    while lane == LANES:
        bucket = next_slot(bucket, count)
        lane = first_match(matrix.columns, (first + bucket) * _BUCKET, column)
    return np.uint64((first + bucket) * _BUCKET + lane)


@inlined
def entry(matrix: SparseMatrix, row: tuple[int, int], column: int) -> np.float32:
    """Give the value in that row and column, or 0 where there is none."""
    return matrix.values[_slot(matrix, row, column) + np.uint64(LANES)]


@inlined
def whole_entry(matrix: SparseMatrix, row: tuple[int, int], column: int) -> np.int32:
    """Give an entry of a matrix that was built from int32 values viewed as float32."""
    return matrix.columns[_slot(matrix, row, column) + np.uint64(LANES)]


@kernel
def _fill(matrix: SparseMatrix, rows: Array, columns: Array, bits: Array) -> None:
    for number in range(len(rows)):
        slot = _slot(matrix, row_of(matrix, rows[number]), columns[number])
        matrix.columns[slot] = columns[number]
        matrix.columns[slot + np.uint64(LANES)] = bits[number]
