"""A finished run's rows in a format that users take away."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.exports.base import Export
from alignlib.formats.exports.pieces import Pieces
from alignlib.formats.stored.results import OK
from alignlib.links import Links
from alignlib.pipelines.stages.identifying import SAMPLE_PAIRS, Sample
from alignlib.pipelines.stages.judged_rows import judged_tables, verdict_column
from alignlib.pipelines.stages.origins import Origins
from alignlib.registries import EXPORTERS
from alignlib.runs.finished import FinishedRun
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages

_NAME_LANGUAGES = "tmx", "xliff"  # the formats that have to


def export(
    folder: AnyPath,
    format_name: str,
    output: AnyPath | None,
    threshold: float | None = None,
    asked: Languages = (None, None),
    kept_only: bool = False,
    sentencepiece: AnyPath | None = None,
) -> None:
    """Write the run's rows. The languages that are `asked` replace the run's own."""
    run = FinishedRun.open(folder)
    run.links()  # a run without them is refused before any output is opened
    pieces = Pieces(sentencepiece) if sentencepiece else None

    def tables(columns: list[str] | None) -> Iterator[pa.Table]:
        needs_all_columns = kept_only or pieces
        for table in judged_tables(run, None if needs_all_columns else columns):
            if kept_only:
                table = table.filter(pc.equal(table[verdict_column(run)], OK))
            table = _at_least(table, threshold)
            yield pieces.relinked(table) if pieces else table

    stored = run.manifest.languages
    languages = asked[0] or stored[0], asked[1] or stored[1]
    if format_name in _NAME_LANGUAGES and not all(languages):
        languages = Sample.of(_first_pairs(run)).completed(languages)
    origins = Origins.of(run.manifest)
    has_verdicts = run.manifest.command == "memory"
    EXPORTERS[format_name](Export(tables, origins.describe, languages, output, has_verdicts))


def _first_pairs(run: FinishedRun) -> pa.Table:
    """Read enough of the run's text to tell its languages."""
    tables = []
    for table in judged_tables(run, ["source", "target"]):
        tables.append(table)
        if sum(map(len, tables)) >= SAMPLE_PAIRS:
            break
    return pa.concat_tables(tables)[:SAMPLE_PAIRS]


def _at_least(table: pa.Table, threshold: float | None) -> pa.Table:
    if not threshold:
        return table
    links = Links.from_arrow(table["links"]).at_least(threshold)
    return table.set_column(table.column_names.index("links"), "links", links.to_arrow())
