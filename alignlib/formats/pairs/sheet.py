"""Sentence pairs from rows of cells: finding the header, if there is one, and the columns."""

import logging
import re
import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.lines import display_name
from alignlib.formats.pairs.batch import COLUMN_FLAGS, Batch, PairFormat, text_tables
from alignlib.formats.pairs.cells import SAMPLE, rows_of
from alignlib.formats.pairs.columns import USUAL_NAMES, Columns, plain_name
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import language_named

log = logging.getLogger(__name__)

_MOST_TITLE_ROWS = 20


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
        # Such words could be a row of the text, so they count only under what is surely a title.
        named = {language_named(cell) for cell in row if plain_name(cell) != "id"} - {None}
        if max(sizes[:k], default=0) < sizes[k] and (len(named) > 1 or len(languages & names) > 1):
            return k
    if reading.header:
        return next((k for k, size in enumerate(sizes) if size > 1), None)
    return None


def read_sheet(kind: str, path: AnyPath, reading: Reading) -> Iterator[Batch]:
    name, rows = display_name(path), rows_of(path, kind, reading)
    if not (head := list(islice(rows, SAMPLE))):
        return
    header = find_header([row for _, row in head], reading)
    if header is None:
        names, reading = _without_header(head, name, reading)
    else:
        names, head = (
            _distinct(head[header][1], [row for _, row in head[header:]]),
            head[header + 1 :],
        )
    shown = [k for k, own in enumerate(names) if own]
    schema = pa.schema([(names[k], pa.string()) for k in shown])
    if header is not None:  # a column's number counts the empty ones too
        reading = replace(reading, **_by_name(reading, names))
    numbers = {names[k] for k in shown if all(_is_number(row[k : k + 1]) for _, row in head)}
    outline = pa.schema([(n, pa.int64() if n in numbers else pa.string()) for n in schema.names])
    try:
        columns = Columns.find(outline, reading, name)
    except InputError:
        columns = Columns.find(schema, reading, name)
    source, target = (names.index(column[0]) for column in (columns.source, columns.target))

    def checked(row: list[str]) -> list[str | None]:
        """A row that does not fit is kept whole as its source, and marked."""
        if len(row) <= max(source, target) and kind != "xlsx":
            fault = "missing_cells"
        elif len(row) > len(names) and kind != "xlsx" and "".join(row[len(names) :]).strip():
            fault = "extra_cells"
        else:
            return [*(row[k] if k < len(row) else None for k in shown), None]
        return [*("\t".join(row) if k == source else None for k in shown), fault]

    for table in text_tables((checked(row) for _, row in chain(head, rows)), [*schema.names, ""]):
        pairs = columns.pairs(table.drop_columns("")).append_column("status", table[""])
        yield Batch(pairs, columns.languages)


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


TSV = PairFormat(
    partial(read_sheet, "tsv"), (".tsv", ".tab"), (*COLUMN_FLAGS, "header", "delimiter")
)
CSV = PairFormat(partial(read_sheet, "csv"), (".csv",), TSV.flags)
XLSX = PairFormat(
    partial(read_sheet, "xlsx"), (".xlsx", ".xlsm"), (*COLUMN_FLAGS, "header", "sheet")
)
