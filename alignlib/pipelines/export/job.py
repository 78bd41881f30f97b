"""A finished run's rows in a format that users take away."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.errors import InputError, blaming
from alignlib.formats.exports.base import Export
from alignlib.formats.exports.pieces import Pieces
from alignlib.formats.exports.tsv import format_rows
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import OK, id_texts
from alignlib.formats.stored.verdicts import VERDICT
from alignlib.links import Links
from alignlib.pipelines.stages.origins import Origins
from alignlib.registries import EXPORTERS
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import REJECTED
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages


def export(
    folder: AnyPath,
    format_name: str,
    output: AnyPath | None,
    threshold: float | None = None,
    asked: Languages = (None, None),
    kept_only: bool = False,
    sentencepiece: AnyPath | None = None,
) -> None:
    """The languages that are `asked` replace the run's own."""
    run = FinishedRun.open(folder)
    known, is_memory = run.manifest.languages, run.manifest.command == "memory"
    run.links()  # a run without them is refused before any output is opened
    pieces = Pieces(sentencepiece) if sentencepiece else None

    def tables(columns: list[str] | None) -> Iterator[pa.Table]:
        for table in judged_tables(run, None if kept_only or pieces else columns):
            if kept_only:
                table = table.filter(pc.equal(table[VERDICT if is_memory else "status"], OK))
            table = _at_least(table, threshold)
            yield pieces.relinked(table) if pieces else table

    languages = asked[0] or known[0], asked[1] or known[1]
    EXPORTERS[format_name](
        Export(tables, Origins.of(run.manifest).describe, languages, output, is_memory)
    )


def judged_tables(run: FinishedRun, columns: list[str] | None = None) -> Iterator[pa.Table]:
    """Each shard's results. If all columns are asked for, a memory's have their verdicts too."""
    tables = (read_table(file, columns) for file in run.links())
    if columns or run.manifest.command != "memory":
        yield from tables
    elif "verdicts" in run.manifest.outputs:
        for table, file in zip(tables, run.shards("verdicts"), strict=True):
            yield _with_verdicts(table, read_table(file, [VERDICT])[VERDICT])
    else:
        yield from _by_rejected_rows(run, tables)


def _with_verdicts(table: pa.Table, verdicts: pa.Array) -> pa.Table:
    """A user's column of the same name gets the prefix `input_`, as often as it takes."""
    free_name = VERDICT
    while free_name in table.column_names:
        free_name = f"input_{free_name}"
    names = [free_name if name == VERDICT else name for name in table.column_names]
    return table.rename_columns(names).append_column(VERDICT, verdicts)


def _by_rejected_rows(run: FinishedRun, tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """Version 1 has its verdicts in rejected.tsv alone, whose lines are in the order of the rows."""
    with blaming(file := run.file(REJECTED)), file.open("rb") as stream:
        lines = (line.decode(errors="replace").rstrip("\n").split("\t") for line in stream)
        next(lines, None)
        waiting, origins = next(lines, None), Origins.of(run.manifest)
        for table in tables:
            verdicts = []
            places = format_rows(
                pa.table({"origin": origins.describe(table), "id": id_texts(table)})
            )
            for place in places.to_pylist():
                is_next = waiting and "\t".join(waiting[1:3]) == place
                verdicts.append(waiting[0] if waiting and is_next else OK)
                waiting = next(lines, None) if is_next else waiting
            yield _with_verdicts(table, pa.array(verdicts, pa.string()))
        if waiting:
            raise InputError(
                f"{file} has been changed, so the verdicts are unknown; --retrain makes them anew"
            )


def _at_least(table: pa.Table, threshold: float | None) -> pa.Table:
    if not threshold:
        return table
    links = Links.from_arrow(table["links"]).at_least(threshold)
    return table.set_column(table.column_names.index("links"), "links", links.to_arrow())
