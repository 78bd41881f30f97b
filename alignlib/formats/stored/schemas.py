"""One set of columns for tables of results whose input files had different ones."""

from collections.abc import Iterable

import pyarrow as pa


def common_columns(schemas: Iterable[pa.Schema]) -> pa.Schema:
    """Give every column that any of them has. One whose types disagree becomes text."""
    kinds: dict[str, set[pa.DataType]] = {}
    for schema in schemas:
        for column in schema:
            kinds.setdefault(column.name, set()).update({column.type} - {pa.null()})
    return pa.schema(
        [(name, types.pop() if len(types) == 1 else pa.string()) for name, types in kinds.items()]
    )


def fitted(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """Give the table with the columns from `common_columns`."""
    return pa.table([_column(table, wanted) for wanted in schema], schema=schema)


def _column(table: pa.Table, wanted: pa.Field) -> pa.Array | pa.ChunkedArray:
    if wanted.name not in table.column_names:
        return pa.nulls(len(table), wanted.type)
    column = table[wanted.name]
    if column.type in (wanted.type, pa.null()):
        return column.cast(wanted.type)
    texts = [value if value is None else str(value) for value in column.to_pylist()]
    return pa.array(texts, pa.string())
