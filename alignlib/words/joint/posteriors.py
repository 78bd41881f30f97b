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
from alignlib.words.joint.hmm import PAD, CellLayout, Lanes, Trellis
from alignlib.words.joint.lifts import Lifts, Types, WordColumns, columns, fill_lane

_SORTED_CELLS = 2**22  # the more pairs are sorted together, the less padding they need
_GROUP_CELLS = 2**20  # pairs with more go one by one, in an eighth of the memory
_SLICE_CELLS = 2**14  # likely ones, whose features then stay in the cache
# A likely cell as it is first noted: its pair, two positions, and the bits of two posteriors.
_PAIR, _SOURCE, _TARGET, _FORWARD, _REVERSE = range(5)
_COLUMNS = 5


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

    def of_pairs(self, start: int, stop: int) -> "Cells":
        span = slice(self.offsets[start], self.offsets[stop])
        return Cells(
            self.offsets[start : stop + 1] - span.start,
            self.source[span],
            self.target[span],
            self.forward[span],
            self.reverse[span],
            self.log_lift[start:stop],
        )


class _GroupMemory(NamedTuple):
    """The working memory for one group of pairs, which fill the lanes."""

    trellis: Trellis
    lifts: Array  # float32[n * m, LANES]
    sides: tuple[Lanes, Lanes]
    words: tuple[WordColumns, WordColumns]


def posteriors(
    lifts: Lifts, source: HmmSide, target: HmmSide, inference: Inference
) -> Iterator[tuple[int, Cells]]:
    """Yield the batch in slices of bounded size: each slice's first pair, and its cells."""
    n, m = np.diff(source.sentences.offsets), np.diff(target.sentences.offsets)
    for first, last in bounded_ranges(n * m, _SORTED_CELLS) or [(0, 0)]:
        cells = _cells(lifts, (source, target), inference, first, n[first:last], m[first:last])
        for start, stop in bounded_ranges(np.diff(cells.offsets), _SLICE_CELLS) or [(0, 0)]:
            yield first + start, cells.of_pairs(start, stop)


def _cells(
    lifts: Lifts,
    sides: tuple[HmmSide, HmmSide],
    inference: Inference,
    first: int,
    n: Array,
    m: Array,
) -> Cells:
    """Find the likely cells of the pairs from `first` on, whose sides have the lengths `n` and `m`."""
    pairs = _by_length(n, m)
    for size in (LANES, 1):
        groups = np.append(np.arange(0, len(pairs), size), len(pairs))
        widest, longest = (np.maximum.reduceat(lengths[pairs], groups[:-1]) for lengths in (n, m))
        if (cells := int((widest * longest).max(initial=0))) <= _GROUP_CELLS:
            break
    words = int(np.maximum(n, m).max(initial=0))
    memory = _GroupMemory(
        hmm.empty_trellis(words, cells, size),
        vectors(cells, size),
        (hmm.empty_lanes(words, cells, size), hmm.empty_lanes(words, cells, size)),
        (columns(sides[0].types, words), columns(sides[1].types, words)),
    )
    noted = np.empty((n @ m, _COLUMNS), np.int32)
    log_lift = np.zeros(len(n))
    count = _infer(lifts, sides, inference, memory, first, pairs, groups, noted, log_lift)
    offsets = offsets_of(np.bincount(noted[:count, _PAIR], minlength=len(n)))
    ordered = np.empty((_COLUMNS - 1, count), np.int32)
    _by_pair(noted[:count], offsets.copy(), ordered)
    source, target = ordered[:2]
    forward, reverse = ordered[2:].view(np.float32)
    return Cells(offsets, source, target, forward, reverse, log_lift)


def _by_length(n: Array, m: Array) -> Array:
    """List the pairs that have cells, those of like lengths together."""
    pairs = np.flatnonzero(n * m)
    step = n[pairs] // 2
    return pairs[np.lexsort((np.where(step % 2, -m[pairs], m[pairs]), step))]


@kernel
def _infer(
    lifts: Lifts,
    sides: tuple[HmmSide, HmmSide],
    inference: Inference,
    memory: _GroupMemory,
    first: int,
    pairs: Array,
    groups: Array,
    noted: Array,
    log_lift: Array,
) -> int:
    """Note the likely cells of `pairs`, which count from `first`. Return how many there are."""
    count = 0
    for group in range(len(groups) - 1):
        members = pairs[groups[group] : groups[group + 1]]
        n, m = (
            _enter(memory.sides[0], sides[0], first, members),
            _enter(memory.sides[1], sides[1], first, members),
        )
        hmm.clear(memory.lifts, n * m)
        for lane in range(len(members)):
            source_words = sentence(sides[0].sentences, first + members[lane])
            target_words = sentence(sides[1].sentences, first + members[lane])
            types = sides[0].types, sides[1].types
            fill_lane(
                lifts, types, (source_words, target_words), memory.words, m, memory.lifts, lane
            )
        for side in range(2):
            trellis = memory.trellis
            given = memory.sides[side]
            emitted = memory.sides[1 - side]
            layout = CellLayout(m, n, 1, m) if side else CellLayout(n, m, m, 1)
            if inference.hmm:
                is_counting = len(sides[side].jump_counts) > 0
                hmm.set_band(trellis, given, layout.n, sides[side].jumps, inference.null)
                hmm.forward(
                    trellis, memory.lifts, layout, given, emitted, inference.null, is_counting
                )
                hmm.backward(
                    trellis, memory.lifts, layout, given, emitted, inference.null, is_counting
                )
                if is_counting:
                    hmm.count_jumps(trellis, given, len(members), sides[side].jump_counts)
            else:
                hmm.ibm1(
                    trellis,
                    memory.lifts,
                    layout,
                    given,
                    emitted,
                    inference.null,
                    inference.diagonal,
                )
            for lane in range(len(members)):
                log_lift[members[lane]] += _log_lift(trellis.scale, emitted, layout.m, lane)
        count = _collect(
            memory.sides[0].posterior,
            memory.sides[1].posterior,
            n,
            m,
            inference,
            members,
            noted,
            count,
        )
    return count


@part
def _enter(lanes: Lanes, side: HmmSide, first: int, pairs: Array) -> int:
    """Put one side of these pairs into the lanes. Returns the longest length."""
    offsets = side.sentences.offsets
    longest = 0
    for lane in range(LANES):
        pair = first + pairs[min(lane, len(pairs) - 1)]
        lanes.length[lane] = offsets[pair + 1] - offsets[pair] if lane < len(pairs) else 0
        longest = max(longest, lanes.length[lane])
    hmm.clear(lanes.is_goal, longest + 2 + 2 * PAD)
    for lane in range(LANES):
        lanes.classes[0, lane] = len(side.jumps) - 1
        lanes.is_goal[PAD + 1, lane] = 1
        for i in range(lanes.length[lane]):
            word = side.sentences.ids[offsets[first + pairs[lane]] + i]
            lanes.classes[i + 1, lane] = side.classes[word]
            lanes.is_goal[PAD + i + 2, lane] = 1
            lanes.linkable[i, lane] = side.types.linkable[word]
    return longest


@inlined
def _log_lift(scale: Array, emitted: Lanes, m: int, lane: int) -> float:
    """NULL emits a word with a lift of 1 / linkable. Multiplying the word's other lifts by
    `linkable` gave the same posteriors, and one weight of NULL for all words. This undoes that.
    """
    logged = 0.0
    product = np.float64(scale[m, lane])
    for j in range(emitted.length[lane]):
        product *= np.float64(scale[j, lane]) * emitted.linkable[j, lane]
        if not 1e-200 < product < 1e200:
            logged = logged + math.log(product)
            product = np.float64(1)
    return -logged - math.log(product)


@part
def _collect(
    forward: Array,
    reverse: Array,
    n: int,
    m: int,
    inference: Inference,
    pairs: Array,
    noted: Array,
    count: int,
) -> int:
    """Note the cells that pass a floor from row `count` on, and return the new count."""
    agreed_floor = splat(inference.agreed_floor)
    either_floor = splat(inference.either_floor)
    for i in range(n):
        for cell in range(i * m, i * m + m):
            by_forward = get(forward, cell)
            by_reverse = get(reverse, cell)
            kept = above(by_forward * by_reverse, agreed_floor)
            kept |= above(maximum(by_forward, by_reverse), either_floor)
            kept &= (1 << len(pairs)) - 1
            while kept:
                lane = lowest_bit(kept)
                at = np.uint64(count)
                noted[at, _PAIR] = pairs[lane]
                noted[at, _SOURCE] = i
                noted[at, _TARGET] = cell - i * m
                noted[at, _FORWARD] = np.float32(forward[np.uint64(cell), lane]).view(np.int32)
                noted[at, _REVERSE] = np.float32(reverse[np.uint64(cell), lane]).view(np.int32)
                kept &= kept - 1
                count += 1
    return count


@kernel
def _by_pair(noted: Array, free: Array, ordered: Array) -> None:
    """Order the noted cells by pair, with a stable counting sort."""
    for row in range(len(noted)):
        at = np.uint64(free[noted[row, _PAIR]])
        free[noted[row, _PAIR]] += 1
        for column in range(_COLUMNS - 1):
            ordered[column, at] = noted[row, column + 1]
