"""The rows that a run already holds: carrying them over, or bringing them back to be aligned."""

import logging
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, to_numpy
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import OK, link_count, pairs_of_results, write_results
from alignlib.formats.stored.schemas import common_columns, fitted
from alignlib.formats.stored.shards import StoredShard
from alignlib.options import Tokenizing
from alignlib.pipelines.stages.prepare import Prepared, tokenize_shard
from alignlib.pipelines.stages.tokenizing import Tally
from alignlib.runs.layout import shard_name
from alignlib.runs.ledger import Ledger, Span
from alignlib.runs.manifest import Counts, Manifest, SkippedRows
from alignlib.runs.run import Run
from alignlib.runs.stored_text import shards_of
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StoredRows:
    """The earlier run's shards, in the plan's groups. Each group becomes one shard."""

    run: Run
    files: list[AnyPath]
    earlier_starts: list[int]
    staying: list[Span]
    dropped: list[Span]

    @staticmethod
    def of(run: Run, ledger: Ledger) -> "StoredRows":
        """Find the stored rows, given the run's ledger once its inputs are read."""
        if not (base := run.plan.base):
            return StoredRows(run, [], [], [], [])
        dropped = ledger.dropped_since(base.ledger)
        staying = {entry.span for entry in base.ledger.entries.values()} - set(dropped)
        return StoredRows(run, run.stored.links(), base.shard_starts, sorted(staying), dropped)

    @cached_property
    def untouched(self) -> list[int]:
        """The shards that neither lose rows, nor are merged, nor get another number."""
        thinned = self._shards_with(self.dropped)
        return [
            number
            for number, group in enumerate(self.run.plan.shards)
            if list(group) == [number] and number not in thinned
        ]

    @property
    def carried(self) -> list[AnyPath]:
        """Each group's file, once `carry_over` has been called."""
        untouched = set(self.untouched)
        return [
            self.files[number] if number in untouched else self._new_file(number)
            for number in range(len(self.run.plan.shards))
        ]

    def carry_over(self, new: Manifest) -> Manifest:
        """Write the shards that change. Returns the whole run's manifest, given its new rows'."""
        work = self.run.work
        groups = self.run.plan.shards
        tasks = [
            (self._new_file(number), [self.files[earlier] for earlier in groups[number]])
            for number in sorted(set(range(len(groups))) - set(self.untouched))
        ]
        with work.stages.run("carry over", len(tasks)) as stage:
            losses = work.checkpoints.value(
                "carrying over",
                lambda: work.engine.map(_rewrite, _bounds(self.dropped), tasks, stage.tick),
            )
            reads = self.run.plan.reads.values()
            changed = sum(bool(read.replaces) for read in reads)
            stage.facts.update(changed_files=changed, new_files=len(reads) - changed)
        old = self.run.stored.manifest.counts
        statuses = Counter({reason: rows["rows"] for reason, rows in old["skipped"].items()})
        statuses[OK] = old["pairs"]
        links = old["links"]
        for loss in map(_Loss._make, losses):
            statuses.subtract(loss.statuses)
            links -= loss.links
        counts = _with_earlier(new.counts, +statuses, len(groups))
        counts["links"] += links
        del counts["cells"]  # known for the new rows only
        return replace(new, counts=counts, shard_starts=self._starts + new.shard_starts)

    def before(self, new: Prepared) -> Prepared:
        """Give these rows, tokenised again, and then the new ones."""
        work = self.run.work
        groups = self.run.plan.shards
        shards = [
            StoredShard(work.scratch / "stored", f"{number:06}", number)
            for number in range(len(groups))
        ]
        emptied = self._shards_with(self.dropped) - self._shards_with(self.staying)
        needed = (
            [number for number in group if number not in emptied] or group[:1] for group in groups
        )
        tasks = [
            (shard, [self.files[number] for number in numbers])
            for shard, numbers in zip(shards, needed, strict=True)
        ]

        def restore() -> dict[str, Any]:
            shared = _bounds(self.dropped), new.tokenizing
            with work.stages.run("read the stored rows", len(shards)) as stage:
                tally = Tally.sum(work.engine.map(_restore, shared, tasks, stage.tick))
                stage.facts.update(rows=tally.rows, pairs=tally.pairs)
            if not new.counts["pairs"]:
                tally.require_pairs(self.run.shown)
            return {"statuses": {OK: tally.pairs, **tally.skipped}, "cells": tally.cells}

        found = work.checkpoints.value("reading the stored rows", restore)
        counts = _with_earlier(new.counts, Counter(found["statuses"]), len(shards))
        counts["cells"] += found["cells"]
        starts = self._starts + new.starts
        return replace(new, shards=shards + new.shards, counts=counts, starts=starts)

    @property
    def _starts(self) -> list[int]:
        return [self.earlier_starts[group.start] for group in self.run.plan.shards]

    def _shards_with(self, spans: list[Span]) -> set[int]:
        return {number for span in spans for number in shards_of(span, self.earlier_starts)}

    def _new_file(self, number: int) -> AnyPath:
        return self.run.out / "links" / shard_name(number)


def _with_earlier(new: Counts, statuses: Counter[str], shards: int) -> Counts:
    skipped = dict(new["skipped"])
    for reason in statuses.keys() - {OK}:
        now = skipped.get(reason, SkippedRows(rows=0, first=[]))
        skipped[reason] = SkippedRows(rows=now["rows"] + statuses[reason], first=now["first"])
    return new | Counts(
        rows=new["rows"] + statuses.total(),
        pairs=new["pairs"] + statuses[OK],
        skipped=dict(sorted(skipped.items())),
        shards=new["shards"] + shards,
    )


def _bounds(spans: list[Span]) -> Array:
    return np.array(spans, np.int64).ravel()


def _inside(bounds: Array, table: pa.Table) -> Array:
    return bounds.searchsorted(to_numpy(table["row"]), "right") % 2 == 1


class _Loss(NamedTuple):
    """The rows that a shard has lost."""

    links: int
    statuses: dict[str, int]


def _rewrite(dropped: Array, task: tuple[AnyPath, list[AnyPath]]) -> _Loss:
    """Write the files' rows, but for the dropped ones, as one shard."""
    output, files = task
    staying = []
    links = 0
    statuses = Counter[str]()
    for table in map(read_table, files):
        is_dropped = _inside(dropped, table)
        staying.append(table.filter(~is_dropped))
        lost = table.filter(is_dropped)
        links += link_count(lost)
        statuses.update(lost["status"].to_pylist())
    write_results(output, _joined(staying))
    return _Loss(links, dict(statuses))


def _restore(shared: tuple[Array, Tokenizing], task: tuple[StoredShard, list[AnyPath]]) -> Tally:
    dropped, tokenizing = shared
    shard, files = task
    tables = (pairs_of_results(read_table(file)) for file in files)
    pairs = _joined([table.filter(~_inside(dropped, table)) for table in tables])
    shard.write_rows(pairs)
    return tokenize_shard(tokenizing, shard, pairs)


def _joined(tables: list[pa.Table]) -> pa.Table:
    """Join the rows of different nights, whose files may have had different columns."""
    tables = [table for table in tables if len(table)] or tables[:1]
    if all(table.schema.equals(tables[0].schema) for table in tables):
        return pa.concat_tables(tables).combine_chunks()
    schema = common_columns(table.schema for table in tables)
    for column in schema:
        kinds = {table[column.name].type for table in tables if column.name in table.column_names}
        if column.type == pa.string() and kinds - {pa.string(), pa.null()} and column.name != "id":
            log.warning("the column %r differs in type between files, so it is text", column.name)
    return pa.concat_tables(fitted(table, schema) for table in tables).combine_chunks()
