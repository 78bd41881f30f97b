"""Looking up the lexicon: the lifts of one source word with a row of target words."""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.native.simd import LANES, fma, load, popcount, splat, store
from alignlib.native.sparse import SparseMatrix, entry, row_of
from alignlib.words.joint.spelling import likeness


class Types(NamedTuple):
    """What the kernels need to know of each word type in a batch."""

    units: Array  # int32[types, levels]: the word, then its stems from long to short
    backoff: Array  # float32[types, levels]
    signature: Array  # uint64[types, 2]
    linkable: Array  # float32[types]: how much less often than the average word it comes from NULL


class Lifts(NamedTuple):
    own: SparseMatrix  # by source unit and target unit
    frequent: Array  # float32[source words, target words]: whole lifts of the frequent words
    spelling_prior: np.float32
    spelling_boost: np.float32
    least: np.float32


class Columns(NamedTuple):
    """The `Types` of some target words side by side, so that a row of lifts is a vector loop."""

    units: Array  # int32[levels, width]
    backoff: Array  # float32[levels, width]
    signature: Array  # uint64[2, width]
    found: Array  # float32[levels, width]: the current source word's entries
    linkable: Array  # float32[width]
    bits: Array  # float32[width]: set in the signature
    shared: Array  # float32[width]: bits in common with the current source word
    lift: Array  # float32[width]: the result


def columns(types: Types, count: int) -> Columns:
    width, levels = count + LANES, types.units.shape[1]
    backoff, found = np.zeros((2, levels, width), np.float32)
    units, signature = np.zeros((levels, width), np.int32), np.zeros((2, width), np.uint64)
    return Columns(units, backoff, signature, found, *np.zeros((4, width), np.float32))


@inlined
def set_column(c: Columns, k: int, target: Types, f: int) -> None:
    at, word = np.uint64(k), np.uint64(f)
    for level in range(len(c.units)):
        c.units[level, at], c.backoff[level, at] = (
            target.units[word, level],
            target.backoff[word, level],
        )
    c.signature[0, at], c.signature[1, at] = target.signature[word, 0], target.signature[word, 1]
    c.bits[at] = popcount(c.signature[0, at]) + popcount(c.signature[1, at])
    c.linkable[at] = target.linkable[word]


@inlined
def lift_row(lifts: Lifts, source: Types, e: int, c: Columns, start: int, stop: int) -> None:
    """Fill `c.lift[start:stop]` for source type `e`."""
    levels, width = c.units.shape
    for level in range(levels):
        row, units, found = (
            row_of(lifts.own, source.units[e, level]),
            c.units[level],
            c.found[level],
        )
        for k in range(np.uint64(start), np.uint64(stop)):
            found[k] = entry(lifts.own, row, units[k])
    low, high = source.signature[e, 0], source.signature[e, 1]
    for k in range(np.uint64(start), np.uint64(stop)):
        c.shared[k] = popcount(low & c.signature[0, k]) + popcount(high & c.signature[1, k])
    bits = splat(popcount(low) + popcount(high))
    for at in range(start, stop, LANES):
        alike = likeness(load(c.shared, at), bits, load(c.bits, at))
        lift = fma(alike, splat(lifts.spelling_prior), splat(1))
        for level in range(levels - 1, -1, -1):
            backoff = splat(source.backoff[e, level]) * load(c.backoff, level * width + at)
            lift = fma(backoff, lift, load(c.found, level * width + at))
        boost = fma(alike, splat(lifts.spelling_boost), splat(1))
        store(c.lift, at, fma(lift, boost, splat(lifts.least)))


@kernel
def fill_frequent(lifts: Lifts, source: Types, target: Types, c: Columns) -> None:
    for f in range(len(target.units)):
        set_column(c, f, target, f)
    for e in range(len(source.units)):
        lift_row(lifts, source, e, c, np.int64(0), len(target.units))
        for f in range(len(target.units)):
            lifts.frequent[e, f] = c.lift[f]
