"""Boosted trees that tell a corpus's rows from corrupted ones, as Bicleaner's classifier does."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.filters.classifier.corruption import corrupted
from alignlib.filters.classifier.coverage import Coverage
from alignlib.filters.classifier.features import (
    DIRECTIONS,
    features_of,
    fewest_tokens,
    is_nonsense,
    is_plain,
    is_untranslated,
)
from alignlib.filters.classifier.foreign import SideLanguage
from alignlib.filters.classifier.mismatches import Mismatches
from alignlib.filters.score import MIN_SCORE
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned, WordModel
from alignlib.words.trees import Trees

LEAST_PAIRS = 300
SAMPLE_PAIRS = 5000
_WRONG_PAIRS = 6300
_FOLDS = 3
# The cleaner a corpus, the likelier that a doubtful pair is sound. So the log-odds that become
# `MIN_SCORE` rise with the share of plainly wrong pairs, between these bounds.
_NOISE_RANGE = 0.02, 0.05
_CUT_RANGE = -2.4, -0.6
_PLAINLY_WRONG = -3.0
_SHORT = 6  # tokens; fewer say too little to tell a wrong pair from one with rare words
_SHORTER_OF_A_LABEL, _LONGER_OF_A_LABEL = 3, 5  # the most tokens of its two sides
_SURELY_WRONG = -0.6
_SPREAD = 2.5  # flattens the log-odds, so that scores do not crowd at 0 and 1
_HEEDS_NAMES = "heeds_names_and_labels"  # a column beside the stored trees

Align = Callable[[Bitext], Aligned]


@dataclass(frozen=True)
class PairClassifier:
    coverage: Coverage
    languages: tuple[SideLanguage, ...]
    trees: Trees  # their log-odds are 0 where a pair is just good enough
    # The cut of trees that were stored without this mark leaves no room for the cost of names.
    heeds_names_and_labels: bool = True

    @staticmethod
    def of(model: WordModel, trees: Trees) -> "PairClassifier":
        return PairClassifier(
            Coverage.of(model), tuple(map(SideLanguage.of, model.vocabularies)), trees
        )

    @staticmethod
    def from_table(model: WordModel, table: pa.Table) -> "PairClassifier":
        classifier = PairClassifier.of(model, Trees.from_table(table))
        return replace(classifier, heeds_names_and_labels=_HEEDS_NAMES in table.column_names)

    def to_table(self) -> pa.Table:
        """Give what a run has to store beside its word model."""
        table = self.trees.to_table()
        return table.append_column(_HEEDS_NAMES, pa.repeat(True, len(table)))

    @staticmethod
    def fit(model: WordModel, align: Align, sample: Bitext) -> "PairClassifier":
        """Fit to a sample, whose own wrong pairs rough fits find, so that the last can do without them."""
        no_trees = Trees(*np.zeros((3, 0, 1)))
        classifier = PairClassifier.of(model, no_trees)
        is_too_small_to_sift = len(sample) < 2 * LEAST_PAIRS
        sample = sample.take(np.flatnonzero(~classifier._is_foreign(sample) | is_too_small_to_sift))
        spoilt = corrupted(sample, min(_WRONG_PAIRS, 4 * len(sample)), seed=0)
        facts = classifier.coverage.facts(sample, align(sample).links)
        right = features_of(sample, facts)
        wrong = features_of(spoilt, classifier.coverage.facts(spoilt, align(spoilt).links))
        is_short = np.maximum(*(side.lengths for side in sample.sides)) <= _SHORT
        is_kept = ~(is_nonsense(right) | is_untranslated(right))
        folds = np.arange(len(right)) % _FOLDS
        for fold in range(_FOLDS):  # each is judged by trees that have not seen it
            is_held = folds == fold
            rough = _fitted(right[is_kept & ~is_held], wrong[fold::2], rounds=30, depth=3)
            is_kept[is_held] &= is_short[is_held] | (rough.log_odds(right[is_held]) > _SURELY_WRONG)
        trees = _fitted(right[is_kept], wrong, rounds=80, depth=4)
        noise = _plainly_wrong_share(trees, right, wrong)
        noise += Mismatches.of(sample, facts).are_conflicts.mean()
        trees.leaves[0] -= np.interp(noise, _NOISE_RANGE, _CUT_RANGE)
        return replace(classifier, trees=trees)

    def scored(self, batch: Bitext, aligned: Aligned) -> Aligned:
        facts = self.coverage.facts(batch, aligned.links)
        features = features_of(batch, facts)
        log_odds = self.trees.log_odds(features)
        is_spared = is_plain(features)
        if self.heeds_names_and_labels:
            mismatches = Mismatches.of(batch, facts)
            log_odds = log_odds - mismatches.cost
            is_spared = (is_spared | _are_labels(batch)) & ~mismatches.names.all(0)
        log_odds = np.where(is_spared, np.logaddexp(log_odds, 0.01), log_odds)
        is_ruled_out = self._is_foreign(batch) | is_nonsense(features)
        log_odds = np.where(is_ruled_out, np.minimum(log_odds, 0) - 3, log_odds)
        odds = MIN_SCORE / (1 - MIN_SCORE) * np.exp(log_odds.astype(np.float64) / _SPREAD)
        return replace(aligned, scores=(odds / (1 + odds)).astype(np.float32))

    def _is_foreign(self, batch: Bitext) -> Array:
        source, target = map(
            SideLanguage.is_foreign, self.languages, batch.sides, batch.sides[::-1]
        )
        return source | target


def _are_labels(batch: Bitext) -> Array:
    """Tell for each pair whether it is too short for its words to speak against it."""
    lengths = [side.lengths for side in batch.sides]
    return (np.minimum(*lengths) <= _SHORTER_OF_A_LABEL) & (
        np.maximum(*lengths) <= _LONGER_OF_A_LABEL
    )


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


def _plainly_wrong_share(trees: Trees, real: Array, spoilt: Array) -> float:
    """Estimate the share of wrong pairs, from how many real and spoilt ones of some length score very low."""

    def share_below(features: Array) -> float:
        log_odds = trees.log_odds(features[fewest_tokens(features) >= _SHORT])
        return float((log_odds < _PLAINLY_WRONG).sum() / max(len(log_odds), 1))

    return share_below(real) / max(share_below(spoilt), 0.2)
