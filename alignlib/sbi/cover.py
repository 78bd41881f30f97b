"""Finding the pairs of sub-segments in each sentence pair, and scoring the cells they cover."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel, part, spliced
from alignlib.native.probing import EMPTY, home_slot, next_slot
from alignlib.native.simd import LANES, load, popcount, splat, store
from alignlib.sbi.table import SOURCE_KEY, TARGET_KEY, VOUCHERS, PhraseTable, near
from alignlib.sbi.weights import (
    ALONE,
    BESIDE,
    BIAS,
    CROSSING,
    DIAGONAL,
    DISTANCE,
    FURTHER,
    OUTRANKED,
    Weights,
    source_bit,
)
from alignlib.words.bitext import Bitext, Side
from alignlib.words.joint.spelling import likeness, signatures
from alignlib.words.keys import NO_KEY, span_keys, stem_keys

_IDENTICAL = source_bit("identical")
_LIKE_SPELT = source_bit("like-spelt")
_ALIKE = 0.02  # the least likeness of like-spelt words
_LEAST_BITS = 11  # about four letters; shorter words are too often alike by chance
_BORDER = 2  # cells of zeros around a grid, so that every cell has neighbours
_LENGTH_BITS = 4  # of a slot, below the position of its span
_CELLS_AT_ONCE = 2**18


class SubSegments(NamedTuple):
    """The keys of the sub-segments that start at each token, in one side of a batch."""

    offsets: Array  # int64[pairs + 1]
    keys: Array  # int64[tokens, L]
    # These have no rows when spelling is not a source.
    stems: Array  # int64[tokens]
    signature: Array  # uint64[tokens, 2]


def sub_segments(side: Side, longest: int, spelling: bool) -> SubSegments:
    offsets, ids = side.sentences
    keys = span_keys(side, longest)
    if spelling:
        return SubSegments(
            offsets, keys, stem_keys(side.words)[ids], signatures(side.spellings)[ids]
        )
    return SubSegments(offsets, keys, np.zeros(0, np.int64), np.zeros((0, 2), np.uint64))


class Scored(NamedTuple):
    """Cells of consecutive pairs, sorted by source and then target position."""

    offsets: Array  # int64[pairs + 1]
    source: Array  # int32[cells]
    target: Array  # int32[cells]
    score: Array  # float64[cells]: the weighted sum of the features; every other cell's is 0


class _Vouching(NamedTuple):
    """Working memory for matching one source span. A target span is position * L + length - 1."""

    slots: Array  # int32: a hash table of the target's spans, in which keys may repeat
    vouchers: Array  # int64[spans]: the sources that pair each target span with the source span
    touched: Array  # int32[spans]: those with any
    shared_bits: Array  # float32[words]: of each target word's signature and the source word's
    bits: Array  # float32[words]: of each target word's signature
    likeness: Array  # float32[words]


class _Grids(NamedTuple):
    """Working memory for the cells of one pair, with a border of zeros."""

    score: Array  # float64[source words, target words]
    pressure: Array
    row_highest: Array  # the highest pressure in each row
    column_highest: Array


def score_cells(
    table: PhraseTable,
    batch: Bitext,
    spans: tuple[SubSegments, SubSegments],
    weights: Weights,
    with_context: bool,
) -> Iterator[tuple[int, Scored]]:
    """Score the batch in slices of bounded size, and give each slice's first pair with its cells."""
    most_spans = batch.longest * weights.longest
    vouching = _Vouching(
        np.empty(4 * most_spans + 2, np.int32),
        np.zeros(most_spans, np.int64),
        np.empty(most_spans, np.int32),
        *np.zeros((3, batch.longest + LANES), np.float32),
    )
    width = batch.longest + 2 * _BORDER
    grids = _Grids(
        np.zeros((width, width)), np.zeros((width, width)), np.zeros(width), np.zeros(width)
    )
    context = weights.context if with_context else np.zeros(0)
    cells = batch.source.lengths * batch.target.lengths
    room = int(cells.max(initial=0)) + min(_CELLS_AT_ONCE, int(cells.sum()))
    first = 0
    while True:
        offsets = np.zeros(len(cells) - first + 1, np.int64)
        source, target = np.empty((2, room), np.int32)
        out = Scored(offsets, source, target, np.empty(room))
        pairs = _score(table, *spans, weights.cover, context, vouching, grids, first, out)
        used = offsets[pairs]
        yield first, Scored(offsets[: pairs + 1], source[:used], target[:used], out.score[:used])
        first += pairs
        if first == len(cells):
            return


@kernel
def _score(
    table: PhraseTable,
    sources: SubSegments,
    targets: SubSegments,
    cover: Array,
    context: Array,
    vouching: _Vouching,
    grids: _Grids,
    first: int,
    out: Scored,
) -> int:
    """Work on from pair `first` for as long as `out` surely has room. Returns the pairs done."""
    filled = 0
    for done in range(len(out.offsets) - 1):
        source = _sentence(sources, first + done)
        target = _sentence(targets, first + done)
        if filled + len(source.keys) * len(target.keys) > len(out.score):
            return done
        _cover(table, source, target, cover, vouching, grids)
        filled = _collect(len(source.keys), len(target.keys), context, grids, out, filled)
        out.offsets[done + 1] = filled
    return len(out.offsets) - 1


@spliced
def _sentence(side: SubSegments, pair: int) -> SubSegments:
    start = side.offsets[pair]
    end = side.offsets[pair + 1]
    return SubSegments(
        side.offsets, side.keys[start:end], side.stems[start:end], side.signature[start:end]
    )


@part
def _cover(
    table: PhraseTable,
    source: SubSegments,
    target: SubSegments,
    cover: Array,
    vouching: _Vouching,
    grids: _Grids,
) -> None:
    """Add each pair of sub-segments, once however many sources have it, to the cells it covers."""
    longest = target.keys.shape[1]
    slots = vouching.slots[: 4 * target.keys.size + 2]
    _index_spans(target.keys, slots)
    for i in range(len(source.keys)):
        for source_extra in range(longest):  # tokens beyond the first
            key = source.keys[i, source_extra]
            if key == NO_KEY:
                break
            touched = _vouch_by_table(table, key, target.keys, slots, vouching)
            if len(target.signature):
                touched = _vouch(key, _IDENTICAL, target.keys, slots, vouching, touched)
                if source_extra == 0:
                    touched = _vouch_by_stem(table, source.stems[i], target, vouching, touched)
                    touched = _vouch_by_spelling(source.signature[i], target, vouching, touched)
            for span in vouching.touched[:touched]:
                j, target_extra = divmod(span, longest)
                weight = cover[0, source_extra, target_extra]
                for voucher in range(len(cover) - 1):
                    vouches = vouching.vouchers[span] >> voucher & 1
                    weight += cover[1 + voucher, source_extra, target_extra] * vouches
                vouching.vouchers[span] = 0
                _press(grids, i, source_extra + 1, j, target_extra + 1, weight)


@inlined
def _press(grids: _Grids, i: int, rows: int, j: int, columns: int, weight: float) -> None:
    pressure = 1 / (rows * columns)
    for row in range(i + _BORDER, i + rows + _BORDER):
        for column in range(j + _BORDER, j + columns + _BORDER):
            grids.score[row, column] += weight
            grids.pressure[row, column] += pressure


@inlined
def _index_spans(keys: Array, slots: Array) -> None:
    for slot in range(len(slots)):
        slots[slot] = EMPTY
    for j in range(len(keys)):
        for extra in range(min(keys.shape[1], len(keys) - j)):
            slot = _home(keys[j, extra], slots)
            while slots[slot] != EMPTY:
                slot = next_slot(slot, len(slots))
            slots[slot] = j << _LENGTH_BITS | extra


@inlined
def _home(key: int, slots: Array) -> int:
    return home_slot(key & 0xFFFFFFFF, len(slots))


@inlined
def _mark(span: int, vouchers: int, vouching: _Vouching, touched: int) -> int:
    """Note who vouches for a target span, and return how many spans are touched now."""
    is_new = vouching.vouchers[span] == 0
    if is_new:
        vouching.touched[touched] = span
    vouching.vouchers[span] |= vouchers
    return touched + is_new


@inlined
def _vouch(
    key: int, vouchers: int, keys: Array, slots: Array, vouching: _Vouching, touched: int
) -> int:
    """Mark every target span that has this key."""
    slot = _home(key, slots)
    while slots[slot] != EMPTY:
        j = slots[slot] >> _LENGTH_BITS
        extra = slots[slot] & (1 << _LENGTH_BITS) - 1
        if keys[j, extra] == key:
            touched = _mark(j * keys.shape[1] + extra, vouchers, vouching, touched)
        slot = next_slot(slot, len(slots))
    return touched


@inlined
def _vouch_by_table(
    table: PhraseTable, key: int, keys: Array, slots: Array, vouching: _Vouching
) -> int:
    """Mark the target spans that the table has as translations of this key."""
    touched = 0
    entries = table.entries
    start, end = near(table, key)
    for entry in range(start, end):
        if entries[entry, SOURCE_KEY] == key:
            touched = _vouch(
                entries[entry, TARGET_KEY], entries[entry, VOUCHERS], keys, slots, vouching, touched
            )
    return touched


@inlined
def _vouch_by_stem(
    table: PhraseTable, stem: int, target: SubSegments, vouching: _Vouching, touched: int
) -> int:
    """Mark the target words whose stems translate this one, unless a source has them as they are."""
    start, end = near(table, max(stem, 0))
    for entry in range(start, end):
        if table.entries[entry, SOURCE_KEY] != stem:
            continue
        for j in range(len(target.stems)):
            span = j * target.keys.shape[1]
            if target.stems[j] == table.entries[entry, TARGET_KEY] and not vouching.vouchers[span]:
                touched = _mark(span, table.entries[entry, VOUCHERS], vouching, touched)
    return touched


@inlined
def _vouch_by_spelling(word: Array, target: SubSegments, vouching: _Vouching, touched: int) -> int:
    """Mark the target words whose signatures are like this word's, but for identical ones."""
    others = target.signature
    for j in range(len(others)):
        vouching.shared_bits[j] = popcount(word[0] & others[j, 0]) + popcount(
            word[1] & others[j, 1]
        )
        vouching.bits[j] = popcount(others[j, 0]) + popcount(others[j, 1])
    word_bits = popcount(word[0]) + popcount(word[1])
    for j in range(0, len(others), LANES):
        alike = likeness(load(vouching.shared_bits, j), splat(word_bits), load(vouching.bits, j))
        store(vouching.likeness, j, alike)
    for j in range(len(others)):
        span = j * target.keys.shape[1]
        is_alike = (
            vouching.likeness[j] >= _ALIKE and min(word_bits, vouching.bits[j]) >= _LEAST_BITS
        )
        if is_alike and not vouching.vouchers[span] & _IDENTICAL:
            touched = _mark(span, _LIKE_SPELT, vouching, touched)
    return touched


@part
def _collect(
    source_length: int, target_length: int, context: Array, grids: _Grids, out: Scored, filled: int
) -> int:
    """Add the cells that have features to `out`, clear the grids, and return how full `out` is."""
    pressure = grids.pressure
    row_highest = grids.row_highest
    column_highest = grids.column_highest
    rows = range(_BORDER, source_length + _BORDER)
    columns = range(_BORDER, target_length + _BORDER)
    for i in rows:
        for j in columns:
            pressure[i, j] = min(pressure[i, j], 1)
            row_highest[i] = max(row_highest[i], pressure[i, j])
            column_highest[j] = max(column_highest[j], pressure[i, j])
    # The two starts correspond, and so do the two ends.
    pressure[_BORDER - 1, _BORDER - 1] = 1
    pressure[source_length + _BORDER, target_length + _BORDER] = 1
    for i in rows:
        for j in columns:
            score = grids.score[i, j]
            is_listed = pressure[i, j] > 0
            # An uncovered cell is not worth a look if both its words are surely linked elsewhere.
            if len(context) and (is_listed or min(row_highest[i], column_highest[j]) < 1):
                half = len(context) // 2
                weights = context[:half] if is_listed else context[half:]
                distance = abs(
                    (i - _BORDER + 0.5) / source_length - (j - _BORDER + 0.5) / target_length
                )
                score, is_near_pressure = _with_context(score, distance, weights, grids, i, j)
                is_listed |= is_near_pressure
            if is_listed:
                out.source[filled] = i - _BORDER
                out.target[filled] = j - _BORDER
                out.score[filled] = score
                filled += 1
    pressure[source_length + _BORDER, target_length + _BORDER] = 0
    for i in rows:
        row_highest[i] = 0
        for j in columns:
            pressure[i, j] = grids.score[i, j] = column_highest[j] = 0
    return filled


@inlined
def _with_context(
    score: float, distance: float, weights: Array, grids: _Grids, i: int, j: int
) -> tuple[float, bool]:
    """Add the features of a cell's surroundings, and tell whether any cell there has pressure."""
    at = grids.pressure
    diagonal = at[i - 1, j - 1] + at[i + 1, j + 1]
    crossing = at[i - 1, j + 1] + at[i + 1, j - 1]
    beside = at[i - 1, j] + at[i + 1, j] + at[i, j - 1] + at[i, j + 1]
    further = at[i - 2, j - 2] + at[i - 2, j - 1] + at[i - 1, j - 2]
    further += at[i + 2, j + 2] + at[i + 2, j + 1] + at[i + 1, j + 2]
    outranked = grids.row_highest[i] + grids.column_highest[j] - 2 * at[i, j]
    alone = min(grids.row_highest[i], grids.column_highest[j]) - at[i, j]
    score += weights[BIAS] + weights[DISTANCE] * distance
    score += (
        weights[DIAGONAL] * diagonal
        + weights[CROSSING] * crossing
        + weights[BESIDE] * beside
        + weights[FURTHER] * further
    )
    score += weights[OUTRANKED] * outranked
    score += weights[ALONE] * alone
    return score, diagonal + crossing + beside + further > 0
