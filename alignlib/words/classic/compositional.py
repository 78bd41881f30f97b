"""Compositional alignment (Simard and Langlais 2003): split both sentences, again and again.

A split <i, j, d> of a segment pair cuts the source before word i and the target before word j.
With d = 1 first goes with first, with d = -1 first with second. The best split maximises the
product of the two halves' Viterbi probabilities under IBM Model 2.

Every word keeps the t * a that it has in the whole sentence pair. Its Viterbi probability in a
segment is then a maximum over a range, so running maxima and sums score all splits in m * n
steps. Scores are logs in fixed point, so that equal splits tie exactly: of those, d = 1 wins,
and then the most even cut.
"""

import math
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.words.classic.grid import Grid, choose

# Whose words must each find their best partner within their segment.
SOURCE_WORDS, TARGET_WORDS, BOTH = 1, 2, 3
_SCALE = 2.0**20


class Splitter(NamedTuple):
    """Working memory. Index 0 is for the source words and 1 for the target words."""

    scores: Array  # int32[2, words, other side's words + 1]: log probability, NULL last
    before: Array  # int64[2, words + 1, cuts]: sums of the words' best scores before a cut
    after: Array  # int64[2, words + 1, cuts]: and after it
    pending: Array  # int64[segments, 4]


def splitter(longest: int) -> Splitter:
    before, after = np.zeros((2, 2, longest + 1, longest + 1), np.int64)
    scores = np.zeros((2, longest, longest + 1), np.int32)
    return Splitter(scores, before, after, np.zeros((longest + 1, 4), np.int64))


@kernel
def partition(
    forward: Grid, reverse: Grid, n: int, m: int, mode: int, s: Splitter, out: Array
) -> int:
    """Write the final segment pairs to `out`, link within them, and return how many there are.

    A segment pair is (source start, source end, target start, target end).
    """
    _take_logs(reverse, m, n, s.scores[0])
    _take_logs(forward, n, m, s.scores[1])
    _put(s.pending, 0, 0, n, 0, m)
    pending, found = 1, 0
    while pending:
        pending -= 1
        a, b, c, d = s.pending[pending]
        if (mode & SOURCE_WORDS and b - a == 1) or (mode & TARGET_WORDS and d - c == 1):
            _put(out, found, a, b, c, d)
            found += 1
            for i in range(a, b):
                choose(reverse, m, n, i, c, d)
            for j in range(c, d):
                choose(forward, n, m, j, a, b)
            continue
        i, j, direction = best_split(s, n, m, a, b, c, d, mode)
        first, second = ((c, j), (j, d)) if direction == 1 else ((j, d), (c, j))
        _put(s.pending, pending, i, b, *second)
        _put(s.pending, pending + 1, a, i, *first)
        pending += 2
    return found


@inlined
def _put(segments: Array, row: int, a: int, b: int, c: int, d: int) -> None:
    segments[row, 0], segments[row, 1], segments[row, 2], segments[row, 3] = a, b, c, d


@inlined
def _take_logs(g: Grid, n: int, m: int, scores: Array) -> None:
    """Posteriors stand in for t * a: they differ by a factor per word, which no split changes."""
    for j in range(m):
        scores[j, n] = null = np.int32(math.log(g.null_posterior[j] + 1e-37) * _SCALE)
        for i in range(n):  # whatever is below NULL is never a word's best
            is_better = g.posterior[j, i] > g.null_posterior[j]
            scores[j, i] = np.int32(math.log(g.posterior[j, i]) * _SCALE) if is_better else null


@inlined
def _accumulate(s: Splitter, side: int, null: int, a: int, b: int, c: int, d: int) -> None:
    """For this side's words a:word, the sum of their best scores in c:cut, and in cut:d."""
    scores, before, after = s.scores[side], s.before[side], s.after[side]
    for cut in range(c, d + 1):
        before[a, cut] = after[a, cut] = 0
    for word in range(a, b):
        top = scores[word, null]
        for cut in range(c, d + 1):
            before[word + 1, cut] = before[word, cut] + top
            top = max(top, scores[word, cut])
        top = scores[word, null]
        for cut in range(d, c - 1, -1):
            after[word + 1, cut] = after[word, cut] + top
            top = max(top, scores[word, max(cut - 1, c)])


@inlined
def _halves(s: Splitter, side: int, word: int, end: int, cut: int) -> tuple[int, int]:
    """This side's score for the parallel split, and for the crossing one."""
    lead = s.before[side, word, cut] - s.after[side, word, cut]
    return s.after[side, end, cut] + lead, s.before[side, end, cut] - lead


@kernel
def best_split(
    s: Splitter, n: int, m: int, a: int, b: int, c: int, d: int, mode: int
) -> tuple[int, int, int]:
    """The best <i, j, d> for source a:b and target c:d. A side that is scored has no empty half."""
    by_source, by_target = int(mode & SOURCE_WORDS > 0), int(mode & TARGET_WORDS > 0)
    if by_source:
        _accumulate(s, 0, m, a, b, c, d)
    if by_target:
        _accumulate(s, 1, n, c, d, a, b)
    best, top = (a, c, 1), (-(2**62), 0, 0)
    for i in range(a + by_source, b + 1 - by_source):
        for j in range(c + by_target, d + 1 - by_target):
            source = _halves(s, 0, i, b, j) if by_source else (0, 0)
            target = _halves(s, 1, j, d, i) if by_target else (0, 0)
            parallel, crossing = source[0] + target[0], source[1] + target[1]
            if max(parallel, crossing) >= top[0]:
                direction = 1 if parallel >= crossing else -1
                rank = max(parallel, crossing), direction, -abs(2 * i - a - b) - abs(2 * j - c - d)
                if rank > top:
                    best, top = (i, j, direction), rank
    return best
