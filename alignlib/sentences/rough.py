"""A first path through two documents, from lengths and anchors alone, in a wide corridor.

A gap costs more to open than to go on with, so a missing chapter is skipped in one piece.
"""

import math

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import kernel
from alignlib.sentences.anchors import Anchors, Matches
from alignlib.sentences.band import Band
from alignlib.sentences.lengths import Lengths

_SHAPES = np.array([(1, 1), (1, 2), (2, 1), (1, 3), (3, 1)])
_PRIORS = np.log([0.8, 0.07, 0.07, 0.015, 0.015])
_OPEN, _CONTINUE = -4.5, -0.4
_SPREAD = 0.7
_NODES, _LEAST_REACH = 40_000_000, 1000
_NEVER = -1e18
# A node's byte: the best shape that ends there, and these flags.
_GAP_IS_BEST, _GAP_OF_SOURCE, _GAP_GOES_ON = 8, 16, 32


def rough_path(anchors: Anchors, source: Lengths, target: Lengths) -> tuple[Array, float]:
    """The best path's nodes, int64[steps, 2], and its score."""
    n, m = source.root.shape[1] - 1, target.root.shape[1] - 1
    band = anchors.corridor(max(_LEAST_REACH, _NODES // (2 * n)))
    back, path = np.zeros(band.nodes, np.uint8), np.zeros((n + m + 1, 2), np.int64)
    best, gap = np.full((2, 4, m + 4), _NEVER)
    bonus = np.zeros((4, m + 4))
    score = _forward(band, source, target, anchors.matches(band), best, gap, bonus, back)
    return path[: _trace(band, back, n, m, path)][::-1], score


@kernel
def _forward(
    band: Band,
    source: Lengths,
    target: Lengths,
    matches: Matches,
    best: Array,
    gap: Array,
    bonus: Array,
    back: Array,
) -> float:
    """Viterbi. The last four rows are kept, with node j at j + 3; `bonus` by a cell's end."""
    normaliser = -math.log(2 * _SPREAD)
    for i in range(len(band.low)):
        r0, r1, r2, r3 = i & 3, (i - 1) & 3, (i - 2) & 3, (i - 3) & 3
        for at in range(band.low[max(i - 5, 0)] + 3, band.high[max(i - 4, 0)] + 4):
            best[r0, at], gap[r0, at], bonus[r0, at] = _NEVER, _NEVER, 0
        for anchor in range(matches.offsets[max(i - 1, 0)], matches.offsets[i]):
            for k in range(matches.first[anchor], matches.last[anchor]):
                bonus[r0, matches.sentences[k] + 4] += matches.bonus[anchor]
        for j in range(band.low[i], band.high[i] + 1):
            at, filled, move = j + 3, 0.0 if i + j == 0 else _NEVER, 0
            for shape in range(len(_SHAPES)):
                a, b = _SHAPES[shape, 0], _SHAPES[shape, 1]
                shared = bonus[r0, at]
                if a > 1:
                    shared += 0.5 * (bonus[r1, at] + (a > 2) * bonus[r2, at])
                if b > 1:
                    shared += 0.5 * (bonus[r0, at - 1] + (b > 2) * bonus[r0, at - 2])
                score = best[r1 if a == 1 else r2 if a == 2 else r3, at - b] + shared
                score += _PRIORS[shape] + normaliser + source.surprise[a, i] + target.surprise[b, j]
                score -= abs(source.root[a, i] - target.root[b, j]) * (1 / _SPREAD)
                if score > filled:
                    filled, move = score, shape
            skipped, how = best[r0, at - 1] + _OPEN, 0
            if gap[r0, at - 1] + _CONTINUE > skipped:
                skipped, how = gap[r0, at - 1] + _CONTINUE, _GAP_GOES_ON
            if best[r1, at] + _OPEN > skipped:
                skipped, how = best[r1, at] + _OPEN, _GAP_OF_SOURCE
            if gap[r1, at] + _CONTINUE > skipped:
                skipped, how = gap[r1, at] + _CONTINUE, _GAP_OF_SOURCE + _GAP_GOES_ON
            best[r0, at], gap[r0, at] = max(filled, skipped), skipped
            back[band.base[i] + j] = move + how + _GAP_IS_BEST * (skipped > filled)
    return best[(len(band.low) - 1) & 3, band.high[-1] + 3]


@kernel
def _trace(band: Band, back: Array, i: int, j: int, path: Array) -> int:
    steps, in_gap = 0, False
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
            i, j = i - _SHAPES[flags & 7, 0], j - _SHAPES[flags & 7, 1]
    return steps + 1
