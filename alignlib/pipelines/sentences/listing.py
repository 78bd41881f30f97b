"""`documents.tsv` and `skipped.tsv`: what became of each document."""

import logging
from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pyarrow as pa

from alignlib.arrays import offsets_of
from alignlib.formats.exports.tsv import cell_text, write_tsv
from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.cells import tsv_rows
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.sentences.split import Split
from alignlib.runs.layout import DOCUMENTS, SKIPPED
from alignlib.runs.ledger import UNREADABLE, Ledger, Paired, Skipped
from alignlib.runs.manifest import Counts
from alignlib.runs.plan import Outcome
from alignlib.runs.run import Run
from alignlib.storage.paths import as_path, as_text, lies_in

log = logging.getLogger(__name__)

_SKIPPED = pa.schema(dict.fromkeys(Skipped._fields, pa.string()))
_KINDS = *[pa.string()] * 3, pa.int64(), pa.int64(), pa.float64(), pa.float64(), pa.string()
_DOCUMENTS = pa.schema(zip([*Paired._fields, "document"], _KINDS, strict=True))


def record(
    collection: Collection, split: Split, last: int, rows: Mapping[str, int], run: Run
) -> tuple[Ledger, Counts]:
    """Write both lists. `collection` is what is new to the run, and `rows` are each document's."""
    found = run.work.engine.map(_coverage, last, split.shards, lambda: None)
    coverage = {name: figures for shard in found for name, figures in shard.items()}
    described, reads = collection.described(), run.plan.reads
    paired: dict[str, list[tuple[str, Paired]]] = defaultdict(list)
    for part, name in split.documents:
        files = described.get(reads[part].found.paths, (part, part, "row"))
        paired[part].append((name, Paired._make((*files, *coverage[name]))))
    skipped = defaultdict(list)
    for part, document in split.skipped:
        skipped[part].append(document)
    formats = (
        {part.name: part.format for part in collection.table.parts} if collection.table else {}
    )

    def outcome(part: str) -> Outcome:
        are_files = part not in formats
        return Outcome(
            rows=sum(rows.get(name, 0) for name, _ in paired[part]),
            format=formats.get(part),
            documents=len(paired[part]),
            skipped=tuple(skipped[part]),
            pair=paired[part][0][1] if are_files and paired[part] else None,
            has_failed=are_files and any(each.reason == UNREADABLE for each in skipped[part]),
        )

    ledger = run.record({part: outcome(part) for part in reads})
    _list_documents(collection, ledger, paired, run)
    return ledger, _list_skipped(collection, ledger, run)


def _coverage(number: int, shard: DocumentShard) -> dict[str, tuple[int, int, float, float]]:
    beads, sizes, shares = shard.beads(number), [shard.sizes(side) for side in (0, 1)], []
    for side, own in enumerate(sizes):
        bounds = offsets_of(np.array(list(own.values())))
        aligned = np.diff(offsets_of(beads.where(beads.is_filled).cover(side, bounds[-1]))[bounds])
        shares.append((aligned / np.diff(bounds)).round(4).tolist())
    return {
        name: (sizes[0][name], sizes[1][name], e, f)
        for name, e, f in zip(sizes[0], *shares, strict=True)
    }


def _list_documents(
    collection: Collection, ledger: Ledger, new: Mapping[str, list[tuple[str, Paired]]], run: Run
) -> None:
    rows: list[tuple[object, ...]] = []
    earlier, described = _earlier_rows(run), collection.described()
    for part, entry in ledger.entries.items():
        if new.get(part):
            rows += [(*own, name) for name, own in new[part]]
        elif entry.pair:
            source, target, *_ = described.get(entry.paths, entry.pair)  # it may have been renamed
            rows.append((source, target, *entry.pair[2:], part))
        elif (
            entry.place and len(entry.place.paths) == 2
        ):  # it could not be read, or version 1 aligned it
            names = (
                collection.shown(as_path(own), side) for side, own in enumerate(entry.place.paths)
            )
            rows.append((*names, "skipped" if entry.skipped else "name", *[None] * 4, part))
        elif entry.rows:
            rows += earlier[part]
    for file in collection.unpaired:
        side = int(not lies_in(file, collection.paths[0].resolve()))
        rows.append(
            (
                *(collection.shown(file, side) if k == side else None for k in (0, 1)),
                "unpaired",
                *[None] * 5,
            )
        )
    table = pa.Table.from_pylist(
        [dict(zip(_DOCUMENTS.names, own, strict=True)) for own in rows], _DOCUMENTS
    )
    write_tsv(run.out / DOCUMENTS, table.column_names, [table])


def staying_names(run: Run) -> frozenset[str]:
    """Name the documents from tables whose rows stay in the run."""
    earlier = _earlier_rows(run)
    return frozenset(str(row[-1]) for table in run.plan.ledger.entries for row in earlier[table])


def _earlier_rows(run: Run) -> dict[str, list[tuple[object, ...]]]:
    """Those of tables of documents, which are too many for the ledger, by their table."""
    found: dict[str, list[tuple[object, ...]]] = defaultdict(list)
    if run.plan.keeps_rows and (file := run.stored.file(DOCUMENTS)).is_file():
        for _, row in tsv_rows(numbered_lines(file), is_quoted=True):
            with suppress(ValueError):
                e, f, how, n, m, a, b, name = map(cell_text, row)
                found[e].append((e, f, how, int(n), int(m), float(a), float(b), name))
    return found


def _list_skipped(collection: Collection, ledger: Ledger, run: Run) -> Counts:
    """Says how many there are. Returns the run's counts of documents."""
    skipped, faults = (
        [own for entry in ledger.entries.values() for own in entry.skipped],
        collection.pairing.faults,
    )
    for path in collection.unpaired:
        reason, cause = (
            (UNREADABLE, faults[path])
            if path in faults
            else ("unpaired", f"{path} has no counterpart")
        )
        skipped.append(Skipped(as_text(path.name), reason, as_text(cause)))
    table = pa.Table.from_pylist([own._asdict() for own in skipped], _SKIPPED)
    write_tsv(run.out / SKIPPED, table.column_names, [table])
    for reason, count in (reasons := Counter(own.reason for own in skipped)).items():
        first = next(own.cause for own in skipped if own.reason == reason)
        log.warning(
            "%s %s, listed in skipped.tsv: %s", f"{count:,}", reason, first + "; ..." * (count > 1)
        )
    documents = sum(entry.documents or 0 for entry in ledger.entries.values())
    return Counts(documents=documents, skipped_documents=dict(reasons))
