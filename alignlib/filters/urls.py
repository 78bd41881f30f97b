"""Pairs whose web addresses differ."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter, only_on_each_side
from alignlib.options import option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates


@dataclass(frozen=True)
class Urls(Filter):
    meaning = "the web addresses differ"

    keep_url_mismatches: bool | None = option(None, bool, "keep pairs whose web addresses differ")

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        import pyarrow.compute as pc

        from alignlib.arrays import to_numpy
        from alignlib.text.urls import URL_START, differing_urls

        if self.keep_url_mismatches:
            return False
        have_urls = (pc.match_substring_regex(texts, URL_START) for texts in rows.texts)
        is_compared = undecided & to_numpy(pc.or_(*have_urls))
        differs = is_compared.copy()
        differs[is_compared] = [
            any(differing_urls(*pair)) for pair in rows.where(is_compared).pairs
        ]
        return differs

    def details(self, rows: "Candidates") -> list[str]:
        from alignlib.text.urls import differing_urls

        return [only_on_each_side(*differing_urls(*pair)) for pair in rows.pairs]
