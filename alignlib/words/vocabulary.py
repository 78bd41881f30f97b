"""The words of one language, numbered from the most frequent."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, utf8_of, whole
from alignlib.native.jit import inlined, kernel
from alignlib.native.probing import AHEAD, home_slot, next_slot
from alignlib.native.simd import prefetch
from alignlib.text.normalize import text_lengths

_LETTER_SAMPLE = 5000  # the most frequent words, whose letters are counted


@dataclass(frozen=True)
class Vocabulary:
    words: pa.StringArray
    counts: Array  # int64[words]: tokens in the training text

    def __len__(self) -> int:
        return len(self.words)

    @staticmethod
    def of(words: pa.StringArray, counts: Array) -> "Vocabulary":
        """Add up the counts of equal words, and rank the words, ties in code point order."""
        distinct, sums = _add_up(words, counts)
        keys = [("count", "descending"), ("word", "ascending")]
        order = to_numpy(pc.sort_indices(pa.table({"word": distinct, "count": sums}), keys))
        return Vocabulary(distinct.take(order), sums[order])

    @staticmethod
    def merge(parts: list["Vocabulary"]) -> "Vocabulary":
        return Vocabulary.of(*_joined(parts))

    @staticmethod
    def summed(parts: list["Vocabulary"]) -> "Vocabulary":
        """Merge without the ranking, which takes longer than the rest."""
        return Vocabulary(*_add_up(*_joined(parts)))

    def split(self, parts: int) -> list["Vocabulary"]:
        """Deal the words into parts by their hash, so that equal words meet in a shuffle."""
        part = hashes(self.words) % np.uint64(parts)
        picks = [np.flatnonzero(part == number) for number in range(parts)]
        return [Vocabulary(self.words.take(pick), self.counts[pick]) for pick in picks]

    def first(self, count: int) -> "Vocabulary":
        return Vocabulary(self.words[:count], self.counts[:count])

    @cached_property
    def shares(self) -> Array:
        """Give each word's share of the tokens, and last that of an unknown word."""
        return np.append(self.counts, 1) / (self.counts.sum() + 1)

    @property
    def mean_letters(self) -> float:
        """Give the frequent words' mean length if their script's letters are syllables; else infinity."""
        frequent = self.words[:_LETTER_SAMPLE].filter(pc.utf8_is_alpha(self.words[:_LETTER_SAMPLE]))
        letters = to_numpy(pc.utf8_length(frequent))
        return float(letters.mean()) if text_lengths(frequent).sum() > 2 * letters.sum() else np.inf

    def stems(self, letters: int) -> tuple["Vocabulary", Array]:
        """Give the distinct prefixes in order of first appearance, and each word's number among them."""
        encoded = stem(self.words, letters).dictionary_encode()
        stems = Vocabulary(encoded.dictionary, _sums(encoded, self.counts))
        return stems, to_numpy(encoded.indices)

    def ids(self, words: pa.StringArray) -> Array:
        """Give each word's number, or `len(self)` for an unknown word."""
        ids = np.empty(len(words), np.int32)
        _find(*utf8_of(words), *self._index, ids)
        return ids

    @cached_property
    def _index(self) -> tuple[Array, Array, Array]:
        """Build a hash table of word numbers, with the words' bytes to confirm a match.

        An empty slot holds the number of an unknown word.
        """
        slots = np.full(1 << (2 * len(self) + 1).bit_length(), len(self), np.int32)
        bounds, utf8 = utf8_of(self.words)
        _insert(bounds, utf8, slots)
        return bounds, utf8, slots

    def to_table(self) -> pa.Table:
        return pa.table({"word": self.words, "count": self.counts})

    @staticmethod
    def from_table(table: pa.Table) -> "Vocabulary":
        return Vocabulary(whole(table["word"]), to_numpy(table["count"]))


def stem(words: pa.StringArray, letters: int) -> pa.StringArray:
    return pc.utf8_slice_codeunits(words, 0, letters)


def _joined(parts: list[Vocabulary]) -> tuple[pa.StringArray, Array]:
    words = pa.concat_arrays([part.words for part in parts])
    return words, np.concatenate([part.counts for part in parts])


def _add_up(words: pa.StringArray, counts: Array) -> tuple[pa.StringArray, Array]:
    encoded = words.dictionary_encode()
    return encoded.dictionary, _sums(encoded, counts)


def _sums(encoded: pa.DictionaryArray, counts: Array) -> Array:
    sums = np.bincount(to_numpy(encoded.indices), counts, len(encoded.dictionary))
    return sums.astype(np.int64)  # exact below 9e15


def hashes(words: pa.StringArray) -> Array:
    values = np.empty(len(words), np.uint64)
    _hash_all(*utf8_of(words), values)
    return values


@inlined
def _hash(word: Array) -> int:
    """Give the upper half of the 64-bit FNV-1a hash, mixed once more."""
    value = np.uint64(0xCBF29CE484222325)
    for byte in word:
        value = (value ^ np.uint64(byte)) * np.uint64(0x100000001B3)
    return np.int64(value * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32))  # type: ignore[return-value]


@kernel
def _hash_all(bounds: Array, utf8: Array, hashes: Array) -> None:
    for number in range(len(hashes)):
        hashes[number] = _hash(utf8[bounds[number] : bounds[number + 1]])


@inlined
def _probe(word: Array, bounds: Array, utf8: Array, slots: Array) -> int:
    """Find the slot that holds `word`, or else the empty slot where it would go."""
    slot = home_slot(_hash(word), len(slots))
    while slots[slot] < len(bounds) - 1:
        start = bounds[slots[slot]]
        matched = 0
        if bounds[slots[slot] + 1] - start == len(word):
            while matched < len(word) and utf8[start + matched] == word[matched]:
                matched += 1
            if matched == len(word):
                break
        slot = next_slot(slot, len(slots))
    return slot


@kernel
def _insert(bounds: Array, utf8: Array, slots: Array) -> None:
    for number in range(len(bounds) - 1):
        slots[_probe(utf8[bounds[number] : bounds[number + 1]], bounds, utf8, slots)] = number


@kernel
def _find(
    asked_bounds: Array, asked_utf8: Array, bounds: Array, utf8: Array, slots: Array, ids: Array
) -> None:
    """A look-up reads a slot, then bounds, then bytes. Each is fetched for several words ahead."""
    for start in range(0, len(ids), AHEAD):
        end = min(start + AHEAD, len(ids))
        for at in range(start, end):
            word = asked_utf8[asked_bounds[at] : asked_bounds[at + 1]]
            ids[at] = home_slot(_hash(word), len(slots))
            prefetch(slots, ids[at])
        for at in range(start, end):
            prefetch(bounds, slots[ids[at]])
        for at in range(start, end):
            prefetch(utf8, bounds[slots[ids[at]]])
        for at in range(start, end):
            word = asked_utf8[asked_bounds[at] : asked_bounds[at + 1]]
            ids[at] = slots[_probe(word, bounds, utf8, slots)]
