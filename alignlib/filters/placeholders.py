"""Pairs that lose, rename or break a placeholder or a tag."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.options import option

if TYPE_CHECKING:
    import pyarrow as pa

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
        may_have = (
            pc.match_substring_regex(texts, MAY_HAVE_PLACEHOLDERS) for texts in _texts(rows)
        )
        is_compared = undecided & to_numpy(pc.or_(*may_have))
        differs = is_compared.copy()
        differs[is_compared] = list(map(bool, self.details(rows.where(is_compared))))
        return differs

    def details(self, rows: "Candidates") -> list[str]:
        from alignlib.text.placeholders import placeholder_difference

        notes = rows.unit_field("notes").fill_null("").to_pylist()
        are_plural = ('<prop type="x-plural">' in each for each in notes)
        pairs = zip(*(texts.to_pylist() for texts in _texts(rows)), strict=True)
        return [
            placeholder_difference(source, target, rows.languages, is_plural) or ""
            for (source, target), is_plural in zip(pairs, are_plural, strict=True)
        ]


def _texts(rows: "Candidates") -> list["pa.StringArray"]:
    """Give the sources and the targets, with what their codes hold if printf's placeholders do.

    Such a code is a link's address, say. The codes' own markup is not compared.
    """
    import pyarrow.compute as pc

    segments = [rows.unit_field(f"{side}_segment") for side in ("source", "target")]
    hold_some = (
        pc.match_substring_regex(each, r">[^<]*%(\d\$)?[sd@][^<]*</(bpt|ph)>") for each in segments
    )
    is_wanted = pc.or_(*(each.fill_null(False) for each in hold_some))
    opened = (pc.replace_substring_regex(each, "<[^>]*>|&[lg]t;", " ") for each in segments)
    return [
        pc.if_else(is_wanted, pc.coalesce(with_codes, plain), plain)
        for with_codes, plain in zip(opened, rows.texts, strict=True)
    ]
