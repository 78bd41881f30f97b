"""The translation table that both directions share.

It gives the lift of a word pair, p(e, f) / (p(e) p(f)). Lift is symmetric, and within one
step of either direction's HMM it is proportional to the translation probability, so one
look-up serves both. It backs off through ever shorter stems to spelling alone:

    lift(level) = own(e, f) + backoff(e) * backoff(f) * lift(level - 1)

A *form* is a word or a stem. Each side numbers its words first, then the stems of each length,
and each of these blocks ends with a form that stands for the unknown.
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
from alignlib.words.joint.lifts import Lifts, Types, columns, fill_frequent
from alignlib.words.joint.settings import JointSettings
from alignlib.words.joint.spelling import signatures
from alignlib.words.vocabulary import Vocabulary, stem

# Lifts are worked out in advance for the words of a side that are this frequent: for as many as
# the size of the text repays, between these bounds.
_FREQUENT_COUNT, _FREQUENT_WORDS = 20, (1024, 3072)


@dataclass(frozen=True)
class Forms:
    """The numbering of one side's words and stems."""

    vocabulary: Vocabulary
    stems: tuple[int, ...]

    @cached_property
    def _stems(self) -> list[tuple[Vocabulary, Array]]:
        return list(map(self.vocabulary.stems, reversed(self.stems)))

    @property
    def _blocks(self) -> list[Vocabulary]:
        return [self.vocabulary, *(own for own, _ in self._stems)]

    @cached_property
    def _starts(self) -> Array:
        return np.cumsum([0, *(len(block) + 1 for block in self._blocks)])

    def __len__(self) -> int:
        return int(self._starts[-1])

    def of(self, words: pa.StringArray) -> Array:
        """int32[words, levels]: the word itself, then its stems from long to short."""
        forms = np.empty((len(words), len(self.stems) + 1), np.int32)
        forms[:, 0] = ids = self.vocabulary.ids(words)
        is_new = ids == len(self.vocabulary)
        new, known = words.filter(is_new), ids[~is_new]
        for level, (block, of_words) in enumerate(self._stems, 1):
            forms[~is_new, level] = of_words[known]
            forms[is_new, level] = block.ids(stem(new, self.stems[-level])) if len(new) else 0
            forms[:, level] += self._starts[level]
        return forms

    @cached_property
    def of_vocabulary(self) -> Array:
        levels = [np.arange(len(self.vocabulary)), *(own for _, own in self._stems)]
        return (np.column_stack(levels) + self._starts[:-1]).astype(np.int32)

    def numbers_in(self, other: "Forms") -> Array:
        """Each form's number in a larger numbering."""
        blocks = zip(self._blocks, other._blocks, other._starts, strict=False)
        return np.concatenate(
            [np.append(theirs.ids(own.words), len(theirs)) + start for own, theirs, start in blocks]
        ).astype(np.int32)

    def totals(self, word_counts: Array) -> Array:
        """Per-word counts added up for every form."""
        forms = self.of_vocabulary
        return np.bincount(forms.ravel(), np.repeat(word_counts, forms.shape[1]), len(self))


@dataclass(frozen=True)
class TranslationTable:
    """Link counts of form pairs, and the lifts that follow from them."""

    settings: JointSettings
    forms: tuple[Forms, Forms]
    pairs: tuple[Array, Array]  # int32[entries]: source form and target form
    links: Array  # float32[entries]: expected links, less what is left out
    tokens: tuple[Array, Array]  # float64[forms]: occurrences in the text that was counted
    chances: tuple[Array, Array]  # float64[forms]: what a form's links are a share of

    def types(self, side: int, words: pa.StringArray, spellings: pa.StringArray) -> Types:
        forms = self.forms[side].of(words)
        return Types(
            forms,
            self._backoff[side][forms],
            signatures(spellings),
            self._linkable[side][forms[:, 0]],
        )

    def renumbered(self, vocabularies: tuple[Vocabulary, Vocabulary]) -> "TranslationTable":
        """The same counts, for vocabularies that hold these and more."""
        forms = (
            Forms(vocabularies[0], self.settings.stems_of(0)),
            Forms(vocabularies[1], self.settings.stems_of(1)),
        )
        new = [own.numbers_in(other) for own, other in zip(self.forms, forms, strict=True)]

        def moved(values: tuple[Array, Array]) -> tuple[Array, Array]:
            e, f = (np.bincount(new[k], values[k], len(forms[k])) for k in (0, 1))
            return e, f

        pairs = new[0][self.pairs[0]], new[1][self.pairs[1]]
        return TranslationTable(
            self.settings, forms, pairs, self.links, moved(self.tokens), moved(self.chances)
        )

    def plus(self, other: "TranslationTable") -> "TranslationTable":
        """The counts of both, which number their forms alike."""
        keys = np.concatenate([pair_keys(*own.pairs) for own in (self, other)])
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
        """Per form, those of its chances that its own entries do not account for."""
        return [
            np.maximum(chances - np.bincount(forms, self.links, len(chances)), 0)
            for forms, chances in zip(self.pairs, self.chances, strict=True)
        ]

    @cached_property
    def _backoff(self) -> list[Array]:
        s = self.settings
        return [
            (((spare + s.smoothing) / (chances + s.smoothing)) ** s.backoff_power).astype(
                np.float32
            )
            for spare, chances in zip(self._spare, self.chances, strict=True)
        ]

    @cached_property
    def _linkable(self) -> list[Array]:
        """Per form, the average share of tokens that go unlinked, over its own share."""
        s, ratios = self.settings, []
        for spare, chances in zip(self._spare, self.chances, strict=True):
            average = (spare.sum() + 1) / (chances.sum() + 1)
            own = (spare + s.null_smoothing * average) / (chances + s.null_smoothing)
            ratios.append(((average / own) ** s.null_power).astype(np.float32))
        return ratios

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
            sparse_matrix(len(self.forms[0]), *self.pairs, own),
            sparse_matrix(len(self.forms[1]), self.pairs[1], self.pairs[0], own),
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
