"""JSON objects as the rows of a table, for the readers of JSON and of JSON Lines."""

import json
import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from alignlib.formats.pairs.batch import Batch, text_tables
from alignlib.formats.pairs.columns import Columns, holds_ids
from alignlib.options import Reading

log = logging.getLogger(__name__)

SAMPLE = 1000  # rows in which to look for the source and the target
MAX_DEPTH = 256
TOO_DEEP = f"nested over {MAX_DEPTH} deep"
_MOST_WARNINGS = 10

Key = tuple[str, ...]  # a key, or a key and one of its inner object's
Row = dict[Key, Any]
Kinds = dict[Key, pa.DataType]


def flat_row(values: dict[str, Any]) -> Row:
    row: Row = {}
    for key, value in values.items():
        if isinstance(value, dict) and key != "id":
            row |= {(key, inner_key): inner for inner_key, inner in value.items()}
        else:
            row[key,] = value
    return row


def kinds_of(rows: list[Row]) -> Kinds:
    """Give the rows' keys in their usual order, each a string if it ever has text, else a number."""
    kinds: Kinds = {}
    shapes = Counter(frozenset(row) for row in rows)
    # Their order may tell the source from the target, so a row that lacks one must not set it.
    for row in sorted(rows, key=lambda row: (len(row) < 2, -shapes[frozenset(row)], -len(row))):
        for key, value in row.items():
            if isinstance(value, str) or key not in kinds:
                kinds[key] = pa.string() if isinstance(value, str) else pa.int64()
    for key in kinds:
        if holds_ids(key[-1], (row[key] for row in rows if isinstance(row.get(key), str))):
            kinds[key] = pa.int64()
    return kinds


@dataclass(frozen=True)
class KeyColumns:
    """The keys that a file's rows are read by, and which of them are the pair and its id."""

    keys: list[Key]
    columns: Columns

    @staticmethod
    def find(
        kinds: Kinds, name: str, reading: Reading, later_keys: Iterable[Key] = ()
    ) -> "KeyColumns":
        """Find the pair among `kinds`. One of the `later_keys` is carried, and may be the id."""
        outline = _outline(kinds)
        keys = {".".join(key): key for key in kinds}
        for key in later_keys:
            keys.setdefault(".".join(key), key)
            if len(key) == 1 and key[0] not in outline.names:
                outline = outline.append(pa.field(key[0], pa.int64()))
        return KeyColumns(list(keys.values()), Columns.find(outline, reading, name))

    def batches(self, rows: Iterable[tuple[int, Row]], place: str) -> Iterator[Batch]:
        """Turn numbered rows into pairs. In a warning, `place` leads up to a row's number."""
        source = ".".join(self.columns.source)
        target = ".".join(self.columns.target)
        flat = Columns((source,), (target,), self.columns.id)
        for table in text_tables(self._cells(rows, place), [".".join(key) for key in self.keys]):
            yield Batch(flat.pairs(table), self.columns.languages)

    def _cells(self, rows: Iterable[tuple[int, Row]], place: str) -> Iterator[list[str | None]]:
        known = set(self.keys)
        warnings = 0
        for number, row in rows:
            lost = [key for key in row if key not in known and row[key] is not None]
            if lost and warnings < _MOST_WARNINGS:
                known.update(lost)
                warnings += 1
                _warn_of_keys(lost, f"{place} {number}", is_last=warnings == _MOST_WARNINGS)
            yield [_cell(row.get(key)) for key in self.keys]


def _warn_of_keys(keys: list[Key], place: str, is_last: bool) -> None:
    listed = ", ".join(repr(".".join(key)) for key in keys)
    if is_last:
        listed += " and any further new keys"
    log.warning("%s: left out %s; to keep a key, give it in the first row too", place, listed)


def _outline(kinds: Kinds) -> pa.Schema:
    """Make the schema in which the keys of an inner object are the fields of a struct."""
    inner_fields: dict[str, list[pa.Field]] = {key[0]: [] for key in kinds}
    for key, kind in kinds.items():
        if len(key) > 1:
            inner_fields[key[0]].append(pa.field(key[1], kind))
    return pa.schema(
        [
            (outer, pa.struct(fields) if fields else kinds[outer,])
            for outer, fields in inner_fields.items()
        ]
    )


def _cell(value: Any) -> str | None:
    """A value that is not text is kept as its JSON."""
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False, default=float)
