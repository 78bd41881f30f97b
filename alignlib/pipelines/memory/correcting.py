"""Rows cut anew, and word links set by hand, in a memory's results. Doing it twice changes nothing."""

import itertools
import logging
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.beads import has_beads
from alignlib.formats.exports.pharaoh import parse_pharaoh
from alignlib.formats.files import read_table
from alignlib.formats.stored.corrections import Corrections, Row
from alignlib.formats.stored.results import (
    OK,
    id_texts,
    pairs_of_results,
    result_table,
    write_results,
)
from alignlib.options import Tokenizing
from alignlib.pipelines.memory.cuts import plan_cuts
from alignlib.pipelines.memory.scoring import as_the_run_scores
from alignlib.pipelines.stages.linking import Aligning, Linked
from alignlib.pipelines.stages.origins import Origins
from alignlib.pipelines.stages.tokenizing import tokenize_pairs
from alignlib.runs.manifest import Counts, SkippedRows
from alignlib.runs.run import Run
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)

_SIDES = ("source", "target")


def corrected(linked: Linked, corrections: Corrections, run: Run) -> Linked:
    if not (corrections.beads or corrections.links):
        return linked
    job = _Correcting(
        corrections,
        as_the_run_scores(linked.aligner, run),
        linked.aligner.tokenizing,
        run.out / "links",
        Origins.of(replace(linked.manifest, corpus=run.corpus)).first_rows,
    )
    with run.work.stages.run("apply the corrections", len(linked.files)) as stage:
        found = run.work.engine.map(_Correcting.shard, job, linked.files, stage.tick)
    if missed := sorted(
        set(range(len(corrections.beads))).difference(*(own for _, own, _, _ in found))
    ):
        first = corrections.beads[missed[0]][0]
        log.warning(
            "%d joins or splits are for text that the run lacks, such as %r",
            len(missed),
            (first.source or first.target)[:50],
        )
    statuses, old = sum((own for _, _, own, _ in found), Counter[str]()), linked.manifest.counts
    skipped = {
        reason: SkippedRows(
            rows=count, first=old["skipped"][reason]["first"] if reason in old["skipped"] else []
        )
        for reason, count in statuses.items()
        if reason != OK
    }
    counts = old | Counts(
        rows=statuses.total(),
        pairs=statuses[OK],
        skipped=skipped,
        links=sum(own[3] for own in found),
    )
    return replace(
        linked, manifest=replace(linked.manifest, counts=counts), files=[own[0] for own in found]
    )


@dataclass(frozen=True)
class _Correcting:
    corrections: Corrections
    aligner: Aligning
    tokenizing: Tokenizing
    folder: AnyPath
    first_rows: Array  # of each input, in order

    def shard(self, file: AnyPath) -> tuple[AnyPath, set[int], Counter[str], int]:
        """Where it now is, which stretches it has, its rows by status, and its links."""
        table = before = read_table(file)
        cuts, used = plan_cuts(_texts(table), self.corrections.beads)
        for first, stop, rows in reversed(cuts):
            if self._has_several_inputs(table[first:stop]):
                shown = (rows[0].source or rows[0].target)[:50]
                log.warning("%r is not joined or split, as its rows are from two files", shown)
                continue
            recut = self._recut(table[first:stop], rows)
            table = pa.concat_tables([table[:first], recut, table[stop:]])
        if any(len(stretch) > 1 for stretch in self.corrections.beads):
            table = _with_distinct_ids(table)
        if self.corrections.links:
            table = self._relinked(table, file)
        if table is not before:
            write_results(file := self.folder / file.name, table)
        return (
            file,
            used,
            Counter(table["status"].to_pylist()),
            pc.sum(pc.list_value_length(table["links"])).as_py() or 0,
        )

    def _has_several_inputs(self, rows: pa.Table) -> bool:
        """A row that had text of two files would be wrong once either of them is read again."""
        inputs = self.first_rows.searchsorted(to_numpy(rows["row"]), "right")
        return len(set(inputs)) > 1

    def _recut(self, old: pa.Table, new: list[Row]) -> pa.Table:
        """The new rows have the old ones' numbers and other columns, but no inline codes."""
        pairs = pairs_of_results(old).take(np.minimum(np.arange(len(new)), len(old) - 1))
        alone = "unaligned" if has_beads(old) else None
        columns: dict[str, list[Any]] = {
            side: [own[k] for own in new] for k, side in enumerate(_SIDES)
        }
        columns |= {
            "status": [None if all(own[:2]) else alone for own in new],
            "tmx": [None] * len(new),
        }
        if has_beads(old):
            columns["confidence"] = [1.0] * len(new)
            for k, name in enumerate(("source_sentences", "target_sentences")):
                numbers = iter(pc.list_flatten(old[name]).to_pylist())
                columns[name] = [
                    [n for _, n in zip(range(own.sentences[k]), numbers, strict=False)]
                    for own in new
                ]
        for name in columns.keys() & {*pairs.column_names}:
            pairs = pairs.set_column(
                pairs.column_names.index(name), name, pa.array(columns[name], pairs[name].type)
            )
        tokenized = tokenize_pairs(pairs, self.tokenizing)
        results = result_table(
            pairs, tokenized.tokens, tokenized.status, self.aligner.align(tokenized.bitext())
        )
        return results.select(old.column_names).cast(old.schema)

    def _relinked(self, table: pa.Table, file: AnyPath) -> pa.Table:
        column = table.column_names.index("links")
        for k, pair in enumerate(_texts(table)):
            if pair in self.corrections.links:
                links, row = (
                    parse_pharaoh(pa.array([self.corrections.links[pair]]), file),
                    table[k : k + 1],
                )
                n, m = (len(row[f"{side}_tokens"][0]) for side in _SIDES)
                if (links.source >= n).any() or (links.target >= m).any():
                    log.warning(
                        "the corrected links of %r do not fit its tokens, and are not used",
                        pair[0][:50],
                    )
                elif row["links"].to_pylist() != links.to_arrow().to_pylist():
                    row = row.set_column(
                        column, table.field(column), links.to_arrow().cast(table.field(column).type)
                    )
                    table = pa.concat_tables([table[:k], row, table[k + 1 :]])
        return table


def _texts(table: pa.Table) -> list[tuple[str, str]]:
    return list(zip(*(table[side].fill_null("").to_pylist() for side in _SIDES), strict=True))


def _with_distinct_ids(table: pa.Table) -> pa.Table:
    """Give the further parts of a split row the ids `7+1`, `7+2` and so on.

    Ids become text even in a shard that has no such row, so that all shards have one schema.
    """
    ids = id_texts(table).to_pylist()
    rows = table["row"].to_pylist()
    taken = set(ids)
    seen = set()
    for position, (row, name) in enumerate(zip(rows, list(ids), strict=True)):
        if (row, name) in seen:
            stem = row if name is None else name
            candidates = (f"{stem}+{part}" for part in itertools.count(1))
            ids[position] = next(free for free in candidates if free not in taken)
            taken.add(ids[position])
        seen.add((row, name))
    distinct = pa.chunked_array([ids], pa.string())
    if distinct.equals(table["id"]):
        return table
    return table.set_column(table.column_names.index("id"), "id", distinct)
