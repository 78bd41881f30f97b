"""Pairs that an aligner doubts."""

import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.beads import has_beads
from alignlib.filters.base import Candidates, Filter
from alignlib.filters.copies import are_copies
from alignlib.options import MIN_CONFIDENCE, MIN_SCORE, Filtering


def _below(rows: Candidates, column: str, least: float | None, default: float) -> Array:
    bound = default if least is None else least
    return to_numpy(pc.less(rows.table[column], bound).fill_null(False))


def _unsure(rows: Candidates, left: Array, asked: Filtering) -> Array | bool:
    return has_beads(rows.table) and _below(
        rows, "confidence", asked.min_confidence, MIN_CONFIDENCE
    )


def _poor(rows: Candidates, left: Array, asked: Filtering) -> Array | bool:
    poor = left & _below(rows, "score", asked.min_score, MIN_SCORE * rows.are_scored)
    return poor & ~are_copies(rows, poor) if asked.keep_copies else poor


LOW_CONFIDENCE = Filter("the sentence alignment is unsure", _unsure)
LOW_SCORE = Filter("the words do not translate each other well enough", _poor)
