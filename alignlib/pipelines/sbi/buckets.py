"""Scratch files for shuffles too large for memory: one Arrow batch per bucket, read on its own."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, offsets_of
from alignlib.formats.files import seekable
from alignlib.storage.files import writing
from alignlib.storage.paths import AnyPath


def _by_bucket(bucket: Array, buckets: int) -> list[Array]:
    """Each bucket's rows, in order."""
    order = np.argsort(bucket.astype(np.uint16), kind="stable")  # linear time for this type
    return np.split(order, offsets_of(np.bincount(bucket, minlength=buckets))[1:-1])


def _write(path: AnyPath, schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> AnyPath:
    with writing(path) as stream, pa.ipc.new_file(stream, schema) as writer:
        for batch in batches:
            writer.write_batch(batch)
    return path


def write_buckets(path: AnyPath, rows: pa.RecordBatch, bucket: Array, buckets: int) -> AnyPath:
    return _write(path, rows.schema, map(rows.take, _by_bucket(bucket, buckets)))


def read_bucket(path: AnyPath, bucket: int) -> pa.RecordBatch:
    with seekable(path) as stream:
        return pa.ipc.open_file(stream).get_batch(bucket)


def write_matrix(path: AnyPath, matrix: Array, bucket: Array, buckets: int) -> AnyPath:
    """`write_buckets` for the rows of an int64 matrix."""
    return write_matrices(path, (matrix.take(rows, axis=0) for rows in _by_bucket(bucket, buckets)))


def write_matrices(path: AnyPath, matrices: Iterable[Array]) -> AnyPath:
    """One int64 matrix for each bucket."""
    schema = pa.schema({"cells": pa.int64()})
    return _write(
        path, schema, (pa.record_batch([matrix.ravel()], schema=schema) for matrix in matrices)
    )


def read_matrix(paths: Iterable[AnyPath], buckets: Iterable[int], width: int) -> Array:
    """These buckets of all these files."""
    wanted, parts = list(buckets), []
    for path in paths:
        with seekable(path) as stream:
            file = pa.ipc.open_file(stream)
            parts += [file.get_batch(k)["cells"].to_numpy() for k in wanted]
    return np.concatenate([np.zeros(0, np.int64), *parts]).reshape(-1, width)
