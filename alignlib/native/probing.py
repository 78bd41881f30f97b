"""Linear probing, which the hash tables of kernels share.

A search starts at `home_slot`, and takes `next_slot` until it meets its key or an empty slot. So a
table must never be full. Each table chooses its own hash, and what a slot holds.
"""

from typing import Any

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined

EMPTY = -1  # the key of a free slot
AHEAD = 16  # how many searches ahead a kernel prefetches, so that its waits for memory overlap


@inlined
def home_slot(hash32: Any, size: int) -> int:
    """Scale a 32-bit hash to a slot, with no division. Its high bits decide."""
    return np.int64(hash32) * size >> 32  # type: ignore[return-value]


@inlined
def next_slot(slot: int, size: int) -> int:
    return slot + 1 if slot + 1 < size else 0


@inlined
def find_slot(keys: Array, key: int, home: int) -> int:
    """Give the slot of `keys` that holds `key`, or else the empty slot where it would go."""
    slot = home
    while keys[slot] != key and keys[slot] != EMPTY:
        slot = next_slot(slot, len(keys))
    return slot
