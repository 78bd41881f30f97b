"""What a finished run says of itself."""

import logging
from collections.abc import Iterator

from alignlib.pipelines.memory.filters import REASONS
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import REJECTED, REPORT, WHOLE_TMX
from alignlib.runs.manifest import Manifest
from alignlib.storage.paths import AnyPath
from alignlib.text.plurals import counted

log = logging.getLogger(__name__)


def summarize(folder: AnyPath) -> None:
    """Say what went in, what was kept, what was left out and why, and what to open."""
    for line in _lines(FinishedRun.open(folder).manifest, folder):
        log.info("%s", line)


def _lines(manifest: Manifest, folder: AnyPath) -> Iterator[str]:
    counts = manifest.counts
    if "documents" in counts:
        skipped = (f", {count:,} {reason}" for reason, count in counts["skipped_documents"].items())
        yield f"pairs of documents: {counts['documents']:,} aligned{''.join(skipped)}"
    if "funnel" in counts:
        yield from _lines_of_memory(manifest, folder)
    elif "unaligned" in counts:
        unaligned = sum(counts["unaligned"].values())
        yield f"{counts['pairs']:,} pairs in {folder / 'pairs'}; {unaligned:,} sentences in unaligned.tsv"
    elif "terms" in counts:
        yield f"{counts['terms']:,} terms from {counts['pairs']:,} pairs: open {folder / 'glossary.xlsx'}"
    else:
        yield f"{counts['rows']:,} rows in, {counts['pairs']:,} usable; the run is in {folder}"


def _lines_of_memory(manifest: Manifest, folder: AnyPath) -> Iterator[str]:
    counts = manifest.counts
    yield f"{counted(counts['rows'], 'row')} in, {counted(counts['units'], 'unit')} kept"
    for step in counts["funnel"]:
        for reason, count in step["dropped"].items():
            yield f"  left out {count:,} as {reason}: {REASONS.get(reason, 'by your filter')}"
    files = manifest.memory.files[:1] if manifest.memory else [WHOLE_TMX]
    if "terms" in counts:
        files.append("glossary.xlsx")
    yield f"in {folder}: {', '.join([*files, REJECTED, REPORT])}"
    yield f"to check and correct it: alignlib review {folder}"
