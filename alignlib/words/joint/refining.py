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
from alignlib.words.joint.posteriors import Cells
from alignlib.words.joint.table import TranslationTable
from alignlib.words.trees import Trees

KNOWN_WORDS = 400  # the most frequent of a side, whose habits are counted
# Log-odds from the small trees: the large ones decide between these, for at most this share of cells.
_HOPELESS, _CERTAIN, _MOST_DOUBTFUL = -4.5, 3.0, 0.2
_FACTS = 7  # of a word: rank, length, being letters, linkability, and its three habits
_OF_A_WORD = _FACTS + 13
_FEATURES = 25 + 4 + 2 * _OF_A_WORD
_SEED, _BORDER = 0.15, 2  # cells near one of this probability are candidates


class _Words(NamedTuple):
    sentences: Sentences
    facts: Array  # float32[types, _FACTS]
    sums: Array  # float32[3, longest + 2 * _BORDER]: each word's total, its best, and where that is
    described: Array  # float32[longest, _OF_A_WORD]: like `sums`, scratch for one sentence


def habits(table: TranslationTable, batch: Bitext, gold: Links) -> Array:
    """float32[side, KNOWN_WORDS + 1, 3]: how often a word is linked, and shares a partner with the
    one before or after.
    """
    found, keys, pair = (
        np.zeros((2, KNOWN_WORDS + 1, 3), np.float32),
        gold.keys(),
        row_of_items(gold.offsets),
    )
    for k, (side, position, step) in enumerate(
        zip(batch.sides, (gold.source, gold.target), (1 << 16, 1), strict=True)
    ):
        words = np.minimum(table.forms[k].vocabulary.ids(side.words), KNOWN_WORDS)[
            side.sentences.ids
        ]
        tokens = side.sentences.offsets[pair] + position
        for column, shift in enumerate((0, -step, step)):
            has = np.zeros(len(words))
            has[tokens[np.isin(keys + shift, keys)]] = 1
            counts = np.bincount(words, minlength=KNOWN_WORDS + 1)
            counts = np.where(
                counts < 6, 0, counts
            )  # a rare word's own links would give the answer away
            found[k, :, column] = (
                np.bincount(words, has, len(counts)) * (counts > 0) + 5 * has.mean()
            ) / (counts + 5)
    return found


class Describer:
    """For one batch."""

    def __init__(self, table: TranslationTable, known: Array, batch: Bitext) -> None:
        self._sides = []
        for k, side in enumerate(batch.sides):
            types = table.types(k, side.words, side.spellings)
            rank, is_word = types.forms[:, 0], to_numpy(pc.utf8_is_alpha(side.words))
            facts = np.column_stack(
                [
                    rank,
                    text_lengths(side.words),
                    is_word,
                    types.linkable,
                    known[k, np.minimum(rank, KNOWN_WORDS)],
                ]
            )
            scratch = np.zeros((3, batch.longest + 2 * _BORDER), np.float32)
            described = np.zeros((batch.longest, _OF_A_WORD), np.float32)
            self._sides.append(_Words(side.sentences, facts.astype(np.float32), scratch, described))

    def candidates(self, first: int, cells: Cells, probability: Array) -> tuple[Links, Array]:
        """For the slice that starts at pair `first`: the candidates with the model's probabilities,
        and their features.
        """
        n, m = (
            np.diff(own.sentences.offsets[first : first + len(cells.offsets)])
            for own in self._sides
        )
        room = 1 + int(min(n @ m, len(probability) + 12 * (probability > _SEED).sum()))
        grid = np.zeros((4, ((n + 2 * _BORDER) * (m + 2 * _BORDER)).max(initial=0)), np.float32)
        places, x, sizes = (
            np.empty((2, room), np.int32),
            np.empty((room, _FEATURES), np.float32),
            np.zeros(len(n), np.int64),
        )
        count = _describe(
            cells, probability, first, self._sides[0], self._sides[1], grid, sizes, places, x
        )
        i, j = places[:, :count]
        return Links(offsets_of(sizes), i, j, x[:count, 12].copy(), np.ones(count, np.bool_)), x[
            :count
        ]


@dataclass(frozen=True)
class Refiner:
    known: Array  # see `habits`
    rough: Trees
    fine: Trees
    trust: float  # the trees' share in the result, beside the model's own probability
    doubtful: tuple[float, ...]  # the two bounds

    @staticmethod
    def fit(known: Array, x: Array, credit: Array) -> "Refiner":
        """A link that is only possible has a credit of a half, and counts once each way."""
        x, y = (
            np.vstack([x, x[credit == 0.5]]),
            np.append(credit > 0, np.zeros((credit == 0.5).sum(), np.bool_)),
        )
        some = slice(None, None, len(x) // 40_000 + 1)
        rough = Trees.fit(
            x[some], y[some], 14, 4, learning_rate=0.4, l2_regularization=5, max_bins=63
        )
        odds = rough.log_odds(x)
        low = float(np.quantile(odds, max((odds < _CERTAIN).mean() - _MOST_DOUBTFUL, 0)))
        bounds = float(np.clip(low, _HOPELESS, -1.5)), _CERTAIN
        hopeful = odds > bounds[0] - 1
        hopeful |= y[hopeful].all() or not y[hopeful].any()
        how = {"learning_rate": 0.08, "l2_regularization": 10, "max_features": 0.3, "max_bins": 127}
        return Refiner(known, rough, Trees.fit(x[hopeful], y[hopeful], 160, 6, **how), 1.0, bounds)

    def probabilities(self, x: Array) -> Array:
        odds, (low, high) = self.rough.log_odds(x), self.doubtful
        hopeful, own = np.flatnonzero(odds > low), np.zeros(len(x), np.float32)
        doubtful = hopeful[odds[hopeful] < high]
        odds[doubtful] = self.fine.log_odds(x.take(doubtful, axis=0))
        own[hopeful] = 0.5 + 0.5 * np.tanh(odds[hopeful].astype(np.float64) / 2)
        return np.float32(self.trust) * own + np.float32(1 - self.trust) * x[:, 12]

    def save(self) -> dict[str, pa.Table]:
        tables = {"rough_trees": self.rough.to_table(), "trees": self.fine.to_table()}
        tables["doubtful"] = pa.table({"log_odds": self.doubtful})
        return tables | {"habits": pa.table({"share": self.known.ravel()})}

    @classmethod
    def restore(cls, trust: float, tables: dict[str, pa.Table]) -> Self:
        rough, fine = (Trees.from_table(tables[name]) for name in ("rough_trees", "trees"))
        known = to_numpy(tables["habits"]["share"]).reshape(2, -1, 3)
        bounds = (
            to_numpy(tables["doubtful"]["log_odds"])
            if "doubtful" in tables
            else (_HOPELESS, np.inf)
        )
        return cls(known, rough, fine, trust, tuple(map(float, bounds)))


@kernel
def _describe(
    cells: Cells,
    probability: Array,
    first: int,
    source: _Words,
    target: _Words,
    grid: Array,
    sizes: Array,
    places: Array,
    x: Array,
) -> int:
    """`grid` has one pair's probabilities, both directions' posteriors and a mark for candidates,
    inside a border.
    """
    count = 0
    for pair in range(len(sizes)):
        e, f = sentence(source.sentences, first + pair), sentence(target.sentences, first + pair)
        down, start = len(f) + 2 * _BORDER, count
        for k in range(cells.offsets[pair], cells.offsets[pair + 1]):
            i, j, p = cells.source[k] + _BORDER, cells.target[k] + _BORDER, probability[k]
            at = i * down + j
            grid[0, at], grid[1, at], grid[2, at], grid[3, at] = (
                p,
                cells.forward[k],
                cells.reverse[k],
                1,
            )
            _note(source.sums, i, j, p)
            _note(target.sums, j, i, p)
            for step in range(-2, 3 if p > _SEED else -2):
                grid[3, at + step] = grid[3, at + step * down] = 1
                if abs(step) == 1:
                    grid[3, at + down + step] = grid[3, at - down + step] = 1
        for i in range(len(e)):
            for j in range(len(f)):  # always written and only sometimes kept: no branch to miss
                places[0, count], places[1, count] = i, j
                count += grid[3, (i + _BORDER) * down + j + _BORDER] > 0
        _describe_words(source, e)
        _describe_words(target, f)
        for k in range(start, count):
            i, j = int(places[0, k]), int(places[1, k])
            for line in range(5):  # five of the eight lanes stay
                store(x, k * _FEATURES + 5 * line, load(grid, (i + line) * down + j))
            at = (i + _BORDER) * down + j + _BORDER
            x[k, 25], x[k, 26] = grid[1, at], grid[2, at]
            x[k, 27], x[k, 28] = abs((i + 0.5) / len(e) - (j + 0.5) / len(f)), len(e) / len(f)
            _copy_word(source, i, j, x, k, 29)
            _copy_word(target, j, i, x, k, 29 + _OF_A_WORD)
        for layer in range(4):
            for at in range((len(e) + 2 * _BORDER) * down):
                grid[layer, at] = 0
        for layer in range(3):
            for at in range(max(len(e), len(f)) + 2 * _BORDER):
                source.sums[layer, at] = target.sums[layer, at] = 0
        sizes[pair] = count - start
    return count


@inlined
def _note(sums: Array, own: int, other: int, probability: float) -> None:
    sums[0, own] += probability
    if probability > sums[1, own]:
        sums[1, own], sums[2, own] = probability, other - _BORDER


@part
def _describe_words(side: _Words, words: Array) -> None:
    for own in range(len(words)):
        out = side.described[own]
        for k in range(_FACTS):
            out[k] = side.facts[words[own], k]
        for k in range(3):  # the word before, itself, and the word after
            at = own + _BORDER + k - 1
            out[_FACTS + k] = side.sums[0, at]
            out[_FACTS + 3 + k] = side.sums[2, at] if side.sums[1, at] else -1
        for k in range(2):  # a neighbour's rank, and its habits of linking and of sharing with it
            at = own + 2 * k - 1
            for column, fact in enumerate((0, 4, 6 - k)):
                is_inside = 0 <= at < len(words)
                out[_FACTS + 6 + 3 * k + column] = side.facts[words[at], fact] if is_inside else -1
        out[_FACTS + 12] = side.sums[1, own + _BORDER]


@inlined
def _copy_word(side: _Words, own: int, other: int, x: Array, row: int, column: int) -> None:
    """The best partners of it and its neighbours become distances from `other`."""
    for at in (0, LANES, _OF_A_WORD - LANES):
        store(x, row * _FEATURES + column + at, load(side.described, own * _OF_A_WORD + at))
    for k in range(_FACTS + 3, _FACTS + 6):
        best = side.described[np.uint64(own), k]
        x[np.uint64(row), column + k] = best - np.float32(other) if best >= 0 else np.float32(99)
