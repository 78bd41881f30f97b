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
_SOURCE, _TARGET = range(2)
_PARALLEL, _CROSSING = 1, -1  # the values of d

Span = tuple[int, int]  # the start and the end of one side of a segment pair


class SplitTables(NamedTuple):
    """The search's working memory. The first axis is for source words and target words."""

    scores: Array  # int32[2, words, other side's words + 1]: log probability, NULL last
    before: Array  # int64[2, words + 1, cuts]: sums of the words' best scores before a cut
    after: Array  # int64[2, words + 1, cuts]: and after it
    pending: Array  # int64[segments, 4]


def split_tables(longest: int) -> SplitTables:
    before, after = np.zeros((2, 2, longest + 1, longest + 1), np.int64)
    scores = np.zeros((2, longest, longest + 1), np.int32)
    return SplitTables(scores, before, after, np.zeros((longest + 1, 4), np.int64))


@kernel
def partition(
    forward: Grid, reverse: Grid, n: int, m: int, mode: int, tables: SplitTables, out: Array
) -> int:
    """Write the final segment pairs to `out`, link within them, and return how many there are.

    A segment pair is (source start, source end, target start, target end).
    """
    _take_logs(reverse, m, n, tables.scores[_SOURCE])
    _take_logs(forward, n, m, tables.scores[_TARGET])
    _put(tables.pending, 0, (0, n), (0, m))
    pending = 1
    finished = 0
    while pending:
        pending -= 1
        source_start, source_end, target_start, target_end = tables.pending[pending]
        source = source_start, source_end
        target = target_start, target_end
        has_one_source_word = mode & SOURCE_WORDS and source_end - source_start == 1
        has_one_target_word = mode & TARGET_WORDS and target_end - target_start == 1
        if has_one_source_word or has_one_target_word:
            _put(out, finished, source, target)
            finished += 1
            for i in range(source_start, source_end):
                choose(reverse, m, n, i, target_start, target_end)
            for j in range(target_start, target_end):
                choose(forward, n, m, j, source_start, source_end)
            continue
        i, j, direction = best_split(tables, n, m, source, target, mode)
        first, second = (target_start, j), (j, target_end)
        if direction == _CROSSING:
            first, second = second, first
        _put(tables.pending, pending, (i, source_end), second)
        _put(tables.pending, pending + 1, (source_start, i), first)
        pending += 2
    return finished


@inlined
def _put(segments: Array, row: int, source: Span, target: Span) -> None:
    segments[row, 0], segments[row, 1] = source
    segments[row, 2], segments[row, 3] = target


@inlined
def _take_logs(grid: Grid, n: int, m: int, scores: Array) -> None:
    """Posteriors stand in for t * a: they differ by a factor per word, which no split changes."""
    for j in range(m):
        scores[j, n] = null = np.int32(math.log(grid.null_posterior[j] + 1e-37) * _SCALE)
        for i in range(n):  # whatever is below NULL is never a word's best
            is_better = grid.posterior[j, i] > grid.null_posterior[j]
            scores[j, i] = np.int32(math.log(grid.posterior[j, i]) * _SCALE) if is_better else null


@inlined
def _accumulate(tables: SplitTables, side: int, null: int, words: Span, partners: Span) -> None:
    """Keep running sums of this side's words' best scores before each cut, and after it."""
    scores = tables.scores[side]
    before = tables.before[side]
    after = tables.after[side]
    start, end = words
    first_cut, last_cut = partners
    for cut in range(first_cut, last_cut + 1):
        before[start, cut] = after[start, cut] = 0
    for word in range(start, end):
        top = scores[word, null]
        for cut in range(first_cut, last_cut + 1):
            before[word + 1, cut] = before[word, cut] + top
            top = max(top, scores[word, cut])
        top = scores[word, null]
        for cut in range(last_cut, first_cut - 1, -1):
            after[word + 1, cut] = after[word, cut] + top
            top = max(top, scores[word, max(cut - 1, first_cut)])


@inlined
def _halves(tables: SplitTables, side: int, word: int, end: int, cut: int) -> tuple[int, int]:
    """Give this side's score for the parallel split, and for the crossing one."""
    lead = tables.before[side, word, cut] - tables.after[side, word, cut]
    return tables.after[side, end, cut] + lead, tables.before[side, end, cut] - lead


@kernel
def best_split(
    tables: SplitTables, n: int, m: int, source: Span, target: Span, mode: int
) -> tuple[int, int, int]:
    """Find the best <i, j, d> for a segment pair. A side that is scored has no empty half."""
    source_start, source_end = source
    target_start, target_end = target
    by_source = int(mode & SOURCE_WORDS > 0)
    by_target = int(mode & TARGET_WORDS > 0)
    if by_source:
        _accumulate(tables, _SOURCE, m, source, target)
    if by_target:
        _accumulate(tables, _TARGET, n, target, source)
    best = source_start, target_start, _PARALLEL
    best_rank = -(2**62), 0, 0
    for i in range(source_start + by_source, source_end + 1 - by_source):
        for j in range(target_start + by_target, target_end + 1 - by_target):
            parallel, crossing = _halves(tables, _SOURCE, i, source_end, j) if by_source else (0, 0)
            if by_target:
                target_parallel, target_crossing = _halves(tables, _TARGET, j, target_end, i)
                parallel += target_parallel
                crossing += target_crossing
            score = max(parallel, crossing)
            if score >= best_rank[0]:
                direction = _PARALLEL if parallel >= crossing else _CROSSING
                unevenness = abs(2 * i - source_start - source_end)
                unevenness += abs(2 * j - target_start - target_end)
                rank = score, direction, -unevenness
                if rank > best_rank:
                    best = i, j, direction
                    best_rank = rank
    return best
