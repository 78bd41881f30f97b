"""A Word document whose tables have a column for each language."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.documents.base import Document
from alignlib.formats.documents.office import body_of, parts_in
from alignlib.formats.documents.packages import elements
from alignlib.formats.lines import display_name
from alignlib.formats.pairs.batch import COLUMN_FLAGS, Batch, PairFormat
from alignlib.formats.pairs.cells import Rows
from alignlib.formats.pairs.sheet import read_rows
from alignlib.formats.xml import archive, local_attributes
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import language_named

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_MOST_COLUMNS = 64  # that a cell may span


def _rows(path: AnyPath) -> Rows:
    number = 0
    first = None
    with archive(path, "a DOCX") as opened:
        for row in elements(opened, path, body_of(opened), "tr"):
            cells = _cells(row, path)
            is_header_again = cells == first and any(map(language_named, cells))
            if "".join(cells).strip() and not is_header_again:
                number += 1
                yield number, cells
                first = first or cells
    if not number:
        raise InputError(
            f"{path}: a Word document with no table of pairs; give its translation as a second file"
        )


def _cells(row: "Element", path: AnyPath) -> list[str]:
    """Give a row's text in each column of the grid. A merged cell has it in its first."""
    cells = [""] * _columns(row, "{*}trPr/{*}gridBefore", 0)
    for cell in row.iter("{*}tc"):
        if next(cell.iterancestors("{*}tr")) is row:  # and not that of an inner table
            paragraphs = Document.of(parts_in(cell, path, {})).paragraphs
            cells.append("\n".join(paragraph.text for paragraph in paragraphs))
            cells += [""] * (_columns(cell, "{*}tcPr/{*}gridSpan", 1) - 1)
    return cells


def _columns(element: "Element", place: str, default: int) -> int:
    setting = element.find(place)
    value = "" if setting is None else local_attributes(setting).get("val", "")
    return min(int(value), _MOST_COLUMNS) if value.isdecimal() else default


def read_word_table(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    return read_rows(_rows(path), display_name(path), reading, is_ragged=True)


WORD_TABLE = PairFormat(
    read_word_table, flags=(*COLUMN_FLAGS, "header"), document_extensions=(".docx",)
)
