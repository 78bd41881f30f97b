"""`conflicts.tsv`: the units whose source has another target in another unit of the same context."""

from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.engine.base import Gather, Keyed
from alignlib.formats.exports.tsv import write_tsv
from alignlib.formats.files import parse_table, read_table, table_bytes, write_table
from alignlib.formats.stored.results import id_texts
from alignlib.formats.units import unit_field
from alignlib.pipelines.memory.contexts import CONTEXT, property_texts
from alignlib.pipelines.memory.duplicates import compared_texts, digests, source_keys
from alignlib.pipelines.stages.dealing import MOST_BUCKETS
from alignlib.pipelines.stages.judged_rows import LinkedShard
from alignlib.pipelines.stages.origins import Origins
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath

_COLUMNS = ["source", "target", "origin", "id", "changed", "score", "context"]


@dataclass(frozen=True)
class _ConflictSearch:
    """The tasks that bring units with the same source together, and list those that disagree."""

    origins: Origins
    buckets: int
    scratch: AnyPath

    def file(self, bucket: int) -> AnyPath:
        return self.scratch / f"{bucket}.parquet"

    def deal(self, shards: Iterator[LinkedShard]) -> Keyed:
        for shard in shards:
            units = shard.read(None)
            keys = source_keys(units)
            columns = {
                "source": units["source"],
                "target": units["target"],
                "origin": self.origins.describe(units),
                "id": id_texts(units),
                "changed": unit_field(units, "changed"),
                "score": units["score"],
                "context": property_texts(units, CONTEXT),
                "row": units["row"],
                "source_key": keys,
                "target_key": digests(compared_texts(units, "target"))[:, 0],
            }
            table = pa.table(columns)
            for bucket in range(self.buckets):
                yield bucket, table_bytes(table.filter(keys % self.buckets == bucket))

    def find(self, bucket: int, pieces: list[bytes]) -> int:
        """Write the bucket's conflicting units, and return how many sources they have."""
        units = pa.concat_tables(map(parse_table, pieces))
        by_source = units.group_by("source_key", use_threads=False)
        counted = by_source.aggregate([("target_key", "count_distinct")])
        sources = counted["source_key"].filter(pc.greater(counted["target_key_count_distinct"], 1))
        conflicting = units.filter(pc.is_in(units["source_key"], sources.combine_chunks()))
        order = [("source_key", "ascending"), ("row", "ascending")]
        write_table(self.file(bucket), conflicting.sort_by(order))
        return len(sources)


def write_conflicts(file: AnyPath, shards: list[LinkedShard], origins: Origins, work: Work) -> int:
    """Write the file, with each source's units together, and return how many sources it has."""
    search = _ConflictSearch(origins, min(len(shards), MOST_BUCKETS), work.scratch / "conflicts")
    with work.stages.run("find conflicts") as stage:
        sources = []
        if shards:
            steps = [Gather(_ConflictSearch.find, search.buckets)]
            sources = work.engine.shuffle(_ConflictSearch.deal, steps, search, shards, stage.tick)
        tables = (read_table(search.file(bucket)) for bucket in range(search.buckets))
        write_tsv(file, _COLUMNS, tables)
    return sum(sources)
