"""Sentence pairs from tab-separated text. Arrow cuts the plain rows, and Python only the others."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import to_numpy, whole
from alignlib.formats.lines import MARGIN, LineSpan, display_name, first_lines, line_batches
from alignlib.formats.pairs.batch import BATCH_ROWS, Batch, PairFormat
from alignlib.formats.pairs.cells import SAMPLE, Tabs
from alignlib.formats.pairs.sheet import CSV, Layout, read_csv
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath


def read_tsv(path: AnyPath, reading: Reading, span: LineSpan | None = None) -> Iterator[Batch]:
    if reading.delimiter:
        yield from read_csv(path, reading)
        return
    batches = line_batches(path, reading.encoding, span, MARGIN)
    if span:
        head = first_lines(path, reading.encoding, SAMPLE)
    else:
        head, read = [], []
        while sum(bool(line.strip()) for _, line in head) < SAMPLE and (own := next(batches, None)):
            read.append(own)
            for start in range(0, len(own[1]), SAMPLE):
                head += _numbered(own[0] + start, own[1][start : start + SAMPLE])
                if sum(bool(line.strip()) for _, line in head[-8 * SAMPLE :]) >= SAMPLE:
                    break
        batches = chain(read, batches)
    head = list(islice((own for own in head if own[1].strip()), SAMPLE))
    if not head:
        return
    tabs = Tabs.of(head)
    layout = Layout.of(list(tabs.rows(head)), display_name(path), reading)
    first, stop = max(span.first if span else 0, layout.header_line), span.stop if span else np.inf
    for at, lines, inner in _overlapping(batches):
        low, high = max(first - at, inner.start), int(min(stop - at, inner.stop))
        if low >= high:
            continue
        cells = pc.split_pattern(lines, "\t")
        if _are_plain(lines, cells, tabs, len(layout.names), skipped=layout.header_line - at):
            flat, width = cells[low:high].flatten(), len(layout.names)
            columns = [flat.take(np.arange(k, len(flat), width)) for k in range(width)]
            if all(_is_empty(columns[column]) for column in layout.unused):
                yield layout.batch(columns, pa.nulls(high - low, pa.string()))
                continue
        rows = tabs.rows(_numbered(at, lines))
        yield from layout.batches(row for row in rows if low < row[0] - at <= high)


def _is_empty(cells: pa.StringArray) -> bool:
    return bool(pc.all(pc.equal(cells, "")).as_py())


def _numbered(before: int, lines: pa.StringArray) -> list[tuple[int, str]]:
    return list(enumerate(lines.to_pylist(), before + 1))


def _overlapping(
    batches: Iterator[tuple[int, pa.StringArray]],
) -> Iterator[tuple[int, pa.StringArray, slice]]:
    """Lines with MARGIN more on either side: how many come before, and which are the inner ones."""
    at, held, done = 0, pa.array([], pa.string()), 0
    for before, lines in batches:
        at, held = before - len(held), whole(pa.chunked_array([held, lines]))
        while len(held) >= done + BATCH_ROWS + MARGIN:
            end = done + BATCH_ROWS
            yield at, held[: end + MARGIN], slice(done, end)
            at, held, done = at + end - MARGIN, held[end - MARGIN :], MARGIN
    yield at, held, slice(done, len(held))


def _are_plain(
    lines: pa.StringArray, cells: pa.ListArray, tabs: Tabs, width: int, skipped: int
) -> bool:
    """Whether each line after the `skipped` ones is a row of the table, and its cells are as they stand."""
    lines, cells = lines[max(skipped, 0) :], cells[max(skipped, 0) :]
    if width != tabs.width or not (to_numpy(pc.list_value_length(cells)) == width).all():
        return False
    marked = '"' if tabs.is_quoted else None if tabs.has_quotes else '""'
    if marked and pc.any(pc.match_substring(lines, marked)).as_py():
        return False
    return not pc.any(pc.utf8_is_space(lines)).as_py()


TSV = PairFormat(read_tsv, (".tsv", ".tab"), CSV.flags, read_span=read_tsv)
