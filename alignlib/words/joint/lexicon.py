"""The lexicon that both directions share.

It gives the lift of a word pair, p(e, f) / (p(e) p(f)). Lift is symmetric, and within one
step of either direction's HMM it is proportional to the translation probability, so one
look-up serves both. It backs off through ever shorter stems to spelling alone:

    lift(level) = own(e, f) + backoff(e) * backoff(f) * lift(level - 1)

A *unit* is a word or a stem. Each side numbers its words first, then the stems of each length,
and each of these blocks ends with a unit that stands for the unknown.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.native.sparse import SparseMatrix, entry, sparse_matrix
from alignlib.text.normalize import romanize
from alignlib.words.joint.settings import JointSettings
from alignlib.words.joint.spelling import likeness, signatures
from alignlib.words.vocabulary import Vocabulary, stem

FREQUENT = 1024  # words of each side whose lifts are worked out in advance
_LEAST_LIFT = 1e-7


@dataclass(frozen=True)
class Units:
    """The numbering of one side's words and stems."""

    vocabulary: Vocabulary
    stems: tuple[int, ...]

    @cached_property
    def _blocks(self) -> list[Vocabulary]:
        return [self.vocabulary, *map(self.vocabulary.stems, reversed(self.stems))]

    @cached_property
    def _starts(self) -> Array:
        return np.cumsum([0, *(len(block) + 1 for block in self._blocks)])

    def __len__(self) -> int:
        return int(self._starts[-1])

    def of(self, words: pa.StringArray) -> Array:
        """int32[words, levels]: the word itself, then its stems from long to short."""
        forms = [words, *(stem(words, letters) for letters in reversed(self.stems))]
        units = np.empty((len(words), len(forms)), np.int32)
        for level, (block, form) in enumerate(zip(self._blocks, forms, strict=True)):
            units[:, level] = block.ids(form) + self._starts[level]
        return units

    @cached_property
    def of_vocabulary(self) -> Array:
        return self.of(self.vocabulary.words)

    def totals(self, word_counts: Array) -> Array:
        """Per-word counts added up for every unit."""
        units = self.of_vocabulary
        return np.bincount(units.ravel(), np.repeat(word_counts, units.shape[1]), len(self))


class Types(NamedTuple):
    """What the kernels need to know of each word type in a batch."""

    units: Array  # int32[types, levels]
    backoff: Array  # float32[types, levels]
    signature: Array  # uint64[types, 2]


class Lifts(NamedTuple):
    own: SparseMatrix  # by source unit and target unit
    frequent: Array  # float32[source words, target words]: whole lifts of the frequent words
    spelling_prior: np.float32
    spelling_boost: np.float32


@dataclass(frozen=True)
class Lexicon:
    """Link counts of unit pairs, and the lifts that follow from them."""

    settings: JointSettings
    units: tuple[Units, Units]
    pairs: tuple[Array, Array]  # int32[entries]: source unit and target unit
    links: Array  # float32[entries]: expected links, less what is left out
    tokens: tuple[Array, Array]  # float64[units]: occurrences in the text that was counted
    chances: tuple[Array, Array]  # float64[units]: what a unit's links are a share of

    def types(self, side: int, words: pa.StringArray, spellings: pa.StringArray) -> Types:
        units = self.units[side].of(words)
        return Types(units, self._backoff[side][units], signatures(spellings))

    @cached_property
    def _backoff(self) -> list[Array]:
        """Per unit, the share of its chances that its own entries do not account for."""
        weights = []
        for units, chances in zip(self.pairs, self.chances, strict=True):
            spare = np.maximum(chances - np.bincount(units, self.links, len(chances)), 0)
            share = (spare + self.settings.smoothing) / (chances + self.settings.smoothing)
            weights.append((share**self.settings.backoff_power).astype(np.float32))
        return weights

    @cached_property
    def lifts(self) -> Lifts:
        """`own` is the geometric mean of p(f | e) / p(f) and p(e | f) / p(e)."""
        own = self.links.copy()
        for side in (0, 1):
            tokens = self.tokens[side]
            share = np.maximum(tokens, 1) / max(tokens.sum() / (len(self.settings.stems) + 1), 1)
            weight = 1 / np.sqrt((self.chances[side] + self.settings.smoothing) * share)
            own *= weight.astype(np.float32)[self.pairs[side]]
        source, target = map(self._frequent_types, (0, 1))
        lifts = Lifts(
            sparse_matrix(len(self.units[0]), *self.pairs, own),
            np.empty((len(source.units), len(target.units)), np.float32),
            np.float32(self.settings.spelling_prior),
            np.float32(self.settings.spelling_boost),
        )
        _fill_frequent(lifts, source, target)
        return lifts

    def _frequent_types(self, side: int) -> Types:
        words = self.units[side].vocabulary.words[:FREQUENT]
        spellings = pa.array([romanize(word) for word in words.to_pylist()], pa.string())
        return self.types(side, words, spellings)


@inlined
def lift(lifts: Lifts, source: Types, e: np.uint64, target: Types, f: np.uint64) -> np.float32:
    alike = likeness(source.signature, e, target.signature, f)
    own, weight = np.float32(0), np.float32(1)
    for level in range(source.units.shape[1]):
        own += weight * entry(lifts.own, source.units[e, level], target.units[f, level])
        weight *= source.backoff[e, level] * target.backoff[f, level]
    value = own + weight * (np.float32(1) + lifts.spelling_prior * alike)
    return value * (np.float32(1) + lifts.spelling_boost * alike) + np.float32(_LEAST_LIFT)


@kernel
def _fill_frequent(lifts: Lifts, source: Types, target: Types) -> None:
    for e in range(len(source.units)):
        for f in range(len(target.units)):
            lifts.frequent[e, f] = lift(lifts, source, np.uint64(e), target, np.uint64(f))
