"""Which sub-segments are translations of which, by their keys."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, offsets_of, take_rows
from alignlib.native.jit import inlined
from alignlib.sbi.keys import NO_KEY, stem_keys
from alignlib.sbi.weights import source_bit


class PhraseTable(NamedTuple):
    entries: Array  # int64[entries, 3]: source key, target key, the bits of its sources; sorted
    starts: Array  # int64[2 ** bits + 1]: where the keys with each leading bits start
    shift: int


def entries_of(source: Array, target: Array, sources: int) -> Array:
    entries = np.column_stack([source, target, np.full(len(source), sources, np.int64)])
    return entries.compress((source != NO_KEY) & (target != NO_KEY), axis=0)


def inflected_entries(source: pa.StringArray, target: pa.StringArray) -> Array:
    """Entries by stem for the single words among these translations, since dictionaries list lemmas."""
    return entries_of(stem_keys(source), stem_keys(target), source_bit("inflected"))


def phrase_table(parts: list[Array]) -> PhraseTable:
    """From `entries_of`, in any order and with any repeats."""
    entries = np.concatenate([np.zeros((0, 3), np.int64), *parts])
    entries = entries.take(np.argsort(entries[:, 0]), axis=0)
    bits = max(len(entries).bit_length(), 1)
    counts = np.bincount(entries[:, 0] >> (63 - bits), minlength=1 << bits)
    return PhraseTable(entries, offsets_of(counts), 63 - bits)


def rows_with(table: PhraseTable, keys: Array) -> Array:
    """The entries whose source key is one of `keys`."""
    offsets, picks = take_rows(table.starts, keys >> table.shift)
    nearby = table.entries[picks]
    return nearby[nearby[:, 0] == np.repeat(keys, np.diff(offsets))]


@inlined
def near(table: PhraseTable, key: int) -> tuple[int, int]:
    """A short range of entries that holds all those with this source key."""
    return table.starts[key >> table.shift], table.starts[(key >> table.shift) + 1]
