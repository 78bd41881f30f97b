"""Finding the rows whose two sides differ in their placeholders, numbers or web addresses."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.filters.base import only_on_each_side
from alignlib.formats.stored.results import id_texts
from alignlib.pipelines.check.findings import Finding, Kind
from alignlib.pipelines.memory.contexts import PLURAL_FORM, property_texts
from alignlib.text.languages import Languages
from alignlib.text.numbers import differing_numbers
from alignlib.text.placeholders import MAY_HAVE_PLACEHOLDERS, placeholder_difference
from alignlib.text.urls import URL_START, differing_urls

_MAY_DIFFER = rf"{MAY_HAVE_PLACEHOLDERS}|\p{{Nd}}|{URL_START}"


def mismatches(results: pa.Table, languages: Languages) -> Iterator[Finding]:
    """Give a finding for each way in which a row's sides differ, in the rows' order."""
    rows = results.select(["source", "target"]).append_column("id", id_texts(results))
    rows = rows.append_column("plural_form", property_texts(results, PLURAL_FORM))
    may_differ = (
        pc.match_substring_regex(rows[side], _MAY_DIFFER) for side in ("source", "target")
    )
    for row in rows.filter(pc.or_(*may_differ)).to_pylist():
        source = row["source"]
        target = row["target"]
        is_plural = bool(row.pop("plural_form"))
        details = {
            Kind.PLACEHOLDERS: placeholder_difference(source, target, languages, is_plural),
            Kind.NUMBERS: only_on_each_side(
                *differing_numbers(source, target, languages=languages)
            ),
            Kind.URLS: only_on_each_side(*differing_urls(source, target)),
        }
        for kind, detail in details.items():
            if detail:
                yield row | {"kind": kind, "detail": detail}
