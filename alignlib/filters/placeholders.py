"""Pairs that lose, rename or break a placeholder or a tag."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.options import option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates


@dataclass(frozen=True)
class Placeholders(Filter):
    meaning = "the placeholders or tags differ"

    keep_placeholder_mismatches: bool | None = option(
        None, bool, "keep pairs whose placeholders or tags differ"
    )

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        import pyarrow.compute as pc

        from alignlib.arrays import to_numpy
        from alignlib.text.placeholders import MAY_HAVE_PLACEHOLDERS

        if self.keep_placeholder_mismatches:
            return False
        may_have = (pc.match_substring_regex(texts, MAY_HAVE_PLACEHOLDERS) for texts in rows.texts)
        is_compared = undecided & to_numpy(pc.or_(*may_have))
        differs = is_compared.copy()
        differs[is_compared] = list(map(bool, self.details(rows.where(is_compared))))
        return differs

    def details(self, rows: "Candidates") -> list[str]:
        from alignlib.formats.units import unit_field
        from alignlib.text.placeholders import placeholder_difference

        notes = unit_field(rows.table, "notes").fill_null("").to_pylist()
        are_plural = ('<prop type="x-plural">' in each for each in notes)
        return [
            placeholder_difference(*pair, rows.languages, is_plural) or ""
            for pair, is_plural in zip(rows.pairs, are_plural, strict=True)
        ]
