"""Expected counts in fixed point, so that their sum does not depend on who adds them when."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.native.jit import inlined, kernel
from alignlib.native.probing import AHEAD, EMPTY, find_slot, home_slot
from alignlib.native.simd import prefetch

ONE = 2**28  # a count of 1; an int64 holds counts up to 3e10
LOG_ONE = 2**16  # a log-likelihood of 1

KEY, FIRST_COUNT, SECOND_COUNT = range(3)  # the columns of `Counts.pairs`
_COLUMNS = 3
_CHUNK = 2**16  # entries that are added between two checks that the table has room
_MOST_FULL = 0.75


@dataclass(frozen=True)
class ExpectedCounts:
    """What one E-step found in some of the corpus."""

    pairs: Array  # int64[entries, 3]: a `pair_key`, and two counts whose meaning the method sets
    dense: Array  # int64[...]: the method's small tables, such as jump counts
    log_likelihood: int = 0  # summed over both directions, in units of LOG_ONE
    tokens: int = 0

    def split(self, parts: int) -> list["ExpectedCounts"]:
        """Deal the pairs into parts by source id. The first part takes the other counts."""
        part = source_ids(self.pairs) % parts
        bounds = offsets_of(np.bincount(part, minlength=parts))
        dealt = np.empty_like(self.pairs)
        _deal(self.pairs, part, bounds.copy(), dealt)
        first, *others = np.split(dealt, bounds[1:-1])
        return [
            ExpectedCounts(first, self.dense, self.log_likelihood, self.tokens),
            *(ExpectedCounts(pairs, np.zeros(1, np.int64)) for pairs in others),
        ]

    @staticmethod
    def merge(parts: list["ExpectedCounts"]) -> "ExpectedCounts":
        """Add up counts whose pairs may overlap."""
        counter = PairCounter(max(len(part.pairs) for part in parts))
        for part in parts:
            counter.add(part.pairs)
        return ExpectedCounts._with_sums(counter.entries(), parts)

    @staticmethod
    def join(parts: list["ExpectedCounts"]) -> "ExpectedCounts":
        """Put together counts whose pairs are distinct, sorted by key."""
        pairs = np.concatenate([part.pairs for part in parts])
        return ExpectedCounts._with_sums(pairs.take(np.argsort(pairs[:, KEY]), axis=0), parts)

    @staticmethod
    def _with_sums(pairs: Array, parts: list["ExpectedCounts"]) -> "ExpectedCounts":
        return ExpectedCounts(
            pairs,
            sum((part.dense for part in parts), np.zeros(1, np.int64)),
            sum(part.log_likelihood for part in parts),
            sum(part.tokens for part in parts),
        )


def fixed_log_likelihood(per_pair: Array) -> int:
    return int(np.rint(per_pair * LOG_ONE).astype(np.int64).sum())


@inlined
def pair_key(source: int, target: int) -> np.int64:
    return np.int64(source) << 32 | target


def pair_keys(source: Array, target: Array) -> Array:
    """Give the `pair_key` of each two ids."""
    return source.astype(np.int64) << 32 | target


def keys_of(pairs: Iterable[tuple[int, int]]) -> Array:
    return pair_keys(*np.array(list(pairs), np.int64).reshape(-1, 2).T)


def source_ids(pairs: Array) -> Array:
    return (pairs[:, KEY] >> 32).astype(np.int32)


def target_ids(pairs: Array) -> Array:
    return (pairs[:, KEY] & 0xFFFFFFFF).astype(np.int32)


def pair_entries(source: Array, target: Array, first: Array, second: Array) -> Array:
    """Make rows for `PairCounter.add`."""
    return np.column_stack([pair_keys(source, target), first, second])


class PairCounter:
    """A growing hash table from a pair of ids to two sums."""

    def __init__(self, expected: int = 0) -> None:
        self._slots = self._allocate(expected)
        self._size = 0

    def add(self, entries: Array) -> None:
        """Add int64 rows of key, first count and second count."""
        for start in range(0, len(entries), _CHUNK):
            chunk = entries[start : start + _CHUNK]
            if self._size + len(chunk) > _MOST_FULL * len(self._slots):
                old = self._slots
                self._slots = self._allocate(self._size + len(chunk))
                _add(self._slots, old)
            self._size += _add(self._slots, chunk)

    def __len__(self) -> int:
        return self._size

    def entries(self) -> Array:
        """Give the sums so far, in no set order."""
        return self._slots.compress(self._slots[:, KEY] != EMPTY, axis=0)

    @staticmethod
    def _allocate(entries: int) -> Array:
        return np.full((2 * entries + 1, _COLUMNS), EMPTY, np.int64)


@inlined
def _home(key: int, size: int) -> int:
    """Tables of different sizes hash differently: one table's entries arrive in slot order, and
    would otherwise pile up at the start of a smaller table.
    """
    salt = np.uint64(size) * np.uint64(0xD6E8FEB86659FD93)
    mixed = (np.uint64(key) ^ salt) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
    return home_slot(mixed >> np.uint64(32), size)


@kernel
def _add(slots: Array, entries: Array) -> int:
    """Add the entries to the table, and return the number of new keys."""
    size = len(slots)
    keys = slots[:, KEY]
    new_keys = 0
    for row in range(len(entries)):
        upcoming = entries[min(row + AHEAD, len(entries) - 1), KEY]
        prefetch(slots, _COLUMNS * _home(upcoming, size))
        key = entries[row, KEY]
        if key == EMPTY:
            continue
        slot = find_slot(keys, key, _home(key, size))
        if slots[slot, KEY] == EMPTY:
            slots[slot, KEY] = key
            slots[slot, FIRST_COUNT] = slots[slot, SECOND_COUNT] = 0
            new_keys += 1
        slots[slot, FIRST_COUNT] += entries[row, FIRST_COUNT]
        slots[slot, SECOND_COUNT] += entries[row, SECOND_COUNT]
    return new_keys


@kernel
def _deal(pairs: Array, part: Array, free: Array, dealt: Array) -> None:
    """Copy each row to the next free place of its part. With many parts this beats numpy's sort."""
    for row in range(len(pairs)):
        for column in range(_COLUMNS):
            dealt[free[part[row]], column] = pairs[row, column]
        free[part[row]] += 1
