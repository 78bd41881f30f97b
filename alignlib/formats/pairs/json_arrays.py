"""Sentence pairs from the arrays of a JSON file.

The file is parsed twice: first to see which arrays hold pairs and what keys they have, and then
for the rows. Neither pass holds more than a batch of them.
"""

import io
import logging
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError, blaming
from alignlib.formats.lines import BlockStream, UnreadableError, as_utf8, display_name, read_blocks
from alignlib.formats.pairs.batch import COLUMN_FLAGS, Batch, Clue, Detector, PairFormat
from alignlib.formats.pairs.columns import USUAL_NAMES, Columns, plain_name
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.json_rows import (
    MAX_DEPTH,
    SAMPLE,
    TOO_DEEP,
    Key,
    KeyColumns,
    Kinds,
    Row,
    flat_row,
    kinds_of,
)
from alignlib.options import Reading
from alignlib.storage.paths import STANDARD_STREAM, AnyPath

log = logging.getLogger(__name__)

_MOST_KEYS = 1000  # of an array; inner objects may have any words as their keys
_MOST_NAMED = 10  # arrays in a warning
_BLOCK_BYTES = 2**22
_PREAMBLE = re.compile(r"\A(?:(?://|```)[^\n]*\n)*")  # comments, or the fence of a block of code
_ARRAY_OF_ROWS = re.compile(r'\s*\[\s*(?:\{\s*"|\[\s*")')
_OBJECT_WITH_ROWS = re.compile(
    r'\s*\{\s*(?:"[^"]*"\s*:\s*(?:"[^"]*"|[\w.]+)\s*,\s*)*"[^"]*"\s*:\s*\[\s*[{[]'
)
_NEXT_OBJECT = re.compile(r"\}\s*\n\s*\{")  # as in JSON Lines

_Events = Iterator[tuple[str, Any]]
_Arrays = Iterator[tuple[str, Iterator[Any]]]  # each one's keys, joined by dots, and its items


@dataclass
class _ArraySurvey:
    """What the first pass found in one array."""

    label: str  # the keys that lead to it; empty if it is the whole file
    size: int = 0
    kinds: Kinds = field(default_factory=dict)  # of its first rows
    keys: dict[Key, None] = field(default_factory=dict)  # of all its rows, in order
    misfit: int | None = None  # the number of the first item that is no row

    @staticmethod
    def of(label: str, items: Iterator[Any]) -> "_ArraySurvey":
        survey = _ArraySurvey(label)
        head: list[Row] = []
        for item in items:
            survey.size += 1
            if not isinstance(item, dict | list):
                survey.misfit = survey.misfit or survey.size
                continue
            row = _row(item)
            if len(head) < SAMPLE:
                head.append(row)
            if len(survey.keys) < _MOST_KEYS:
                survey.keys |= dict.fromkeys(row)
        survey.kinds = kinds_of(head)
        return survey

    def has_pairs_in(self, columns: Columns) -> bool:
        return all(self.kinds.get(side) == pa.string() for side in (columns.source, columns.target))

    def place(self, name: str) -> str:
        return f"{name}, array {self.label!r}" if self.label else name

    def require_rows(self, name: str) -> None:
        if self.misfit:
            raise InputError(
                f"{self.place(name)}, item {self.misfit}: expected an object or a pair of texts"
            )


def read_json(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    """Read the file's outer array, or those in its outer object that hold pairs."""
    name = display_name(path)
    most_items = reading.limit and max(reading.limit, SAMPLE)
    with _readable_twice(path) as blocks, _parsing(name):

        def arrays() -> _Arrays:
            for label, items in _arrays(as_utf8(blocks(), reading.encoding)):
                yield label, islice(items, most_items)

        surveys = []
        for label, items in arrays():
            surveys.append(survey := _ArraySurvey.of(label, items))
            if survey.size == most_items and _holds_pairs(survey, reading):
                break  # --limit needs no more
        if not surveys:
            raise InputError(f"{name}: JSON with no array of sentence pairs in it")
        filled = [survey for survey in surveys if survey.size]
        if not filled:
            return
        table = _columns_of(filled, name, reading)
        _warn_of_others(filled, table.columns, name)
        for survey, (_, items) in zip(surveys, arrays(), strict=False):
            if survey.has_pairs_in(table.columns):
                survey.require_rows(name)
                rows = enumerate(map(_row, items), 1)
                yield from table.batches(rows, f"{survey.place(name)}, item")


def _holds_pairs(survey: _ArraySurvey, reading: Reading) -> bool:
    try:
        KeyColumns.find(survey.kinds, survey.label, reading, survey.keys)
    except InputError:
        return False
    return True


def _columns_of(surveys: list[_ArraySurvey], name: str, reading: Reading) -> KeyColumns:
    """Find the pair's keys, and all others of the arrays that have that pair."""
    leader, columns = _leading_array(surveys, name, reading)
    keys = dict.fromkeys(
        key for survey in surveys if survey.has_pairs_in(columns) for key in survey.keys
    )
    return KeyColumns.find(leader.kinds, leader.place(name), reading, islice(keys, _MOST_KEYS))


def _leading_array(
    surveys: list[_ArraySurvey], name: str, reading: Reading
) -> tuple[_ArraySurvey, Columns]:
    """Find the first array whose keys name a pair, or else the longest that has two texts."""
    unnamed = []
    errors = []
    for survey in sorted(surveys, key=lambda survey: not survey.kinds):
        try:
            if not survey.kinds:
                survey.require_rows(name)
            columns = KeyColumns.find(
                survey.kinds, survey.place(name), reading, survey.keys
            ).columns
        except InputError as error:
            errors.append(error)
            continue
        names = plain_name(columns.source[-1]), plain_name(columns.target[-1])
        if all(columns.languages) or names in USUAL_NAMES:
            return survey, columns
        unnamed.append((survey, columns))
    if not unnamed:
        raise errors[0]
    return max(unnamed, key=lambda candidate: candidate[0].size)


def _warn_of_others(surveys: list[_ArraySurvey], columns: Columns, name: str) -> None:
    others = [repr(survey.label) for survey in surveys if not survey.has_pairs_in(columns)]
    if not others:
        return
    listed = ", ".join(others[:_MOST_NAMED])
    if len(others) > _MOST_NAMED:
        listed += f" and {len(others) - _MOST_NAMED:,} more"
    log.warning(
        "%s: left out %s with no pairs of %r and %r: %s",
        name,
        "arrays" if len(others) > 1 else "an array",
        ".".join(columns.source),
        ".".join(columns.target),
        listed,
    )


def _row(item: dict[str, Any] | list[Any]) -> Row:
    if isinstance(item, list):
        item = {str(number): value for number, value in enumerate(item, 1)}
    return flat_row(item)


@contextmanager
def _readable_twice(path: AnyPath) -> Iterator[Callable[[], Iterator[bytes]]]:
    """Give a function that reads the file's bytes from the start. A stream is copied for that."""
    if path != STANDARD_STREAM and path.is_file():
        yield partial(read_blocks, path)
        return
    with tempfile.SpooledTemporaryFile(_BLOCK_BYTES) as copy:
        for block in read_blocks(path):
            copy.write(block)

        def blocks() -> Iterator[bytes]:
            copy.seek(0)
            return iter(partial(copy.read, _BLOCK_BYTES), b"")

        yield blocks


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    """Blame the file for the parser's errors, which go on with an excerpt and may be bytes."""
    import ijson

    try:
        with blaming(name, "not usable JSON", UnreadableError, UnicodeError):
            yield
    except ijson.JSONError as error:
        cause = re.split(r"\n|\\n", str(error).removeprefix("b'"))[0]
        # ijson has the same type of error for bad syntax and bad bytes, and no codes.
        advice = "; if the file is not UTF-8, give --encoding" if "UTF8" in cause else ""
        raise InputError(f"{name}: not usable JSON ({cause}){advice}") from None


def _arrays(text: Iterator[bytes]) -> _Arrays:
    """Give the arrays that lie in no other. An array's items last until the next is asked for."""
    import ijson

    events = ijson.basic_parse(io.BufferedReader(BlockStream(text)))
    keys: list[str] = []
    for event, value in events:
        if event == "start_map":
            keys.append("")
            if len(keys) > MAX_DEPTH:
                raise UnreadableError(TOO_DEEP)
        elif event == "map_key":
            keys[-1] = value
        elif event == "end_map":
            keys.pop()
        elif event == "start_array":
            items = _items(events)
            yield ".".join(keys), items
            for _ in items:  # those that were not wanted
                pass


def _items(events: _Events) -> Iterator[Any]:
    """Give the items of the array that has just started."""
    for number, (event, value) in enumerate(events, 1):
        if event == "end_array":
            return
        try:
            yield _value(event, value, events, 1)
        except _DepthError:
            raise UnreadableError(f"item {number} of an array is {TOO_DEEP}") from None


class _DepthError(Exception):
    """A value is nested more deeply than MAX_DEPTH."""


def _value(event: str, scalar: Any, events: _Events, depth: int) -> Any:
    """Build the value that starts with this event from those that follow."""
    if event not in ("start_map", "start_array"):
        return scalar
    if depth > MAX_DEPTH:
        raise _DepthError
    keys = []
    values = []
    for inner_event, inner in events:
        if inner_event == "map_key":
            keys.append(inner)
        elif inner_event in ("end_map", "end_array"):
            break
        else:
            values.append(_value(inner_event, inner, events, depth + 1))
    return dict(zip(keys, values, strict=True)) if event == "start_map" else values


def _is_json(head: FileHead) -> bool:
    text = head.text or ""
    body = _PREAMBLE.sub("", text)  # it is no JSON with that, but the reader can say what is wrong
    if _ARRAY_OF_ROWS.match(body):
        return True
    return bool(_OBJECT_WITH_ROWS.match(body)) and not _NEXT_OBJECT.search(text)


def keys_of_rows(head: FileHead) -> set[str]:
    """Give the keys of a JSON file's rows, or none unless most of its first strings lie in rows."""
    import ijson

    if not _is_json(head):
        return set()
    in_rows = []
    elsewhere = 0
    with suppress(ijson.JSONError):  # the head may end anywhere
        for prefix, event, _ in ijson.parse(io.BytesIO((head.text or "").encode())):
            if event == "string" and "item." in prefix:
                in_rows.append(prefix.rpartition(".")[2])
            elif event == "string":
                elsewhere += 1
    return set(in_rows) if len(in_rows) >= elsewhere else set()


JSON = PairFormat(
    read_json,
    flags=COLUMN_FLAGS,
    detector=Detector(Clue.SYNTAX, _is_json),
    doubtful_extensions=(".json", ".md"),  # most files named .json are something else
)
