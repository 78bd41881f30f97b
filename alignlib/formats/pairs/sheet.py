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
from alignlib.formats.lines import display_name, numbered_lines
from alignlib.formats.pairs.batch import COLUMN_FLAGS, Batch, PairFormat, text_tables
from alignlib.formats.pairs.cells import SAMPLE, Rows, csv_rows, xlsx_rows
from alignlib.formats.pairs.columns import USUAL_NAMES, Columns, holds_ids, plain_name
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import language_named, matches

log = logging.getLogger(__name__)

_MOST_TITLE_ROWS = 20
_NAMES_OF_TEXT = {"text", "sentence", *chain.from_iterable(USUAL_NAMES)}


def find_header(rows: list[list[str]], reading: Reading) -> int | None:
    """Which of a table's first rows names its columns. Those above it are a title."""
    if reading.header is False:
        return None
    asked = {
        plain_name(name)
        for name in (reading.source_column, reading.target_column)
        if name and not name.isdecimal()
    }
    languages = {plain_name(code) for code in reading.languages if code}
    sizes = [sum(bool(cell.strip()) for cell in row) for row in rows]
    for k, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        names = set(map(plain_name, row))
        if (asked and asked <= names) or any(names.issuperset(pair) for pair in USUAL_NAMES):
            return k
        if max(sizes[:k], default=0) >= sizes[k]:
            continue
        if sizes[k] == 2 and "id" in names and names & _NAMES_OF_TEXT:
            return k  # of a table with one side only, whose ids must not pass for the other
        # Such words could be a row of the text, so they count only under what is surely a title.
        named = {language_named(cell) for cell in row if plain_name(cell) != "id"} - {None}
        is_asked = any(
            matches(own, code) for own in named if own for code in reading.languages if code
        )
        is_short = all(len(cell.split()) <= 3 and not re.search(r"[.!?。]", cell) for cell in row)
        is_likely = len(named) == 1 and is_short and (is_asked or "id" in names)
        if len(named) > 1 or len(languages & names) > 1 or is_likely:
            return k
    if reading.header:
        return next((k for k, size in enumerate(sizes) if size > 1), None)
    return None


@dataclass(frozen=True)
class Layout:
    """What a table's first rows show."""

    names: list[str]  # of all columns; empty for one that is unused
    columns: Columns
    header_line: int  # 0 if there is none
    is_ragged: bool  # rows may be short or long, as in a workbook
    name: str  # of the file
    reported: set[int] = field(default_factory=set)  # unused columns that proved to have text

    @staticmethod
    def of(
        head: list[tuple[int, list[str]]], name: str, reading: Reading, is_ragged: bool = False
    ) -> "Layout":
        header, line = find_header([row for _, row in head], reading), 0
        if header is None:
            names, reading = _without_header(head, name, reading)
        else:
            names = _distinct(head[header][1], [row for _, row in head[header:]])
            line, head = head[header][0], head[header + 1 :]
            reading = replace(
                reading, **_by_name(reading, names)
            )  # numbers count empty columns too
        shown = {own: k for k, own in enumerate(names) if own}
        numbers = {
            own for own, k in shown.items() if all(_is_number(row[k : k + 1]) for _, row in head)
        }
        ids = {
            label
            for label, column in shown.items()
            if holds_ids(label, (row[column] for _, row in head if column < len(row)))
        }
        try:
            columns = Columns.find(_outline(shown, numbers | ids), reading, name)
        except InputError:
            columns = Columns.find(_outline(shown, ids), reading, name)
        return Layout(names, columns, line, is_ragged, name)

    @property
    def unused(self) -> list[int]:
        """The columns that have neither a name nor any text in the first rows."""
        return [column for column, name in enumerate(self.names) if not name]

    def batch(self, cells: Sequence[pa.Array], status: pa.Array) -> Batch:
        """From every column's cells."""
        table = pa.table({name: own for name, own in zip(self.names, cells, strict=True) if name})
        return Batch(
            self.columns.pairs(table).append_column("status", status), self.columns.languages
        )

    def batches(self, rows: Iterable[tuple[int, list[str]]]) -> Iterator[Batch]:
        width = len(self.names)
        source, target = (
            self.names.index(own[0]) for own in (self.columns.source, self.columns.target)
        )

        unused = self.unused

        def checked(line: int, row: list[str]) -> list[str | None]:
            """A row that does not fit is kept whole as its source, and marked."""
            if len(row) <= max(source, target) and not self.is_ragged:
                fault = "missing_cells"
            elif len(row) > width and not self.is_ragged and "".join(row[width:]).strip():
                fault = "extra_cells"
            else:
                if unused or len(row) > width:
                    self._warn_of_lost_cells(line, row)
                return [*row[:width], *[None] * (max(width - len(row), 0) + 1)]
            return [*("\t".join(row) if k == source else None for k in range(width)), fault]

        below = (checked(number, row) for number, row in rows if number > self.header_line)
        for table in text_tables(below, [*self.names, ""]):
            yield self.batch(table.columns[:-1], table.columns[-1])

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
        yield from Layout.of(head, name, reading, is_ragged).batches(chain(head, rows))


def read_csv(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    name, lines = display_name(path), numbered_lines(path, reading.encoding)
    return read_rows(csv_rows(lines, name, reading.delimiter), name, reading)


def read_xlsx(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    return read_rows(xlsx_rows(path, reading.sheet), display_name(path), reading, is_ragged=True)


def _outline(names: Iterable[str], not_text: set[str]) -> pa.Schema:
    return pa.schema([(name, pa.int64() if name in not_text else pa.string()) for name in names])


def _is_number(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[-+\d.,eE%: ]*", cell) and not cell.isalpha() for cell in cells)


def _distinct(header: list[str], rows: list[list[str]]) -> list[str]:
    """A name for each column; none for one that is empty throughout."""
    names: list[str] = []
    for k, cell in enumerate(header):
        own = cell.strip()
        if own in names or not own:
            is_used = any(row[k].strip() for row in rows if k < len(row))
            own = f"{own or 'column'}_{k + 1}" if is_used else ""
        names.append(own)
    return names


def _by_name(reading: Reading, names: list[str]) -> dict[str, Any]:
    return {
        flag: names[int(own) - 1]
        for flag in COLUMN_FLAGS
        if (own := getattr(reading, flag))
        and own not in names
        and own.isdecimal()
        and 0 < int(own) <= len(names)
    }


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
    width = max(widths, key=lambda size: (widths[size], -size))
    first = next(
        k
        for k, row in enumerate(rows)
        if sum(bool(cell.strip()) for cell in row) > 1 or k == len(rows) - 1
    )
    names = _distinct([""] * width, rows)
    words = [max(len(cell.split()) for cell in row) for row in rows]
    is_labels = words[first] <= 2 and not re.search(r"[.!?。]", "".join(rows[first]))
    if reading.header is None and is_labels and statistics.median(words) >= 4:
        log.warning(
            "%s, line %d looks like a header, but is taken as a pair; give --header or --no-header",
            name,
            head[first][0],
        )
    # Without names, languages cannot choose a column.
    return names, replace(reading, source_lang=None, target_lang=None, **_by_name(reading, names))


CSV = PairFormat(read_csv, (".csv",), (*COLUMN_FLAGS, "header", "delimiter"))
XLSX = PairFormat(read_xlsx, (".xlsx", ".xlsm"), (*COLUMN_FLAGS, "header", "sheet"))
