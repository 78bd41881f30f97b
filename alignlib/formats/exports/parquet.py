"""Results as one Parquet file, with every column."""

import pyarrow.parquet as pq

from alignlib.errors import InputError
from alignlib.formats.exports.base import Export
from alignlib.formats.stored.schemas import common_columns, fitted
from alignlib.storage.files import output_stream


def export(run: Export) -> None:
    """Input files may differ in their columns. One whose types disagree becomes text."""
    if not run.output:
        raise InputError("--format parquet needs -o FILE")
    schema = common_columns(table.schema for table in run.tables(None))
    with (
        output_stream(run.output) as out,
        pq.ParquetWriter(out, schema, compression="zstd") as writer,
    ):
        for table in run.tables(None):
            writer.write_table(fitted(table, schema))
