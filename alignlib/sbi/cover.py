"""Finding the pairs of sub-segments in each sentence pair, and scoring the cells they cover."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel, part, spliced
from alignlib.native.simd import LANES, load, popcount, splat, store
from alignlib.sbi.table import PhraseTable, near
from alignlib.sbi.weights import Weights, source_bit
from alignlib.words.bitext import Bitext, Side
from alignlib.words.joint.spelling import likeness, signatures
from alignlib.words.keys import NO_KEY, span_keys, stem_keys

_IDENTICAL, _LIKE_SPELT = source_bit("identical"), source_bit("like-spelt")
_ALIKE = 0.02  # the least likeness of like-spelt words
_LEAST_BITS = 11  # about four letters; shorter words are too often alike by chance
_BORDER = 2
_CELLS_AT_ONCE = 2**18


class Spans(NamedTuple):
    """One side of a batch."""

    offsets: Array  # int64[pairs + 1]
    keys: Array  # int64[tokens, L]
    # These have no rows when spelling is not a source.
    stems: Array  # int64[tokens]
    signature: Array  # uint64[tokens, 2]


def spans_of(side: Side, longest: int, spelling: bool) -> Spans:
    keys, (offsets, ids) = span_keys(side, longest), side.sentences
    if spelling:
        return Spans(offsets, keys, stem_keys(side.words)[ids], signatures(side.spellings)[ids])
    return Spans(offsets, keys, np.zeros(0, np.int64), np.zeros((0, 2), np.uint64))


class Scored(NamedTuple):
    """Cells of consecutive pairs, sorted by source and then target position."""

    offsets: Array  # int64[pairs + 1]
    source: Array  # int32[cells]
    target: Array  # int32[cells]
    score: Array  # float64[cells]: the weighted sum of the features; every other cell's is 0


class _Scratch(NamedTuple):
    slots: Array  # int32: a hash table of the target's spans, each as position << 4 | length - 1
    sources: Array  # int64[spans]: who vouches for each target span and the current source span
    touched: Array  # int32[spans]: those with any
    spelling: Array  # float32[3, m]: shared bits, bits and likeness of the target words
    score: Array  # float64[n + 4, m + 4], with a border of zeros
    pressure: Array  # float64[n + 4, m + 4]
    highest: Array  # float64[2, words]: the highest pressure in each row and column


def score_cells(
    table: PhraseTable,
    batch: Bitext,
    spans: tuple[Spans, Spans],
    weights: Weights,
    with_context: bool,
) -> Iterator[tuple[int, Scored]]:
    """The batch in slices of bounded size: each slice's first pair, and its scored cells."""
    n, m, longest = batch.source.lengths, batch.target.lengths, batch.longest
    most, (score, pressure) = (
        longest * weights.longest,
        np.zeros((2, longest + 2 * _BORDER, longest + 2 * _BORDER)),
    )
    scratch = _Scratch(
        np.empty(4 * most + 2, np.int32),
        np.zeros(most, np.int64),
        np.empty(most, np.int32),
        np.zeros((3, longest + LANES), np.float32),
        score,
        pressure,
        np.zeros((2, longest + 2 * _BORDER)),
    )
    context = weights.context if with_context else np.zeros(0)
    room, first = int((n * m).max(initial=0)) + min(_CELLS_AT_ONCE, int(n @ m)), 0
    while True:
        i, j = np.empty((2, room), np.int32)
        out = Scored(np.zeros(len(n) - first + 1, np.int64), i, j, np.empty(room))
        pairs = _score(table, *spans, weights.cover, context, scratch, first, out)
        used = out.offsets[pairs]
        yield first, Scored(out.offsets[: pairs + 1], i[:used], j[:used], out.score[:used])
        first += pairs
        if first == len(n):
            return


@kernel
def _score(
    table: PhraseTable,
    source: Spans,
    target: Spans,
    cover: Array,
    context: Array,
    s: _Scratch,
    first: int,
    out: Scored,
) -> int:
    """Work on from pair `first` for as long as `out` surely has room. Returns the pairs done."""
    found = 0
    for done in range(len(out.offsets) - 1):
        e, e_end = source.offsets[first + done], source.offsets[first + done + 1]
        f, f_end = target.offsets[first + done], target.offsets[first + done + 1]
        if found + (e_end - e) * (f_end - f) > len(out.score):
            return done
        _cover(table, _sentence(source, e, e_end), _sentence(target, f, f_end), cover, s)
        found = _collect(e_end - e, f_end - f, context, s, out, found)
        out.offsets[done + 1] = found
    return len(out.offsets) - 1


@spliced
def _sentence(side: Spans, start: int, end: int) -> Spans:
    return Spans(
        side.offsets, side.keys[start:end], side.stems[start:end], side.signature[start:end]
    )


@part
def _cover(table: PhraseTable, source: Spans, target: Spans, cover: Array, s: _Scratch) -> None:
    """Add each pair of sub-segments, once however many sources have it, to the cells it covers."""
    e, f, longest = source.keys, target.keys, target.keys.shape[1]
    slots = s.slots[: 4 * f.size + 2]
    for slot in range(len(slots)):
        slots[slot] = -1
    for j in range(len(f)):
        for b in range(min(longest, len(f) - j)):
            slot = _home(f[j, b], slots)
            while slots[slot] >= 0:
                slot = slot + 1 if slot + 1 < len(slots) else 0
            slots[slot] = j << 4 | b
    for i in range(len(e)):
        for a in range(longest):
            key, touched = e[i, a], 0
            if key == NO_KEY:
                break
            start, end = near(table, key)
            for entry in range(start, end):
                if table.entries[entry, 0] == key:
                    touched = _vouch(
                        table.entries[entry, 1], table.entries[entry, 2], f, slots, s, touched
                    )
            if len(target.signature):
                touched = _vouch(key, _IDENTICAL, f, slots, s, touched)
                if a == 0:
                    touched = _vouch_by_stem(
                        table, source.stems[i], target.stems, longest, s, touched
                    )
                    touched = _vouch_by_spelling(
                        source.signature[i], target.signature, longest, s, touched
                    )
            for span in s.touched[:touched]:
                j, b = divmod(span, longest)
                weight = cover[0, a, b]
                for kind in range(1, len(cover)):
                    weight += cover[kind, a, b] * (s.sources[span] >> (kind - 1) & 1)
                s.sources[span], pressure = 0, 1 / ((a + 1) * (b + 1))
                for row in range(i + _BORDER, i + a + 1 + _BORDER):
                    for column in range(j + _BORDER, j + b + 1 + _BORDER):
                        s.score[row, column] += weight
                        s.pressure[row, column] += pressure


@inlined
def _home(key: int, slots: Array) -> int:
    return (key & 0x7FFFFFFF) * len(slots) >> 31


@inlined
def _mark(span: int, sources: int, s: _Scratch, touched: int) -> int:
    is_new = s.sources[span] == 0
    if is_new:
        s.touched[touched] = span
    s.sources[span] |= sources
    return touched + is_new


@inlined
def _vouch(key: int, sources: int, f: Array, slots: Array, s: _Scratch, touched: int) -> int:
    """Note `sources` for every target span with this key."""
    slot = _home(key, slots)
    while slots[slot] >= 0:
        j, b = slots[slot] >> 4, slots[slot] & 15
        if f[j, b] == key:
            touched = _mark(j * f.shape[1] + b, sources, s, touched)
        slot = slot + 1 if slot + 1 < len(slots) else 0
    return touched


@inlined
def _vouch_by_stem(
    table: PhraseTable, stem: int, others: Array, longest: int, s: _Scratch, touched: int
) -> int:
    start, end = near(table, max(stem, 0))
    for entry in range(start, end):
        for j in range(len(others) if table.entries[entry, 0] == stem else 0):
            if others[j] == table.entries[entry, 1] and not s.sources[j * longest]:
                touched = _mark(j * longest, table.entries[entry, 2], s, touched)
    return touched


@inlined
def _vouch_by_spelling(word: Array, others: Array, longest: int, s: _Scratch, touched: int) -> int:
    shared, bits, alike = s.spelling[0], s.spelling[1], s.spelling[2]
    for j in range(len(others)):
        shared[j] = popcount(word[0] & others[j, 0]) + popcount(word[1] & others[j, 1])
        bits[j] = popcount(others[j, 0]) + popcount(others[j, 1])
    own_bits = popcount(word[0]) + popcount(word[1])
    for at in range(0, len(others), LANES):
        store(alike, at, likeness(load(shared, at), splat(own_bits), load(bits, at)))
    for j in range(len(others)):
        if (
            alike[j] >= _ALIKE
            and min(own_bits, bits[j]) >= _LEAST_BITS
            and not s.sources[j * longest] & _IDENTICAL
        ):
            touched = _mark(j * longest, _LIKE_SPELT, s, touched)
    return touched


@part
def _collect(n: int, m: int, context: Array, s: _Scratch, out: Scored, found: int) -> int:
    """List the cells that have features, in the order of CONTEXT, and clear the grids."""
    p, in_row, in_column = s.pressure, s.highest[0], s.highest[1]
    rows, columns = range(_BORDER, n + _BORDER), range(_BORDER, m + _BORDER)
    for i in rows:
        for j in columns:
            p[i, j] = min(p[i, j], 1)
            in_row[i], in_column[j] = max(in_row[i], p[i, j]), max(in_column[j], p[i, j])
    p[_BORDER - 1, _BORDER - 1] = p[n + _BORDER, m + _BORDER] = 1  # the two ends correspond
    for i in rows:
        for j in columns:
            score, is_scored = s.score[i, j], p[i, j] > 0
            # An uncovered cell is not worth a look if both its words are surely linked elsewhere.
            if len(context) and (is_scored or min(in_row[i], in_column[j]) < 1):
                diagonal, crossing = (
                    p[i - 1, j - 1] + p[i + 1, j + 1],
                    p[i - 1, j + 1] + p[i + 1, j - 1],
                )
                beside = p[i - 1, j] + p[i + 1, j] + p[i, j - 1] + p[i, j + 1]
                further = p[i - 2, j - 2] + p[i - 2, j - 1] + p[i - 1, j - 2]
                further += p[i + 2, j + 2] + p[i + 2, j + 1] + p[i + 1, j + 2]
                w = context[: len(context) // 2] if is_scored else context[len(context) // 2 :]
                is_scored |= diagonal + crossing + beside + further > 0
                score += w[0] + w[1] * abs((i - _BORDER + 0.5) / n - (j - _BORDER + 0.5) / m)
                score += w[2] * diagonal + w[3] * crossing + w[4] * beside + w[5] * further
                score += w[6] * (in_row[i] + in_column[j] - 2 * p[i, j])
                score += w[7] * (min(in_row[i], in_column[j]) - p[i, j])
            if is_scored:
                out.source[found], out.target[found], out.score[found] = (
                    i - _BORDER,
                    j - _BORDER,
                    score,
                )
                found += 1
    p[n + _BORDER, m + _BORDER] = 0
    for i in rows:
        in_row[i] = 0
        for j in columns:
            p[i, j] = s.score[i, j] = in_column[j] = 0
    return found
