"""Sentence pairs from rows of cells: finding the header, if there is one, and the columns."""

import logging
import re
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.kinds import FileKind
from alignlib.formats.lines import display_name, numbered_lines
from alignlib.formats.pairs.batch import (
    COLUMN_FLAGS,
    Batch,
    Clue,
    Detector,
    PairFormat,
    text_tables,
)
from alignlib.formats.pairs.cells import SAMPLE, Rows, csv_rows, usual_width, xlsx_rows
from alignlib.formats.pairs.columns import USUAL_NAMES, Columns, holds_ids, plain_name
from alignlib.formats.pairs.head import FileHead
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import language_named, matches

log = logging.getLogger(__name__)

_MOST_TITLE_ROWS = 20
_NAMES_OF_TEXT = {"text", "sentence", *chain.from_iterable(USUAL_NAMES)}
_SENTENCE_END = re.compile(r"[.!?。]")
# Excel's hint at the delimiter, or the usual names of the two columns.
_CSV_HEADER = re.compile(
    r"""^\W?(?:sep=.|.{0,80}\b(?:source|src)"?[,;] ?"?(?:target|tgt|trg)\b)""", re.I | re.M
)
_CSV_HEADER_LINES = 5


def find_header(rows: list[list[str]], reading: Reading) -> int | None:
    """Find which of a table's first rows names its columns. Those above it are a title."""
    if reading.header is False:
        return None
    asked = {
        plain_name(name)
        for name in (reading.source_column, reading.target_column)
        if name and not name.isdecimal()
    }
    sizes = list(map(_filled_cells, rows))
    for position, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        names = set(map(plain_name, row))
        if (asked and asked <= names) or any(names.issuperset(pair) for pair in USUAL_NAMES):
            return position
        # What follows could be a row of the text, so it counts only under what is surely a title.
        if max(sizes[:position], default=0) >= sizes[position]:
            continue
        if sizes[position] == 2 and "id" in names and names & _NAMES_OF_TEXT:
            return position  # of a table with one side only, whose ids must not pass for the other
        if _names_languages(row, reading):
            return position
    if reading.header:
        return next((position for position, size in enumerate(sizes) if size > 1), None)
    return None


def _filled_cells(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _names_languages(row: list[str], reading: Reading) -> bool:
    """Tell whether a row names two languages, or one among cells that are as short as labels."""
    names = set(map(plain_name, row))
    asked = [code for code in reading.languages if code]
    named = set(filter(None, (language_named(cell) for cell in row if plain_name(cell) != "id")))
    if len(named) > 1 or len(names.intersection(map(plain_name, asked))) > 1:
        return True
    is_asked = any(matches(tag, code) for tag in named for code in asked)
    is_short = all(len(cell.split()) <= 3 and not _SENTENCE_END.search(cell) for cell in row)
    return len(named) == 1 and is_short and (is_asked or "id" in names)


@dataclass(frozen=True)
class TableLayout:
    """A table's header and columns, as its first rows show them."""

    names: list[str]  # of all columns; empty for one that is unused
    columns: Columns
    header_line: int  # 0 if there is none
    is_ragged: bool  # rows may be short or long, as in a workbook
    name: str  # of the file
    reported: set[int] = field(default_factory=set)  # unused columns that proved to have text

    @staticmethod
    def of(
        head: list[tuple[int, list[str]]], name: str, reading: Reading, is_ragged: bool = False
    ) -> "TableLayout":
        rows = [row for _, row in head]
        header = find_header(rows, reading)
        if header is None:
            header_line = 0
            names, reading = _without_header(head, name, reading)
        else:
            header_line, _ = head[header]
            names = _distinct(rows[header], rows[header:])
            rows = rows[header + 1 :]
            reading = replace(reading, **_by_name(reading, names))
        cells = {
            label: [row[column] for row in rows if column < len(row)]
            for column, label in enumerate(names)
            if label
        }
        numbers = {label for label in cells if _are_numbers(cells[label])}
        ids = {label for label in cells if holds_ids(label, cells[label])}
        try:
            columns = Columns.find(_outline(cells, numbers | ids), reading, name)
        except InputError:
            columns = Columns.find(_outline(cells, ids), reading, name)
        return TableLayout(names, columns, header_line, is_ragged, name)

    @property
    def unused(self) -> list[int]:
        """List the columns that have neither a name nor any text in the first rows."""
        return [column for column, name in enumerate(self.names) if not name]

    def batch(self, cells: Sequence[pa.Array], status: pa.Array) -> Batch:
        """Make a batch from every column's cells."""
        table = pa.table(
            {name: column for name, column in zip(self.names, cells, strict=True) if name}
        )
        return Batch(
            self.columns.pairs(table).append_column("status", status), self.columns.languages
        )

    def batches(self, rows: Iterable[tuple[int, list[str]]]) -> Iterator[Batch]:
        width = len(self.names)
        source = self.names.index(self.columns.source[0])
        target = self.names.index(self.columns.target[0])
        unused = self.unused

        def fault_of(row: list[str]) -> str | None:
            if len(row) <= max(source, target):
                return "missing_cells"
            if len(row) > width and "".join(row[width:]).strip():
                return "extra_cells"
            return None

        def with_status(line: int, row: list[str]) -> list[str | None]:
            """Add a last cell for the status. A row that does not fit is kept whole as its source."""
            cells: list[str | None] = [None] * (width + 1)
            if not self.is_ragged and (fault := fault_of(row)):
                cells[source] = "\t".join(row)
                cells[width] = fault
                return cells
            if unused or len(row) > width:
                self._warn_of_lost_cells(line, row)
            kept = row[:width]
            cells[: len(kept)] = kept
            return cells

        below = (with_status(number, row) for number, row in rows if number > self.header_line)
        for table in text_tables(below, [*self.names, ""]):
            *columns, status = table.columns
            yield self.batch(columns, status)

    def _warn_of_lost_cells(self, line: int, row: list[str]) -> None:
        for column, cell in enumerate(row):
            is_kept = column < len(self.names) and self.names[column]
            if not is_kept and cell.strip() and column not in self.reported:
                self.reported.add(column)
                log.warning(
                    "%s, line %d: column %d is left out; to keep it, name it in a header",
                    self.name,
                    line,
                    column + 1,
                )


def read_rows(rows: Rows, name: str, reading: Reading, is_ragged: bool = False) -> Iterator[Batch]:
    if head := list(islice(rows, SAMPLE)):
        yield from TableLayout.of(head, name, reading, is_ragged).batches(chain(head, rows))


def read_csv(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    name = display_name(path)
    lines = numbered_lines(path, reading.encoding)
    return read_rows(csv_rows(lines, name, reading.delimiter), name, reading)


def read_xlsx(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    return read_rows(xlsx_rows(path, reading.sheet), display_name(path), reading, is_ragged=True)


def _outline(names: Iterable[str], not_text: set[str]) -> pa.Schema:
    return pa.schema([(name, pa.int64() if name in not_text else pa.string()) for name in names])


def _are_numbers(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[-+\d.,eE%: ]*", cell) and not cell.isalpha() for cell in cells)


def _distinct(header: list[str], rows: list[list[str]]) -> list[str]:
    """Give each column a name of its own, and none to one that is empty throughout."""
    names: list[str] = []
    for column, cell in enumerate(header):
        name = cell.strip()
        if name in names or not name:
            is_used = any(row[column].strip() for row in rows if column < len(row))
            name = f"{name or 'column'}_{column + 1}" if is_used else ""
        names.append(name)
    return names


def _by_name(reading: Reading, names: list[str]) -> dict[str, Any]:
    """Name the columns that flags give by number. The numbers count empty columns too."""
    named = {}
    for flag in COLUMN_FLAGS:
        given = getattr(reading, flag)
        if given and given not in names and given.isdecimal() and 0 < int(given) <= len(names):
            named[flag] = names[int(given) - 1]
    return named


def _without_header(
    head: list[tuple[int, list[str]]], name: str, reading: Reading
) -> tuple[list[str], Reading]:
    rows = [row for _, row in head]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        raise InputError(
            f"{name}, line {head[0][0]}: expected a source and a target cell; "
            "give --delimiter or --input-format if the file was taken wrongly"
        )
    names = _distinct([""] * usual_width(widths), rows)
    full_rows = (position for position, row in enumerate(rows) if _filled_cells(row) > 1)
    first = next(full_rows, len(rows) - 1)
    words = [max(len(cell.split()) for cell in row) for row in rows]
    is_labels = words[first] <= 2 and not _SENTENCE_END.search("".join(rows[first]))
    if reading.header is None and is_labels and statistics.median(words) >= 4:
        log.warning(
            "%s, line %d looks like a header, but is taken as a pair; give --header or --no-header",
            name,
            head[first][0],
        )
    # Without names, languages cannot choose a column.
    return names, replace(reading, source_lang=None, target_lang=None, **_by_name(reading, names))


def _is_csv(head: FileHead) -> bool:
    first_lines = "\n".join(head.lines[:_CSV_HEADER_LINES])
    return bool(head.reading.delimiter or _CSV_HEADER.search(first_lines))


CSV = PairFormat(
    read_csv,
    extensions=(".csv",),
    flags=(*COLUMN_FLAGS, "header", "delimiter"),
    detector=Detector(Clue.HEADER, _is_csv),
    is_term_list=True,
)
XLSX = PairFormat(
    read_xlsx,
    extensions=(".xlsx", ".xlsm"),
    flags=(*COLUMN_FLAGS, "header", "sheet"),
    detector=Detector(Clue.MAGIC_BYTES, lambda head: head.is_office and b"xl/" in head.data),
    file_kind=FileKind(
        "an Excel workbook", rb"PK\x03\x04.*xl/", is_loose=True, suggests_documents=True
    ),
    is_term_list=True,
)
