"""Looking up the table: the lifts of one word with a row of words from the other side."""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel, part
from alignlib.native.simd import LANES, fma, load, popcount, splat, store
from alignlib.native.sparse import SparseMatrix, entry, row_of, warm
from alignlib.words.forms import WORD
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
    entries: Array  # float32[levels, width]: the current word's, in the table
    position: Array  # int32[width]: in the sentence
    bits: Array  # float32[width]: set in the signature
    shared: Array  # float32[width]: bits in common with the current word
    lift: Array  # float32[width]: the result


def columns(types: Types, count: int) -> WordColumns:
    width = count + LANES
    levels = types.forms.shape[1]
    return WordColumns(
        forms=np.zeros((levels, width), np.int32),
        backoff=np.zeros((levels, width), np.float32),
        signature=np.zeros((2, width), np.uint64),
        entries=np.zeros((levels, width), np.float32),
        position=np.zeros(width, np.int32),
        bits=np.zeros(width, np.float32),
        shared=np.zeros(width, np.float32),
        lift=np.zeros(width, np.float32),
    )


@inlined
def set_column(block: WordColumns, column: int, types: Types, word_type: int) -> None:
    at = np.uint64(column)
    word = np.uint64(word_type)
    for level in range(len(block.forms)):
        block.forms[level, at] = types.forms[word, level]
        block.backoff[level, at] = types.backoff[word, level]
    low, high = types.signature[word, 0], types.signature[word, 1]
    block.signature[0, at] = low
    block.signature[1, at] = high
    block.bits[at] = popcount(low) + popcount(high)


@inlined
def warm_row(
    matrix: SparseMatrix, words: WordColumns, column: int, partners: WordColumns, count: int
) -> None:
    """Start fetching what `lift_row` will read for the word in that column of `words`."""
    for level in range(len(partners.forms)):
        warm(matrix, row_of(matrix, words.forms[level, column]), partners.forms[level, :count])


@inlined
def lift_row(
    lifts: Lifts, matrix: SparseMatrix, types: Types, word: int, partners: WordColumns, count: int
) -> None:
    """Fill `partners.lift[:count]` for a word type whose side's forms are the rows of `matrix`."""
    levels, width = partners.forms.shape
    for level in range(levels):
        row = row_of(matrix, types.forms[word, level])
        forms = partners.forms[level]
        entries = partners.entries[level]
        for column in range(count):
            entries[column] = entry(matrix, row, forms[column])
    low, high = types.signature[word, 0], types.signature[word, 1]
    for column in range(count):
        in_low = popcount(low & partners.signature[0, column])
        partners.shared[column] = in_low + popcount(high & partners.signature[1, column])
    bits = splat(popcount(low) + popcount(high))
    for at in range(0, count, LANES):
        alike = likeness(load(partners.shared, at), bits, load(partners.bits, at))
        lift = fma(alike, splat(lifts.spelling_prior), splat(1))
        for level in range(levels - 1, -1, -1):
            backoff = splat(types.backoff[word, level]) * load(partners.backoff, level * width + at)
            lift = fma(backoff, lift, load(partners.entries, level * width + at))
        boost = fma(alike, splat(lifts.spelling_boost), splat(1))
        store(partners.lift, at, fma(lift, boost, splat(_LEAST_LIFT)))


@kernel
def fill_frequent(lifts: Lifts, source: Types, target: Types, block: WordColumns) -> None:
    for target_word in range(len(target.forms)):
        set_column(block, target_word, target, target_word)
    for source_word in range(len(source.forms)):
        lift_row(lifts, lifts.by_source, source, source_word, block, len(target.forms))
        for target_word in range(len(target.forms)):
            lifts.frequent[source_word, target_word] = block.lift[target_word]


@part
def fill_lane(
    lifts: Lifts,
    types: tuple[Types, Types],
    words: tuple[Array, Array],
    blocks: tuple[WordColumns, WordColumns],
    stride: int,
    out: Array,
    lane: int,
) -> None:
    """Write one pair's lifts to `out[source position * stride + target position, lane]`."""
    # Each tuple here is by side: the source's, and the target's.
    frequent = (
        _lay_out(types[0], words[0], lifts.frequent.shape[0], blocks[0]),
        _lay_out(types[1], words[1], lifts.frequent.shape[1], blocks[1]),
    )
    # A rare source word is looked up with all targets, a rare target word with the frequent sources.
    matrices = (lifts.by_source, lifts.by_target)
    partner_counts = (len(words[1]), frequent[0])
    for side in range(2):
        for column in range(frequent[side], len(words[side])):
            warm_row(matrices[side], blocks[side], column, blocks[1 - side], partner_counts[side])
    for column in range(frequent[0]):
        word_id = np.uint64(blocks[0].forms[WORD, column])
        at = blocks[0].position[column] * stride
        for partner in range(frequent[1]):
            lift = lifts.frequent[word_id, np.uint64(blocks[1].forms[WORD, partner])]
            out[np.uint64(at + blocks[1].position[partner]), lane] = lift
    for side in range(2):
        block = blocks[side]
        partners = blocks[1 - side]
        steps = (stride, np.int64(1))
        for column in range(frequent[side], len(words[side])):
            word = words[side][block.position[column]]
            at = block.position[column] * steps[side]
            lift_row(lifts, matrices[side], types[side], word, partners, partner_counts[side])
            for partner in range(partner_counts[side]):
                cell = np.uint64(at + partners.position[partner] * steps[1 - side])
                out[cell, lane] = partners.lift[partner]


@inlined
def _lay_out(types: Types, words: Array, frequent_words: int, block: WordColumns) -> int:
    """Put a sentence into `block` with its frequent words first, and return how many those are."""
    frequent = 0
    rare = len(words) - 1
    for position in range(len(words)):
        is_frequent = types.forms[words[position], WORD] < frequent_words
        column = frequent if is_frequent else rare
        block.position[column] = position
        set_column(block, column, types, words[position])
        frequent += is_frequent
        rare -= not is_frequent
    return frequent
