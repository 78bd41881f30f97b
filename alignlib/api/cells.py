"""Values as callers have them, from Python, numpy, pandas or polars, as lists and Arrow columns."""

import sys
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.files import table_bytes
from alignlib.options import plain_value

_CONVERSION_FAULTS = pa.ArrowException, OSError, OverflowError, TypeError, ValueError
_TYPES_OF_VIEWS = {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}


def is_a(thing: Any, module: str, *names: str) -> bool:
    """Tell whether it is of one of the module's classes, without importing the module."""
    found = sys.modules.get(module)
    return bool(found) and isinstance(thing, tuple(getattr(found, name) for name in names))


def is_missing(value: Any) -> bool:
    """Tell whether it is None, NaN, pd.NA or NaT."""
    plain = plain_value(value)
    return plain is None or (isinstance(plain, float) and plain != plain)


def is_sequence(values: Any) -> bool:
    """Tell whether it gives values in order; a text would give letters, and a table its columns."""
    is_table = isinstance(values, Mapping) or hasattr(type(values), "columns")
    is_scalar = isinstance(values, str | bytes) or getattr(values, "ndim", None) == 0
    return isinstance(values, Iterable) and not (is_table or is_scalar or isinstance(values, Set))


def listed(values: Any, name: str) -> list[Any]:
    """List the values of an array, series or iterator, with None for those that are missing."""
    if not is_sequence(values):
        raise InputError(f"{name} must be a list, not {type(values).__name__}")
    if isinstance(values, pa.Array | pa.ChunkedArray):
        values = values.to_pylist()
    return [value if isinstance(value, str) or not is_missing(value) else None for value in values]


def table_of_columns(columns: Iterable[tuple[Any, Any]]) -> pa.Table:
    """Make a table from each column's name and values."""
    found = {}
    for label, values in columns:
        if (name := str(label)) in found:
            raise InputError(f"the table has two columns named {name!r}")
        try:
            name.encode()
            found[name] = _column(values, name)
        except UnicodeError as error:
            raise InputError(f"the column {name!r} holds invalid text ({error})") from None
    try:
        return pa.table(found)
    except pa.ArrowInvalid as error:
        raise InputError(f"the columns differ in length ({error})") from None


def with_usual_types(table: pa.Table) -> pa.Table:
    """Give the table without the types that Arrow's kernels or Parquet cannot take."""
    for position, field in enumerate(table.schema):
        if pa.types.is_string_view(field.type) or pa.types.is_binary_view(field.type):
            column = table[position].cast(_TYPES_OF_VIEWS[field.type])
        elif _as_arrow(table[position]) is None:
            column = _column(table[position], field.name)
        else:
            continue
        table = table.set_column(position, field.name, column)
    return table


def _column(values: Any, name: str) -> pa.Array:
    """Make a column, which is text if it has nothing in it or values of several kinds."""
    column = _as_arrow(values) if hasattr(values, "dtype") or hasattr(values, "type") else None
    if column is None:
        cells = listed(values, f"the column {name!r}")
        cells = [cell.tolist() if isinstance(cell, np.ndarray) else cell for cell in cells]
        column = _as_arrow(cells)
        if column is None:
            column = pa.array([cell if cell is None else str(cell) for cell in cells], pa.string())
    return pa.nulls(len(column), pa.string()) if column.null_count == len(column) else column


def _as_arrow(values: Any) -> pa.Array | None:
    """Convert the values, or give None unless they have one type that Parquet can hold."""
    try:
        if isinstance(values, pa.Array | pa.ChunkedArray):
            column = values
        elif is_a(values, "polars", "Series"):
            if values.dtype == sys.modules["polars"].Object:
                return None
            column = values.to_arrow()
        else:
            column = pa.array(values, from_pandas=True)
        if _is_of_pandas(column.type):
            return None
        table_bytes(pa.schema({"column": column.type}).empty_table())
    except _CONVERSION_FAULTS:
        return None
    return column


def _is_of_pandas(kind: pa.DataType) -> bool:
    """Tell whether only pandas can tell what the stored values mean, as for periods and intervals."""
    if pa.types.is_dictionary(kind):
        return _is_of_pandas(kind.value_type)
    return getattr(kind, "extension_name", "").startswith("pandas.")
