"""Our own small formats on any storage: Parquet tables, arrays and versioned JSON."""

import base64
import io
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from alignlib.arrays import Array
from alignlib.errors import InputError, blaming, damaged_if
from alignlib.storage.files import write_bytes, writing
from alignlib.storage.paths import AnyPath

_PARQUET = {"compression": "zstd", "compression_level": 1}


@contextmanager
def seekable(path: AnyPath) -> Iterator[Any]:
    """Open a file so that Arrow can read parts of it."""
    with pa.OSFile(os.fsencode(path)) if isinstance(path, Path) else path.open("rb") as stream:
        yield stream


def write_table(path: AnyPath, table: pa.Table, **options: Any) -> None:
    with writing(path) as stream:
        pq.write_table(table, stream, **_PARQUET | options)


def write_table_as(path: AnyPath, table: pa.Table, schema: pa.Schema, **options: Any) -> None:
    """Write a table that readers get in `schema`, which may differ in what is dictionary-encoded."""
    options = _PARQUET | options | {"store_schema": False}
    with writing(path) as stream, pq.ParquetWriter(stream, table.schema, **options) as out:
        out.write_table(table)
        stored = {b"ARROW:schema": base64.b64encode(schema.serialize())}
        out.add_key_value_metadata((schema.metadata or {}) | stored)


def table_bytes(table: pa.Table, **options: Any) -> bytes:
    stream = io.BytesIO()
    pq.write_table(table, stream, **_PARQUET | options)
    return stream.getvalue()


def read_table(path: AnyPath, columns: list[str] | None = None) -> pa.Table:
    with blaming(path, "missing or damaged", pa.ArrowException):
        if columns is None and not isinstance(path, Path):  # one request
            return parse_table(path.read_bytes())
        with seekable(path) as stream:
            return pq.ParquetFile(stream, pre_buffer=False).read(columns, use_threads=False)


def parse_table(data: bytes) -> pa.Table:
    return pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)


def write_stream(path: AnyPath, table: pa.Table) -> None:
    """Write an Arrow stream. It is for scratch files only, as Arrow does not check what it reads."""
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with writing(path) as stream, pa.ipc.new_stream(stream, table.schema, options=options) as out:
        out.write_table(table)


def read_stream(path: AnyPath) -> pa.Table:
    with blaming(path, "missing or damaged", pa.ArrowException):
        options = pa.ipc.IpcReadOptions(use_threads=False)
        return pa.ipc.open_stream(path.read_bytes(), options=options).read_all()


def write_arrays(path: AnyPath, arrays: Sequence[Array]) -> None:
    with writing(path) as stream:
        for array in (np.array(len(arrays)), *arrays):
            np.save(stream, array, allow_pickle=False)


def read_arrays(path: AnyPath) -> list[Array]:
    with blaming(path, "missing or damaged", ValueError, EOFError):
        stream = io.BytesIO(path.read_bytes())
        return [np.load(stream) for _ in range(np.load(stream))]


def write_json(path: AnyPath, values: Any) -> None:
    write_bytes(path, json.dumps(values, indent=2).encode() + b"\n")


def read_json(path: AnyPath) -> Any:
    with blaming(path):
        data = path.read_bytes()
    with damaged_if(path, ValueError):
        return json.loads(data)


def read_versioned(path: AnyPath, kind: str, version: int) -> dict[str, Any]:
    """Read a JSON file that names its `format` and `version`, refusing a later version."""
    values = read_json(path)
    if not isinstance(values, dict) or values.get("format") != kind:
        raise InputError(f"{path}: not an {kind} file")
    if values.get("version") not in range(1, version + 1):
        raise InputError(
            f"{path}: format version {values.get('version')!r}, but this alignlib reads up to "
            f"{version}; upgrade alignlib"
        )
    return values
