"""The glossary's entries as the table that is written."""

from collections.abc import Iterable

import pyarrow as pa

from alignlib.formats.exports.glossary import GLOSSARY
from alignlib.terms.entries import Rival, TermEntry
from alignlib.text.normalize import fold


def shown_rivals(rivals: Iterable[Rival]) -> str:
    """List a term's other translations, as in `machine (20%); engin (5%)`."""
    return "; ".join(f"{rival.text} ({rival.share:.0%})" for rival in rivals)


def glossary_table(entries: Iterable[TermEntry]) -> pa.Table:
    return pa.Table.from_pylist(list(map(_row, entries)), GLOSSARY)


def _row(entry: TermEntry) -> dict[str, object]:
    example_source, example_target = entry.example or (None, None)
    return {
        "source": entry.source,
        "target": entry.target,
        "verdict": "accept" if entry.is_accepted else None,
        "frequency": entry.frequency,
        "confidence": entry.confidence,
        "variants": _shown_variants(entry),
        "rivals": shown_rivals(entry.rivals) or None,
        "note": "untranslated" if fold(entry.source) == fold(entry.target) else None,
        "example_source": example_source,
        "example_target": example_target,
    }


def _shown_variants(entry: TermEntry) -> str | None:
    """List the other forms of both sides, as in `pumps = pompes`."""
    if not (entry.source_variants or entry.target_variants):
        return None
    sources = ", ".join(entry.source_variants) or entry.source
    targets = ", ".join(entry.target_variants) or entry.target
    return f"{sources} = {targets}"
