"""Pairs whose numbers differ."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.options import option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates


@dataclass(frozen=True)
class Numbers(Filter):
    meaning = "the numbers differ"

    keep_number_mismatches: bool | None = option(None, bool, "keep pairs whose numbers differ")

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        import pyarrow.compute as pc

        from alignlib.arrays import to_numpy
        from alignlib.text.numbers import numbers_differ

        if self.keep_number_mismatches:
            return False
        has_digits = pc.or_(*(pc.match_substring_regex(texts, r"\p{Nd}") for texts in rows.texts))
        is_compared = to_numpy(has_digits) & undecided
        sources, targets = (texts.filter(is_compared).to_pylist() for texts in rows.texts)
        differs = is_compared.copy()
        differs[is_compared] = list(map(numbers_differ, sources, targets))
        return differs
