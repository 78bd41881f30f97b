"""Which sub-segments are translations of which, by their keys."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.sbi.weights import source_bit
from alignlib.words.keys import NO_KEY, stem_keys

# The columns of a matrix of entries. The last has a bit for each source that vouches for the pair.
SOURCE_KEY, TARGET_KEY, VOUCHERS = range(3)
ENTRY_COLUMNS = 3


class PhraseTable(NamedTuple):
    """Entries, grouped by the leading bits of their source keys."""

    entries: Array  # int64[entries, ENTRY_COLUMNS]
    starts: Array  # int32[2 ** bits + 1]: where the keys with each leading bits start
    shift: int


def no_entries() -> Array:
    return np.zeros((0, ENTRY_COLUMNS), np.int64)


def usable(entries: Array) -> Array:
    """Keep the entries that have a key on both sides."""
    has_both = (entries[:, SOURCE_KEY] != NO_KEY) & (entries[:, TARGET_KEY] != NO_KEY)
    return entries.compress(has_both, axis=0)


def entries_of(source: Array, target: Array, vouchers: int) -> Array:
    return usable(np.column_stack([source, target, np.full(len(source), vouchers, np.int64)]))


def inflected_entries(source: pa.StringArray, target: pa.StringArray) -> Array:
    """Give entries by stem for the single words among these translations, as dictionaries list lemmas."""
    return entries_of(stem_keys(source), stem_keys(target), source_bit("inflected"))


def keyed_by(side: int, entries: Array) -> Array:
    """Put this side's keys first, where a table looks them up. Doing it again undoes it."""
    return entries.take([side, 1 - side, VOUCHERS], axis=1)


def phrase_table(parts: list[Array]) -> PhraseTable:
    """Make a table of entries that come in any order, and with any repeats."""
    entries = np.concatenate([no_entries(), *parts])
    bits = max(len(entries).bit_length() - 1, 1)
    shift = 63 - bits
    starts = np.zeros((1 << bits) + 2, np.int32)
    grouped = np.empty_like(entries)
    _group(entries, shift, starts, grouped)
    return PhraseTable(grouped, starts[:-1], shift)


@kernel
def _group(entries: Array, shift: int, starts: Array, grouped: Array) -> None:
    """Do a counting sort by the source key's leading bits."""
    for entry in range(len(entries)):
        starts[(entries[entry, SOURCE_KEY] >> shift) + 2] += 1
    for group in range(2, len(starts)):
        starts[group] += starts[group - 1]
    for entry in range(len(entries)):
        cursor = (entries[entry, SOURCE_KEY] >> shift) + 1
        for column in range(ENTRY_COLUMNS):
            grouped[starts[cursor], column] = entries[entry, column]
        starts[cursor] += 1


def rows_with(table: PhraseTable, keys: Array) -> Array:
    """Give the entries whose source key is one of `keys`, key by key."""
    rows = np.empty((len(keys) + len(keys) // 4, ENTRY_COLUMNS), np.int64)
    count = _gather(table, keys, rows)
    if count > len(rows):
        rows = np.empty((count, ENTRY_COLUMNS), np.int64)
        _gather(table, keys, rows)
    return rows[:count]


@kernel
def _gather(table: PhraseTable, keys: Array, rows: Array) -> int:
    """Copy as many entries as fit, and return how many there are."""
    count = 0
    for key in keys:
        start, end = near(table, key)
        for entry in range(start, end):
            if count < len(rows):  # always written and only sometimes kept: no branch to miss
                for column in range(ENTRY_COLUMNS):
                    rows[count, column] = table.entries[entry, column]
            count += table.entries[entry, SOURCE_KEY] == key
    return count


@inlined
def near(table: PhraseTable, key: int) -> tuple[int, int]:
    """Give a short range of entries that holds all those with this source key."""
    group = key >> table.shift
    return table.starts[group], table.starts[group + 1]
