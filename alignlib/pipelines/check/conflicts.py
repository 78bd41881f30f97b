"""Finding the sources that have several targets in one context."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.engine.base import Gather, Keyed, no_progress
from alignlib.formats.files import parse_table, table_bytes
from alignlib.formats.stored.results import id_texts
from alignlib.pipelines.check.findings import Finding, Kind, write_findings
from alignlib.pipelines.memory.duplicates import source_keys
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, by_bucket
from alignlib.pipelines.stages.judged_rows import LinkedShard
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.text.normalize import compared_form
from alignlib.text.placeholders import without_accelerator

_MOST_SHOWN = 5  # other targets

_Row = dict[str, Any]


@dataclass(frozen=True)
class _ConflictSearch:
    """The tasks that bring rows with one source together, and send findings back to their shards."""

    shards: Sequence[LinkedShard]
    folder: AnyPath

    @property
    def buckets(self) -> int:
        return min(len(self.shards), MOST_BUCKETS)

    def deal(self, numbers: Iterator[int]) -> Keyed:
        for number in numbers:
            results = self.shards[number].read(None)
            if not len(results):
                continue
            keys = source_keys(results)
            columns = {
                "key": keys,
                "shard": pa.repeat(number, len(results)),
                "row": results["row"],
                "id": id_texts(results),
                "source": results["source"],
                "target": results["target"],
            }
            table = pa.table(columns)
            for bucket, rows in by_bucket(keys % self.buckets, self.buckets):
                yield bucket, table_bytes(table.take(rows))

    def find(self, _: int, pieces: list[bytes]) -> Keyed:
        if not pieces:
            return
        rows = pa.concat_tables(map(parse_table, pieces))
        counted = rows.group_by("key", use_threads=False).aggregate([("target", "count_distinct")])
        keys = counted["key"].filter(pc.greater(counted["target_count_distinct"], 1))
        differing = rows.filter(pc.is_in(rows["key"], keys.combine_chunks()))
        in_order = differing.sort_by([("key", "ascending"), ("row", "ascending")]).to_pylist()
        for _, group in groupby(in_order, itemgetter("key")):
            of_source = list(group)
            if finding := _conflict(of_source):
                yield of_source[0]["shard"], (of_source[0]["row"], finding)

    def write(self, number: int, pieces: list[tuple[int, Finding]]) -> AnyPath:
        findings = (finding for _, finding in sorted(pieces, key=itemgetter(0)))
        return write_findings(self.folder / f"conflicts-{number}.parquet", findings)


def _conflict(rows: list[_Row]) -> Finding | None:
    """Make one finding of a source's rows, unless only spacing and accelerators tell them apart."""
    firsts: dict[str, _Row] = {}
    for row in rows:
        firsts.setdefault(compared_form(without_accelerator(row["target"])), row)
    first, *others = firsts.values()
    if not others:
        return None
    shown = [f"{row['id']} has {row['target']}" for row in others[:_MOST_SHOWN]]
    if len(others) > _MOST_SHOWN:
        shown.append(f"{len(others) - _MOST_SHOWN:,} more")
    cells = {name: first[name] for name in ("id", "source", "target")}
    return cells | {"kind": Kind.CONFLICT, "detail": "; ".join(shown)}


def write_conflicts(shards: Sequence[LinkedShard], work: Work) -> list[AnyPath]:
    """Write one finding for each such source, and return a scratch file for each shard."""
    search = _ConflictSearch(shards, work.scratch)
    numbers = range(len(shards))
    steps = [
        Gather(_ConflictSearch.find, search.buckets),
        Gather(_ConflictSearch.write, len(shards)),
    ]
    return work.engine.shuffle(_ConflictSearch.deal, steps, search, numbers, no_progress)
