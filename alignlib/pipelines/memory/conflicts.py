"""`conflicts.tsv`: the units whose source has another target in another unit."""

from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.engine.base import Gather, Keyed
from alignlib.formats.exports.tsv import write_tsv
from alignlib.formats.files import parse_table, read_table, table_bytes, write_table
from alignlib.formats.stored.results import OK, id_texts
from alignlib.formats.units import unit_field
from alignlib.pipelines.memory.filters import compared_texts, digests
from alignlib.pipelines.stages.dealing import MOST_BUCKETS
from alignlib.pipelines.stages.origins import Origins
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath

_COLUMNS = ["source", "target", "origin", "id", "changed", "score"]


@dataclass(frozen=True)
class _Search:
    origins: Origins
    buckets: int
    scratch: AnyPath

    def deal(self, shards: Iterator[tuple[AnyPath, AnyPath]]) -> Keyed:
        for links, verdicts in shards:
            units = read_table(links).filter(
                pc.equal(read_table(verdicts, ["verdict"])["verdict"], OK)
            )
            e, f = (digests(compared_texts(units, side))[:, 0] for side in ("source", "target"))
            shown = [
                units["source"],
                units["target"],
                self.origins.describe(units),
                id_texts(units),
            ]
            more = [unit_field(units, "changed"), units["score"], units["row"], e, f]
            table = pa.table([*shown, *more], [*_COLUMNS, "row", "e", "f"])
            for bucket in range(self.buckets):
                yield bucket, table_bytes(table.filter(e % self.buckets == bucket))

    def find(self, bucket: int, pieces: list[bytes]) -> int:
        table = pa.concat_tables(map(parse_table, pieces))
        targets = table.group_by("e", use_threads=False).aggregate([("f", "count_distinct")])
        sources = targets["e"].filter(pc.greater(targets["f_count_distinct"], 1))
        found = table.filter(pc.is_in(table["e"], sources.combine_chunks()))
        write_table(
            self.scratch / f"{bucket}.parquet",
            found.sort_by([("e", "ascending"), ("row", "ascending")]),
        )
        return len(sources)


def write_conflicts(
    file: AnyPath, shards: list[tuple[AnyPath, AnyPath]], origins: Origins, work: Work
) -> int:
    """`shards` are links and verdicts. Returns how many sources there are; each one's units stand
    together.
    """
    search = _Search(origins, min(len(shards), MOST_BUCKETS), work.scratch / "conflicts")
    with work.stages.run("find conflicts") as stage:
        steps = [Gather(_Search.find, search.buckets)]
        found = (
            work.engine.shuffle(_Search.deal, steps, search, shards, stage.tick) if shards else []
        )
        write_tsv(
            file, _COLUMNS, (read_table(search.scratch / f"{k}.parquet") for k in range(len(found)))
        )
    return sum(found)
