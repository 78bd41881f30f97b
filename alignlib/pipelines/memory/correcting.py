"""Applying cuts, edits and word links to a memory's results. Doing it twice changes nothing."""

import itertools
import logging
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, to_numpy
from alignlib.beads import has_beads
from alignlib.formats.exports.pharaoh import parse_pharaoh
from alignlib.formats.files import read_table
from alignlib.formats.stored import unedited
from alignlib.formats.stored.correction_entries import SIDES, Pair, Row, unspaced_text
from alignlib.formats.stored.corrections import Corrections, compared_pair
from alignlib.formats.stored.results import (
    OK,
    id_texts,
    link_count,
    pairs_of_results,
    result_table,
    write_results,
)
from alignlib.formats.units import unit_field
from alignlib.options import Tokenizing
from alignlib.pipelines.memory.cuts import plan_cuts
from alignlib.pipelines.memory.editing import edited
from alignlib.pipelines.memory.scoring import with_stored_classifier
from alignlib.pipelines.memory.sentence_numbers import renumbered
from alignlib.pipelines.stages.linking import Aligning, Linked
from alignlib.pipelines.stages.origins import Origins
from alignlib.pipelines.stages.tokenizing import tokenize_pairs
from alignlib.runs.manifest import Counts, SkippedRows
from alignlib.runs.run import Run
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)


class _CorrectedShard(NamedTuple):
    file: AnyPath  # where it now is
    stretches: set[int]  # the numbers of those that it has the text of
    edits: set[Pair]  # the keys of those that it has the text of
    statuses: Counter[str]
    links: int


def corrected(linked: Linked, corrections: Corrections, run: Run) -> Linked:
    """Apply the joins, splits, edits and links of the corrections to every shard."""
    if not (corrections.beads or corrections.links or corrections.edits or _had_edits(run)):
        return linked
    corrector = _Corrector(
        corrections,
        with_stored_classifier(linked.aligner, run),
        linked.aligner.tokenizing,
        run.out / "links",
        Origins.of(replace(linked.manifest, corpus=run.corpus)).first_rows,
    )
    with run.work.stages.run("apply the corrections", len(linked.files)) as stage:
        shards = run.work.engine.map(_Corrector.correct, corrector, linked.files, stage.tick)
    _warn_of_unused(corrections.beads, shards)
    _warn_of_unused_edits(corrections, shards)
    manifest = replace(linked.manifest, counts=_recounted(linked.manifest.counts, shards))
    return replace(linked, manifest=manifest, files=[shard.file for shard in shards])


def _had_edits(run: Run) -> bool:
    """Tell whether stored rows may be edited. If any are, every shard has the column for it."""
    if not (run.plan.base and run.plan.base.corrections):
        return False
    has_other_corrections = run.plan.base.corrections != run.plan.job["corrections"]
    return has_other_corrections and any(map(unedited.is_in_file, run.stored.links()[:1]))


def _warn_of_unused_edits(corrections: Corrections, shards: list[_CorrectedShard]) -> None:
    """Name the edits that find no row, but for those whose rows have been cut anew since."""
    used = {pair for shard in shards for pair in shard.edits}
    cut_texts = [unspaced_text(stretch) for stretch in corrections.beads]
    unused = [
        pair
        for pair in corrections.edits
        if pair not in used and not any(_is_within(pair, text) for text in cut_texts)
    ]
    if unused:
        source, target = unused[0]
        log.warning(
            "%d edits are for text that the run lacks, such as %r",
            len(unused),
            (source or target)[:50],
        )


def _is_within(pair: Pair, unspaced: Pair) -> bool:
    return all("".join(side.split()) in text for side, text in zip(pair, unspaced, strict=True))


def _warn_of_unused(stretches: list[list[Row]], shards: list[_CorrectedShard]) -> None:
    used = {number for shard in shards for number in shard.stretches}
    unused = [stretch for number, stretch in enumerate(stretches) if number not in used]
    if unused:
        log.warning(
            "%d joins or splits are for text that the run lacks, such as %r",
            len(unused),
            _start_of(unused[0]),
        )


def _start_of(stretch: list[Row]) -> str:
    return (stretch[0].source or stretch[0].target)[:50]


def _recounted(before: Counts, shards: list[_CorrectedShard]) -> Counts:
    statuses = sum((shard.statuses for shard in shards), Counter[str]())
    examples = {reason: rows["first"] for reason, rows in before["skipped"].items()}
    skipped = {
        reason: SkippedRows(rows=count, first=examples.get(reason, []))
        for reason, count in statuses.items()
        if reason != OK
    }
    links = sum(shard.links for shard in shards)
    return before | Counts(rows=statuses.total(), pairs=statuses[OK], skipped=skipped, links=links)


@dataclass(frozen=True)
class _Corrector:
    corrections: Corrections
    aligner: Aligning
    tokenizing: Tokenizing
    folder: AnyPath
    first_rows: Array  # of each input, in order

    def correct(self, file: AnyPath) -> _CorrectedShard:
        """Write the shard anew, unless no correction changes it."""
        table = stored = read_table(file)
        cuts, stretches = plan_cuts(unedited.texts_as_read(table), self.corrections.beads)
        for first, stop, rows in reversed(cuts):
            if self._has_several_inputs(table[first:stop]):
                log.warning(
                    "%r is not joined or split, as its rows are from two files", _start_of(rows)
                )
                continue
            recut = self._recut(table[first:stop], rows)
            table = pa.concat_tables([table[:first], recut, table[stop:]])
        if any(len(stretch) > 1 for stretch in self.corrections.beads):
            table = _with_distinct_ids(table)
        table = edited(table, self.corrections, self._aligned)
        if self.corrections.links:
            table = self._relinked(table, file)
        if table is not stored:
            file = self.folder / file.name
            write_results(file, table)
        links = link_count(table)
        edits = self._used_edits(table)
        return _CorrectedShard(file, stretches, edits, Counter(table["status"].to_pylist()), links)

    def _used_edits(self, table: pa.Table) -> set[Pair]:
        if not self.corrections.edits:
            return set()
        return self.corrections.edits.keys() & map(compared_pair, unedited.texts_as_read(table))

    def _has_several_inputs(self, rows: pa.Table) -> bool:
        """Tell whether a cut spans two inputs, and would be wrong once either is read again."""
        inputs = self.first_rows.searchsorted(to_numpy(rows["row"]), "right")
        return len(set(inputs)) > 1

    def _recut(self, old: pa.Table, new: list[Row]) -> pa.Table:
        """Align the new rows. They have the old ones' numbers and other columns, but no codes."""
        pairs = pairs_of_results(old).take(np.minimum(np.arange(len(new)), len(old) - 1))
        status_if_alone = "unaligned" if has_beads(old) else None
        columns: dict[str, list[Any]] = {
            "source": [row.source for row in new],
            "target": [row.target for row in new],
            "status": [None if row.source and row.target else status_if_alone for row in new],
            "tmx": [_notes_of_sides(old) if has_beads(old) else None] * len(new),
        }
        if unedited.is_in(old):
            columns[unedited.COLUMN] = [None] * len(new)
        if has_beads(old):
            columns |= _bead_columns(old, new)
        for name in columns.keys() & pairs.column_names:
            pairs = _with_column(pairs, name, pa.array(columns[name], pairs[name].type))
        return self._aligned(pairs).select(old.column_names).cast(old.schema)

    def _aligned(self, pairs: pa.Table) -> pa.Table:
        tokenized = tokenize_pairs(pairs, self.tokenizing)
        aligned = self.aligner.align(tokenized.bitext())
        return result_table(pairs, tokenized.tokens, tokenized.status, aligned)

    def _relinked(self, table: pa.Table, file: AnyPath) -> pa.Table:
        for position, pair in enumerate(unedited.present_texts(table)):
            if pair not in self.corrections.links:
                continue
            links = parse_pharaoh(pa.array([self.corrections.links[pair]]), file)
            row = table.slice(position, 1)
            source_length, target_length = (len(row[f"{side}_tokens"][0]) for side in SIDES)
            if (links.source >= source_length).any() or (links.target >= target_length).any():
                log.warning(
                    "the corrected links of %r do not fit its tokens, and are not used",
                    pair[0][:50],
                )
            elif row["links"].to_pylist() != links.to_arrow().to_pylist():
                row = _with_column(row, "links", links.to_arrow().cast(row["links"].type))
                table = pa.concat_tables([table[:position], row, table[position + 1 :]])
        return table


def _with_column(table: pa.Table, name: str, values: pa.Array) -> pa.Table:
    return table.set_column(table.column_names.index(name), table.field(name), values)


def _notes_of_sides(beads: pa.Table) -> dict[str, str | None] | None:
    """Give the field `tmx` that says which sides were read by OCR, if any of some beads' were."""
    names = [f"{side}_notes" for side in SIDES]
    notes = {name: next(filter(None, unit_field(beads, name).to_pylist()), None) for name in names}
    return notes if any(notes.values()) else None


def _bead_columns(old: pa.Table, new: list[Row]) -> dict[str, list[Any]]:
    """Give the confidence and the sentences' numbers of the rows that replace the old ones."""
    columns: dict[str, list[Any]] = {
        "confidence": [1.0 if row.confidence is None else row.confidence for row in new]
    }
    old_pairs = unedited.texts_as_read(old)
    for side, name in enumerate(("source_sentences", "target_sentences")):
        columns[name] = renumbered(
            old_texts=[pair[side] for pair in old_pairs],
            old_numbers=old[name].to_pylist(),
            new_texts=[(row.source, row.target)[side] for row in new],
            counts=[row.sentences[side] for row in new],
        )
    return columns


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
