"""Dealing rows out to the buckets of a shuffle, and putting the pieces together again."""

from collections.abc import Iterable, Iterator

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.words.counts import PairCounter, source_ids

_MOST_HELD = 1_500_000  # sums that a task keeps before it hands them on
MOST_BUCKETS = 1024


def by_bucket(row_buckets: Array, buckets: int) -> Iterator[tuple[int, Array]]:
    """Give each bucket that has rows, with those rows in order."""
    order = np.argsort(row_buckets.astype(np.uint16), kind="stable")  # linear time for this type
    bounds = offsets_of(np.bincount(row_buckets, minlength=buckets))
    for bucket in np.flatnonzero(np.diff(bounds)).tolist():
        yield bucket, order[bounds[bucket] : bounds[bucket + 1]]


def dealt(matrix: Array, keys: Array, buckets: int, first: int = 0) -> Iterator[tuple[int, Array]]:
    """Deal the matrix's rows by their keys, to the buckets from `first` on."""
    for bucket, rows in by_bucket(keys % buckets, buckets):
        yield first + bucket, matrix.take(rows, axis=0)


def dealt_sums(batches: Iterable[Array], buckets: int) -> Iterator[tuple[int, Array]]:
    """Deal a `PairCounter`'s entries by their source, added up as far as bounded memory allows."""
    counter = PairCounter()
    for entries in batches:
        counter.add(entries)
        if len(counter) > _MOST_HELD:
            sums = counter.entries()
            counter = PairCounter(_MOST_HELD)
            yield from dealt(sums, source_ids(sums), buckets)
    sums = counter.entries()
    yield from dealt(sums, source_ids(sums), buckets)


def rows_by_shard(places: Array, row_bits: int) -> Iterator[tuple[int, Array]]:
    """Part sorted places, each a shard's number above `row_bits` bits for a row, by their shard."""
    shards = places >> row_bits
    rows = places & (2**row_bits - 1)
    firsts = np.flatnonzero(np.diff(shards, prepend=-1))
    return zip(shards[firsts].tolist(), np.split(rows, firsts[1:]), strict=False)


def summed(pieces: list[Array]) -> Array:
    """Add up a `PairCounter`'s entries. The list is emptied as it goes, to free its memory."""
    counter = PairCounter(sum(map(len, pieces)) // 2)
    while pieces:
        counter.add(pieces.pop())
    return counter.entries()


def stacked(pieces: Iterable[Array], width: int) -> Array:
    """Join matrices of this width, of which there may be none."""
    return np.concatenate([np.zeros((0, width), np.int64), *pieces])
