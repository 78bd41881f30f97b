"""Pairs whose lengths do not go together."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.options import option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates

_MAX_RATIO = 3.0
_PADDING = 10  # characters added to each side, so that the ratio of short ones is not extreme


@dataclass(frozen=True)
class LengthRatio(Filter):
    meaning = "one side is far longer than the other"

    max_ratio: float | None = option(
        None,
        float,
        f"of the longer side's length to the shorter's (default: {_MAX_RATIO})",
        "R",
        low=1,
    )

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        import numpy as np

        longer = np.maximum(*rows.lengths) + _PADDING
        shorter = np.minimum(*rows.lengths) + _PADDING
        return longer / shorter > (self.max_ratio or _MAX_RATIO)
