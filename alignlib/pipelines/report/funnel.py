"""The report's table of what each stage kept and left out."""

from collections.abc import Iterator

from alignlib.formats.stored.results import OK
from alignlib.pages.report import Dropped, FunnelLine, ShownPair
from alignlib.pipelines.memory.filters import REASONS
from alignlib.pipelines.report.sample import (
    OF_A_VERDICT,
    Sample,
)
from alignlib.runs.manifest import Counts

_DOCUMENT_REASONS = {
    "unpaired": "no document of that name on the other side",
    "empty": "a document has no text",
    "unreadable": "a document could not be read",
    "other_language": "a document is in another language",
}


def funnel_lines(counts: Counts, sample: Sample | None) -> list[FunnelLine]:
    """List the stages of any kind of run, from pairing documents to removing duplicates."""
    lines = []
    if "documents" in counts:
        dropped = [
            Dropped(reason, _DOCUMENT_REASONS.get(reason, ""), documents, [], [])
            for reason, documents in counts["skipped_documents"].items()
        ]
        lines.append(_line("pair documents", counts["documents"], dropped, []))
    for name, kept, by_reason in _stages_of_rows(counts):
        dropped = [
            _dropped_rows(reason, rows, counts, sample) for reason, rows in by_reason.items()
        ]
        lines.append(_line(name, kept, dropped, _examples(sample, OK)))
    return lines


def _stages_of_rows(counts: Counts) -> Iterator[tuple[str, int, dict[str, int]]]:
    """Give each stage's name, the rows that it kept, and those that it left out by reason."""
    for side, alone in counts.get("unaligned", {}).items():
        kept = counts["sentences"][side] - alone
        yield f"align {side} sentences", kept, {"unaligned": alone} if alone else {}
    if "funnel" in counts:
        for step in counts["funnel"]:
            yield step["stage"], step["out"], step["dropped"]
    elif "skipped" in counts:
        skipped = {reason: rows["rows"] for reason, rows in counts["skipped"].items()}
        yield "read", counts["pairs"], skipped


def _line(name: str, kept: int, dropped: list[Dropped], examples: list[ShownPair]) -> FunnelLine:
    came_in = kept + sum(group.rows for group in dropped)
    return FunnelLine(name, came_in, kept, dropped, examples)


def _dropped_rows(reason: str, rows: int, counts: Counts, sample: Sample | None) -> Dropped:
    skipped = counts.get("skipped", {}).get(reason)
    places = skipped["first"][:3] if skipped else []
    return Dropped(reason, REASONS.get(reason, ""), rows, places, _examples(sample, reason))


def _examples(sample: Sample | None, verdict: str) -> list[ShownPair]:
    return sample.pairs(OF_A_VERDICT + verdict) if sample else []
