"""Which sub-segments are translations of which, by their keys."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.sbi.weights import source_bit
from alignlib.words.keys import NO_KEY, stem_keys


class PhraseTable(NamedTuple):
    entries: Array  # int64[entries, 3]: source key, target key, the bits of its sources
    starts: Array  # int32[2 ** bits + 1]: where the keys with each leading bits start
    shift: int


def usable(entries: Array) -> Array:
    """Those with a key on both sides."""
    return entries.compress((entries[:, 0] != NO_KEY) & (entries[:, 1] != NO_KEY), axis=0)


def entries_of(source: Array, target: Array, sources: int) -> Array:
    return usable(np.column_stack([source, target, np.full(len(source), sources, np.int64)]))


def inflected_entries(source: pa.StringArray, target: pa.StringArray) -> Array:
    """Entries by stem for the single words among these translations, since dictionaries list lemmas."""
    return entries_of(stem_keys(source), stem_keys(target), source_bit("inflected"))


def phrase_table(parts: list[Array]) -> PhraseTable:
    """From `entries_of`, in any order and with any repeats."""
    entries = np.concatenate([np.zeros((0, 3), np.int64), *parts])
    bits = max(len(entries).bit_length() - 1, 1)
    starts, grouped = np.zeros((1 << bits) + 2, np.int32), np.empty_like(entries)
    _group(entries, 63 - bits, starts, grouped)
    return PhraseTable(grouped, starts[:-1], 63 - bits)


@kernel
def _group(entries: Array, shift: int, starts: Array, grouped: Array) -> None:
    """A counting sort by the source key's leading bits."""
    for k in range(len(entries)):
        starts[(entries[k, 0] >> shift) + 2] += 1
    for group in range(2, len(starts)):
        starts[group] += starts[group - 1]
    for k in range(len(entries)):
        free = (entries[k, 0] >> shift) + 1
        for column in range(3):
            grouped[starts[free], column] = entries[k, column]
        starts[free] += 1


def rows_with(table: PhraseTable, keys: Array) -> Array:
    """The entries whose source key is one of `keys`, key by key."""
    found = np.empty((len(keys) + len(keys) // 4, 3), np.int64)
    count = _gather(table, keys, found)
    if count > len(found):
        found = np.empty((count, 3), np.int64)
        _gather(table, keys, found)
    return found[:count]


@kernel
def _gather(table: PhraseTable, keys: Array, found: Array) -> int:
    """Copy as many as fit, and return how many there are."""
    count = 0
    for key in keys:
        start, end = near(table, key)
        for entry in range(start, end):
            if count < len(found):  # always written and only sometimes kept: no branch to miss
                for column in range(3):
                    found[count, column] = table.entries[entry, column]
            count += table.entries[entry, 0] == key
    return count


@inlined
def near(table: PhraseTable, key: int) -> tuple[int, int]:
    """A short range of entries that holds all those with this source key."""
    return table.starts[key >> table.shift], table.starts[(key >> table.shift) + 1]
