"""Results as one Parquet file, with every column."""

import pyarrow as pa
import pyarrow.parquet as pq

from alignlib.errors import InputError
from alignlib.formats.exports.base import Export
from alignlib.storage.files import output_stream


def export(run: Export) -> None:
    """Input files may differ in their columns. One whose types disagree becomes text."""
    if not run.output:
        raise InputError("--format parquet needs -o FILE")
    kinds: dict[str, set[pa.DataType]] = {}
    for table in run.tables(None):
        for column in table.schema:
            kinds.setdefault(column.name, set()).update({column.type} - {pa.null()})
    schema = pa.schema(
        [(name, own.pop() if len(own) == 1 else pa.string()) for name, own in kinds.items()]
    )
    with (
        output_stream(run.output) as out,
        pq.ParquetWriter(out, schema, compression="zstd") as writer,
    ):
        for table in run.tables(None):
            writer.write_table(pa.table([_column(table, own) for own in schema], schema=schema))


def _column(table: pa.Table, wanted: pa.Field) -> pa.Array | pa.ChunkedArray:
    if wanted.name not in table.column_names:
        return pa.nulls(len(table), wanted.type)
    own = table[wanted.name]
    if own.type in (wanted.type, pa.null()):
        return own.cast(wanted.type)
    return pa.array(
        [value if value is None else str(value) for value in own.to_pylist()], pa.string()
    )
