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
        (sources, targets)
        for sources in range(1, LONGEST_RUN + 1)
        for targets in range(1, min(LONGEST_RUN + 1, LONGEST_RUN + 3 - sources))
    ],
    np.int64,
)
NEVER = -1e30
_TAILS = 4.0  # degrees of freedom of the Student distribution of length differences

_LEAST_POSTERIOR = 0.42  # choosing a bead gains as much as its posterior exceeds this
_FILLED, _GAP = range(2)  # the last step of a path
_SKIP_SOURCE, _SKIP_TARGET = len(SHAPES), len(SHAPES) + 1


class Marks(NamedTuple):
    """One side of a section: its lengths, and log-odds that go with single sentences."""

    lengths: Lengths
    ending: Array  # int[n]
    joined: Array  # float64[n + 1]: running sum for a bead that goes on past each sentence
    skipped: Array  # float64[n]: for having no translation

    def between(self, start: int, stop: int) -> "Marks":
        root, surprise = (runs[:, start : stop + 1].copy() for runs in self.lengths)
        return Marks(
            Lengths(root, surprise),
            self.ending[start:stop],
            self.joined[start : stop + 1],
            self.skipped[start:stop],
        )


class NodeOdds(NamedTuple):
    """The log-odds that a filled bead gains at its two ends. Both are float64[a band's nodes]."""

    starting: Array
    ending: Array


class Odds(NamedTuple):
    shapes: Array  # float64[SHAPES]: log-probabilities
    endings: Array  # float64[ENDING_KINDS, ENDING_KINDS]: log-lift of how a bead's two sides end
    spread: float  # of the difference of the lengths' roots
    word_weight: float
    gap_open: float
    gap_continue: float


def best_beads(
    band: Band, source: Marks, target: Marks, words: Evidence, nodes: NodeOdds, odds: Odds
) -> Beads:
    """Find the path with the most expected right beads. A bead's confidence is its posterior."""
    scores = np.full((band.nodes, len(SHAPES)), NEVER, np.float32)
    _score(band, source, target, words, nodes, odds, scores)
    posteriors = scores.copy()
    covered = to_posteriors(band, source.skipped, target.skipped, odds, posteriors)
    n, m = len(source.ending), len(target.ending)
    start, size = np.zeros((2, n + m, 2), np.int64)
    confidence = np.zeros(n + m)
    moves = np.zeros(band.nodes, np.int64)
    count = _choose(band, posteriors, np.zeros(band.nodes), moves, start, size, confidence)
    beads = Beads(start, size, confidence).where(np.arange(count)[::-1])
    for side in (0, 1):
        alone = beads.size[:, 1 - side] == 0
        beads.confidence[alone] = 1 - covered[side][beads.start[alone, side]]
    ends = band.base[beads.start[:, 0] + beads.size[:, 0]] + beads.start[:, 1] + beads.size[:, 1]
    chosen_scores = np.where(
        beads.is_filled, scores[ends, np.minimum(moves[ends], len(SHAPES) - 1)], 0
    )
    return Beads(beads.start, beads.size, beads.confidence.clip(0, 1), chosen_scores)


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
    band: Band,
    source: Marks,
    target: Marks,
    words: Evidence,
    nodes: NodeOdds,
    odds: Odds,
    scores: Array,
) -> None:
    peak = math.log(0.375 / odds.spread)  # Student's density at 0, for four degrees of freedom
    for i in range(1, len(band.low)):
        for j in range(band.low[i], band.high[i] + 1):
            for shape in range(len(SHAPES)):
                sources, targets = SHAPES[shape, 0], SHAPES[shape, 1]
                if sources > i or j - targets < band.low[i - 1] or j > band.high[i - sources]:
                    continue
                by_words = 0.0
                for row in range(i - sources, i):
                    by_words += words.source[band.base[row] + j - 1, targets - 1]
                for column in range(j - targets, j):
                    by_words += words.target[band.base[i - 1] + column, sources - 1]
                off = (
                    source.lengths.root[sources, i] - target.lengths.root[targets, j]
                ) / odds.spread
                length = peak - (_TAILS + 1) / 2 * math.log1p(off * off / _TAILS)
                length += source.lengths.surprise[sources, i] + target.lengths.surprise[targets, j]
                prior = (
                    odds.shapes[shape] + odds.endings[source.ending[i - 1], target.ending[j - 1]]
                )
                prior += source.joined[i - 1] - source.joined[i - sources]
                prior += target.joined[j - 1] - target.joined[j - targets]
                prior += nodes.starting[band.base[i - sources] + j - targets]
                prior += nodes.ending[band.base[i] + j]
                scores[band.base[i] + j, shape] = prior + length + odds.word_weight * by_words


@inlined
def _log_sum(first: float, second: float) -> float:
    apart = abs(first - second)
    return max(first, second) + (math.log1p(math.exp(-apart)) if apart < 30 else 0.0)


@inlined
def _into_gap(alpha: Array, node: int, odds: Odds) -> float:
    return _log_sum(alpha[node, _FILLED] + odds.gap_open, alpha[node, _GAP] + odds.gap_continue)


@kernel
def _forward(
    band: Band, source: Array, target: Array, odds: Odds, scores: Array, alpha: Array
) -> None:
    """Fill `alpha` with the log-weights of the paths that lead to each node."""
    alpha[0, _FILLED] = 0
    for i in range(len(band.low)):
        for j in range(band.low[i], band.high[i] + 1):
            node = band.base[i] + j
            for shape in range(len(SHAPES)):
                if scores[node, shape] > NEVER / 2:
                    start = band.base[i - SHAPES[shape, 0]] + j - SHAPES[shape, 1]
                    before = _log_sum(alpha[start, _FILLED], alpha[start, _GAP])
                    alpha[node, _FILLED] = _log_sum(
                        alpha[node, _FILLED], before + scores[node, shape]
                    )
            if i > 0 and j <= band.high[i - 1]:
                alpha[node, _GAP] = _into_gap(alpha, band.base[i - 1] + j, odds) + source[i - 1]
            if j > band.low[i]:
                skip = _into_gap(alpha, node - 1, odds) + target[j - 1]
                alpha[node, _GAP] = _log_sum(alpha[node, _GAP], skip)


@inlined
def _before_gap(beta: Array, node: int, rest: float, odds: Odds) -> None:
    beta[node, _FILLED] = _log_sum(beta[node, _FILLED], rest + odds.gap_open)
    beta[node, _GAP] = _log_sum(beta[node, _GAP], rest + odds.gap_continue)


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
    total = _log_sum(alpha[-1, _FILLED], alpha[-1, _GAP])
    beta[-1, _FILLED] = beta[-1, _GAP] = 0
    for i in range(len(band.low) - 1, -1, -1):
        for j in range(band.high[i], band.low[i] - 1, -1):
            node = band.base[i] + j
            is_negligible = alpha[node, _FILLED] + beta[node, _FILLED] - total < -30
            for shape in range(len(SHAPES)):
                if is_negligible or scores[node, shape] <= NEVER / 2:
                    scores[node, shape] = 0
                    continue
                sources, targets = SHAPES[shape, 0], SHAPES[shape, 1]
                start = band.base[i - sources] + j - targets
                rest = beta[node, _FILLED] + scores[node, shape]
                for state in range(2):
                    beta[start, state] = _log_sum(beta[start, state], rest)
                posterior = math.exp(
                    _log_sum(alpha[start, _FILLED], alpha[start, _GAP]) + rest - total
                )
                scores[node, shape] = posterior
                for row in range(i - sources, i):
                    source_covered[row] += posterior
                for column in range(j - targets, j):
                    target_covered[column] += posterior
            if i > 0 and j <= band.high[i - 1]:
                _before_gap(beta, band.base[i - 1] + j, beta[node, _GAP] + source[i - 1], odds)
            if j > band.low[i]:
                _before_gap(beta, node - 1, beta[node, _GAP] + target[j - 1], odds)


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
    """Write the beads last to first, and return how many there are."""
    for i in range(len(band.low)):
        for j in range(band.low[i], band.high[i] + 1):
            node = band.base[i] + j
            best = 0.0 if node == 0 else NEVER
            move = 0
            if j > band.low[i]:
                best, move = gain[node - 1], _SKIP_TARGET
            if i > 0 and j <= band.high[i - 1] and gain[band.base[i - 1] + j] > best:
                best, move = gain[band.base[i - 1] + j], _SKIP_SOURCE
            for shape in range(len(SHAPES)):
                if posteriors[node, shape] > _LEAST_POSTERIOR:
                    before = gain[band.base[i - SHAPES[shape, 0]] + j - SHAPES[shape, 1]]
                    if before + posteriors[node, shape] - _LEAST_POSTERIOR > best:
                        best, move = before + posteriors[node, shape] - _LEAST_POSTERIOR, shape
            gain[node] = best
            moves[node] = move
    i, j = len(band.low) - 1, band.high[-1]
    count = 0
    while i + j > 0:
        move = moves[band.base[i] + j]
        if move == _SKIP_SOURCE:
            sources, targets = 1, 0
        elif move == _SKIP_TARGET:
            sources, targets = 0, 1
        else:
            sources, targets = SHAPES[move, 0], SHAPES[move, 1]
            confidence[count] = posteriors[band.base[i] + j, move]
        i, j = i - sources, j - targets
        start[count, 0], start[count, 1] = i, j
        size[count, 0], size[count, 1] = sources, targets
        count += 1
    return count
