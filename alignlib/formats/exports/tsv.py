"""Results as tab-separated text that is safe to open in a spreadsheet."""

import re
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import from_lists, to_lists, whole
from alignlib.formats.exports.base import Export
from alignlib.formats.exports.pharaoh import format_pharaoh
from alignlib.formats.lines import write_lines
from alignlib.formats.stored.results import id_texts
from alignlib.formats.stored.verdicts import VERDICT
from alignlib.links import Links
from alignlib.storage.files import output_stream, writing
from alignlib.storage.paths import AnyPath

LINE_ENDS = r"[\t-\r\x1c-\x1e\x{85}\x{2028}\x{2029}]"  # and the tab
_FORMULA = r"^\s*[=+\-@]"
TSV_HEADER = "id\tsource\ttarget\tsource_tokens\ttarget_tokens\tlinks\tprobabilities\tscore\tstatus"


def format_tsv(results: pa.Table, more: Iterable[str] = ()) -> pa.StringArray:
    offsets, links = from_lists(results["links"])
    ids = results["id"]
    ids = ids.cast(pa.string()) if pa.types.is_integer(ids.type) else text_cells(id_texts(results))
    cells = [
        ids,
        *(text_cells(results[side]) for side in ("source", "target")),
        *(
            text_cells(pc.binary_join(results[f"{side}_tokens"], " "))
            for side in ("source", "target")
        ),
        format_pharaoh(Links.from_arrow(results["links"])),
        pc.binary_join(to_lists(offsets, _decimals(links.field("probability"))), " "),
        _decimals(results["score"]),
        results["status"],
        *(text_cells(results[name]) for name in more),
    ]
    return whole(pc.binary_join_element_wise(*cells, "\t", null_handling="replace"))


def text_cells(texts: pa.Array) -> pa.Array:
    """Keep text on its line and in its cell, and keep spreadsheets from running it.

    Tabs and line breaks become spaces. A cell that starts like a formula gets an apostrophe in
    front. A cell with a double quote is quoted as in CSV.
    """
    texts = pc.replace_substring_regex(texts, LINE_ENDS, " ")
    texts = pc.replace_substring_regex(texts, _FORMULA, r"'\0", max_replacements=1)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring(texts, '"'), quoted, texts)


def cell_text(cell: str) -> str:
    """Undo the apostrophe of `text_cells`."""
    return cell[1:] if cell.startswith("'") and re.match(_FORMULA, cell[1:]) else cell


def write_tsv(path: AnyPath, names: list[str], tables: Iterable[pa.Table]) -> None:
    with writing(path) as stream:
        stream.write(("\t".join(names) + "\n").encode())
        for batch in (
            batch for table in tables for batch in table.select(names).to_batches(50_000)
        ):
            write_lines(format_rows(batch), stream)


def format_rows(table: pa.Table | pa.RecordBatch) -> pa.StringArray:
    cells = [_cells(whole(column)) for column in table.columns]
    return pc.binary_join_element_wise(*cells, "\t", null_handling="replace")


def _cells(column: pa.Array) -> pa.Array:
    if pa.types.is_floating(column.type):
        return _decimals(column)
    return text_cells(column) if column.type == pa.string() else column.cast(pa.string())


def _decimals(numbers: pa.Array) -> pa.Array:
    return pc.round(numbers.cast(pa.float64()), 4).cast(pa.string())


def export(run: Export) -> None:
    with output_stream(run.output) as out:
        more = [VERDICT] if run.has_verdicts else []
        out.write(("\t".join([TSV_HEADER, *more]) + "\n").encode())
        for table in run.tables(None):
            write_lines(format_tsv(table, more), out)
