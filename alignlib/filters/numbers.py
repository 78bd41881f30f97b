"""Pairs whose numbers differ."""

from dataclasses import dataclass
from itertools import repeat
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter, only_on_each_side
from alignlib.options import option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates

_SURE = 0.86  # a score


@dataclass(frozen=True)
class Numbers(Filter):
    meaning = "the numbers differ"

    keep_number_mismatches: bool | None = option(None, bool, "keep pairs whose numbers differ")

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        import pyarrow.compute as pc

        from alignlib.arrays import to_numpy

        if self.keep_number_mismatches:
            return False
        has_digits = pc.or_(*(pc.match_substring_regex(texts, r"\p{Nd}") for texts in rows.texts))
        is_compared = to_numpy(has_digits) & undecided
        differs = is_compared.copy()
        differs[is_compared] = list(map(any, _differences(rows.where(is_compared))))
        return differs

    def details(self, rows: "Candidates") -> list[str]:
        return [only_on_each_side(*numbers) for numbers in _differences(rows)]


def _differences(rows: "Candidates") -> list[tuple[list[str], list[str]]]:
    """Compare the numbers. Only a pair that scores well may have put a small one in other words."""
    from alignlib.text.numbers import differing_numbers

    are_doubtful = rows.below("score", _SURE) if rows.are_classified else repeat(False)
    return [
        differing_numbers(*pair, is_strict=is_doubtful, languages=rows.languages)
        for pair, is_doubtful in zip(rows.pairs, are_doubtful, strict=False)
    ]
