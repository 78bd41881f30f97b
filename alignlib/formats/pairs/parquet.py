"""Sentence pairs from Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from alignlib.errors import InputError, blaming
from alignlib.formats.files import seekable
from alignlib.formats.kinds import FileKind
from alignlib.formats.pairs.batch import BATCH_ROWS, COLUMN_FLAGS, Batch, Clue, Detector, PairFormat
from alignlib.formats.pairs.columns import Columns
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

_LEAST_ROW_BYTES = 64
_MAGIC = b"PAR1\x15"


@contextmanager
def _opened(file: AnyPath) -> Iterator[pq.ParquetFile]:
    with (
        blaming(file, "cannot be read as Parquet", pa.ArrowException),
        seekable(file) as stream,
        pq.ParquetFile(stream, pre_buffer=False) as parquet,
    ):
        yield parquet


class Footer(NamedTuple):
    schema: pa.Schema
    group_bytes: list[int]  # of each row group, unpacked


def read_footer(file: AnyPath) -> Footer:
    with _opened(file) as parquet:
        groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
        # Repeated values take far less room, so a row counts for at least a short sentence.
        sizes = [max(group.total_byte_size, _LEAST_ROW_BYTES * group.num_rows) for group in groups]
        return Footer(parquet.schema_arrow.remove_metadata(), sizes)


def common_schema(schemas: dict[AnyPath, pa.Schema], reading: Reading) -> pa.Schema:
    """Find a schema that all the files' rows fit."""
    schema = pa.schema([])
    for file, file_schema in schemas.items():
        if not file_schema.equals(schema):
            with blaming(
                file, "its columns do not fit those of the other files", pa.ArrowException
            ):
                schema = pa.unify_schemas([schema, file_schema], promote_options="permissive")
            Columns.find(schema, reading, str(file))
    return schema


def read_parquet(
    file: AnyPath, reading: Reading, schema: pa.Schema | None = None, groups: range | None = None
) -> Iterator[Batch]:
    schema = schema or read_footer(file).schema
    columns = Columns.find(schema, reading, str(file))
    with _opened(file) as parquet:
        if missing := {columns.source[0], columns.target[0]} - {*parquet.schema_arrow.names}:
            raise InputError(f"{file}: no column {missing.pop()!r}, as the other files have")
        for batch in parquet.iter_batches(BATCH_ROWS, groups, use_threads=False):
            tables = [schema.empty_table(), pa.Table.from_batches([batch])]
            table = pa.concat_tables(tables, promote_options="permissive")
            table.validate(full=True)
            yield Batch(columns.pairs(table), columns.languages)


PARQUET = PairFormat(
    read_parquet,
    extensions=(".parquet",),
    flags=COLUMN_FLAGS,
    counted_in="row",
    detector=Detector(Clue.MAGIC_BYTES, lambda head: head.data.startswith(_MAGIC)),
    file_kind=FileKind("a Parquet file", _MAGIC),
)
