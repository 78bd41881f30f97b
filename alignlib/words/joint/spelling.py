"""How alike two words are spelt, in a few instructions.

A word's signature is a 128-bit set of its letters, its letter pairs, and its letter pairs
with one letter between. The Dice overlap of two signatures, less the overlap expected by
chance, aligns as well as the longest common subsequence does, and needs no loop.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, utf8_of
from alignlib.native.jit import inlined, kernel
from alignlib.native.simd import maximum, splat

_BITS = 128
_UNRELATED = 0.25  # overlap up to which words count as not alike at all

# Letters that alphabets and romanisations use for one sound count as one. "h" is dropped.
_SOUND = np.frombuffer(bytes.maketrans(b"kqzyjw", b"ccsiiv"), np.uint8)
_SILENT = ord("h")
_LETTER, _PAIR, _GAPPED_PAIR = 1, 2, 3


def signatures(spellings: pa.StringArray) -> Array:
    """Give the signatures of romanised words, as uint64[words, 2]."""
    bits = np.zeros((len(spellings), 2), np.uint64)
    _sign(*utf8_of(spellings), _SOUND, bits)
    return bits


@inlined
def _mark(bits: Array, word: int, kind: int, first: int, second: int) -> None:
    mixed = ((kind << 16 | first << 8 | second) * 0x9E3779B1) & 0xFFFFFFFF
    bit = ((mixed ^ mixed >> 15) * 0x2C1B3C6D & 0xFFFFFFFF) >> 25
    bits[word, bit >> 6] |= np.uint64(1) << np.uint64(bit & 63)


@kernel
def _sign(bounds: Array, utf8: Array, sound: Array, bits: Array) -> None:
    for word in range(len(bits)):
        before = -1
        last = 0  # stands for the word's edge
        for at in range(bounds[word], bounds[word + 1] + 1):
            letter = sound[utf8[at]] + 0 if at < bounds[word + 1] else 0
            if letter == _SILENT:
                continue
            if letter:
                _mark(bits, word, _LETTER, 0, letter)
            _mark(bits, word, _PAIR, last, letter)
            if before >= 0:
                _mark(bits, word, _GAPPED_PAIR, before, letter)
            before, last = last, letter


@inlined
def likeness(shared: Any, bits: Any, other_bits: Any) -> Any:
    """Give from 0 for unrelated spellings to 1 for equal ones.

    Takes vectors of how many bits two signatures share, and how many each has.
    """
    by_chance = bits * other_bits * splat(1 / _BITS)
    mean_bits = (bits + other_bits) * splat(0.5)
    overlap = (shared - by_chance) / maximum(mean_bits - by_chance, splat(1 / _BITS))
    alike = maximum(overlap - splat(_UNRELATED), splat(0)) * splat(1 / (1 - _UNRELATED))
    return alike * alike * alike
