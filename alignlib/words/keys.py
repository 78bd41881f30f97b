"""Sub-segments as 63-bit keys that ignore case, and spacing next to punctuation.

A key is a hash of the folded tokens, joined by a space only between two letters or digits of
a script that uses spaces. So `L' eau ,`, `l'eau,` and `l ' eau ,` share a key, but `in to` and
`into` do not. Translation caches store keys: a change here needs a new cache version.
"""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, take_rows, to_lists, to_numpy, utf8_of
from alignlib.native.jit import inlined, kernel
from alignlib.native.probing import AHEAD, EMPTY, find_slot, home_slot
from alignlib.native.simd import prefetch
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Sentences, Side

NO_KEY = EMPTY

_STEM_LETTERS = 4
_BASE = 0x9E3779B97F4A7C15
_SPACED = re.compile(r"[^\W_\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")
_HASH, _POWER, _OPENS, _CLOSES = range(4)


def span_keys(side: Side, longest: int) -> Array:
    """Give the keys of the 1, 2, ... `longest` tokens from each token on, or NO_KEY past the end."""
    keys = np.full((len(side.sentences.ids), longest), NO_KEY, np.int64)
    _span_keys(side.sentences, _pieces(side.words), keys)
    return keys


def span_texts(types: pa.StringArray, ids: Array, start: Array, length: Array) -> pa.StringArray:
    """Join each span's tokens by spaces."""
    bounds = np.column_stack([start, start + length]).ravel()
    offsets, picks = take_rows(bounds, 2 * np.arange(len(start)))
    return pc.binary_join(to_lists(offsets, types.take(ids[picks])), " ")


def text_keys(texts: pa.StringArray) -> Array:
    """Give the key of each whole text, or NO_KEY for an empty one."""
    return sentence_keys(Side.of(tokenize(texts, raw=False)))


def exact_keys(texts: pa.StringArray) -> Array:
    """Give each text a key that ignores nothing, neither case nor spacing."""
    hashes = np.zeros((len(texts), 2), np.uint64)
    _hash_words(*utf8_of(texts), hashes)
    return (hashes[:, _HASH] >> np.uint64(1)).astype(np.int64)


def sentence_keys(side: Side) -> Array:
    """Give the key of each whole sentence, or NO_KEY for an empty one."""
    keys = np.full(len(side.lengths), NO_KEY, np.int64)
    _text_keys(side.sentences, _pieces(side.words), keys)
    return keys


def stem_keys(texts: pa.StringArray) -> Array:
    """Give a text that is one word of letters a key that its inflections mostly share; else NO_KEY."""
    words = pc.utf8_trim_whitespace(texts)
    is_word = to_numpy(pc.utf8_is_alpha(words))
    keys = np.full(len(texts), NO_KEY, np.int64)
    keys[is_word] = text_keys(pc.utf8_slice_codeunits(words.filter(is_word), 0, _STEM_LETTERS)) ^ 1
    return keys


def _pieces(words: pa.StringArray) -> Array:
    """Give each word a row with what it takes to append that word to a polynomial hash."""
    forms = pc.replace_substring(words, "\u2019", "'")
    pieces = np.zeros((len(forms), 4), np.uint64)
    for column, bounds in ((_OPENS, (0, 1)), (_CLOSES, (-1,))):
        edges = pc.utf8_slice_codeunits(forms, *bounds).dictionary_encode()
        is_spaced = [_SPACED.match(letter) is not None for letter in edges.dictionary.to_pylist()]
        pieces[:, column] = np.array(is_spaced, np.bool_)[to_numpy(edges.indices)]
    _hash_words(*utf8_of(forms), pieces)
    return pieces


@kernel
def _hash_words(bounds: Array, utf8: Array, pieces: Array) -> None:
    for word in range(len(pieces)):
        value = np.uint64(0)
        power = np.uint64(1)
        for byte in utf8[bounds[word] : bounds[word + 1]]:
            value = value * np.uint64(_BASE) + np.uint64(byte + 1)
            power = power * np.uint64(_BASE)
        pieces[word, _HASH] = value
        pieces[word, _POWER] = power


@inlined
def _extend(value: np.uint64, pieces: Array, ids: Array, first: int, token: int) -> np.uint64:
    if token > first and pieces[ids[token - 1], _CLOSES] and pieces[ids[token], _OPENS]:
        value = value * np.uint64(_BASE) + np.uint64(ord(" ") + 1)
    return value * pieces[ids[token], _POWER] + pieces[ids[token], _HASH]


@inlined
def _finish(value: np.uint64) -> np.int64:
    value = (value ^ value >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64((value ^ value >> np.uint64(32)) >> np.uint64(1))


@kernel
def _span_keys(sentences: Sentences, pieces: Array, keys: Array) -> None:
    for row in range(len(sentences.offsets) - 1):
        end = sentences.offsets[row + 1]
        for first in range(sentences.offsets[row], end):
            value = np.uint64(0)
            for token in range(first, min(first + keys.shape[1], end)):
                value = _extend(value, pieces, sentences.ids, first, token)
                keys[first, token - first] = _finish(value)


@kernel
def _text_keys(sentences: Sentences, pieces: Array, keys: Array) -> None:
    for row in range(len(keys)):
        value = np.uint64(0)
        first = sentences.offsets[row]
        for token in range(first, sentences.offsets[row + 1]):
            value = _extend(value, pieces, sentences.ids, first, token)
            keys[row] = _finish(value)


def first_occurrences(keys: Array, known: Array | None = None) -> Array:
    """Find where each distinct key first stands, in order, leaving out NO_KEY and those in `known`."""
    known = np.zeros(0, np.int64) if known is None else np.ascontiguousarray(known)
    slots = np.full(3 * (len(keys) + len(known)) // 2 + 1, NO_KEY, np.int64)
    is_new = np.empty(len(keys), np.bool_)
    _insert(slots, known, np.empty(len(known), np.bool_))
    _insert(slots, np.ascontiguousarray(keys), is_new)
    return np.flatnonzero(is_new)


class KeyIndex(NamedTuple):
    """A hash table of distinct keys."""

    slots: Array  # int64: a key, or NO_KEY
    numbers: Array  # int32: that key's place among those given, or -1

    @staticmethod
    def of(keys: Array) -> "KeyIndex":
        slots = np.full(4 * len(keys) + 1, NO_KEY, np.int64)
        keys = np.ascontiguousarray(keys)
        _insert(slots, keys, np.empty(len(keys), np.bool_))
        numbers = np.full(len(slots), -1, np.int32)
        filled = np.flatnonzero(slots != NO_KEY)
        order = np.argsort(keys)
        numbers[filled] = order[keys[order].searchsorted(slots[filled])]
        return KeyIndex(slots, numbers)

    def find(self, keys: Array) -> Array:
        """Give each key's number as an int32, or -1."""
        numbers = np.empty(len(keys), np.int32)
        _find(self, keys, numbers)
        return numbers


@inlined
def _home(key: int, size: int) -> int:
    """Keys are hashes already, so their upper 32 bits serve."""
    return home_slot(max(key, 0) >> 31, size)


@inlined
def _slot(slots: Array, keys: Array, at: int) -> int:
    """Find where `keys[at]` is or would go, and prefetch for a later key."""
    upcoming = keys[min(at + AHEAD, len(keys) - 1)]
    prefetch(slots, _home(upcoming, len(slots)))
    return find_slot(slots, keys[at], _home(keys[at], len(slots)))


@kernel
def _insert(slots: Array, keys: Array, is_new: Array) -> None:
    for at in range(len(keys)):
        is_new[at] = False
        if keys[at] != NO_KEY:
            slot = _slot(slots, keys, at)
            is_new[at] = slots[slot] == NO_KEY
            slots[slot] = keys[at]


@kernel
def _find(index: KeyIndex, keys: Array, numbers: Array) -> None:
    for at in range(len(keys)):
        slot = _slot(index.slots, keys, at) if keys[at] != NO_KEY else 0
        numbers[at] = index.numbers[slot] if index.slots[slot] == keys[at] else -1
