"""The translation table that both directions share.

It gives the lift of a word pair, p(e, f) / (p(e) p(f)). Lift is symmetric, and within one
step of either direction's HMM it is proportional to the translation probability, so one
look-up serves both. It backs off through ever shorter stems to spelling alone:

    lift(level) = entry(e, f) + backoff(e) * backoff(f) * lift(level - 1)
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.native.sparse import sparse_matrix
from alignlib.text.normalize import romanize
from alignlib.words.counts import pair_keys, source_ids, target_ids
from alignlib.words.forms import WORD, Forms
from alignlib.words.joint.lifts import Lifts, Types, columns, fill_frequent
from alignlib.words.joint.settings import JointSettings
from alignlib.words.joint.spelling import signatures
from alignlib.words.model import Vocabularies

# Lifts are worked out in advance for the words of a side that are this frequent: for as many as
# the size of the text repays, between these bounds.
_FREQUENT_COUNT = 20
_FREQUENT_WORDS = (1024, 3072)


def forms_of(settings: JointSettings, vocabularies: Vocabularies) -> tuple[Forms, Forms]:
    source, target = vocabularies
    return Forms(source, settings.stems_of(0)), Forms(target, settings.stems_of(1))


@dataclass(frozen=True)
class TranslationTable:
    """Link counts of form pairs, and the lifts that follow from them."""

    settings: JointSettings
    forms: tuple[Forms, Forms]
    pairs: tuple[Array, Array]  # int32[entries]: source form and target form
    links: Array  # float32[entries]: expected links, less what is left out
    tokens: tuple[Array, Array]  # float64[forms]: occurrences in the text that was counted
    chances: tuple[Array, Array]  # float64[forms]: what a form's links are a share of

    @staticmethod
    def empty(settings: JointSettings, vocabularies: Vocabularies) -> "TranslationTable":
        source, target = forms = forms_of(settings, vocabularies)
        no_forms = np.zeros(0, np.int32)
        no_links = np.zeros(0, np.float32)
        zeros = np.zeros(len(source)), np.zeros(len(target))
        return TranslationTable(settings, forms, (no_forms, no_forms), no_links, zeros, zeros)

    def types(self, side: int, words: pa.StringArray, spellings: pa.StringArray) -> Types:
        forms = self.forms[side].of(words)
        return Types(
            forms,
            self._backoff[side][forms],
            signatures(spellings),
            self._linkable[side][forms[:, WORD]],
        )

    def renumbered(self, vocabularies: Vocabularies) -> "TranslationTable":
        """Give the same counts, for vocabularies that hold these and more."""
        forms = forms_of(self.settings, vocabularies)
        numbers = [old.numbers_in(new) for old, new in zip(self.forms, forms, strict=True)]

        def moved(values: tuple[Array, Array]) -> tuple[Array, Array]:
            source, target = (
                np.bincount(numbers[side], values[side], len(forms[side])) for side in (0, 1)
            )
            return source, target

        pairs = numbers[0][self.pairs[0]], numbers[1][self.pairs[1]]
        return TranslationTable(
            self.settings, forms, pairs, self.links, moved(self.tokens), moved(self.chances)
        )

    def plus(self, other: "TranslationTable") -> "TranslationTable":
        """Add up the counts of two tables that number their forms alike."""
        keys = np.concatenate([pair_keys(*table.pairs) for table in (self, other)])
        keys, entry = np.unique(keys, return_inverse=True)
        return TranslationTable(
            self.settings,
            self.forms,
            (source_ids(keys[:, None]), target_ids(keys[:, None])),
            np.bincount(entry, np.append(self.links, other.links)).astype(np.float32),
            (self.tokens[0] + other.tokens[0], self.tokens[1] + other.tokens[1]),
            (self.chances[0] + other.chances[0], self.chances[1] + other.chances[1]),
        )

    @cached_property
    def _spare(self) -> list[Array]:
        """Give for each form those of its chances that its own entries do not account for."""
        return [
            np.maximum(chances - np.bincount(forms, self.links, len(chances)), 0)
            for forms, chances in zip(self.pairs, self.chances, strict=True)
        ]

    @cached_property
    def _backoff(self) -> list[Array]:
        smoothing = self.settings.smoothing
        weights = []
        for spare, chances in zip(self._spare, self.chances, strict=True):
            share = (spare + smoothing) / (chances + smoothing)
            weights.append((share**self.settings.backoff_power).astype(np.float32))
        return weights

    @cached_property
    def _linkable(self) -> list[Array]:
        """Give for each form the average share of tokens that go unlinked, over its own share."""
        smoothing = self.settings.null_smoothing
        ratios = []
        for spare, chances in zip(self._spare, self.chances, strict=True):
            average = (spare.sum() + 1) / (chances.sum() + 1)
            unlinked = (spare + smoothing * average) / (chances + smoothing)
            ratios.append(((average / unlinked) ** self.settings.null_power).astype(np.float32))
        return ratios

    @cached_property
    def lifts(self) -> Lifts:
        """Build the look-up. An entry is the geometric mean of p(f | e) / p(f) and p(e | f) / p(e)."""
        entries = self.links.copy()
        for side in (0, 1):
            tokens = self.tokens[side]
            share = np.maximum(tokens, 1) / max(tokens.sum() / (len(self.settings.stems) + 1), 1)
            weight = 1 / np.sqrt((self.chances[side] + self.settings.smoothing) * share)
            entries *= weight.astype(np.float32)[self.pairs[side]]
        source, target = map(self._frequent_types, (0, 1))
        lifts = Lifts(
            sparse_matrix(len(self.forms[0]), *self.pairs, entries),
            sparse_matrix(len(self.forms[1]), self.pairs[1], self.pairs[0], entries),
            np.empty((len(source.forms), len(target.forms)), np.float32),
            np.float32(self.settings.spelling_prior),
            np.float32(self.settings.spelling_boost),
        )
        fill_frequent(lifts, source, target, columns(target, len(target.forms)))
        return lifts

    def __getstate__(self) -> dict[str, Any]:
        """The lifts travel with it, so that the workers of a machine can share them."""
        return vars(self) | {"lifts": self.lifts, "_linkable": self._linkable}

    def _frequent_types(self, side: int) -> Types:
        vocabulary = self.forms[side].vocabulary
        most = int(np.clip(2 * self.tokens[side][: len(vocabulary)].sum() ** 0.5, *_FREQUENT_WORDS))
        words = vocabulary.words[: (vocabulary.counts[:most] >= _FREQUENT_COUNT).sum()]
        spellings = pa.array([romanize(word) for word in words.to_pylist()], pa.string())
        return self.types(side, words, spellings)
