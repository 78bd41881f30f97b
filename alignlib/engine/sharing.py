"""Read-only state for Spark's Python workers, of which each machine holds one copy.

The state is pickled with its large arrays set aside. Those travel in chunks. The first worker on a
machine puts them in a file with no name, which the others reach through `/proc` and map as well.
The file goes with the last process that has it open, so no kill leaves it behind.
"""

import mmap
import os
import pickle
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

CHUNK_BYTES = 2**27
_LARGE = 2**16
_ALIGNMENT = 64

_latest: dict[str, tuple[Any, IO[bytes] | None]] = {}  # this process's, by key


@dataclass(frozen=True)
class Packed:
    """A pickled value, without its large arrays."""

    key: str  # the file starts with it
    pickled: bytes
    arrays: list[tuple[int, int]]  # where each starts and ends in the file

    def value(self, chunks: Callable[[], Iterable[bytes]]) -> Any:
        """Unpack the value. `chunks` is called only if no other process here has the file."""
        if self.key not in _latest:
            _latest.clear()
            file = None
            buffers = []
            if self.arrays:
                file = _shared_file(self.key, chunks)
                # Writable, or numba would compile each kernel again; nothing ever writes.
                whole = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
                buffers = [whole[start:end] for start, end in self.arrays]
            _latest[self.key] = pickle.loads(self.pickled, buffers=buffers), file
        return _latest[self.key][0]


def pack(value: Any) -> tuple[Packed, Iterator[bytes]]:
    """Give the value without its large arrays, and the chunks of the file that holds those."""
    key = uuid.uuid4().hex
    arrays = []
    placed: dict[tuple[int, int], tuple[int, memoryview]] = {}
    size = len(key)

    def is_kept_inside(buffer: pickle.PickleBuffer) -> bool:
        nonlocal size
        raw = buffer.raw()
        if raw.nbytes < _LARGE:
            return True
        memory = np.frombuffer(raw, np.uint8).ctypes.data, raw.nbytes  # two arrays may share it
        if memory not in placed:
            aligned_start = -(-size // _ALIGNMENT) * _ALIGNMENT
            placed[memory] = aligned_start, raw
            size = aligned_start + raw.nbytes
        start, _ = placed[memory]
        arrays.append((start, start + raw.nbytes))
        return False

    def chunks() -> Iterator[bytes]:
        held = bytearray(key.encode())
        at = len(key)
        for start, raw in placed.values():
            held += bytes(start - at)
            for offset in range(0, raw.nbytes, CHUNK_BYTES):
                held += raw[offset : offset + CHUNK_BYTES]
                if len(held) >= CHUNK_BYTES:
                    yield bytes(held)
                    held.clear()
            at = start + raw.nbytes
        if placed:
            yield bytes(held)

    pickled = pickle.dumps(value, 5, buffer_callback=is_kept_inside)
    return Packed(key, pickled, arrays), chunks()


def _shared_file(key: str, chunks: Callable[[], Iterable[bytes]]) -> IO[bytes]:
    with _meeting_place() as folder:
        for link in folder.glob(f"{key}-*") if folder else ():
            with suppress(OSError):
                if link.is_file():  # by now it may lead to a pipe
                    found = link.open("rb")
                    if found.read(len(key)) == key.encode():
                        return _announced(found, folder, key)
                    found.close()
        file = tempfile.TemporaryFile()  # noqa: SIM115
        file.writelines(chunks())
        file.flush()
        return _announced(file, folder, key)


def _announced(file: IO[bytes], folder: Path | None, key: str) -> IO[bytes]:
    """Leave a link to it, in the place of this process's earlier ones and those of the dead."""
    if folder:
        for link in folder.glob("*-*"):
            if link.name.endswith(f"-{os.getpid()}") or not os.path.exists(link):
                link.unlink()
        (folder / f"{key}-{os.getpid()}").symlink_to(f"/proc/{os.getpid()}/fd/{file.fileno()}")
    return file


@contextmanager
def _meeting_place() -> Iterator[Path | None]:
    """Lock a folder of this user's. Without one, each worker has a file of its own."""
    if not os.path.isdir("/proc/self/fd"):
        yield None
        return
    import fcntl

    folder = Path(tempfile.gettempdir(), f"alignlib-workers-{os.getuid()}")
    folder.mkdir(0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        yield None
        return
    with (folder / "lock").open("ab") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield folder
