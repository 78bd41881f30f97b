"""The column in which a memory keeps the text that a reviewer's edit has replaced.

Corrections name a pair by that text, and it returns when the edit is taken back. The column is null
for the other rows, and only there while some edit is in force.
"""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from alignlib.errors import blaming
from alignlib.formats.files import seekable
from alignlib.formats.stored.correction_entries import SIDES, Pair
from alignlib.storage.paths import AnyPath

COLUMN = "before_review"
SEGMENTS = ("source_segment", "target_segment")  # the text with its inline codes, as in `tmx`
TYPE = pa.struct([(name, pa.string()) for name in (*SIDES, *SEGMENTS)])


def is_in(table: pa.Table) -> bool:
    """Tell whether the table has the column. A user's may have the name, so the type counts."""
    return COLUMN in table.column_names and table[COLUMN].type == TYPE


def is_in_file(file: AnyPath) -> bool:
    with blaming(file, "missing or damaged", pa.ArrowException), seekable(file) as stream:
        return is_in(pq.read_schema(stream).empty_table())


def pair_of(row: Mapping[str, Any]) -> Pair:
    return row["source"] or "", row["target"] or ""


def pair_as_read(row: Mapping[str, Any]) -> Pair:
    """Give a row's text as it was before any edit."""
    before = row.get(COLUMN)
    is_edited = isinstance(before, dict) and list(before) == [field.name for field in TYPE]
    return pair_of(row[COLUMN] if is_edited else row)


def present_texts(table: pa.Table) -> list[Pair]:
    return list(zip(*(table[side].fill_null("").to_pylist() for side in SIDES), strict=True))


def texts_as_read(table: pa.Table) -> list[Pair]:
    """Give each row's text as it was before any edit."""
    texts = present_texts(table)
    if is_in(table):
        for position, before in enumerate(table[COLUMN].to_pylist()):
            if before:
                texts[position] = pair_of(before)
    return texts
