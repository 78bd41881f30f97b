"""Expected counts in fixed point, so that their sum does not depend on who adds them when."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.native.jit import inlined, kernel
from alignlib.native.simd import prefetch

ONE = 2**28  # a count of 1; an int64 holds counts up to 3e10
LOG_ONE = 2**16  # a log-likelihood of 1

_EMPTY = -1
_CHUNK, _AHEAD = 2**16, 16


@dataclass(frozen=True)
class Counts:
    """What one E-step found in some of the corpus."""

    pairs: Array  # int64[entries, 3]: a `pair_key`, and two counts whose meaning the method sets
    dense: Array  # int64[...]: the method's small tables, such as jump counts
    log_likelihood: int = 0  # summed over both directions, in units of LOG_ONE
    tokens: int = 0

    def split(self, parts: int) -> list["Counts"]:
        """Deal the pairs into parts by source id. The first part takes the other counts."""
        part = source_ids(self.pairs) % parts
        bounds = offsets_of(np.bincount(part, minlength=parts))
        dealt = np.empty_like(self.pairs)
        _deal(self.pairs, part, bounds.copy(), dealt)
        first, *others = np.split(dealt, bounds[1:-1])
        return [
            Counts(first, self.dense, self.log_likelihood, self.tokens),
            *(Counts(pairs, np.zeros(1, np.int64)) for pairs in others),
        ]

    @staticmethod
    def merge(parts: list["Counts"]) -> "Counts":
        """Add up counts whose pairs may overlap."""
        counter = PairCounter(max(len(part.pairs) for part in parts))
        for part in parts:
            counter.add(part.pairs)
        return Counts._with_sums(counter.entries(), parts)

    @staticmethod
    def join(parts: list["Counts"]) -> "Counts":
        """Put together counts whose pairs are distinct, sorted by key."""
        pairs = np.concatenate([part.pairs for part in parts])
        return Counts._with_sums(pairs.take(np.argsort(pairs[:, 0]), axis=0), parts)

    @staticmethod
    def _with_sums(pairs: Array, parts: list["Counts"]) -> "Counts":
        return Counts(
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
    """`pair_key` for arrays of ids."""
    return source.astype(np.int64) << 32 | target


def keys_of(pairs: Iterable[tuple[int, int]]) -> Array:
    return pair_keys(*np.array(list(pairs), np.int64).reshape(-1, 2).T)


def source_ids(pairs: Array) -> Array:
    return (pairs[:, 0] >> 32).astype(np.int32)


def target_ids(pairs: Array) -> Array:
    return (pairs[:, 0] & 0xFFFFFFFF).astype(np.int32)


def pair_entries(source: Array, target: Array, first: Array, second: Array) -> Array:
    """Rows for `PairCounter.add`."""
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
            if self._size + len(chunk) > 0.75 * len(self._slots):
                old, self._slots = self._slots, self._allocate(self._size + len(chunk))
                _add(self._slots, old)
            self._size += _add(self._slots, chunk)

    def __len__(self) -> int:
        return self._size

    def entries(self) -> Array:
        """The sums so far, in no set order."""
        return self._slots.compress(self._slots[:, 0] != _EMPTY, axis=0)

    @staticmethod
    def _allocate(entries: int) -> Array:
        return np.full((2 * entries + 1, 3), _EMPTY, np.int64)


@inlined
def _home(key: int, size: int) -> np.int64:
    """Tables of different sizes hash differently: one table's entries arrive in slot order, and
    would otherwise pile up at the start of a smaller table.
    """
    salt = np.uint64(size) * np.uint64(0xD6E8FEB86659FD93)
    mixed = (np.uint64(key) ^ salt) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64((mixed >> np.uint64(32)) * np.uint64(size) >> np.uint64(32))


@kernel
def _add(slots: Array, entries: Array) -> int:
    """Linear probing. Returns the number of new keys."""
    size, new = len(slots), 0
    for k in range(len(entries)):
        prefetch(slots, 3 * _home(entries[min(k + _AHEAD, len(entries) - 1), 0], size))
        key = entries[k, 0]
        if key == _EMPTY:
            continue
        slot = _home(key, size)
        while slots[slot, 0] != key and slots[slot, 0] != _EMPTY:
            slot = slot + 1 if slot + 1 < size else np.int64(0)
        if slots[slot, 0] == _EMPTY:
            slots[slot, 0], slots[slot, 1], slots[slot, 2] = key, 0, 0
            new += 1
        slots[slot, 1] += entries[k, 1]
        slots[slot, 2] += entries[k, 2]
    return new


@kernel
def _deal(pairs: Array, part: Array, free: Array, dealt: Array) -> None:
    for k in range(len(pairs)):
        for column in range(3):
            dealt[free[part[k]], column] = pairs[k, column]
        free[part[k]] += 1
