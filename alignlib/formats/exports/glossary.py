"""The glossary as TSV, xlsx, TBX and a file for OmegaT."""

import io
from collections.abc import Sequence
from datetime import datetime

import pyarrow as pa

from alignlib.formats.exports.tbx import write_tbx
from alignlib.formats.exports.tsv import write_tsv
from alignlib.storage.files import write_bytes
from alignlib.storage.paths import AnyPath

GLOSSARY_FILES = ("glossary.tsv", "glossary.xlsx", "glossary.tbx")
OMEGAT_GLOSSARY = "glossary.utf8"  # OmegaT goes by the extension, and reads this one as UTF-8
GLOSSARY = pa.schema(
    {
        **dict.fromkeys(("source", "target", "verdict"), pa.string()),
        "frequency": pa.int64(),
        "confidence": pa.float64(),
        **dict.fromkeys(
            ("variants", "rivals", "note", "example_source", "example_target"), pa.string()
        ),
    }
)
_WIDTHS = {
    "source": 28,
    "target": 28,
    "verdict": 9,
    "frequency": 11,
    "confidence": 11,
    "variants": 36,
    "rivals": 36,
    "note": 13,
    "example_source": 60,
    "example_target": 60,
}
_SPARE_ROWS = 1000  # for terms that a reviewer adds


def write_glossary(folder: AnyPath, glossary: pa.Table, languages: Sequence[str | None]) -> None:
    tsv, xlsx, tbx = (folder / name for name in GLOSSARY_FILES)
    write_tsv(tsv, glossary.column_names, [glossary])
    write_bytes(xlsx, _workbook(glossary))
    shown = glossary.select(["frequency", "confidence", "variants", "rivals", "note"]).to_pylist()
    notes = ["; ".join(f"{name}: {value}" for name, value in row.items() if value) for row in shown]
    write_tbx(tbx, glossary, pa.array(notes, pa.string()), languages)
    write_bytes(folder / OMEGAT_GLOSSARY, _omegat_lines(glossary, notes).encode())


def _omegat_lines(glossary: pa.Table, notes: list[str]) -> str:
    """Give a source, a target and a comment a line. OmegaT knows no header, and no quoting."""
    rows = zip(glossary["source"].to_pylist(), glossary["target"].to_pylist(), notes, strict=True)
    lines = ("\t".join(" ".join(cell.split()) for cell in row) for row in rows)
    return "".join(f"{line}\n" for line in lines)


def _workbook(glossary: pa.Table) -> bytes:
    """Make the xlsx file. Text is written as text, so no cell is a formula."""
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    verdict = GLOSSARY.get_field_index("verdict")
    with Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that equal runs are equal
        sheet = book.add_worksheet("glossary")
        sheet.write_row(0, 0, glossary.column_names, book.add_format({"bold": True}))
        sheet.freeze_panes(1, verdict)
        sheet.autofilter(0, 0, len(glossary), len(_WIDTHS) - 1)
        choices = {"validate": "list", "source": ["accept", "reject"]}
        sheet.data_validation(1, verdict, len(glossary) + _SPARE_ROWS, verdict, choices)
        for number, (column, width) in enumerate(
            zip(glossary.columns, _WIDTHS.values(), strict=True)
        ):
            sheet.set_column(number, number, width)
            write = sheet.write_string if column.type == pa.string() else sheet.write_number
            for row, value in enumerate(column.to_pylist(), 1):
                if value is not None:
                    # The library would take text of this form for markup of its own.
                    write(row, number, f" {value}" if str(value).startswith("<r>") else value)
    return stream.getvalue()
