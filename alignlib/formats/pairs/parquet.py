"""Sentence pairs from Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet as pq

from alignlib.errors import InputError
from alignlib.formats.files import seekable
from alignlib.formats.pairs.batch import BATCH_ROWS, COLUMN_FLAGS, Batch, PairFormat
from alignlib.formats.pairs.columns import Columns
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath


@contextmanager
def _opened(file: AnyPath) -> Iterator[pq.ParquetFile]:
    try:
        with seekable(file) as stream, pq.ParquetFile(stream, pre_buffer=False) as parquet:
            yield parquet
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{file}: cannot be read as Parquet ({error})") from None


def common_schema(files: list[AnyPath], reading: Reading) -> pa.Schema:
    """One that all the files' rows fit."""
    schema = pa.schema([])
    for file in files:
        with _opened(file) as parquet:
            own = parquet.schema_arrow.remove_metadata()
            schema = pa.unify_schemas([schema, own], promote_options="permissive")
        Columns.find(own if file == files[0] else schema, reading, str(file))
    return schema


def read_parquet(
    file: AnyPath, reading: Reading, schema: pa.Schema | None = None
) -> Iterator[Batch]:
    schema = schema or common_schema([file], reading)
    columns = Columns.find(schema, reading, str(file))
    with _opened(file) as parquet:
        if missing := {columns.source[0], columns.target[0]} - {*parquet.schema_arrow.names}:
            raise InputError(f"{file}: no column {missing.pop()!r}, as the other files have")
        for batch in parquet.iter_batches(BATCH_ROWS):
            tables = [schema.empty_table(), pa.Table.from_batches([batch])]
            table = pa.concat_tables(tables, promote_options="permissive")
            table.validate(full=True)
            yield Batch(columns.pairs(table), columns.languages)


PARQUET = PairFormat(read_parquet, (".parquet",), COLUMN_FLAGS, "row")
