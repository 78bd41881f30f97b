"""`documents.tsv` and `skipped.tsv`: what became of each document."""

import logging
from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pyarrow as pa

from alignlib.arrays import offsets_of
from alignlib.engine.base import no_progress
from alignlib.formats.documents.pairing import Pairing
from alignlib.formats.exports.tsv import cell_text, write_tsv
from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.cells import tsv_rows
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.losses import poor_alignment_of, warn_of
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.sentences.split import SplitDocuments
from alignlib.runs.layout import DOCUMENTS, SKIPPED
from alignlib.runs.ledger import OTHER_LANGUAGE, UNREADABLE, Ledger, Paired, Skipped
from alignlib.runs.manifest import Counts
from alignlib.runs.plan import Outcome
from alignlib.runs.run import Run
from alignlib.storage.paths import AnyPath, as_path, as_text, lies_in

log = logging.getLogger(__name__)

_SKIPPED = pa.schema(dict.fromkeys(Skipped._fields, pa.string()))
_DOCUMENTS = pa.schema(
    {
        "source": pa.string(),
        "target": pa.string(),
        "how": pa.string(),
        "source_sentences": pa.int64(),
        "target_sentences": pa.int64(),
        "source_aligned": pa.float64(),
        "target_aligned": pa.float64(),
        "document": pa.string(),
        "source_left_out": pa.int64(),
        "target_left_out": pa.int64(),
        "source_omissions": pa.string(),
        "target_omissions": pa.string(),
    }
)

_Row = dict[str, object]  # of `documents.tsv`; a column that it lacks is left empty


def record(
    collection: Collection,
    split: SplitDocuments,
    final_pass: int,
    rows: Mapping[str, int],
    run: Run,
) -> tuple[Ledger, Counts]:
    """Write both lists. `collection` is what is new to the run, and `rows` are each document's."""
    by_shard = run.work.engine.map(_coverage, final_pass, split.shards, no_progress)
    coverage = {name: figures for shard in by_shard for name, figures in shard.items()}
    described = collection.described()
    reads = run.plan.reads
    paired: dict[str, list[tuple[str, Paired]]] = defaultdict(list)
    for part, name in split.documents:
        files = described.get(reads[part].found.paths, (part, part, "row"))
        left_out = split.left_out.get(name, (0, 0, "", ""))
        paired[part].append((name, Paired._make((*files, *coverage[name], *left_out))))
    findings = (poor_alignment_of(*each) for pairs in paired.values() for each in pairs)
    warn_of(list(filter(None, findings)), "many sentences without a partner")
    skipped = defaultdict(list)
    for part, document in split.skipped:
        skipped[part].append(document)
    tables = collection.table.parts if collection.table else []
    formats = {part.name: part.format for part in tables}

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


def _coverage(pass_number: int, shard: DocumentShard) -> dict[str, tuple[int, int, float, float]]:
    """Give each document's source and target sentences, and the shares of those that are aligned."""
    beads = shard.beads(pass_number)
    filled = beads.where(beads.is_filled)
    source_sizes, target_sizes = shard.sizes(0), shard.sizes(1)
    shares = []
    for side, sizes in enumerate((source_sizes, target_sizes)):
        bounds = offsets_of(np.array(list(sizes.values())))
        aligned = np.diff(offsets_of(filled.cover(side, bounds[-1]))[bounds])
        shares.append((aligned / np.diff(bounds)).round(4).tolist())
    return {
        name: (source_sizes[name], target_sizes[name], source_share, target_share)
        for name, source_share, target_share in zip(source_sizes, *shares, strict=True)
    }


def _list_documents(
    collection: Collection, ledger: Ledger, new: Mapping[str, list[tuple[str, Paired]]], run: Run
) -> None:
    earlier = _earlier_rows(run)
    described = collection.described()
    rows: list[_Row] = []
    for part, entry in ledger.entries.items():
        if new.get(part):
            rows += [_row(name, pair) for name, pair in new[part]]
        elif entry.pair:
            source, target, *_ = described.get(entry.paths, entry.pair)  # it may have been renamed
            rows.append(_row(part, entry.pair._replace(source=source, target=target)))
        elif entry.place and len(entry.place.paths) == 2:
            # It could not be read, or version 1 aligned it.
            source, target = (
                collection.shown(as_path(path), side) for side, path in enumerate(entry.place.paths)
            )
            how = "skipped" if entry.skipped else "name"
            rows.append({"source": source, "target": target, "how": how, "document": part})
        elif entry.rows:
            rows += earlier[part]
    for file in collection.unpaired:
        side = 0 if lies_in(file, collection.paths[0].resolve()) else 1
        column = "target" if side else "source"
        rows.append({column: collection.shown(file, side), "how": "unpaired"})
    table = pa.Table.from_pylist(rows, _DOCUMENTS)
    write_tsv(run.out / DOCUMENTS, table.column_names, [table])


def _row(document: str, pair: Paired) -> _Row:
    return {**pair._asdict(), "document": document}


def staying_names(run: Run) -> frozenset[str]:
    """Name the documents from tables whose rows stay in the run."""
    earlier = _earlier_rows(run)
    return frozenset(
        str(row["document"]) for table in run.plan.ledger.entries for row in earlier[table]
    )


def _earlier_rows(run: Run) -> dict[str, list[_Row]]:
    """Read the rows for tables of documents, which are too many for the ledger, by their table."""
    by_table: dict[str, list[_Row]] = defaultdict(list)
    if run.plan.keeps_rows and (file := run.stored.file(DOCUMENTS)).is_file():
        for _, cells in tsv_rows(numbered_lines(file), is_quoted=True):
            with suppress(ValueError):  # the header, and documents that were not aligned
                row = _parsed(cells)
                by_table[str(row["source"])].append(row)
    return by_table


def _parsed(cells: list[str]) -> _Row:
    """Read the row of an aligned document. Earlier releases wrote fewer columns."""
    row: _Row = {}
    for column, cell in zip(_DOCUMENTS, map(cell_text, cells), strict=False):
        if column.type == pa.string():
            row[column.name] = cell
        elif cell or not column.name.endswith("_left_out"):
            row[column.name] = int(cell) if column.type == pa.int64() else float(cell)
    if "document" not in row:
        raise ValueError("the row is cut short")
    return row


def _list_skipped(collection: Collection, ledger: Ledger, run: Run) -> Counts:
    """List the skipped documents and warn of them. Return the run's counts of documents."""
    skipped = [document for entry in ledger.entries.values() for document in entry.skipped]
    for path in collection.unpaired:
        reason, cause = _why_unpaired(path, collection.pairing)
        skipped.append(Skipped(as_text(path.name), reason, as_text(cause)))
    table = pa.Table.from_pylist([document._asdict() for document in skipped], _SKIPPED)
    write_tsv(run.out / SKIPPED, table.column_names, [table])
    reasons = Counter(document.reason for document in skipped)
    for reason, count in reasons.items():
        causes = next(document.cause for document in skipped if document.reason == reason)
        if count > 1:
            causes += "; ..."
        log.warning("%s %s, listed in skipped.tsv: %s", f"{count:,}", reason, causes)
    documents = sum(entry.documents or 0 for entry in ledger.entries.values())
    return Counts(documents=documents, skipped_documents=dict(reasons))


def _why_unpaired(path: AnyPath, pairing: Pairing) -> tuple[str, str]:
    if path in pairing.faults:
        return UNREADABLE, pairing.faults[path]
    if path in pairing.foreign:
        return OTHER_LANGUAGE, pairing.foreign[path]
    return "unpaired", f"{path} has no counterpart"
