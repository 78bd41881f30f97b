"""Dealing rows out to the keys of a shuffle."""

from collections.abc import Iterable, Iterator

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.words.counts import PairCounter, source_ids

_MOST_HELD = 1_500_000  # sums that a task keeps before it hands them on
MOST_BUCKETS = 1024


def by_bucket(bucket: Array, buckets: int) -> Iterator[tuple[int, Array]]:
    """Each bucket that has rows, and those in order."""
    order = np.argsort(bucket.astype(np.uint16), kind="stable")  # linear time for this type
    bounds = offsets_of(np.bincount(bucket, minlength=buckets))
    for k in np.flatnonzero(np.diff(bounds)).tolist():
        yield k, order[bounds[k] : bounds[k + 1]]


def dealt(matrix: Array, keys: Array, buckets: int, first: int = 0) -> Iterator[tuple[int, Array]]:
    """The matrix's rows by their keys, to the buckets from `first` on."""
    for k, rows in by_bucket(keys % buckets, buckets):
        yield first + k, matrix.take(rows, axis=0)


def dealt_sums(entries: Iterable[Array], buckets: int) -> Iterator[tuple[int, Array]]:
    """Entries for a `PairCounter`, added up as far as bounded memory allows, by their source."""
    counter = PairCounter()
    for some in entries:
        counter.add(some)
        if len(counter) > _MOST_HELD:
            sums, counter = counter.entries(), PairCounter(_MOST_HELD)
            yield from dealt(sums, source_ids(sums), buckets)
    yield from dealt(sums := counter.entries(), source_ids(sums), buckets)


def summed(pieces: list[Array]) -> Array:
    counter = PairCounter(sum(map(len, pieces)) // 2)
    while pieces:
        counter.add(pieces.pop())
    return counter.entries()


def stacked(pieces: Iterable[Array], width: int) -> Array:
    return np.concatenate([np.zeros((0, width), np.int64), *pieces])
