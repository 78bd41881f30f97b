"""The dynamic programme over n-m beads: their scores, their posteriors, and the best choice."""

import math
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.beads import Beads
from alignlib.native.jit import inlined, kernel
from alignlib.sentences.band import Band
from alignlib.sentences.evidence import Evidence
from alignlib.sentences.lengths import LONGEST_RUN, Lengths

SHAPES = np.array(
    [
        (a, b)
        for a in range(1, LONGEST_RUN + 1)
        for b in range(1, min(LONGEST_RUN + 1, LONGEST_RUN + 3 - a))
    ],
    np.int64,
)
NEVER = -1e30
_TAILS = 4.0  # degrees of freedom of the Student distribution of length differences

_WORTH = 0.42  # a bead is worth choosing by as much as its posterior exceeds this
_SKIP_SOURCE, _SKIP_TARGET = len(SHAPES), len(SHAPES) + 1


class Marks(NamedTuple):
    """One side of a section: its lengths, and log-odds that go with single sentences."""

    lengths: Lengths
    ending: Array  # int[n]
    joined: Array  # float64[n + 1]: running sum for a bead that goes on past each sentence
    skipped: Array  # float64[n]: for having no translation

    def between(self, start: int, stop: int) -> "Marks":
        root, surprise = (own[:, start : stop + 1].copy() for own in self.lengths)
        return Marks(
            Lengths(root, surprise),
            self.ending[start:stop],
            self.joined[start : stop + 1],
            self.skipped[start:stop],
        )


class Odds(NamedTuple):
    shapes: Array  # float64[SHAPES]: log-probabilities
    endings: Array  # float64[ENDINGS, ENDINGS]: log-lift of how a bead's two sides end
    spread: float  # of the difference of the lengths' roots
    word_weight: float
    gap_open: float
    gap_continue: float


def best_beads(band: Band, source: Marks, target: Marks, words: Evidence, odds: Odds) -> Beads:
    """The path with the most expected right beads. A bead's confidence is its posterior."""
    scores = np.full((band.nodes, len(SHAPES)), NEVER, np.float32)
    _score(band, source, target, words, odds, scores)
    posteriors = scores.copy()
    covered = to_posteriors(band, source.skipped, target.skipped, odds, posteriors)
    n, m = len(source.ending), len(target.ending)
    start, size, confidence = *np.zeros((2, n + m, 2), np.int64), np.zeros(n + m)
    moves = np.zeros(band.nodes, np.int64)
    count = _choose(band, posteriors, np.zeros(band.nodes), moves, start, size, confidence)
    beads = Beads(start, size, confidence).where(np.arange(count)[::-1])
    for side in (0, 1):
        alone = beads.size[:, 1 - side] == 0
        beads.confidence[alone] = 1 - covered[side][beads.start[alone, side]]
    ends = band.base[beads.start[:, 0] + beads.size[:, 0]] + beads.start[:, 1] + beads.size[:, 1]
    own = np.where(beads.is_filled, scores[ends, np.minimum(moves[ends], len(SHAPES) - 1)], 0)
    return Beads(beads.start, beads.size, beads.confidence.clip(0, 1), own)


def to_posteriors(
    band: Band, source_skipped: Array, target_skipped: Array, odds: Odds, scores: Array
) -> tuple[Array, Array]:
    """Overwrite the scores, float32[end node, SHAPES]. Returns each sentence's chance of a bead."""
    alpha, beta = np.full((2, band.nodes, 2), NEVER)
    covered = np.zeros(len(source_skipped)), np.zeros(len(target_skipped))
    _forward(band, source_skipped, target_skipped, odds, scores, alpha)
    _backward(band, source_skipped, target_skipped, odds, scores, alpha, beta, *covered)
    return covered


@kernel
def _score(
    band: Band, source: Marks, target: Marks, words: Evidence, odds: Odds, scores: Array
) -> None:
    peak = math.log(0.375 / odds.spread)  # Student's density at 0, for four degrees of freedom
    for i in range(1, len(band.low)):
        for j in range(band.low[i], band.high[i] + 1):
            for shape in range(len(SHAPES)):
                a, b = SHAPES[shape, 0], SHAPES[shape, 1]
                if a > i or j - b < band.low[i - 1] or j > band.high[i - a]:
                    continue
                said = 0.0
                for row in range(i - a, i):
                    said += words.source[band.base[row] + j - 1, b - 1]
                for column in range(j - b, j):
                    said += words.target[band.base[i - 1] + column, a - 1]
                off = (source.lengths.root[a, i] - target.lengths.root[b, j]) / odds.spread
                length = peak - (_TAILS + 1) / 2 * math.log1p(off * off / _TAILS)
                length += source.lengths.surprise[a, i] + target.lengths.surprise[b, j]
                prior = (
                    odds.shapes[shape] + odds.endings[source.ending[i - 1], target.ending[j - 1]]
                )
                prior += source.joined[i - 1] - source.joined[i - a]
                prior += target.joined[j - 1] - target.joined[j - b]
                scores[band.base[i] + j, shape] = prior + length + odds.word_weight * said


@inlined
def _log_sum(a: float, b: float) -> float:
    apart = abs(a - b)
    return max(a, b) + (math.log1p(math.exp(-apart)) if apart < 30 else 0.0)


@inlined
def _into_gap(alpha: Array, node: int, odds: Odds) -> float:
    return _log_sum(alpha[node, 0] + odds.gap_open, alpha[node, 1] + odds.gap_continue)


@kernel
def _forward(
    band: Band, source: Array, target: Array, odds: Odds, scores: Array, alpha: Array
) -> None:
    """`alpha[node]` is for paths whose last bead is filled, and for those that end in a gap."""
    alpha[0, 0] = 0
    for i in range(len(band.low)):
        for j in range(band.low[i], band.high[i] + 1):
            node = band.base[i] + j
            for shape in range(len(SHAPES)):
                if scores[node, shape] > NEVER / 2:
                    start = band.base[i - SHAPES[shape, 0]] + j - SHAPES[shape, 1]
                    before = _log_sum(alpha[start, 0], alpha[start, 1])
                    alpha[node, 0] = _log_sum(alpha[node, 0], before + scores[node, shape])
            if i > 0 and j <= band.high[i - 1]:
                alpha[node, 1] = _into_gap(alpha, band.base[i - 1] + j, odds) + source[i - 1]
            if j > band.low[i]:
                skip = _into_gap(alpha, node - 1, odds) + target[j - 1]
                alpha[node, 1] = _log_sum(alpha[node, 1], skip)


@inlined
def _before_gap(beta: Array, node: int, rest: float, odds: Odds) -> None:
    beta[node, 0] = _log_sum(beta[node, 0], rest + odds.gap_open)
    beta[node, 1] = _log_sum(beta[node, 1], rest + odds.gap_continue)


@kernel
def _backward(
    band: Band,
    source: Array,
    target: Array,
    odds: Odds,
    scores: Array,
    alpha: Array,
    beta: Array,
    source_covered: Array,
    target_covered: Array,
) -> None:
    total = _log_sum(alpha[-1, 0], alpha[-1, 1])
    beta[-1, 0] = beta[-1, 1] = 0
    for i in range(len(band.low) - 1, -1, -1):
        for j in range(band.high[i], band.low[i] - 1, -1):
            node = band.base[i] + j
            is_negligible = alpha[node, 0] + beta[node, 0] - total < -30
            for shape in range(len(SHAPES)):
                if is_negligible or scores[node, shape] <= NEVER / 2:
                    scores[node, shape] = 0
                    continue
                a, b = SHAPES[shape, 0], SHAPES[shape, 1]
                start, rest = band.base[i - a] + j - b, beta[node, 0] + scores[node, shape]
                for state in range(2):
                    beta[start, state] = _log_sum(beta[start, state], rest)
                posterior = math.exp(_log_sum(alpha[start, 0], alpha[start, 1]) + rest - total)
                scores[node, shape] = posterior
                for row in range(i - a, i):
                    source_covered[row] += posterior
                for column in range(j - b, j):
                    target_covered[column] += posterior
            if i > 0 and j <= band.high[i - 1]:
                _before_gap(beta, band.base[i - 1] + j, beta[node, 1] + source[i - 1], odds)
            if j > band.low[i]:
                _before_gap(beta, node - 1, beta[node, 1] + target[j - 1], odds)


@kernel
def _choose(
    band: Band,
    posteriors: Array,
    gain: Array,
    moves: Array,
    start: Array,
    size: Array,
    confidence: Array,
) -> int:
    """Writes the beads last to first, and returns how many there are."""
    for i in range(len(band.low)):
        for j in range(band.low[i], band.high[i] + 1):
            node = band.base[i] + j
            best, move = 0.0 if node == 0 else NEVER, 0
            if j > band.low[i]:
                best, move = gain[node - 1], _SKIP_TARGET
            if i > 0 and j <= band.high[i - 1] and gain[band.base[i - 1] + j] > best:
                best, move = gain[band.base[i - 1] + j], _SKIP_SOURCE
            for shape in range(len(SHAPES)):
                if posteriors[node, shape] > _WORTH:
                    before = gain[band.base[i - SHAPES[shape, 0]] + j - SHAPES[shape, 1]]
                    if before + posteriors[node, shape] - _WORTH > best:
                        best, move = before + posteriors[node, shape] - _WORTH, shape
            gain[node], moves[node] = best, move
    i, j, count = len(band.low) - 1, band.high[-1], 0
    while i + j > 0:
        move = moves[band.base[i] + j]
        a, b = 1 * (move == _SKIP_SOURCE), 1 * (move == _SKIP_TARGET)
        if move < len(SHAPES):
            a, b = SHAPES[move, 0], SHAPES[move, 1]
            confidence[count] = posteriors[band.base[i] + j, move]
        i, j = i - a, j - b
        start[count, 0], start[count, 1], size[count, 0], size[count, 1] = i, j, a, b
        count += 1
    return count
