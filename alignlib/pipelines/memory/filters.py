"""Why a pair should stay out of a translation memory."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, to_numpy
from alignlib.filters.base import Filter
from alignlib.filters.candidates import Candidates
from alignlib.filters.classifier.coverage import Coverage
from alignlib.formats.stored.corrections import Corrections
from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.formats.stored.verdicts import DUPLICATE, NEAR_DUPLICATE, OTHER_TARGET
from alignlib.pipelines.memory.excluding import EXCLUDED, ExcludedTexts
from alignlib.pipelines.memory.user_filters import UserFilters
from alignlib.registries import FILTERS
from alignlib.text.languages import Languages

REJECTED_IN_REVIEW = "rejected"
LOW_SCORE = "low_score"
REASONS = {
    **SKIP_REASONS,
    **{reason: kind.meaning for reason, kind in FILTERS.items()},
    REJECTED_IN_REVIEW: "it was rejected in review",
    DUPLICATE: "the memory has the same pair, from an earlier row or a newer unit",
    NEAR_DUPLICATE: "a better-scored unit differs from it only in case, punctuation or numbers",
    OTHER_TARGET: "its source has a better-scored target",
    EXCLUDED: "it shares a side with a corpus that is to be excluded",
}


class Verdicts(NamedTuple):
    """What the filters and the reviewers say of some rows."""

    reasons: Array  # for each row the first reason to reject it, or OK
    passes_but_for_score: Array  # such a row counts in the report's histogram of scores


@dataclass(frozen=True)
class Judge:
    """Applies the built-in filters, then the user's, and lets the reviewers overrule them all.

    Not even a reviewer can keep a row that is excluded.
    """

    filters: Mapping[str, Filter]  # by the reasons that they give
    are_scored: bool
    user_filters: UserFilters
    review: Corrections
    languages: Languages = (None, None)  # those that rows are checked against
    are_classified: bool = False
    excluded: ExcludedTexts | None = None

    def verdicts(self, results: pa.Table) -> Verdicts:
        rows = self._candidates(results)
        reasons = to_numpy(results["status"])
        reasons[(reasons == OK) & (np.minimum(*rows.lengths) == 0)] = "empty"
        is_pair = reasons == OK
        passes_but_for_score = is_pair.copy()
        for reason, built_in in self.filters.items():
            is_rejected = passes_but_for_score & built_in.rejects(rows, passes_but_for_score)
            reasons[is_rejected & (reasons == OK)] = reason
            if reason != LOW_SCORE:
                passes_but_for_score &= ~is_rejected
        verdicts = Verdicts(reasons, passes_but_for_score)
        if self.user_filters or self.review.verdicts:
            pairs = zip(*(texts.filter(is_pair).to_pylist() for texts in rows.texts), strict=True)
            for row, pair in zip(np.flatnonzero(is_pair).tolist(), pairs, strict=True):
                self._judge_pair(pair, row, verdicts)
        if self.excluded:
            is_excluded = is_pair & np.logical_or(*map(self.excluded.contains, rows.texts))
            reasons[is_excluded & np.isin(reasons, [OK, LOW_SCORE])] = EXCLUDED
            passes_but_for_score &= ~is_excluded
        return verdicts

    def details(self, results: pa.Table, reasons: Array, coverage: Coverage) -> Array:
        """Say for each row that a built-in filter has rejected what is wrong with it."""
        rows = replace(self._candidates(results), coverage=coverage)
        details = np.full(len(results), "", object)
        for reason, built_in in self.filters.items():
            if (has_reason := reasons == reason).any():
                details[has_reason] = built_in.details(rows.where(has_reason))
        return details

    def _candidates(self, results: pa.Table) -> Candidates:
        return Candidates(results, self.are_scored, self.are_classified, self.languages)

    def accepted(self, results: pa.Table) -> Array:
        """Tell for each row whether a reviewer has accepted it, whatever it scores."""
        if not self.review.verdicts:
            return np.zeros(len(results), np.bool_)
        pairs = zip(*(texts.to_pylist() for texts in Candidates(results).texts), strict=True)
        return np.array([bool(self.review.verdict_on(pair)) for pair in pairs], np.bool_)

    def _judge_pair(self, pair: tuple[str, str], row: int, verdicts: Verdicts) -> None:
        """Change the row's verdict if a reviewer, or else one of the user's filters, has a say."""
        is_accepted = self.review.verdict_on(pair)
        if is_accepted is not None:
            verdicts.reasons[row] = OK if is_accepted else REJECTED_IN_REVIEW
            verdicts.passes_but_for_score[row] = is_accepted
        elif verdicts.passes_but_for_score[row] and (objection := self.user_filters.reason(*pair)):
            if verdicts.reasons[row] == OK:
                verdicts.reasons[row] = objection
            verdicts.passes_but_for_score[row] = False
