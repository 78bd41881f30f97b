"""A first path through two documents, from lengths and anchors alone, in a wide corridor.

A gap costs more to open than to go on with, so a missing chapter is skipped in one piece.
"""

import math
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import kernel
from alignlib.sentences.anchors import AnchorIndex, AnchorMatches
from alignlib.sentences.band import Band
from alignlib.sentences.lengths import Lengths

_SHAPES = np.array([(1, 1), (1, 2), (2, 1), (1, 3), (3, 1)])
_PRIORS = np.log([0.8, 0.07, 0.07, 0.015, 0.015])
_OPEN, _CONTINUE = -4.5, -0.4  # the log-odds of opening a gap, and of going on with one
_SPREAD = 0.7
_NODES = 40_000_000  # about the most that a corridor has
_LEAST_REACH = 1000  # sentences that it may span on either side, however long the text
_NEVER = -1e18
# A node's byte: the best shape that ends there, and these flags.
_GAP_IS_BEST, _GAP_OF_SOURCE, _GAP_GOES_ON = 8, 16, 32
_SHAPE_BITS = 7


class RoughPath(NamedTuple):
    nodes: Array  # int64[steps, 2]
    score: float


def rough_path(anchors: AnchorIndex, source: Lengths, target: Lengths) -> RoughPath:
    """Find the best path through the corridor that the anchors give."""
    n, m = source.root.shape[1] - 1, target.root.shape[1] - 1
    band = anchors.corridor(max(_LEAST_REACH, _NODES // (2 * n)))
    back = np.zeros(band.nodes, np.uint8)
    path = np.zeros((n + m + 1, 2), np.int64)
    best, gap = np.full((2, 4, m + 4), _NEVER)
    bonus = np.zeros((4, m + 4))
    score = _forward(band, source, target, anchors.matches(band), best, gap, bonus, back)
    steps = _trace(band, back, n, m, path)
    return RoughPath(path[:steps][::-1], score)


@kernel
def _forward(
    band: Band,
    source: Lengths,
    target: Lengths,
    matches: AnchorMatches,
    best: Array,
    gap: Array,
    bonus: Array,
    back: Array,
) -> float:
    """Run Viterbi's algorithm, and return the best score.

    The last four rows are kept, with node j at j + 3. `bonus` goes by the node where a cell ends.
    """
    normaliser = -math.log(2 * _SPREAD)
    for i in range(len(band.low)):
        row = i & 3
        row_before = (i - 1) & 3
        two_rows_before = (i - 2) & 3
        for at in range(band.low[max(i - 5, 0)] + 3, band.high[max(i - 4, 0)] + 4):
            best[row, at] = _NEVER
            gap[row, at] = _NEVER
            bonus[row, at] = 0
        for anchor in range(matches.offsets[max(i - 1, 0)], matches.offsets[i]):
            for match in range(matches.first[anchor], matches.last[anchor]):
                bonus[row, matches.sentences[match] + 4] += matches.bonus[anchor]
        for j in range(band.low[i], band.high[i] + 1):
            at = j + 3
            filled = 0.0 if i + j == 0 else _NEVER
            move = 0
            for shape in range(len(_SHAPES)):
                sources, targets = _SHAPES[shape, 0], _SHAPES[shape, 1]
                shared = bonus[row, at]
                if sources > 1:
                    shared += 0.5 * (
                        bonus[row_before, at] + (sources > 2) * bonus[two_rows_before, at]
                    )
                if targets > 1:
                    shared += 0.5 * (bonus[row, at - 1] + (targets > 2) * bonus[row, at - 2])
                score = best[(i - sources) & 3, at - targets] + shared
                score += (
                    _PRIORS[shape]
                    + normaliser
                    + source.surprise[sources, i]
                    + target.surprise[targets, j]
                )
                score -= abs(source.root[sources, i] - target.root[targets, j]) * (1 / _SPREAD)
                if score > filled:
                    filled, move = score, shape
            skipped, how = best[row, at - 1] + _OPEN, 0
            if gap[row, at - 1] + _CONTINUE > skipped:
                skipped, how = gap[row, at - 1] + _CONTINUE, _GAP_GOES_ON
            if best[row_before, at] + _OPEN > skipped:
                skipped, how = best[row_before, at] + _OPEN, _GAP_OF_SOURCE
            if gap[row_before, at] + _CONTINUE > skipped:
                skipped, how = gap[row_before, at] + _CONTINUE, _GAP_OF_SOURCE + _GAP_GOES_ON
            best[row, at] = max(filled, skipped)
            gap[row, at] = skipped
            back[band.base[i] + j] = move + how + _GAP_IS_BEST * (skipped > filled)
    return best[(len(band.low) - 1) & 3, band.high[-1] + 3]


@kernel
def _trace(band: Band, back: Array, i: int, j: int, path: Array) -> int:
    steps = 0
    in_gap = False
    while i + j > 0:
        path[steps, 0], path[steps, 1] = i, j
        steps += 1
        flags = back[band.base[i] + j]
        if in_gap or flags & _GAP_IS_BEST:
            in_gap = flags & _GAP_GOES_ON > 0
            if flags & _GAP_OF_SOURCE:
                i -= 1
            else:
                j -= 1
        else:
            i, j = i - _SHAPES[flags & _SHAPE_BITS, 0], j - _SHAPES[flags & _SHAPE_BITS, 1]
    return steps + 1
