"""Writing files so that none is ever seen half written, and reading back our own JSON."""

import json
import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq

from alignlib.errors import InputError


@contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """The file appears, or replaces the old one, only when the block has finished."""
    if path.exists() and not path.is_file():  # a device or a pipe
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        with draft.open("wb") as stream:
            yield stream
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other processes out of `folder`. The lock dies with its process."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another run is writing there") from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(handle)


def write_table(path: Path, table: pa.Table, **options: Any) -> None:
    with writing(path) as stream:
        pq.write_table(table, stream, **{"compression": "zstd", "compression_level": 1, **options})


def read_table(path: Path, columns: list[str] | None = None) -> pa.Table:
    try:
        with pq.ParquetFile(path) as parquet:
            return parquet.read(columns, use_threads=False)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: missing or damaged ({error})") from None


def write_json(path: Path, values: dict[str, Any]) -> None:
    with writing(path) as stream:
        stream.write(json.dumps(values, indent=2).encode() + b"\n")


def read_versioned(path: Path, kind: str, version: int) -> dict[str, Any]:
    """Read a JSON file that names its `format` and `version`, refusing a later version."""
    try:
        values = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: damaged ({error})") from None
    if not isinstance(values, dict) or values.get("format") != kind:
        raise InputError(f"{path}: not an {kind} file")
    if values.get("version") not in range(1, version + 1):
        raise InputError(
            f"{path}: format version {values.get('version')!r}, but this alignlib reads up to "
            f"{version}; upgrade alignlib"
        )
    return values
