"""Looking up the table: the lifts of one word with a row of words from the other side."""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel, part
from alignlib.native.simd import LANES, fma, load, popcount, splat, store
from alignlib.native.sparse import SparseMatrix, entry, row_of, warm
from alignlib.words.joint.spelling import likeness

_LEAST_LIFT = 1e-6  # keeps the trellis clear of underflow


class Types(NamedTuple):
    """What the kernels need to know of each word type in a batch."""

    forms: Array  # int32[types, levels]: the word, then its stems from long to short
    backoff: Array  # float32[types, levels]
    signature: Array  # uint64[types, 2]
    linkable: Array  # float32[types]: how much less often than the average word it comes from NULL


class Lifts(NamedTuple):
    # Looking along the rarer word's row stays within a cache line or two, so both ways are kept.
    by_source: SparseMatrix
    by_target: SparseMatrix
    frequent: Array  # float32[source words, target words]: whole lifts of the frequent words
    spelling_prior: np.float32
    spelling_boost: np.float32


class WordColumns(NamedTuple):
    """The `Types` of some words side by side, so that a row of lifts is a vector loop."""

    forms: Array  # int32[levels, width]
    backoff: Array  # float32[levels, width]
    signature: Array  # uint64[2, width]
    found: Array  # float32[levels, width]: the current word's entries
    position: Array  # int32[width]: in the sentence
    bits: Array  # float32[width]: set in the signature
    shared: Array  # float32[width]: bits in common with the current word
    lift: Array  # float32[width]: the result


def columns(types: Types, count: int) -> WordColumns:
    width, levels = count + LANES, types.forms.shape[1]
    backoff, found = np.zeros((2, levels, width), np.float32)
    forms, signature = np.zeros((levels, width), np.int32), np.zeros((2, width), np.uint64)
    return WordColumns(
        forms,
        backoff,
        signature,
        found,
        np.zeros(width, np.int32),
        *np.zeros((3, width), np.float32),
    )


@inlined
def set_column(c: WordColumns, k: int, types: Types, f: int) -> None:
    at, word = np.uint64(k), np.uint64(f)
    for level in range(len(c.forms)):
        c.forms[level, at], c.backoff[level, at] = (
            types.forms[word, level],
            types.backoff[word, level],
        )
    c.signature[0, at], c.signature[1, at] = types.signature[word, 0], types.signature[word, 1]
    c.bits[at] = popcount(c.signature[0, at]) + popcount(c.signature[1, at])


@inlined
def warm_row(own: SparseMatrix, words: WordColumns, k: int, c: WordColumns, count: int) -> None:
    """Start fetching what `lift_row` will read for `words`' column `k`."""
    for level in range(len(c.forms)):
        warm(own, row_of(own, words.forms[level, k]), c.forms[level, :count])


@inlined
def lift_row(
    lifts: Lifts, own: SparseMatrix, types: Types, e: int, c: WordColumns, count: int
) -> None:
    """Fill `c.lift[:count]` for type `e`, whose side's forms are the rows of `own`."""
    levels, width = c.forms.shape
    for level in range(levels):
        row, forms, found = row_of(own, types.forms[e, level]), c.forms[level], c.found[level]
        for k in range(count):
            found[k] = entry(own, row, forms[k])
    low, high = types.signature[e, 0], types.signature[e, 1]
    for k in range(count):
        c.shared[k] = popcount(low & c.signature[0, k]) + popcount(high & c.signature[1, k])
    bits = splat(popcount(low) + popcount(high))
    for at in range(0, count, LANES):
        alike = likeness(load(c.shared, at), bits, load(c.bits, at))
        lift = fma(alike, splat(lifts.spelling_prior), splat(1))
        for level in range(levels - 1, -1, -1):
            backoff = splat(types.backoff[e, level]) * load(c.backoff, level * width + at)
            lift = fma(backoff, lift, load(c.found, level * width + at))
        boost = fma(alike, splat(lifts.spelling_boost), splat(1))
        store(c.lift, at, fma(lift, boost, splat(_LEAST_LIFT)))


@kernel
def fill_frequent(lifts: Lifts, source: Types, target: Types, c: WordColumns) -> None:
    for f in range(len(target.forms)):
        set_column(c, f, target, f)
    for e in range(len(source.forms)):
        lift_row(lifts, lifts.by_source, source, e, c, len(target.forms))
        for f in range(len(target.forms)):
            lifts.frequent[e, f] = c.lift[f]


@part
def fill_lane(
    lifts: Lifts,
    types: tuple[Types, Types],
    words: tuple[Array, Array],
    c: tuple[WordColumns, WordColumns],
    stride: int,
    out: Array,
    lane: int,
) -> None:
    """Write one pair's lifts to `out[source position * stride + target position, lane]`."""
    frequent = (
        _lay_out(types[0], words[0], lifts.frequent.shape[0], c[0]),
        _lay_out(types[1], words[1], lifts.frequent.shape[1], c[1]),
    )
    # A rare source word is looked up with all targets, a rare target word with the frequent sources.
    matrices, others = (lifts.by_source, lifts.by_target), (len(words[1]), frequent[0])
    for side in range(2):
        for k in range(frequent[side], len(words[side])):
            warm_row(matrices[side], c[side], k, c[1 - side], others[side])
    for k in range(frequent[0]):
        e, at = np.uint64(c[0].forms[0, k]), c[0].position[k] * stride
        for column in range(frequent[1]):
            lift = lifts.frequent[e, np.uint64(c[1].forms[0, column])]
            out[np.uint64(at + c[1].position[column]), lane] = lift
    for side in range(2):
        own, other, steps = c[side], c[1 - side], (stride, np.int64(1))
        for k in range(frequent[side], len(words[side])):
            word, at = words[side][own.position[k]], own.position[k] * steps[side]
            lift_row(lifts, matrices[side], types[side], word, other, others[side])
            for column in range(others[side]):
                cell = np.uint64(at + other.position[column] * steps[1 - side])
                out[cell, lane] = other.lift[column]


@inlined
def _lay_out(types: Types, words: Array, frequent_words: int, c: WordColumns) -> int:
    """Put a sentence into `c` with its frequent words first, and return how many those are."""
    frequent, rare = 0, len(words) - 1
    for position in range(len(words)):
        is_frequent = types.forms[words[position], 0] < frequent_words
        k = frequent if is_frequent else rare
        c.position[k] = position
        set_column(c, k, types, words[position])
        frequent += is_frequent
        rare -= not is_frequent
    return frequent
