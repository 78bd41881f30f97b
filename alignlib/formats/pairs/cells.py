"""The rows of a TSV, CSV or xlsx file as lists of text. Empty rows are left out."""

import csv
import io
import logging
import re
import warnings
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from itertools import chain, islice
from typing import Any, NamedTuple

from alignlib.errors import InputError, blaming
from alignlib.formats.lines import MARGIN, MAX_LINE_BYTES
from alignlib.formats.xml import archive
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)

Rows = Iterator[tuple[int, list[str]]]  # each with its line's number
SAMPLE = 200  # rows that are looked at to find out what kind of table it is
_SNIFFED = 2**20  # characters
_DELIMITERS = ",;\t|"
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_CELL = rf'(?:{_QUOTED.pattern}|(?!")[^\t\n]*)'


def tsv_rows(lines: Iterable[tuple[int, str]], is_quoted: bool = False) -> Rows:
    lines = iter(lines)
    head = list(islice(lines, SAMPLE))
    return Tabs.of(head, is_quoted).rows(chain(head, lines))


class Tabs(NamedTuple):
    """The way a file's lines are cut at tabs. Quotes are text, unless a spreadsheet wrote them."""

    width: int  # of most rows
    has_quotes: bool
    is_quoted: bool

    @staticmethod
    def of(head: list[tuple[int, str]], is_quoted: bool = False) -> "Tabs":
        widths = Counter(line.count("\t") + 1 for _, line in head[:SAMPLE] if "\t" in line)
        width = usual_width(widths)
        cells = [cell for _, row, _ in _records(head[:SAMPLE], width) for cell in row if cell]
        has_quotes = any('"' in cell for cell in cells)
        return Tabs(width, has_quotes, is_quoted or (has_quotes and _are_quoted(cells)))

    def rows(self, lines: Iterable[tuple[int, str]]) -> Rows:
        for number, row, is_joined in _records(lines, self.width):
            if self.is_quoted or is_joined:
                row = list(map(unquoted, row))
            elif not self.has_quotes:
                row = [unquoted(cell) if '""' in cell[1:-1] else cell for cell in row]
            yield number, row


def usual_width(widths: Counter[int]) -> int:
    """Give the commonest number of cells in a row, and of two that are as common, the lesser."""
    return max(widths, key=lambda width: (widths[width], -width), default=1)


def _records(lines: Iterable[tuple[int, str]], width: int) -> Iterator[tuple[int, list[str], bool]]:
    """Give each row's number, its cells, and whether a quoted cell has joined cells or lines.

    A row is a line, so that a stray quote swallows nothing. But where lines do not fit the table,
    and do once a quoted cell may hold tabs and line breaks, they are one row.
    """
    lines = iter(lines)
    ahead = deque[tuple[int, str]]()
    while numbered := ahead.popleft() if ahead else next(lines, None):
        number, line = numbered
        row = line.split("\t")
        if '"' in line and any(cell[:1] == '"' and not _QUOTED.fullmatch(cell) for cell in row):
            ahead.extend(islice(lines, MARGIN - 1 - len(ahead)))
            if record := _quoted_record([line, *(later for _, later in ahead)], width):
                yield number, re.findall(rf"({_CELL})\t", f"{record}\t"), True
                for _ in range(record.count("\n")):
                    ahead.popleft()
                continue
        if line.strip():
            yield number, row, False


def _quoted_record(lines: list[str], width: int) -> str | None:
    """Give the first lines that are one row with quoted cells, unless each is a row by itself."""
    record = re.match(rf"{_CELL}(?:\t{_CELL}){{{width - 1}}}(?=\n)", "\n".join([*lines, ""]))
    if not record:
        return None
    widths = (line.count("\t") + 1 for line in record[0].split("\n") if line.strip())
    return None if all(cells == width for cells in widths) else record[0]


def _are_quoted(cells: list[str]) -> bool:
    """Spreadsheets quote whole cells: those with a quote, and those with a comma or all text."""
    with_quotes = [cell for cell in cells if '"' in cell]
    if not all(map(_QUOTED.fullmatch, with_quotes)):
        return False
    if any('""' in cell[1:-1] for cell in with_quotes):
        return True
    with_commas = [cell for cell in cells if "," in cell]
    with_text = [cell for cell in cells if not cell.isdigit()]
    return any(group and all('"' in cell for cell in group) for group in (with_commas, with_text))


def unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if _QUOTED.fullmatch(cell) else cell


def csv_rows(lines: Iterable[tuple[int, str]], name: str, delimiter: str | None) -> Rows:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    lines = iter(lines)
    head = list(islice(lines, SAMPLE))
    if head and (declared := re.fullmatch(r'"?sep=(.)"?\W*', head[0][1], re.I)):  # Excel's hint
        delimiter = delimiter or declared[1]
        head = head[1:]
    delimiter = {"\\t": "\t", "tab": "\t"}.get(delimiter or "", delimiter)
    delimiter = delimiter or _delimiter([line for _, line in head], name)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter must be one character, or the word tab, not {delimiter!r}")
    if delimiter == "\t":
        yield from tsv_rows(chain(head, lines))
        return
    first = head[0][0] if head else 1
    text = (f"{line}\n" for _, line in chain(head, lines))
    reader = csv.reader(text, delimiter=delimiter, strict=True, skipinitialspace=True)
    done = 0
    try:
        for row in reader:
            if any(cell.strip() for cell in row):
                yield first + done, row
            done = reader.line_num
    except csv.Error as error:
        if "field limit" in str(error):  # the csv module has one type of error, and no codes
            raise InputError(
                f"{name}, line {first + done}: a cell is over {MAX_LINE_BYTES >> 20} MB long, "
                "or a quote is left open"
            ) from None
        raise InputError(
            f"{name}, line {first + done}: a quote is left open or stands alone ({error}); "
            'in CSV, a cell with quotes is written "like ""this"""'
        ) from None


class _DelimiterFit(NamedTuple):
    """How well a delimiter cuts a table. The greater fit is the better."""

    regular_rows: int  # that have the commonest number of cells
    minus_stray_quotes: int
    minus_spaced_lines: int  # in running text a space follows punctuation, but seldom a delimiter

    @staticmethod
    def of(delimiter: str, lines: list[str]) -> "_DelimiterFit":
        text = io.StringIO("\n".join(lines)[:_SNIFFED].replace("\r", " "))
        rows = [row for row in csv.reader(text, delimiter=delimiter, skipinitialspace=True) if row]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        stray = sum(cell.count('"') % 2 for row in rows for cell in row)
        spaced = sum(f"{delimiter} " in line for line in lines)
        return _DelimiterFit(max(widths.values(), default=0), -stray, -spaced)


def _delimiter(lines: list[str], name: str) -> str:
    """Find the delimiter that cuts the most rows into the same number of cells."""
    fits = {delimiter: _DelimiterFit.of(delimiter, lines) for delimiter in _DELIMITERS}
    best, second, *_ = sorted(fits, key=fits.__getitem__, reverse=True)
    if not fits[best].regular_rows:
        return ","
    if fits[best] == fits[second]:
        raise InputError(
            f"{name}: its cells may be cut at {best!r} or at {second!r}; give --delimiter"
        )
    return best


def xlsx_rows(path: AnyPath, sheet: str | None) -> Rows:
    """Give a sheet's rows. Formulas count as the values that they last had."""
    from openpyxl import load_workbook

    faults = SyntaxError, ValueError, TypeError, IndexError, AttributeError
    with archive(path, "an xlsx") as opened, blaming(path, "not an xlsx file, or damaged", *faults):
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = load_workbook(opened.fp, read_only=True, data_only=True, keep_links=False)
        sheets = {worksheet.title: worksheet for worksheet in book.worksheets}
        if sheet is not None and sheet not in sheets:
            raise InputError(f"{path}: no sheet {sheet!r}; it has {', '.join(sheets)}")
        filled = [sheet] if sheet else [title for title in sheets if _has_columns(sheets[title])]
        if len(filled) > 1:
            log.warning("%s: reading the sheet %r only; --sheet chooses another", path, filled[0])
        for name in (filled or list(sheets))[:1]:
            yield from _sheet_rows(sheets[name])


def _has_columns(sheet: Any) -> bool:
    """Tell whether a sheet is a table, and not a cover sheet or one of notes."""
    return any(sum(map(bool, row)) > 1 for _, row in islice(_sheet_rows(sheet), SAMPLE))


def _sheet_rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some writers state them wrongly
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        row = [_cell(value) for value in values]
        if any(cell.strip() for cell in row):
            yield number, row


def _cell(value: object) -> str:
    if isinstance(value, str):  # Office's escape for control characters
        return re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return "" if value is None else str(value)
