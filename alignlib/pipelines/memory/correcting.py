"""Rows cut anew, and word links set by hand, in a memory's results. Doing it twice changes nothing."""

import logging
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import offsets_of
from alignlib.beads import has_beads
from alignlib.formats.exports.pharaoh import parse_pharaoh
from alignlib.formats.files import read_table
from alignlib.formats.stored.corrections import Corrections, Row
from alignlib.formats.stored.results import OK, pairs_of_results, result_table, write_results
from alignlib.options import Tokenizing
from alignlib.pipelines.memory.scoring import as_the_run_scores
from alignlib.pipelines.tokenizing import tokenize_pairs
from alignlib.pipelines.words.linking import Aligning, Linked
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

    def shard(self, file: AnyPath) -> tuple[AnyPath, set[int], Counter[str], int]:
        """Where it now is, which stretches it has, its rows by status, and its links."""
        table, used = (before := read_table(file)), set()
        for first, stop, number in reversed(list(_stretches(table, self.corrections.beads))):
            used.add(number)
            old, new = table[first:stop], self.corrections.beads[number]
            if _texts(old) != [own[:2] for own in new]:
                table = pa.concat_tables([table[:first], self._recut(old, new), table[stop:]])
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
            columns["id"] = [
                own + f"+{k}" * (k >= len(old)) for k, own in enumerate(pairs["id"].to_pylist())
            ]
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


def _stretches(table: pa.Table, wanted: list[list[Row]]) -> Iterator[tuple[int, int, int]]:
    """Runs of rows whose text, spaces aside, is that of a stretch: in order, and none overlapping."""
    sides = [["".join(own[k].split()) for own in _texts(table)] for k in (0, 1)] if wanted else []
    texts, bounds = (
        ["".join(own) for own in sides],
        [offsets_of(np.array(list(map(len, own)), np.int64)) for own in sides],
    )
    found = []
    for number, stretch in enumerate(wanted):
        own = ["".join("".join(row[k] for row in [r[:2] for r in stretch]).split()) for k in (0, 1)]
        side, at = int(not own[0]), -1
        while own[side] and (at := texts[side].find(own[side], at + 1)) >= 0:
            for first in range(
                bounds[side].searchsorted(at), bounds[side].searchsorted(at, "right")
            ):
                stop = max(
                    int(ends.searchsorted(ends[first] + len(text)))
                    for ends, text in zip(bounds, own, strict=True)
                )
                if stop <= len(table) and all(
                    texts[k][bounds[k][first] : bounds[k][stop]] == own[k] for k in (0, 1)
                ):
                    found.append((first, stop, number))
    reached = 0
    for first, stop, number in sorted(found, key=lambda own: (own[0], -own[2])):
        if first >= reached:
            reached = stop
            yield first, stop, number
