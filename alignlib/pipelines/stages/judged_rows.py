"""Reading a run's rows together with the verdicts on them."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.errors import InputError, blaming
from alignlib.formats.exports.tsv import format_rows
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import OK, id_texts
from alignlib.formats.stored.verdicts import VERDICT
from alignlib.pipelines.stages.origins import Origins
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import REJECTED
from alignlib.storage.paths import AnyPath


class LinkedShard(NamedTuple):
    """A file of results, of which only the aligned rows count, or only a memory's units."""

    links: AnyPath
    verdicts: AnyPath | None = None

    def counts(self) -> pa.ChunkedArray:
        """Tell for each row whether it counts."""
        if self.verdicts:
            return pc.equal(read_table(self.verdicts, [VERDICT])[VERDICT], OK)
        return pc.equal(read_table(self.links, ["status"])["status"], OK)

    def read(self, columns: list[str] | None) -> pa.Table:
        """Read these columns, or all, of the rows that count."""
        return read_table(self.links, columns).filter(self.counts())


def verdict_column(run: FinishedRun) -> str:
    """Name the column of `judged_tables` that is OK for the rows which the run has kept."""
    return VERDICT if run.manifest.command == "memory" else "status"


def judged_tables(run: FinishedRun, columns: list[str] | None = None) -> Iterator[pa.Table]:
    """Stream each shard's results. If all columns are asked for, a memory's have verdicts too."""
    tables = (read_table(file, columns) for file in run.links())
    if columns or run.manifest.command != "memory":
        yield from tables
    elif "verdicts" in run.manifest.outputs:
        for table, file in zip(tables, run.shards("verdicts"), strict=True):
            yield _with_verdicts(table, read_table(file, [VERDICT])[VERDICT])
    else:
        yield from _judged_by_rejected_rows(run, tables)


def _with_verdicts(table: pa.Table, verdicts: pa.Array) -> pa.Table:
    """Add the verdicts. A user's column of that name gets the prefix `input_`, as often as it takes."""
    free_name = VERDICT
    while free_name in table.column_names:
        free_name = f"input_{free_name}"
    names = [free_name if name == VERDICT else name for name in table.column_names]
    return table.rename_columns(names).append_column(VERDICT, verdicts)


def _judged_by_rejected_rows(run: FinishedRun, tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """Take the verdicts of version 1 from rejected.tsv, whose lines are in the order of the rows."""
    file = run.file(REJECTED)
    origins = Origins.of(run.manifest)
    with blaming(file), file.open("rb") as stream:
        rejections = map(_rejection, islice(stream, 1, None))
        waiting = next(rejections, None)
        for table in tables:
            places = pa.table({"origin": origins.describe(table), "id": id_texts(table)})
            verdicts = []
            for place in format_rows(places).to_pylist():
                if waiting and waiting.place == place:
                    verdicts.append(waiting.reason)
                    waiting = next(rejections, None)
                else:
                    verdicts.append(OK)
            yield _with_verdicts(table, pa.array(verdicts, pa.string()))
        if waiting:
            raise InputError(
                f"{file} has been changed, so the verdicts are unknown; --retrain makes them anew"
            )


class _Rejection(NamedTuple):
    reason: str
    place: str  # the row's origin and id, with a tab between them


def _rejection(line: bytes) -> _Rejection:
    reason, *cells = line.decode(errors="replace").rstrip("\n").split("\t")
    return _Rejection(reason, "\t".join(cells[:2]))
