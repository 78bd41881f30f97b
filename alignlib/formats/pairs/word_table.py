"""A Word document whose tables have a column for each language."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.documents.office import body_of, paragraphs_in
from alignlib.formats.documents.packages import elements
from alignlib.formats.lines import display_name
from alignlib.formats.pairs.batch import COLUMN_FLAGS, Batch, PairFormat
from alignlib.formats.pairs.cells import Rows
from alignlib.formats.pairs.sheet import read_rows
from alignlib.formats.xml import archive, own_attributes
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import language_named

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


def _rows(path: AnyPath) -> Rows:
    number, first = 0, None
    with archive(path, "a DOCX") as opened:
        for row in elements(opened, path, body_of(opened), "tr"):
            cells = [""] * _count(row, "{*}trPr/{*}gridBefore", 0)
            for cell in (
                own for own in row.iter("{*}tc") if next(own.iterancestors("{*}tr")) is row
            ):
                cells.append("\n".join(own.text for own in paragraphs_in(cell, path, {})))
                cells += [""] * (_count(cell, "{*}tcPr/{*}gridSpan", 1) - 1)
            is_header_again = cells == first and any(map(language_named, cells))
            if "".join(cells).strip() and not is_header_again:
                yield (number := number + 1), cells
                first = first or cells
    if not number:
        raise InputError(
            f"{path}: a Word document with no table of pairs; give its translation as a second file"
        )


def _count(element: "Element", place: str, default: int) -> int:
    found = element.find(place)
    value = "" if found is None else own_attributes(found).get("val", "")
    return min(int(value), 64) if value.isdecimal() else default


def read_word_table(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    return read_rows(_rows(path), display_name(path), reading, is_ragged=True)


WORD_TABLE = PairFormat(read_word_table, flags=(*COLUMN_FLAGS, "header"))
