"""The attributes of a candidate pair of sentences (section 3 of the paper)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.native.jit import inlined, kernel
from alignlib.sentences.anchors import NO_KEY, spelling_keys
from alignlib.sentences.documents import Documents, Section, Text
from alignlib.words.bitext import Sentences
from alignlib.words.classic.table import FORWARD
from alignlib.words.model import Vocabularies, WordModel

WORDS = "word length"
NON_WORDS = "non-word length"
CHARACTERS = "character length"
RANK = "frequent words"
TRANSLATION = "equivalence of known words"
SHARED = "shared names and numbers"
PHASES = (
    (WORDS, NON_WORDS, RANK, CHARACTERS, SHARED),
    (WORDS, NON_WORDS, RANK, CHARACTERS, SHARED, TRANSLATION),
)
# Classifiers of format version 1 have these in their place.
_RANK_SHARE = "word rank"
_ANY_TRANSLATION = "translation equivalence"

# A correlation's window runs along the candidate's diagonal, from and to these distances.
_WINDOWS = np.array([(-1, 1), (-2, 2), (-4, 4), (-3, 0), (0, 3)])
_ALONG = ((0, 0), (-1, -1), (1, 1))  # the candidate, and its neighbours on its diagonal
_AROUND = (*_ALONG, (0, -1), (0, 1), (-1, 0), (1, 0))  # those, and its other neighbours
_OF_LENGTHS = len(_WINDOWS) + len(_ALONG)
# How many attributes each feature has
WIDTHS = {
    WORDS: _OF_LENGTHS,
    NON_WORDS: _OF_LENGTHS,
    CHARACTERS: _OF_LENGTHS,
    RANK: _OF_LENGTHS,
    SHARED: len(_AROUND),
    TRANSLATION: len(_AROUND),
}
STORED_WIDTHS = WIDTHS | {_RANK_SHARE: len(_ALONG), _ANY_TRANSLATION: len(_AROUND)}
_REPRESENTATIVE = 0.25  # the most frequent share of a side's words
_LEAST_EQUIVALENCE = 0.05
_WORST_MISMATCH = 1.5


class Runs(NamedTuple):
    """One side of some candidates: a sentence each, or several that are joined."""

    start: Array  # int64[candidates]
    stop: Array

    def beside(self, step: int, sentences: int) -> tuple[Array, "Runs"]:
        """Tell whether there is a sentence before (-1) or after (1) each, and give it. 0 gives these."""
        if not step:
            return (self.start >= 0) & (self.start < sentences), self
        start = self.stop if step > 0 else self.start - 1
        is_inside = (start >= 0) & (start < sentences)
        start = start.clip(0, sentences - 1)
        return is_inside, Runs(start, start + 1)

    def moved(self, sentences: int) -> "Runs":
        return Runs(self.start + sentences, self.stop + sentences)

    def sums(self, running: Array) -> Array:
        return running[self.stop] - running[self.start]


class _Neighbours(NamedTuple):
    """The pair of runs at one step from each candidate."""

    exists: Array
    source: Runs
    target: Runs


class _Equivalents(NamedTuple):
    """Both texts as word ids, and a sparse table of each source word's equivalents."""

    source: Sentences
    target: Sentences
    rows: Array  # int64[source words + 1]: each one's range of the next two
    translations: Array
    probabilities: Array
    best: Array  # float32[target words]: working memory, all zeros between calls


class Features:
    """The maker of attributes for some documents. `model` has the IBM1 table of phase two."""

    def __init__(
        self, documents: Documents, vocabularies: Vocabularies, model: WordModel | None
    ) -> None:
        self._lengths: dict[str, list[Array]] = {name: [] for name in WIDTHS}
        for text, vocabulary in zip(documents.texts, vocabularies, strict=True):
            words = text.sums(text.is_word)
            is_frequent = vocabulary.ids(text.side.words) < _REPRESENTATIVE * len(vocabulary)
            self._lengths[WORDS].append(words)
            self._lengths[NON_WORDS].append(text.side.lengths - words)
            self._lengths[CHARACTERS].append(text.characters)
            self._lengths[RANK].append(text.sums(is_frequent & text.is_word))
        self._equivalents = {SHARED: _by_spelling(documents)}
        if model:
            self._equivalents |= _by_translation(documents, model)

    def of(self, names: Sequence[str], section: Section, source: Runs, target: Runs) -> Array:
        """Give float64[candidates, attributes]. The runs count from the section's start."""
        n, m = section.sizes

        def neighbours(source_step: int, target_step: int) -> _Neighbours:
            has_source, source_runs = source.beside(source_step, n)
            has_target, target_runs = target.beside(target_step, m)
            return _Neighbours(has_source & has_target, source_runs, target_runs)

        around = [neighbours(*steps) for steps in _AROUND]
        along = around[: len(_ALONG)]
        columns: list[Array] = []
        for name in names:
            if name in self._equivalents:
                columns += [self._equivalence(name, section, pair) for pair in around]
            elif name == _RANK_SHARE:
                columns += [self._rank_difference(section, pair) for pair in along]
            else:
                correlations = np.zeros((len(_WINDOWS), len(source.start)))
                _correlations(*self._running(name, section), source, target, correlations)
                # In a window of one there is no correlation, so the lengths' ratio stands in.
                mismatches = [self._mismatch(name, section, pair) for pair in along]
                columns += [*correlations, *mismatches]
        return np.column_stack(columns)

    def _running(self, name: str, section: Section) -> tuple[Array, Array]:
        source, target = self._lengths[name]
        return offsets_of(source[section.source]), offsets_of(target[section.target])

    def _equivalence(self, name: str, section: Section, pair: _Neighbours) -> Array:
        scores = np.zeros(len(pair.exists))
        source = pair.source.moved(section.source.start)
        target = pair.target.moved(section.target.start)
        _equivalences(*self._equivalents[name], source, target, scores)
        return (scores if name == _ANY_TRANSLATION else np.sqrt(scores)) * pair.exists

    def _rank_difference(self, section: Section, pair: _Neighbours) -> Array:
        source_frequent, target_frequent = self._running(RANK, section)
        source_words, target_words = self._running(WORDS, section)
        source_share = pair.source.sums(source_frequent) / pair.source.sums(source_words).clip(1)
        target_share = pair.target.sums(target_frequent) / pair.target.sums(target_words).clip(1)
        return abs(source_share - target_share) * pair.exists

    def _mismatch(self, name: str, section: Section, pair: _Neighbours) -> Array:
        n, m = section.sizes
        source_running, target_running = self._running(name, section)
        scale = (target_running[-1] / m + 1) / (source_running[-1] / n + 1)
        source = pair.source.sums(source_running)
        target = pair.target.sums(target_running)
        if name == CHARACTERS:  # the difference of the roots has one spread for all lengths
            mismatch = abs(np.sqrt(scale * source) - np.sqrt(target)) / 3
        else:
            mismatch = abs(np.log(scale * (source + 1) / (target + 1)))
        return (mismatch * pair.exists).clip(0, _WORST_MISMATCH)


def _renumbered(text: Text, by_type: Array) -> Sentences:
    return Sentences(text.side.sentences.offsets, by_type[text.side.sentences.ids])


def _by_spelling(documents: Documents) -> _Equivalents:
    """Make each rare key its own equivalent, as far as both sides have it equally often."""
    source_keys, target_keys = keys = spelling_keys(documents.source.side, documents.target.side)
    counts = documents.tokens_by_key(keys)
    fewer, more = np.minimum(*counts), np.maximum(*counts)
    weights = (fewer / more.clip(1)).astype(np.float32)
    weights[NO_KEY + 1] = 0
    weights[more >= 3 + len(documents.source) / 10] = 0
    return _Equivalents(
        _renumbered(documents.source, source_keys + 1),
        _renumbered(documents.target, target_keys + 1),
        rows=np.arange(len(weights) + 1),
        translations=np.arange(len(weights), dtype=np.int32),
        probabilities=weights,
        best=np.zeros(len(weights), np.float32),
    )


def _by_translation(documents: Documents, model: WordModel) -> dict[str, _Equivalents]:
    table = model.probability_table
    if table is None:
        return {}
    source_words, target_words = model.vocabularies
    source_text = _renumbered(documents.source, source_words.ids(documents.source.side.words))
    target_text = _renumbered(documents.target, target_words.ids(documents.target.side.words))
    source, target = table.pairs  # sorted by source word
    probabilities = table.values[:, FORWARD]

    def equivalents(keep: Array) -> _Equivalents:
        rows = offsets_of(np.bincount(source[keep], minlength=len(source_words) + 1))
        best = np.zeros(len(target_words) + 1, np.float32)
        return _Equivalents(source_text, target_text, rows, target[keep], probabilities[keep], best)

    is_strong = probabilities > _LEAST_EQUIVALENCE
    are_known = (source < len(source_words)) & (target < len(target_words))
    return {
        _ANY_TRANSLATION: equivalents(is_strong),
        TRANSLATION: equivalents(is_strong & are_known),
    }


@inlined
def _along(running: Array, start: int, stop: int, step: int) -> int:
    """Give the length of a run, or of the sentence that many steps before or after it."""
    at = stop + step if step > 0 else start + step + 1
    return running[at] - running[at - 1] if step else running[stop] - running[start]


@kernel
def _correlations(
    source_running: Array, target_running: Array, source: Runs, target: Runs, out: Array
) -> None:
    """Find Pearson's coefficient in each window, cut at the documents' ends; 0 where it is undefined."""
    n, m = len(source_running) - 1, len(target_running) - 1
    for window in range(len(_WINDOWS)):
        for row in range(len(source.start)):
            first = max(_WINDOWS[window, 0], -source.start[row], -target.start[row])
            last = min(_WINDOWS[window, 1], n - source.stop[row], m - target.stop[row])
            sum_x = sum_y = sum_xx = sum_yy = sum_xy = 0.0
            for step in range(first, last + 1):
                x = _along(source_running, source.start[row], source.stop[row], step)
                y = _along(target_running, target.start[row], target.stop[row], step)
                sum_x += x
                sum_y += y
                sum_xx += x * x
                sum_yy += y * y
                sum_xy += x * y
            size = last - first + 1
            spread = (size * sum_xx - sum_x * sum_x) * (size * sum_yy - sum_y * sum_y)
            covariance = size * sum_xy - sum_x * sum_y
            out[window, row] = covariance / math.sqrt(spread) if spread > 0 else 0.0


@inlined
def _differ(runs: Runs, row: int, other: int) -> bool:
    return runs.start[row] != runs.start[other] or runs.stop[row] != runs.stop[other]


@kernel
def _equivalences(
    source: Sentences,
    target: Sentences,
    rows: Array,
    translations: Array,
    probabilities: Array,
    best: Array,
    source_runs: Runs,
    target_runs: Runs,
    out: Array,
) -> None:
    """Find the paper's TES: the sum of each target word's best t(f | e), over the mean length."""
    for row in range(len(out)):
        start, stop = source_runs.start[row], source_runs.stop[row]
        source_words = source.ids[source.offsets[start] : source.offsets[stop]]
        start, stop = target_runs.start[row], target_runs.stop[row]
        target_words = target.ids[target.offsets[start] : target.offsets[stop]]
        if row == 0 or _differ(source_runs, row, row - 1):
            for word in source_words:
                for at in range(rows[word], rows[word + 1]):
                    best[translations[at]] = max(best[translations[at]], probabilities[at])
        for word in target_words:
            out[row] += best[word]
        out[row] /= max(len(source_words) + len(target_words), 1) / 2
        if row == len(out) - 1 or _differ(source_runs, row, row + 1):
            for word in source_words:
                for at in range(rows[word], rows[word + 1]):
                    best[translations[at]] = 0
