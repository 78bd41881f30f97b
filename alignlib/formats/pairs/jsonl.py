"""Sentence pairs from JSON Lines, or from a JSON array."""

import io
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError, blaming
from alignlib.formats.lines import (
    BlockStream,
    LineSpan,
    UnreadableError,
    as_utf8,
    display_name,
    first_lines,
    line_batches,
    read_blocks,
)
from alignlib.formats.pairs.batch import COLUMN_FLAGS, Batch, PairFormat, text_tables
from alignlib.formats.pairs.columns import Columns
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

_SAMPLE = 1000
_SURROGATE = re.compile("[\ud800-\udfff]")

_Row = dict[tuple[str, ...], Any]  # values by key; those of an inner object by both keys


def read_jsonl(path: AnyPath, reading: Reading, span: LineSpan | None = None) -> Iterator[Batch]:
    name, batches = display_name(path), line_batches(path, reading.encoding, span)
    rows = _objects(
        (own for at, lines in batches for own in enumerate(lines.to_pylist(), at + 1)), name
    )
    if span:
        head = list(islice(_objects(first_lines(path, reading.encoding, _SAMPLE), name), _SAMPLE))
    else:
        rows = chain(head := list(islice(rows, _SAMPLE)), rows)
    return _batches(head, rows, name, reading)


def read_json(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    """The items of the file's first array, which may be a value of its outer object."""
    import ijson

    name = display_name(path)

    def rows() -> Iterator[_Row]:
        text = as_utf8(read_blocks(path), reading.encoding)
        with blaming(name, "not usable JSON", UnreadableError, UnicodeError), _parsing(name):
            events = ijson.parse(io.BufferedReader(BlockStream(text)))
            start = next((own for own in events if own[1] == "start_array"), None)
            if start is None:
                raise InputError(f"{name}: JSON with no array of sentence pairs in it")
            for number, item in enumerate(ijson.items(events, f"{start[0]}.item".lstrip(".")), 1):
                if not isinstance(item, dict | list):
                    raise InputError(
                        f"{name}, item {number}: expected an object or a pair of texts"
                    )
                yield _flat(
                    item
                    if isinstance(item, dict)
                    else {str(k): own for k, own in enumerate(item, 1)}
                )

    head = list(islice(every := rows(), _SAMPLE))
    return _batches(head, chain(head, every), name, reading)


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    """The parser's messages go on with an excerpt, and may be bytes."""
    import ijson

    try:
        yield
    except ijson.JSONError as error:
        cause = re.split(r"\n|\\n", str(error).removeprefix("b'"))[0]
        advice = "; if the file is not UTF-8, give --encoding" * ("UTF8" in cause)
        raise InputError(f"{name}: not usable JSON ({cause}){advice}") from None


def _batches(
    head: list[_Row], rows: Iterator[_Row], name: str, reading: Reading
) -> Iterator[Batch]:
    """The columns are the keys of the `head`. A value that is not text is kept as its JSON."""
    kinds: dict[tuple[str, ...], pa.DataType] = {}
    shapes = Counter(frozenset(row) for row in head)
    # Their order may tell the source from the target, so a row that lacks one must not set it.
    for row in sorted(head, key=lambda own: (len(own) < 2, -shapes[frozenset(own)])):
        for key, value in row.items():
            if isinstance(value, str) or key not in kinds:
                kinds[key] = pa.string() if isinstance(value, str) else pa.int64()
    if not head:
        return
    fields: dict[str, list[pa.Field]] = {}
    for key, kind in kinds.items():
        if len(key) > 1 or key[0] not in {other[0] for other in kinds if len(other) > 1}:
            fields.setdefault(key[0], []).append(pa.field(key[-1], kind))
    outline = pa.schema(
        [
            (top, own[0].type if (top,) in kinds and own[0].name == top else pa.struct(own))
            for top, own in fields.items()
        ]
    )
    found = Columns.find(outline, reading, name)
    flat = Columns((".".join(found.source),), (".".join(found.target),), found.id)
    keys = list({".".join(key): key for key in kinds}.values())
    cells = ([_cell(row.get(key)) for key in keys] for row in rows)
    for table in text_tables(cells, [".".join(key) for key in keys]):
        yield Batch(flat.pairs(table), found.languages)


def _objects(lines: Iterable[tuple[int, str]], name: str) -> Iterator[_Row]:
    for number, line in lines:
        if not line.strip():
            continue
        try:
            row = json.loads(line, strict=False)
            if not isinstance(row, dict):
                raise ValueError("expected {...}")
            if "\\u" in line and _SURROGATE.search(json.dumps(row, ensure_ascii=False)):
                raise ValueError("half of a surrogate pair")
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", error)
            raise InputError(f"{name}, line {number}: not a JSON object ({cause})") from None
        yield _flat(row)


def _flat(row: dict[str, Any]) -> _Row:
    values: _Row = {}
    for key, value in row.items():
        if isinstance(value, dict) and key != "id":
            values |= {(key, inner): own for inner, own in value.items()}
        else:
            values[key,] = value
    return values


def _cell(value: Any) -> str | None:
    return (
        value
        if value is None or isinstance(value, str)
        else json.dumps(value, ensure_ascii=False, default=float)
    )


JSON_LINES = PairFormat(read_jsonl, (".jsonl", ".ndjson"), COLUMN_FLAGS, read_span=read_jsonl)
JSON = PairFormat(read_json, (), COLUMN_FLAGS)  # most files named .json are something else
