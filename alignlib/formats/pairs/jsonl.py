"""Sentence pairs from JSON Lines."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from alignlib.errors import InputError
from alignlib.formats.lines import LineSpan, display_name, first_lines, line_batches
from alignlib.formats.pairs.batch import COLUMN_FLAGS, Batch, Clue, Detector, PairFormat
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.json_rows import (
    MAX_DEPTH,
    SAMPLE,
    TOO_DEEP,
    KeyColumns,
    Row,
    flat_row,
    kinds_of,
)
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

_SURROGATE = re.compile("[\ud800-\udfff]")


def read_jsonl(path: AnyPath, reading: Reading, span: LineSpan | None = None) -> Iterator[Batch]:
    """The columns are the keys of the file's first rows, which every task can look at."""
    name = display_name(path)
    lines = (
        numbered
        for before, batch in line_batches(path, reading.encoding, span)
        for numbered in enumerate(batch.to_pylist(), before + 1)
    )
    rows = _rows(lines, name)
    if span:
        head = list(islice(_rows(first_lines(path, reading.encoding, SAMPLE), name), SAMPLE))
    else:
        head = list(islice(rows, SAMPLE))
        rows = chain(head, rows)
    if head:
        kinds = kinds_of([row for _, row in head])
        yield from KeyColumns.find(kinds, name, reading).batches(rows, f"{name}, line")


def _rows(lines: Iterable[tuple[int, str]], name: str) -> Iterator[tuple[int, Row]]:
    for number, line in lines:
        if not line.strip():
            continue
        try:
            values = _parse(line)
        except ValueError as error:
            cause = getattr(error, "msg", error)
            raise InputError(f"{name}, line {number}: not a JSON object ({cause})") from None
        yield number, flat_row(values)


def _parse(line: str) -> dict[str, Any]:
    try:
        values = json.loads(line, strict=False)
    except RecursionError:
        raise ValueError(TOO_DEEP) from None
    if not isinstance(values, dict):
        raise ValueError("expected {...}")
    if line.count("[") + line.count("{") > MAX_DEPTH and _is_too_deep(values):
        raise ValueError(TOO_DEEP)
    if "\\u" in line and _SURROGATE.search(json.dumps(values, ensure_ascii=False)):
        raise ValueError("half of a surrogate pair")
    return values


def _is_too_deep(values: dict[str, Any]) -> bool:
    level: list[Any] = [values]
    for _ in range(MAX_DEPTH):
        contents = (outer.values() if isinstance(outer, dict) else outer for outer in level)
        level = [inner for inner in chain.from_iterable(contents) if isinstance(inner, dict | list)]
    return bool(level)


def _starts_with_an_object(head: FileHead) -> bool:
    return bool(head.lines and re.match(r'\s*\{\s*"[^"]*"\s*:', head.lines[0]))


JSON_LINES = PairFormat(
    read_jsonl,
    extensions=(".jsonl", ".ndjson"),
    flags=COLUMN_FLAGS,
    read_span=read_jsonl,
    detector=Detector(Clue.FIRST_LINE, _starts_with_an_object),
    doubtful_extensions=(".json", ".md"),
)
