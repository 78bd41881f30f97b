"""Boosted trees that tell a corpus's rows from corrupted ones, as Bicleaner's classifier does."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from alignlib.arrays import Array
from alignlib.filters.classifier.corruption import corrupted
from alignlib.filters.classifier.features import (
    DIRECTIONS,
    PairFeatures,
    is_nonsense,
    is_plain,
    is_untranslated,
)
from alignlib.filters.classifier.foreign import SideLanguage
from alignlib.filters.score import MIN_SCORE
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned, WordModel
from alignlib.words.trees import Trees

LEAST_PAIRS = 300
SAMPLE_PAIRS = 5000
_WRONG_PAIRS = 6300
_FOLDS = 3
_MOST_LOST = 0.011  # of the sound pairs, as far as that can be estimated
_CUTS = np.linspace(-3, 1, 81)  # the log-odds that may become `MIN_SCORE`
_LOWEST_CUT = -2.2
_SURELY_WRONG = -0.6
_SPREAD = 2.5  # flattens the log-odds, so that scores do not crowd at 0 and 1

Align = Callable[[Bitext], Aligned]


@dataclass(frozen=True)
class PairClassifier:
    evidence: PairFeatures
    languages: tuple[SideLanguage, ...]
    trees: Trees  # their log-odds are 0 where a pair is just good enough

    @staticmethod
    def of(model: WordModel, trees: Trees) -> "PairClassifier":
        return PairClassifier(
            PairFeatures.of(model), tuple(map(SideLanguage.of, model.vocabularies)), trees
        )

    @staticmethod
    def fit(model: WordModel, align: Align, sample: Bitext) -> "PairClassifier":
        """Fit to a sample, whose own wrong pairs rough fits find, so that the last can do without them."""
        no_trees = Trees(*np.zeros((3, 0, 1)))
        classifier = PairClassifier.of(model, no_trees)
        is_too_small_to_sift = len(sample) < 2 * LEAST_PAIRS
        sample = sample.take(np.flatnonzero(~classifier._is_foreign(sample) | is_too_small_to_sift))
        spoilt = corrupted(sample, min(_WRONG_PAIRS, 4 * len(sample)), seed=0)
        right = classifier.evidence.features(sample, align(sample).links)
        wrong = classifier.evidence.features(spoilt, align(spoilt).links)
        is_kept = ~(is_nonsense(right) | is_untranslated(right))
        folds = np.arange(len(right)) % _FOLDS
        for fold in range(_FOLDS):  # each is judged by trees that have not seen it
            is_held = folds == fold
            rough = _fitted(right[is_kept & ~is_held], wrong[fold::2], rounds=30, depth=3)
            is_kept[is_held] &= rough.log_odds(right[is_held]) > _SURELY_WRONG
        is_held = folds == 0
        trees = _fitted(right[is_kept & ~is_held], wrong, rounds=80, depth=4)
        trees.leaves[0] -= _cut(trees.log_odds(right[is_held]), trees.log_odds(wrong))
        return replace(classifier, trees=trees)

    def scored(self, batch: Bitext, aligned: Aligned) -> Aligned:
        features = self.evidence.features(batch, aligned.links)
        log_odds = self.trees.log_odds(features)
        log_odds = np.where(is_plain(features), np.logaddexp(log_odds, 0.01), log_odds)
        is_ruled_out = self._is_foreign(batch) | is_nonsense(features)
        log_odds = np.where(is_ruled_out, np.minimum(log_odds, 0) - 3, log_odds)
        odds = MIN_SCORE / (1 - MIN_SCORE) * np.exp(log_odds.astype(np.float64) / _SPREAD)
        return replace(aligned, scores=(odds / (1 + odds)).astype(np.float32))

    def _is_foreign(self, batch: Bitext) -> Array:
        source, target = map(SideLanguage.is_foreign, self.languages, batch.sides)
        return source | target


def _fitted(right: Array, wrong: Array, rounds: int, depth: int) -> Trees:
    is_right = np.arange(len(right) + len(wrong)) < len(right)
    options = {
        "learning_rate": min(14 / rounds, 0.5),
        "min_samples_leaf": 30,
        "l2_regularization": 10,
        "max_bins": 48,
        "monotonic_cst": DIRECTIONS,
    }
    trees = Trees.fit(np.vstack([right, wrong]), is_right, rounds, depth, **options)
    trees.leaves[0] += np.log(len(wrong) / max(len(right), 1))  # as if both were equally many
    return trees


def _cut(held_out: Array, corrupt: Array) -> float:
    """Choose the highest log-odds that lose few sound pairs, from those of real and spoilt rows."""
    held_out_below = (held_out < _CUTS[:, None]).mean(1)
    corrupt_below = (corrupt < _CUTS[:, None]).mean(1)
    # Hardly a sound pair scores below the first cut, so that shows how many are wrong.
    noise = min(held_out_below[0] / max(corrupt_below[0], 0.2), 0.6)
    lost = (held_out_below - noise * corrupt_below) / (1 - noise)
    return max(_CUTS[lost <= _MOST_LOST].max(initial=-np.inf), _LOWEST_CUT)
