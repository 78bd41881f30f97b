"""The files in a ZIP archive, read in place. Nothing is unpacked to a disk."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, Any, cast

from alignlib.errors import InputError, blaming
from alignlib.storage.paths import AnyPath

MAX_MEMBERS = 100_000
MAX_RATIO = 200  # of the unpacked size to the packed
ALWAYS_ALLOWED = 2**24  # unpacked bytes, whatever the ratio
_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    KeyError,
    NotImplementedError,
    RuntimeError,
)
_ENCRYPTED = 1  # among a member's flags


@contextmanager
def opened_zip(path: AnyPath, kind: str) -> Iterator[zipfile.ZipFile]:
    with blaming(path):
        stream = path.open("rb")
    with (
        stream,
        blaming(path, f"not {kind} file, or damaged or encrypted", *_FAULTS),
        zipfile.ZipFile(stream) as opened,
    ):
        if len(opened.infolist()) > MAX_MEMBERS:
            raise InputError(f"{path}: an archive may hold {MAX_MEMBERS:,} files")
        yield opened


def require_unpackable(
    path: AnyPath, parts: list[zipfile.ZipInfo], most: int | None = None
) -> None:
    """Refuse parts that unpack to over `most` bytes, or to so many as a ZIP bomb does."""
    size = sum(part.file_size for part in parts)
    packed = sum(part.compress_size for part in parts)
    if size > max(ALWAYS_ALLOWED, MAX_RATIO * packed) or (most and size > most):
        limit = f"{most >> 20:,} MB or " if most else ""
        raise InputError(
            f"{path}: unpacks to {size >> 20:,} MB, over the limit of {limit}{MAX_RATIO} times its size"
        )


@dataclass(frozen=True)
class _MemberPath:
    """A file in an archive, with as much of a path's interface as readers use."""

    archive: zipfile.ZipFile
    info: zipfile.ZipInfo
    shown: str

    def __str__(self) -> str:
        return self.shown

    def __getattr__(self, name: str) -> Any:
        if name not in ("name", "parts", "parent"):
            raise AttributeError(name)
        return getattr(PurePosixPath(self.info.filename), name)

    def is_file(self) -> bool:
        return True

    def is_dir(self) -> bool:
        return False

    def open(self, mode: str) -> IO[bytes]:
        if self.info.flag_bits & _ENCRYPTED:
            raise InputError(f"{self}: it is encrypted; unpack the archive with its password")
        with _blaming_member(self.shown):
            return io.BufferedReader(_MemberStream(self.archive.open(self.info), self.shown))


def _blaming_member(name: str) -> AbstractContextManager[None]:
    return blaming(name, "damaged, or packed by a method that is not read here", *_FAULTS)


class _MemberStream(io.RawIOBase):
    """A member's bytes. An error in unpacking them names the member as well as the archive."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self._stream = stream
        self._name = name

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        with _blaming_member(self._name):
            return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        with _blaming_member(self._name):
            data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._stream.close()
        super().close()


@contextmanager
def members_of(path: AnyPath) -> Iterator[dict[str, AnyPath]]:
    """Give the files by name and in order, without those that a folder's listing would omit."""
    with opened_zip(path, "a ZIP") as opened:
        entries = sorted(opened.infolist(), key=lambda entry: entry.filename.split("/"))
        files = [entry for entry in entries if not (entry.is_dir() or _is_hidden(entry.filename))]
        require_unpackable(path, files)
        yield {
            file.filename: cast(AnyPath, _MemberPath(opened, file, f"{path}/{file.filename}"))
            for file in files
        }


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "_", "~$")) for part in name.split("/") if part != ".")
