"""From the posteriors of both directions to one probability per link.

Two words are linked as far as both directions agree, which is the geometric mean of their
posteriors. Agreement is one-to-one by nature, so a word that it leaves spare (an article, a
particle, half of a compound) may join its neighbour's link if its own direction leans that
way. A logistic model over that rule and its ingredients then gives the probability.
"""

import math
from typing import Any

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.words.bitext import sentence
from alignlib.words.joint.posteriors import Cells, HmmSide
from alignlib.words.joint.settings import JointSettings

FEATURES = (
    "bias",
    "rule_log_odds",
    "agreement",
    "forward",
    "reverse",
    "target_joins_next",
    "target_joins_previous",
    "source_joins_next",
    "source_joins_previous",
    "diagonal_neighbours",
    "source_linked_elsewhere",
    "target_linked_elsewhere",
    "source_frequent",
    "target_frequent",
    "certainty",
    "likelihood",
)
# Without gold links only the rule counts. EM is too sure of itself, so the rule's log-odds are
# flattened: less where they are above 0, and least where both directions rule out anything else.
_CALIBRATION = {"bias": -0.4, "rule_log_odds": 0.45, "likelihood": 0.25, "certainty": 0.25}
DEFAULT_WEIGHTS = tuple(_CALIBRATION.get(name, 0.0) for name in FEATURES)
_CERTAIN = 2.5  # the log-odds at which "certainty" starts
_FUNCTION_WORDS = 60  # the most frequent words of a side
_DOUBT = np.float32(0.01)  # keeps the rule's log-odds finite
_ZERO, _ONE = np.float32(0), np.float32(1)  # with these, sums stay float32


def features(cells: Cells, first: int, source: HmmSide, target: HmmSide, s: JointSettings) -> Array:
    """float32[cells, FEATURES] for the slice of the batch that starts at pair `first`."""
    span = slice(first, first + len(cells.offsets))
    n, m = np.diff(source.sentences.offsets[span]), np.diff(target.sentences.offsets[span])
    grid = np.zeros(((n + 2) * (m + 2)).max(initial=0), np.float32)
    linked = np.zeros((2, max(n.max(initial=0), m.max(initial=0))), np.float32)
    out = np.empty((len(cells.source), len(FEATURES)), np.float32)
    joins = np.float32(s.join_next), np.float32(s.join_previous)
    _describe(cells, first, source, target, *joins, grid, linked, out)
    return out


def probabilities(described: Array, weights: tuple[float, ...]) -> Array:
    out = np.empty(len(described), np.float32)
    _logistic(
        described, np.flatnonzero(weights).astype(np.uint64), np.array(weights, np.float64), out
    )
    return out


def best_cells(cells: Cells, position: Array, posterior: Array) -> Array:
    """Mark each word's most probable cell, unless NULL is more probable still."""
    best = np.zeros(len(position), np.bool_)
    size = position.max(initial=0) + 1
    _mark_best(cells.offsets, position, posterior, np.zeros(size), np.zeros(size, np.int64), best)
    return best


@inlined
def _leaning(posterior: Any, half: Any) -> Any:
    """Rises from 0 to 1 with `posterior`, and is 1/2 where that equals `half`."""
    odds = posterior * (_ONE - half)
    return odds / (odds + max(_ONE - posterior, _ZERO) * half + np.float32(1e-9))


@kernel
def _describe(
    cells: Cells,
    first: int,
    source: HmmSide,
    target: HmmSide,
    join_next: np.float32,
    join_previous: np.float32,
    grid: Array,
    linked: Array,
    out: Array,
) -> None:
    """`grid` holds one pair's agreements inside a border of zeros; `linked` their sums by word."""
    for pair in range(len(cells.offsets) - 1):
        e, f = sentence(source.sentences, first + pair), sentence(target.sentences, first + pair)
        own = range(np.uint64(cells.offsets[pair]), np.uint64(cells.offsets[pair + 1]))
        down = len(f) + 2
        for k in own:
            i, j = np.uint32(cells.source[k]), np.uint32(cells.target[k])
            agreed = math.sqrt(cells.forward[k] * cells.reverse[k])
            grid[np.uint64((i + 1) * down + j + 1)] = agreed
            linked[0, i] += agreed
            linked[1, j] += agreed
        for k in own:
            i, j, x = np.uint32(cells.source[k]), np.uint32(cells.target[k]), out[k]
            forward, reverse, at = cells.forward[k], cells.reverse[k], (i + 1) * down + j + 1
            spare_source, spare_target = (
                max(_ONE - linked[0, i], _ZERO),
                max(_ONE - linked[1, j], _ZERO),
            )
            x[5] = spare_target * grid[np.uint64(at + 1)] * _leaning(forward, join_next)
            x[6] = spare_target * grid[np.uint64(at - 1)] * _leaning(forward, join_previous)
            x[7] = spare_source * grid[np.uint64(at + down)] * _leaning(reverse, join_next)
            x[8] = spare_source * grid[np.uint64(at - down)] * _leaning(reverse, join_previous)
            x[2], x[3], x[4] = grid[np.uint64(at)], forward, reverse
            rule = min(x[2] + max(x[5], x[6], x[7], x[8]), _ONE)
            x[0], x[1] = 1, math.log((rule + _DOUBT) / (_ONE - rule + _DOUBT))
            x[14], x[15] = max(x[1] - _CERTAIN, 0), max(x[1], _ZERO)
            x[9] = grid[np.uint64(at - down - 1)] + grid[np.uint64(at + down + 1)]
            x[10], x[11] = linked[0, i] - x[2], linked[1, j] - x[2]
            x[12] = source.types.forms[np.uint32(e[i]), 0] < _FUNCTION_WORDS
            x[13] = target.types.forms[np.uint32(f[j]), 0] < _FUNCTION_WORDS
        for k in own:
            i, j = np.uint32(cells.source[k]), np.uint32(cells.target[k])
            grid[np.uint64((i + 1) * down + j + 1)] = linked[0, i] = linked[1, j] = 0


@kernel
def _logistic(described: Array, used: Array, weights: Array, out: Array) -> None:
    for k in range(len(out)):
        log_odds = 0.0
        for feature in used:
            log_odds += weights[feature] * described[k, feature]
        out[k] = _ONE / (_ONE + math.exp(np.float32(-log_odds)))


@kernel
def _mark_best(
    offsets: Array, position: Array, posterior: Array, mass: Array, top: Array, best: Array
) -> None:
    for pair in range(len(offsets) - 1):
        for k in range(offsets[pair], offsets[pair + 1]):
            word = position[k]
            if mass[word] == 0 or posterior[k] > posterior[top[word]]:
                top[word] = k
            mass[word] += posterior[k]
        for k in range(offsets[pair], offsets[pair + 1]):
            if top[position[k]] == k:
                best[k] = posterior[k] > 1 - mass[position[k]]
                mass[position[k]] = 0
