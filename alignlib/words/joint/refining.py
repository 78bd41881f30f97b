"""Link probabilities from trees that have learned one user's conventions from gold links.

The trees see the model's probabilities around a cell, and how the gold treats its two words. A few
small trees settle most cells, so that the many large ones see only the rest.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, row_of_items, to_numpy
from alignlib.links import Links
from alignlib.native.jit import inlined, kernel, part
from alignlib.native.simd import LANES, load, store
from alignlib.text.normalize import text_lengths
from alignlib.words.bitext import Bitext, Sentences, sentence
from alignlib.words.forms import WORD
from alignlib.words.joint.posteriors import Cells
from alignlib.words.joint.table import TranslationTable
from alignlib.words.trees import Trees

KNOWN_WORDS = 400  # the most frequent of a side, whose link rates are counted
_LEAST_TOKENS = 6  # a rarer word's own links would give the answer away
_PRIOR_TOKENS = 5  # the weight of the average word's rates
# Log-odds from the small trees: the large ones decide between these, for at most this share of cells.
_HOPELESS = -4.5
_CERTAIN = 3.0
_MOST_DOUBTFUL = 0.2
_ROUGH_EXAMPLES = 40_000
_SEED = 0.15  # cells near one of this probability are candidates,
_NEAR_CELLS = 12  # and so many are near it
_BORDER = 2
_SOURCE_STEP, _TARGET_STEP = 1 << 16, 1  # what the next position adds to a link's key

# Stored trees depend on the order of all that follows.
# The facts of a word type. The last three are its `link_rates`.
_RANK, _LENGTH, _IS_WORD, _LINKABLE, _LINKED, _SHARES_WITH_PREVIOUS, _SHARES_WITH_NEXT = range(7)
_FACTS = 7
_RATES = 3
# The features of a word in its sentence start with its facts. Then come:
_TOTALS = _FACTS  # the summed probabilities of the word before, itself, and the word after
_BEST_PARTNERS = _TOTALS + 3  # how far the likeliest partners of those three are from the cell
_NEIGHBOURS = _BEST_PARTNERS + 3  # three facts of the word before, and three of the word after
_BEST_PROBABILITY = _NEIGHBOURS + 6
_OF_A_WORD = _BEST_PROBABILITY + 1
_NO_PARTNER = 99  # in place of a distance
# The features of a cell start with the probabilities in a square around it, row by row.
_WINDOW = 2 * _BORDER + 1
_PROBABILITY = _BORDER * _WINDOW + _BORDER  # the square's centre
_FORWARD, _REVERSE, _OFF_DIAGONAL, _LENGTH_RATIO, _SOURCE_WORD = range(_WINDOW**2, _WINDOW**2 + 5)
_TARGET_WORD = _SOURCE_WORD + _OF_A_WORD
_FEATURES = _TARGET_WORD + _OF_A_WORD

# The layers of the grid that holds one pair's cells inside a border.
_PROBABILITIES, _FORWARDS, _REVERSES, _IS_CANDIDATE = range(4)
_LAYERS = 4
_TOTAL, _BEST, _BEST_AT = range(3)  # what is kept of each word's probabilities
_SUMS = 3


class _DescribedSide(NamedTuple):
    """One side of a batch, with working memory for one of its sentences."""

    sentences: Sentences
    facts: Array  # float32[types, _FACTS]
    sums: Array  # float32[_SUMS, longest + 2 * _BORDER]
    described: Array  # float32[longest, _OF_A_WORD]


def link_rates(table: TranslationTable, batch: Bitext, gold: Links) -> Array:
    """Count how often each word is linked, and shares a partner with the one before or after.

    The result is float32[side, KNOWN_WORDS + 1, _RATES].
    """
    rates = np.zeros((2, KNOWN_WORDS + 1, _RATES), np.float32)
    keys = gold.keys()
    pair = row_of_items(gold.offsets)
    for side, text in enumerate(batch.sides):
        ranks = np.minimum(table.forms[side].vocabulary.ids(text.words), KNOWN_WORDS)
        words = ranks[text.sentences.ids]
        counts = np.bincount(words, minlength=KNOWN_WORDS + 1)
        counts[counts < _LEAST_TOKENS] = 0
        linked_tokens = text.sentences.offsets[pair] + (gold.target if side else gold.source)
        step = _TARGET_STEP if side else _SOURCE_STEP
        for column, shift in enumerate((0, -step, step)):
            has_link = np.zeros(len(words))
            has_link[linked_tokens[np.isin(keys + shift, keys)]] = 1
            seen = np.bincount(words, has_link, len(counts)) * (counts > 0)
            prior = _PRIOR_TOKENS * has_link.mean()
            rates[side, :, column] = (seen + prior) / (counts + _PRIOR_TOKENS)
    return rates


class Describer:
    """The maker of the trees' features for one batch."""

    def __init__(self, table: TranslationTable, rates: Array, batch: Bitext) -> None:
        self._sides = []
        for side, text in enumerate(batch.sides):
            types = table.types(side, text.words, text.spellings)
            rank = types.forms[:, WORD]
            facts = np.empty((len(rank), _FACTS), np.float32)
            facts[:, _RANK] = rank
            facts[:, _LENGTH] = text_lengths(text.words)
            facts[:, _IS_WORD] = to_numpy(pc.utf8_is_alpha(text.words))
            facts[:, _LINKABLE] = types.linkable
            facts[:, _LINKED:] = rates[side, np.minimum(rank, KNOWN_WORDS)]
            sums = np.zeros((_SUMS, batch.longest + 2 * _BORDER), np.float32)
            described = np.zeros((batch.longest, _OF_A_WORD), np.float32)
            self._sides.append(_DescribedSide(text.sentences, facts, sums, described))

    def candidates(self, first: int, cells: Cells, probability: Array) -> tuple[Links, Array]:
        """Give the candidates, with the model's probabilities, and their features.

        `cells` are those of the slice that starts at pair `first`.
        """
        source, target = self._sides
        span = slice(first, first + len(cells.offsets))
        n, m = np.diff(source.sentences.offsets[span]), np.diff(target.sentences.offsets[span])
        room = 1 + int(min(n @ m, len(probability) + _NEAR_CELLS * (probability > _SEED).sum()))
        largest = ((n + 2 * _BORDER) * (m + 2 * _BORDER)).max(initial=0)
        grid = np.zeros((_LAYERS, largest), np.float32)
        places = np.empty((2, room), np.int32)
        features = np.empty((room, _FEATURES), np.float32)
        sizes = np.zeros(len(n), np.int64)
        count = _describe(cells, probability, first, source, target, grid, sizes, places, features)
        i, j = places[:, :count]
        features = features[:count]
        is_sure = np.ones(count, np.bool_)
        return Links(offsets_of(sizes), i, j, features[:, _PROBABILITY].copy(), is_sure), features


@dataclass(frozen=True)
class Refiner:
    rates: Array  # see `link_rates`
    rough: Trees
    fine: Trees
    trust: float  # the trees' share in the result, beside the model's own probability
    doubtful: tuple[float, ...]  # the rough log-odds between which the fine trees decide

    @staticmethod
    def fit(rates: Array, features: Array, credit: Array) -> "Refiner":
        """Fit the trees. A link that is only possible has a half credit, and counts once each way."""
        is_possible = credit == 0.5
        examples = np.vstack([features, features[is_possible]])
        labels = np.append(credit > 0, np.zeros(is_possible.sum(), np.bool_))
        sample = slice(None, None, len(examples) // _ROUGH_EXAMPLES + 1)
        rough = Trees.fit(
            examples[sample],
            labels[sample],
            rounds=14,
            depth=4,
            learning_rate=0.4,
            l2_regularization=5,
            max_bins=63,
        )
        odds = rough.log_odds(examples)
        quantile = float(np.quantile(odds, max((odds < _CERTAIN).mean() - _MOST_DOUBTFUL, 0)))
        low = float(np.clip(quantile, _HOPELESS, -1.5))
        hopeful = odds > low - 1
        if labels[hopeful].all() or not labels[hopeful].any():  # trees need both kinds
            hopeful[:] = True
        fine = Trees.fit(
            examples[hopeful],
            labels[hopeful],
            rounds=160,
            depth=6,
            learning_rate=0.08,
            l2_regularization=10,
            max_features=0.3,
            max_bins=127,
        )
        return Refiner(rates, rough, fine, 1.0, (low, _CERTAIN))

    def probabilities(self, features: Array) -> Array:
        odds = self.rough.log_odds(features)
        low, high = self.doubtful
        hopeful = np.flatnonzero(odds > low)
        doubtful = hopeful[odds[hopeful] < high]
        odds[doubtful] = self.fine.log_odds(features.take(doubtful, axis=0))
        by_trees = np.zeros(len(features), np.float32)
        by_trees[hopeful] = 0.5 + 0.5 * np.tanh(odds[hopeful].astype(np.float64) / 2)
        by_model = features[:, _PROBABILITY]
        return np.float32(self.trust) * by_trees + np.float32(1 - self.trust) * by_model

    def save(self) -> dict[str, pa.Table]:
        return {
            "rough_trees": self.rough.to_table(),
            "trees": self.fine.to_table(),
            "doubtful": pa.table({"log_odds": self.doubtful}),
            "habits": pa.table({"share": self.rates.ravel()}),
        }

    @classmethod
    def restore(cls, trust: float, tables: dict[str, pa.Table]) -> Self:
        rough, fine = (Trees.from_table(tables[name]) for name in ("rough_trees", "trees"))
        rates = to_numpy(tables["habits"]["share"]).reshape(2, -1, _RATES)
        bounds = [_HOPELESS, np.inf]
        if "doubtful" in tables:
            bounds = tables["doubtful"]["log_odds"].to_pylist()
        return cls(rates, rough, fine, trust, tuple(bounds))


@kernel
def _describe(
    cells: Cells,
    probability: Array,
    first: int,
    source: _DescribedSide,
    target: _DescribedSide,
    grid: Array,
    sizes: Array,
    places: Array,
    features: Array,
) -> int:
    """Fill in the candidates' places and features, and return how many there are."""
    count = 0
    for pair in range(len(sizes)):
        source_words = sentence(source.sentences, first + pair)
        target_words = sentence(target.sentences, first + pair)
        n, m = len(source_words), len(target_words)
        down = m + 2 * _BORDER
        start = count
        for cell in range(cells.offsets[pair], cells.offsets[pair + 1]):
            i, j = cells.source[cell] + _BORDER, cells.target[cell] + _BORDER
            at = i * down + j
            grid[_PROBABILITIES, at] = chance = probability[cell]
            grid[_FORWARDS, at] = cells.forward[cell]
            grid[_REVERSES, at] = cells.reverse[cell]
            grid[_IS_CANDIDATE, at] = 1
            _note(source.sums, i, j, chance)
            _note(target.sums, j, i, chance)
            if chance > _SEED:
                _mark_near(grid, at, down)
        for i in range(n):
            for j in range(m):  # always written and only sometimes kept: no branch to miss
                places[0, count], places[1, count] = i, j
                count += grid[_IS_CANDIDATE, (i + _BORDER) * down + j + _BORDER] > 0
        _describe_words(source, source_words)
        _describe_words(target, target_words)
        for row in range(start, count):
            i, j = int(places[0, row]), int(places[1, row])
            for line in range(_WINDOW):  # five of the eight lanes stay
                store(features, row * _FEATURES + _WINDOW * line, load(grid, (i + line) * down + j))
            at = (i + _BORDER) * down + j + _BORDER
            features[row, _FORWARD] = grid[_FORWARDS, at]
            features[row, _REVERSE] = grid[_REVERSES, at]
            features[row, _OFF_DIAGONAL] = abs((i + 0.5) / n - (j + 0.5) / m)
            features[row, _LENGTH_RATIO] = n / m
            _copy_word(source, i, j, features, row, _SOURCE_WORD)
            _copy_word(target, j, i, features, row, _TARGET_WORD)
        for layer in range(_LAYERS):
            for at in range((n + 2 * _BORDER) * down):
                grid[layer, at] = 0
        for layer in range(_SUMS):
            for at in range(max(n, m) + 2 * _BORDER):
                source.sums[layer, at] = target.sums[layer, at] = 0
        sizes[pair] = count - start
    return count


@inlined
def _mark_near(grid: Array, at: int, down: int) -> None:
    """Make candidates of the cells two steps along a row or a column, and one along a diagonal."""
    for step in range(-_BORDER, _BORDER + 1):
        grid[_IS_CANDIDATE, at + step] = grid[_IS_CANDIDATE, at + step * down] = 1
    for step in (-1, 1):
        grid[_IS_CANDIDATE, at + down + step] = grid[_IS_CANDIDATE, at - down + step] = 1


@inlined
def _note(sums: Array, position: int, partner: int, probability: float) -> None:
    sums[_TOTAL, position] += probability
    if probability > sums[_BEST, position]:
        sums[_BEST, position] = probability
        sums[_BEST_AT, position] = partner - _BORDER


@part
def _describe_words(side: _DescribedSide, words: Array) -> None:
    for position in range(len(words)):
        out = side.described[position]
        for fact in range(_FACTS):
            out[fact] = side.facts[words[position], fact]
        for column in range(3):  # the word before, itself, and the word after
            at = position + _BORDER + column - 1
            out[_TOTALS + column] = side.sums[_TOTAL, at]
            out[_BEST_PARTNERS + column] = side.sums[_BEST_AT, at] if side.sums[_BEST, at] else -1
        for neighbour in range(2):  # the word before, and the word after
            at = position + 2 * neighbour - 1
            is_inside = 0 <= at < len(words)
            shares_with_it = _SHARES_WITH_PREVIOUS if neighbour else _SHARES_WITH_NEXT
            for column, fact in enumerate((_RANK, _LINKED, shares_with_it)):
                value = side.facts[words[at], fact] if is_inside else -1
                out[_NEIGHBOURS + 3 * neighbour + column] = value
        out[_BEST_PROBABILITY] = side.sums[_BEST, position + _BORDER]


@inlined
def _copy_word(
    side: _DescribedSide, position: int, partner: int, features: Array, row: int, column: int
) -> None:
    """Copy a word's features to a cell's. The best partners become distances from `partner`."""
    for at in (0, LANES, _OF_A_WORD - LANES):
        lanes = load(side.described, position * _OF_A_WORD + at)
        store(features, row * _FEATURES + column + at, lanes)
    for feature in range(_BEST_PARTNERS, _NEIGHBOURS):
        best = side.described[np.uint64(position), feature]
        distance = best - np.float32(partner) if best >= 0 else np.float32(_NO_PARTNER)
        features[np.uint64(row), column + feature] = distance
