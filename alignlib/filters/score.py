"""Pairs whose words the word aligner, or the pair classifier, doubts."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.filters.copies import KeepingCopies, are_copies
from alignlib.filters.languages import KeepingLanguages, in_other_languages
from alignlib.options import option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates

MIN_SCORE = 0.6


@dataclass(frozen=True)
class LowScore(Filter, KeepingLanguages, KeepingCopies):
    meaning = "the words do not translate each other well enough"

    min_score: float | None = option(
        None,
        float,
        f"reject pairs that score below this (default: {MIN_SCORE})",
        "S",
        low=0,
        high=1,
    )

    def cut_off(self, are_scored: bool) -> float:
        """Give the least score. Scores from too little text reject nothing, unless a flag says so."""
        if self.min_score is not None:
            return self.min_score
        return MIN_SCORE if are_scored else 0.0

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        is_low = undecided & rows.below("score", self.cut_off(rows.are_scored))
        if self.keep_copies:
            is_low &= ~are_copies(rows, is_low)
        if self.keep_other_languages:
            is_low &= ~in_other_languages(rows)
        return is_low

    def details(self, rows: "Candidates") -> list[str]:
        from alignlib.filters.classifier.explaining import explanations
        from alignlib.links import Links
        from alignlib.text.tokenize import listed_tokens

        assert rows.coverage
        tokens = [listed_tokens(rows.table[f"{side}_tokens"]) for side in ("source", "target")]
        return explanations(rows.coverage, tokens, Links.from_arrow(rows.table["links"]))
