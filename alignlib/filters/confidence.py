"""Pairs from documents that the sentence aligner doubts."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.options import option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates

_MIN_CONFIDENCE = 0.5


@dataclass(frozen=True)
class LowConfidence(Filter):
    meaning = "the sentence alignment is unsure"

    min_confidence: float | None = option(
        None,
        float,
        f"reject sentence alignments less sure than this (default: {_MIN_CONFIDENCE})",
        "P",
        low=0,
        high=1,
    )

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        from alignlib.beads import has_beads

        if not has_beads(rows.table):
            return False
        least = _MIN_CONFIDENCE if self.min_confidence is None else self.min_confidence
        return rows.below("confidence", least)
