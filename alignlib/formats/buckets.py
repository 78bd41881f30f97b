"""Scratch files for shuffles too large for memory: one Arrow batch per bucket, read on its own."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, offsets_of, to_numpy
from alignlib.formats.files import writing


def write_buckets(path: Path, rows: pa.RecordBatch, bucket: Array, buckets: int) -> Path:
    """Rows keep their order within a bucket."""
    small = np.uint16 if buckets <= 2**16 else np.int64  # numpy sorts these in linear time
    rows = rows.take(np.argsort(bucket.astype(small), kind="stable"))
    offsets = offsets_of(np.bincount(bucket, minlength=buckets))
    with writing(path) as stream, pa.ipc.new_file(stream, rows.schema) as writer:
        for k in range(buckets):
            writer.write_batch(rows[offsets[k] : offsets[k + 1]])
    return path


def read_bucket(path: Path, bucket: int) -> pa.RecordBatch:
    with pa.OSFile(str(path)) as stream:
        return pa.ipc.open_file(stream).get_batch(bucket)


def write_matrix(path: Path, matrix: Array, bucket: Array, buckets: int) -> Path:
    """`write_buckets` for the rows of an int64 matrix."""
    rows = pa.FixedSizeListArray.from_arrays(matrix.ravel(), matrix.shape[1])
    return write_buckets(path, pa.record_batch({"rows": rows}), bucket, buckets)


def read_matrix(paths: Iterable[Path], buckets: Iterable[int], width: int) -> Array:
    """These buckets of all these files."""
    wanted = list(buckets)
    parts = [to_numpy(read_bucket(path, k)["rows"].flatten()) for path in paths for k in wanted]
    return np.concatenate([np.zeros(0, np.int64), *parts]).reshape(-1, width)
