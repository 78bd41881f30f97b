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
from alignlib.words.forms import WORD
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
(  # their columns
    _BIAS,
    _RULE_LOG_ODDS,
    _AGREEMENT,
    _FORWARD,
    _REVERSE,
    _TARGET_JOINS_NEXT,
    _TARGET_JOINS_PREVIOUS,
    _SOURCE_JOINS_NEXT,
    _SOURCE_JOINS_PREVIOUS,
    _DIAGONAL_NEIGHBOURS,
    _SOURCE_LINKED_ELSEWHERE,
    _TARGET_LINKED_ELSEWHERE,
    _SOURCE_FREQUENT,
    _TARGET_FREQUENT,
    _CERTAINTY,
    _LIKELIHOOD,
) = range(len(FEATURES))
THRESHOLD = 0.4  # F is highest where the last link kept is right with probability F / 2
# Without gold links only the rule counts. EM is too sure of itself, so the rule's log-odds are
# flattened: less where they are above 0, and least where both directions rule out anything else.
_CALIBRATION = {"bias": -0.4, "rule_log_odds": 0.45, "likelihood": 0.25, "certainty": 0.25}
DEFAULT_WEIGHTS = tuple(_CALIBRATION.get(name, 0.0) for name in FEATURES)
_CERTAIN = 2.5  # the log-odds at which "certainty" starts
_FUNCTION_WORDS = 60  # the most frequent words of a side
_DOUBT = np.float32(0.01)  # keeps the rule's log-odds finite
_ZERO, _ONE = np.float32(0), np.float32(1)  # with these, sums stay float32


def features(
    cells: Cells, first: int, source: HmmSide, target: HmmSide, settings: JointSettings
) -> Array:
    """Give float32[cells, FEATURES] for the slice of the batch that starts at pair `first`."""
    span = slice(first, first + len(cells.offsets))
    n, m = np.diff(source.sentences.offsets[span]), np.diff(target.sentences.offsets[span])
    grid = np.zeros(((n + 2) * (m + 2)).max(initial=0), np.float32)
    source_linked, target_linked = np.zeros(
        (2, max(n.max(initial=0), m.max(initial=0))), np.float32
    )
    out = np.empty((len(cells.source), len(FEATURES)), np.float32)
    joins = np.float32(settings.join_next), np.float32(settings.join_previous)
    _describe(cells, first, source, target, *joins, grid, source_linked, target_linked, out)
    return out


def probabilities(described: Array, weights: tuple[float, ...]) -> Array:
    out = np.empty(len(described), np.float32)
    used = np.flatnonzero(weights).astype(np.uint64)
    _logistic(described, used, np.array(weights, np.float64), out)
    return out


def best_cells(cells: Cells, position: Array, posterior: Array) -> Array:
    """Mark each word's most probable cell, unless NULL is more probable still."""
    best = np.zeros(len(position), np.bool_)
    size = position.max(initial=0) + 1
    _mark_best(cells.offsets, position, posterior, np.zeros(size), np.zeros(size, np.int64), best)
    return best


@inlined
def _leaning(posterior: Any, half: Any) -> Any:
    """Give a value that rises from 0 to 1 with `posterior`, and is 1/2 where that equals `half`."""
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
    source_linked: Array,
    target_linked: Array,
    out: Array,
) -> None:
    """Fill in each cell's features.

    `grid` holds one pair's agreements inside a border of zeros, and the `linked` their sums by word.
    """
    for pair in range(len(cells.offsets) - 1):
        source_words = sentence(source.sentences, first + pair)
        target_words = sentence(target.sentences, first + pair)
        of_pair = range(np.uint64(cells.offsets[pair]), np.uint64(cells.offsets[pair + 1]))
        down = len(target_words) + 2
        for cell in of_pair:
            i, j = np.uint32(cells.source[cell]), np.uint32(cells.target[cell])
            agreed = math.sqrt(cells.forward[cell] * cells.reverse[cell])
            grid[np.uint64((i + 1) * down + j + 1)] = agreed
            source_linked[i] += agreed
            target_linked[j] += agreed
        for cell in of_pair:
            i, j = np.uint32(cells.source[cell]), np.uint32(cells.target[cell])
            at = (i + 1) * down + j + 1
            row = out[cell]
            row[_BIAS] = 1
            row[_AGREEMENT] = agreement = grid[np.uint64(at)]
            row[_FORWARD] = forward = cells.forward[cell]
            row[_REVERSE] = reverse = cells.reverse[cell]

            spare = max(_ONE - target_linked[j], _ZERO)
            after, before = grid[np.uint64(at + 1)], grid[np.uint64(at - 1)]
            row[_TARGET_JOINS_NEXT] = spare * after * _leaning(forward, join_next)
            row[_TARGET_JOINS_PREVIOUS] = spare * before * _leaning(forward, join_previous)
            spare = max(_ONE - source_linked[i], _ZERO)
            after, before = grid[np.uint64(at + down)], grid[np.uint64(at - down)]
            row[_SOURCE_JOINS_NEXT] = spare * after * _leaning(reverse, join_next)
            row[_SOURCE_JOINS_PREVIOUS] = spare * before * _leaning(reverse, join_previous)

            target_joins = max(row[_TARGET_JOINS_NEXT], row[_TARGET_JOINS_PREVIOUS])
            joins = max(target_joins, row[_SOURCE_JOINS_NEXT], row[_SOURCE_JOINS_PREVIOUS])
            rule = min(agreement + joins, _ONE)
            row[_RULE_LOG_ODDS] = math.log((rule + _DOUBT) / (_ONE - rule + _DOUBT))
            row[_CERTAINTY] = max(row[_RULE_LOG_ODDS] - _CERTAIN, 0)
            row[_LIKELIHOOD] = max(row[_RULE_LOG_ODDS], _ZERO)

            after, before = grid[np.uint64(at + down + 1)], grid[np.uint64(at - down - 1)]
            row[_DIAGONAL_NEIGHBOURS] = before + after
            row[_SOURCE_LINKED_ELSEWHERE] = source_linked[i] - agreement
            row[_TARGET_LINKED_ELSEWHERE] = target_linked[j] - agreement
            source_rank = source.types.forms[np.uint32(source_words[i]), WORD]
            target_rank = target.types.forms[np.uint32(target_words[j]), WORD]
            row[_SOURCE_FREQUENT] = source_rank < _FUNCTION_WORDS
            row[_TARGET_FREQUENT] = target_rank < _FUNCTION_WORDS
        for cell in of_pair:
            i, j = np.uint32(cells.source[cell]), np.uint32(cells.target[cell])
            grid[np.uint64((i + 1) * down + j + 1)] = source_linked[i] = target_linked[j] = 0


@kernel
def _logistic(described: Array, used: Array, weights: Array, out: Array) -> None:
    for cell in range(len(out)):
        log_odds = 0.0
        for feature in used:
            log_odds += weights[feature] * described[cell, feature]
        out[cell] = _ONE / (_ONE + math.exp(np.float32(-log_odds)))


@kernel
def _mark_best(
    offsets: Array, position: Array, posterior: Array, mass: Array, top: Array, best: Array
) -> None:
    for pair in range(len(offsets) - 1):
        for cell in range(offsets[pair], offsets[pair + 1]):
            word = position[cell]
            if mass[word] == 0 or posterior[cell] > posterior[top[word]]:
                top[word] = cell
            mass[word] += posterior[cell]
        for cell in range(offsets[pair], offsets[pair + 1]):
            if top[position[cell]] == cell:
                best[cell] = posterior[cell] > 1 - mass[position[cell]]
                mass[position[cell]] = 0
