"""Sentence pairs from tab-separated text. Arrow cuts the plain rows, and Python only the others."""

import sys
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import to_numpy, whole
from alignlib.formats.lines import MARGIN, LineSpan, display_name, first_lines, line_batches
from alignlib.formats.pairs.batch import BATCH_ROWS, Batch, Clue, Detector, PairFormat
from alignlib.formats.pairs.cells import SAMPLE, Tabs
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.sheet import CSV, TableLayout, read_csv
from alignlib.formats.pairs.text import SEPARATOR
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

_LineBatches = Iterator[tuple[int, pa.StringArray]]  # each with the number of lines before it


def read_tsv(path: AnyPath, reading: Reading, span: LineSpan | None = None) -> Iterator[Batch]:
    if reading.delimiter:
        yield from read_csv(path, reading)
        return
    batches = line_batches(path, reading.encoding, span, MARGIN)
    if span:
        head = first_lines(path, reading.encoding, SAMPLE)
    else:
        head, batches = _peek(batches)
    head = list(islice(((number, line) for number, line in head if line.strip()), SAMPLE))
    if not head:
        return
    tabs = Tabs.of(head)
    layout = TableLayout.of(list(tabs.rows(head)), display_name(path), reading)
    width = len(layout.names)
    first = max(span.first if span else 0, layout.header_line)
    stop = span.stop if span else sys.maxsize
    for at, lines, inner in _overlapping(batches):
        low, high = max(first - at, inner.start), min(stop - at, inner.stop)
        if low >= high:
            continue
        cells = pc.split_pattern(lines, "\t")
        if _are_plain(lines, cells, tabs, width, skipped=layout.header_line - at):
            flat = cells[low:high].flatten()
            columns = [flat.take(np.arange(column, len(flat), width)) for column in range(width)]
            if all(_is_empty(columns[column]) for column in layout.unused):
                yield layout.batch(columns, pa.nulls(high - low, pa.string()))
                continue
        rows = tabs.rows(_numbered(at, lines))
        yield from layout.batches(
            (number, row) for number, row in rows if low < number - at <= high
        )


def _peek(batches: _LineBatches) -> tuple[list[tuple[int, str]], _LineBatches]:
    """Give the first lines, until SAMPLE of them have text, and all the batches once more."""
    head: list[tuple[int, str]] = []
    taken = []
    filled = 0
    for before, lines in batches:
        taken.append((before, lines))
        for start in range(0, len(lines), SAMPLE):
            numbered = _numbered(before + start, lines[start : start + SAMPLE])
            head += numbered
            filled += sum(bool(line.strip()) for _, line in numbered)
            if filled >= SAMPLE:
                return head, chain(taken, batches)
    return head, iter(taken)


def _is_empty(cells: pa.StringArray) -> bool:
    return bool(pc.all(pc.equal(cells, "")).as_py())


def _numbered(before: int, lines: pa.StringArray) -> list[tuple[int, str]]:
    return list(enumerate(lines.to_pylist(), before + 1))


def _overlapping(batches: _LineBatches) -> Iterator[tuple[int, pa.StringArray, slice]]:
    """Give lines with MARGIN more on either side, how many come before, and which are inner ones."""
    at = 0  # the number of lines before those that are held
    held = pa.array([], pa.string())
    done = 0  # of those that are held
    for before, lines in batches:
        at = before - len(held)
        held = whole(pa.chunked_array([held, lines]))
        while len(held) >= done + BATCH_ROWS + MARGIN:
            end = done + BATCH_ROWS
            yield at, held[: end + MARGIN], slice(done, end)
            at += end - MARGIN
            held = held[end - MARGIN :]
            done = MARGIN
    yield at, held, slice(done, len(held))


def _are_plain(
    lines: pa.StringArray, cells: pa.ListArray, tabs: Tabs, width: int, skipped: int
) -> bool:
    """Tell whether each line after the `skipped` ones is a row whose cells are as they stand."""
    lines = lines[max(skipped, 0) :]
    cells = cells[max(skipped, 0) :]
    if width != tabs.width or not (to_numpy(pc.list_value_length(cells)) == width).all():
        return False
    if tabs.is_quoted or not tabs.has_quotes:  # else quotes are text
        quoting = '"' if tabs.is_quoted else '""'
        if pc.any(pc.match_substring(lines, quoting)).as_py():
            return False
    return not pc.any(pc.utf8_is_space(lines)).as_py()


def _is_tsv(head: FileHead) -> bool:
    """Tell whether most lines have a tab, unless most are also joined by `|||`."""
    half = len(head.lines) / 2
    return head.lines_with("\t") > half >= head.lines_with(SEPARATOR)


TSV = PairFormat(
    read_tsv,
    extensions=(".tsv", ".tab"),
    flags=CSV.flags,
    read_span=read_tsv,
    detector=Detector(Clue.MOST_LINES, _is_tsv),
    is_term_list=True,
)
