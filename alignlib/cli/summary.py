"""What a finished run says of itself."""

import logging

from alignlib.pipelines.memory.filters import REASONS
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import REJECTED, REPORT
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)


def summarize(folder: AnyPath) -> None:
    """What went in, what was kept, what was left out and why, and what to open."""
    manifest = FinishedRun.open(folder).manifest
    counts, lines = manifest.counts, []
    if "documents" in counts:
        skipped = "".join(
            f", {count:,} {reason}" for reason, count in counts["skipped_documents"].items()
        )
        lines.append(f"pairs of documents: {counts['documents']:,} aligned{skipped}")
    if "funnel" in counts:
        lines.append(f"{counts['rows']:,} rows in, {counts['units']:,} units kept")
        dropped = (own for step in counts["funnel"] for own in step["dropped"].items())
        lines += [
            f"  left out {count:,} as {reason}: {REASONS.get(reason, 'by your filter')}"
            for reason, count in dropped
        ]
        files = [
            *(manifest.memory.files[:1] if manifest.memory else ["memory.tmx"]),
            *["glossary.xlsx"] * ("terms" in counts),
            REJECTED,
            REPORT,
        ]
        lines += [
            f"in {folder}: {', '.join(files)}",
            f"to check and correct it: alignlib review {folder}",
        ]
    elif "unaligned" in counts:
        lines.append(
            f"{counts['pairs']:,} pairs in {folder / 'pairs'}; "
            f"{sum(counts['unaligned'].values()):,} sentences in unaligned.tsv"
        )
    elif "terms" in counts:
        lines.append(
            f"{counts['terms']:,} terms from {counts['pairs']:,} pairs: open {folder / 'glossary.xlsx'}"
        )
    else:
        lines.append(
            f"{counts['rows']:,} rows in, {counts['pairs']:,} usable; the run is in {folder}"
        )
    for line in lines:
        log.info("%s", line)
