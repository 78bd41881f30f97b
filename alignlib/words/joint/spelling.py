"""How alike two words are spelt, in a few instructions.

A word's signature is a 128-bit set of its letters, its letter pairs, and its letter pairs
with one letter between. The Dice overlap of two signatures, less the overlap expected by
chance, aligns as well as the longest common subsequence does, and needs no loop.
"""

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, utf8_of
from alignlib.native.jit import inlined, kernel
from alignlib.native.simd import popcount

_BITS = 128
_UNRELATED = 0.25  # overlap up to which words count as not alike at all

# Letters that alphabets and romanisations use for one sound count as one. "h" is dropped.
_SOUND = np.frombuffer(bytes.maketrans(b"kqzyjw", b"ccsiiv"), np.uint8)
_SILENT = ord("h")


def signatures(spellings: pa.StringArray) -> Array:
    """uint64[words, 2] from romanised words."""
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
        before, last = -1, 0  # 0 stands for the word's edge
        for at in range(bounds[word], bounds[word + 1] + 1):
            letter = sound[utf8[at]] + 0 if at < bounds[word + 1] else 0
            if letter == _SILENT:
                continue
            if letter:
                _mark(bits, word, 1, 0, letter)
            _mark(bits, word, 2, last, letter)
            if before >= 0:
                _mark(bits, word, 3, before, letter)
            before, last = last, letter


@inlined
def likeness(source: Array, e: np.uint64, target: Array, f: np.uint64) -> np.float32:
    """From 0 for unrelated spellings to 1 for equal ones."""
    shared = popcount(source[e, 0] & target[f, 0]) + popcount(source[e, 1] & target[f, 1])
    a = popcount(source[e, 0]) + popcount(source[e, 1])
    b = popcount(target[f, 0]) + popcount(target[f, 1])
    above_chance, at_most = shared * _BITS - a * b, (a + b) * (_BITS // 2) - a * b
    overlap = np.float32(above_chance) / np.float32(max(at_most, 1))
    alike = max(overlap - np.float32(_UNRELATED), np.float32(0)) * np.float32(1 / (1 - _UNRELATED))
    return alike * alike * alike
