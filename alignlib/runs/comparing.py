"""Comparing the text of inputs with the stored rows of an entry, by keys of texts and of pairs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.filters.states import unapproved_rows
from alignlib.runs.identity import Overlap
from alignlib.runs.sources import Passage
from alignlib.runs.stored_text import StoredText, TextCache
from alignlib.words.keys import NO_KEY, exact_keys, text_keys

SIDES = ("source", "target")
_MOST_COMPARED = 5_000_000  # rows of an entry; of more, a sample by key is compared


def keys_of(texts: pa.StringArray) -> Array:
    """Give a key for each text that is not empty. Keys ignore case and spacing."""
    keys = text_keys(texts.fill_null(""))
    return keys[keys != NO_KEY]


def distinct(batches: Iterable[Array], stride: int = 1) -> Array:
    """Give the distinct keys that `stride` divides, in order."""
    chosen = (keys[keys % stride == 0] for keys in batches)
    return np.unique(np.concatenate([np.zeros(0, np.int64), *chosen]))


def _pair_keys(rows: pa.Table) -> Array:
    """Give a key for each approved row that has text on both sides. Keys ignore only spacing."""
    source, target = (
        pc.replace_substring_regex(whole(rows[side]).fill_null(""), r"\s", "") for side in SIDES
    )
    has_both = to_numpy(pc.and_(pc.not_equal(source, ""), pc.not_equal(target, "")))
    keys = exact_keys(pc.binary_join_element_wise(source, target, "\t"))
    return keys[has_both & ~unapproved_rows(rows)]


@dataclass(frozen=True)
class StoredKeys:
    """Gives the keys of stored rows, but for texts that corrections have made, which no file has."""

    recut: Array  # the keys of those texts
    cache: TextCache = field(default_factory=TextCache)

    def of_side(self, text: StoredText, side: str) -> Iterator[Array]:
        """Stream the distinct keys of one side, in order within each shard."""
        for table in text.tables(self.cache):
            texts = table[side]
            if text.is_of_documents:  # a reader gives single sentences, which a bead may join
                sentences = pc.list_value_length(table[f"{side}_sentences"])
                texts = texts.filter(pc.equal(sentences, 1))
            yield np.setdiff1d(keys_of(whole(texts)), self.recut)

    def of_pairs(self, text: StoredText) -> Iterator[Array]:
        """Stream the keys of a corpus's pairs. Documents have none until they are aligned."""
        for table in () if text.is_of_documents else text.tables(self.cache):
            side_keys = [text_keys(whole(table[side]).fill_null("")) for side in SIDES]
            is_recut = np.isin(side_keys, self.recut).any(axis=0)
            yield _pair_keys(table.filter(~is_recut))


@dataclass
class KeyCounts:
    """Counts how often some input has each of the wanted keys."""

    wanted: Array  # distinct, and in order
    counts: Array

    @staticmethod
    def of(batches: Iterable[Array]) -> "KeyCounts":
        wanted = distinct(batches)
        return KeyCounts(wanted, np.zeros(len(wanted), np.int64))

    def add(self, keys: Array) -> None:
        places = self.wanted.searchsorted(keys)
        is_inside = places < len(self.wanted)
        places = places[is_inside]
        np.add.at(self.counts, places[self.wanted[places] == keys[is_inside]], 1)

    def __getitem__(self, keys: Array) -> Array:
        return self.counts[self.wanted.searchsorted(keys)]


class Comparison:
    """Compares the passages that it is shown with the stored rows of some entries."""

    def __init__(self, entries: dict[str, StoredText], stored: StoredKeys) -> None:
        most_rows = max(stop - first for first, stop in (text.span for text in entries.values()))
        self._stride = 1 + most_rows // _MOST_COMPARED
        self._sides = {
            name: [distinct(stored.of_side(text, side), self._stride) for side in SIDES]
            for name, text in entries.items()
        }
        self._pairs = {
            name: distinct(stored.of_pairs(text), self._stride) for name, text in entries.items()
        }
        self._text_counts = KeyCounts.of(keys for sides in self._sides.values() for keys in sides)
        self._pair_counts = KeyCounts.of(self._pairs.values())
        self._texts_shown = 0
        self._first_key = NO_KEY

    def add(self, passage: Passage) -> None:
        keys = keys_of(passage.texts)
        keys = keys[keys % self._stride == 0]
        if len(keys) and not self._texts_shown:
            self._first_key = keys[0]
        self._texts_shown += len(keys)
        self._text_counts.add(keys)
        if passage.pairs is not None:
            self._pair_counts.add(_pair_keys(passage.pairs))

    def seen(self, name: str) -> Array:
        """Tell for each of an entry's texts, and then for each of its pairs, whether it was shown."""
        texts = self._text_counts[distinct(self._sides[name])]
        return np.concatenate([texts, self._pair_counts[self._pairs[name]]]) > 0

    def overlap(self, name: str) -> Overlap:
        sides = self._sides[name]
        keys = distinct(sides)
        counts = self._text_counts[keys]
        return Overlap(
            of_old=np.count_nonzero(counts) / max(len(keys), 1),
            of_new=int(counts.sum()) / max(self._texts_shown, 1),
            has_all=bool(len(keys) and self.seen(name).all()),
            has_a_side=any(len(side) and self._text_counts[side].all() for side in sides),
            starts_alike=self._first_key in keys,
        )
