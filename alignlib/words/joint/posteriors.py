"""Link posteriors of both directions for a batch: the shared core of the E-step and decoding."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, bounded_ranges, offsets_of
from alignlib.native.jit import inlined, kernel, part
from alignlib.native.simd import LANES, above, get, lowest_bit, maximum, splat, vectors
from alignlib.words.bitext import Sentences, sentence
from alignlib.words.joint import hmm
from alignlib.words.joint.hmm import PAD, Lanes, Layout, Trellis
from alignlib.words.joint.lifts import Lifts, Types, WordColumns, columns, fill_lane

_SORTED_CELLS = 2**22  # the more pairs are sorted together, the less padding they need
_GROUP_CELLS = 2**20  # pairs with more go one by one, in an eighth of the memory
_SLICE_CELLS = 2**14  # likely ones, whose features then stay in the cache


class HmmSide(NamedTuple):
    """One side of a batch, with the HMM whose states are its words."""

    sentences: Sentences
    types: Types
    classes: Array  # int32[types]: each type's row of `jumps`
    jumps: Array  # float32[classes, WIDTH + 1]; the last row is for the start of the sentence
    jump_counts: Array  # int64, like `jumps`; has no rows when jumps are not being counted


class Inference(NamedTuple):
    hmm: bool  # else IBM1
    null: float
    diagonal: float
    agreed_floor: float  # a cell is kept if the product of its posteriors is above this,
    either_floor: float  # or if one of them is above this


class Cells(NamedTuple):
    """The likely cells of consecutive pairs, sorted by source and then target position."""

    offsets: Array  # int64[pairs + 1]
    source: Array  # int32[cells]
    target: Array  # int32[cells]
    forward: Array  # float32[cells]: p(the target word comes from the source word)
    reverse: Array  # float32[cells]: p(the source word comes from the target word)
    log_lift: Array  # float64[pairs]: both directions' log-likelihood, above that of chance


class _Scratch(NamedTuple):
    trellis: Trellis
    lifts: Array  # float32[n * m, LANES]
    sides: tuple[Lanes, Lanes]
    words: tuple[WordColumns, WordColumns]


def posteriors(
    lifts: Lifts, source: HmmSide, target: HmmSide, inference: Inference
) -> Iterator[tuple[int, Cells]]:
    """The batch in slices of bounded size: each slice's first pair, and its cells."""
    lengths = np.diff(source.sentences.offsets), np.diff(target.sentences.offsets)
    for first, stop in bounded_ranges(lengths[0] * lengths[1], _SORTED_CELLS) or [(0, 0)]:
        n, m = (own[first:stop] for own in lengths)
        offsets, *per_cell, log_lift = _cells(lifts, (source, target), inference, first, n, m)
        for a, b in bounded_ranges(np.diff(offsets), _SLICE_CELLS) or [(0, 0)]:
            i, j, p, q = (own[offsets[a] : offsets[b]] for own in per_cell)
            yield first + a, Cells(offsets[a : b + 1] - offsets[a], i, j, p, q, log_lift[a:b])


def _cells(
    lifts: Lifts,
    sides: tuple[HmmSide, HmmSide],
    inference: Inference,
    first: int,
    n: Array,
    m: Array,
) -> Cells:
    """Of the pairs from `first` on, which have these lengths."""
    pairs = _by_length(n, m)
    for size in (LANES, 1):
        groups = np.append(np.arange(0, len(pairs), size), len(pairs))
        widest, longest = (np.maximum.reduceat(own[pairs], groups[:-1]) for own in (n, m))
        if (cells := int((widest * longest).max(initial=0))) <= _GROUP_CELLS:
            break
    words = int(np.maximum(n, m).max(initial=0))
    scratch = _Scratch(
        hmm.trellis(words, cells, size),
        vectors(cells, size),
        (hmm.lanes(words, cells, size), hmm.lanes(words, cells, size)),
        (columns(sides[0].types, words), columns(sides[1].types, words)),
    )
    found, log_lift = np.empty((n @ m, 5), np.int32), np.zeros(len(n))
    count = _infer(lifts, sides, inference, scratch, first, pairs, groups, found, log_lift)
    offsets = offsets_of(np.bincount(found[:count, 0], minlength=len(n)))
    ordered = np.empty((4, count), np.int32)
    _by_pair(found[:count], offsets.copy(), ordered)
    (i, j), (p, q) = ordered[:2], ordered[2:].view(np.float32)
    return Cells(offsets, i, j, p, q, log_lift)


def _by_length(n: Array, m: Array) -> Array:
    """The pairs that have cells, those of like lengths together."""
    pairs = np.flatnonzero(n * m)
    step = n[pairs] // 2
    return pairs[np.lexsort((np.where(step % 2, -m[pairs], m[pairs]), step))]


@kernel
def _infer(
    lifts: Lifts,
    sides: tuple[HmmSide, HmmSide],
    inference: Inference,
    s: _Scratch,
    first: int,
    pairs: Array,
    groups: Array,
    found: Array,
    log_lift: Array,
) -> int:
    """`pairs` count from `first`. Returns how many rows of `found` it has filled."""
    count = 0
    for group in range(len(groups) - 1):
        own = pairs[groups[group] : groups[group + 1]]
        n, m = _enter(s.sides[0], sides[0], first, own), _enter(s.sides[1], sides[1], first, own)
        hmm.clear(s.lifts, n * m)
        for lane in range(len(own)):
            e = sentence(sides[0].sentences, first + own[lane])
            f = sentence(sides[1].sentences, first + own[lane])
            types = sides[0].types, sides[1].types
            fill_lane(lifts, types, (e, f), s.words, m, s.lifts, lane)
        for side in range(2):
            t, given, emitted = s.trellis, s.sides[side], s.sides[1 - side]
            at = Layout(m, n, 1, m) if side else Layout(n, m, m, 1)
            if inference.hmm:
                counts = len(sides[side].jump_counts) > 0
                hmm.set_band(t, given, at.n, sides[side].jumps, inference.null)
                hmm.forward(t, s.lifts, at, given, emitted, inference.null, counts)
                hmm.backward(t, s.lifts, at, given, emitted, inference.null, counts)
                hmm.count_jumps(t, given, len(own) * counts, sides[side].jump_counts)
            else:
                hmm.ibm1(t, s.lifts, at, given, emitted, inference.null, inference.diagonal)
            for lane in range(len(own)):
                log_lift[own[lane]] += _log_lift(t.scale, emitted, at.m, lane)
        count = _collect(
            s.sides[0].posterior, s.sides[1].posterior, n, m, inference, own, found, count
        )
    return count


@part
def _enter(lanes: Lanes, side: HmmSide, first: int, pairs: Array) -> int:
    """Put one side of these pairs into the lanes. Returns the longest length."""
    offsets, longest = side.sentences.offsets, 0
    for lane in range(LANES):
        pair = first + pairs[min(lane, len(pairs) - 1)]
        lanes.length[lane] = (offsets[pair + 1] - offsets[pair]) * (lane < len(pairs))
        longest = max(longest, lanes.length[lane])
    hmm.clear(lanes.is_goal, longest + 2 + 2 * PAD)
    for lane in range(LANES):
        lanes.classes[0, lane], lanes.is_goal[PAD + 1, lane] = len(side.jumps) - 1, 1
        for i in range(lanes.length[lane]):
            word = side.sentences.ids[offsets[first + pairs[lane]] + i]
            lanes.classes[i + 1, lane], lanes.is_goal[PAD + i + 2, lane] = side.classes[word], 1
            lanes.linkable[i, lane] = side.types.linkable[word]
    return longest


@inlined
def _log_lift(scale: Array, emitted: Lanes, m: int, lane: int) -> float:
    """NULL emits a word with a lift of 1 / linkable. Multiplying the word's other lifts by
    `linkable` gave the same posteriors, and one weight of NULL for all words. This undoes that.
    """
    logged, product = 0.0, np.float64(scale[m, lane])
    for j in range(emitted.length[lane]):
        product *= np.float64(scale[j, lane]) * emitted.linkable[j, lane]
        if not 1e-200 < product < 1e200:
            logged, product = logged + math.log(product), np.float64(1)
    return -logged - math.log(product)


@part
def _collect(
    forward: Array,
    reverse: Array,
    n: int,
    m: int,
    inference: Inference,
    pairs: Array,
    found: Array,
    count: int,
) -> int:
    """A row of `found` has a pair, two positions, and the bits of two posteriors."""
    agreed_floor, either_floor = splat(inference.agreed_floor), splat(inference.either_floor)
    for i in range(n):
        for cell in range(i * m, i * m + m):
            p, q = get(forward, cell), get(reverse, cell)
            kept = above(p * q, agreed_floor) | above(maximum(p, q), either_floor)
            kept &= (1 << len(pairs)) - 1
            while kept:
                lane, at = lowest_bit(kept), np.uint64(count)
                found[at, 0], found[at, 1], found[at, 2] = pairs[lane], i, cell - i * m
                found[at, 3] = np.float32(forward[np.uint64(cell), lane]).view(np.int32)
                found[at, 4] = np.float32(reverse[np.uint64(cell), lane]).view(np.int32)
                kept, count = kept & (kept - 1), count + 1
    return count


@kernel
def _by_pair(found: Array, free: Array, ordered: Array) -> None:
    """A stable counting sort."""
    for k in range(len(found)):
        at = np.uint64(free[found[k, 0]])
        free[found[k, 0]] += 1
        for column in range(4):
            ordered[column, at] = found[k, column + 1]
