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
MAX_RATIO, ALWAYS_ALLOWED = 200, 2**24  # of the unpacked size to the packed, above that many bytes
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
    size, packed = sum(own.file_size for own in parts), sum(own.compress_size for own in parts)
    if size > max(ALWAYS_ALLOWED, MAX_RATIO * packed) or (most and size > most):
        limit = f"{most >> 20:,} MB or " if most else ""
        raise InputError(
            f"{path}: unpacks to {size >> 20:,} MB, over the limit of {limit}{MAX_RATIO} times its size"
        )


@dataclass(frozen=True)
class _Member:
    """Answers what readers ask of a path."""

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
    """By name and in order, without those that a folder's listing would leave out."""
    with opened_zip(path, "a ZIP") as opened:
        parts = [
            own
            for own in sorted(opened.infolist(), key=lambda own: own.filename.split("/"))
            if not own.is_dir()
            and not any(p.startswith((".", "_", "~$")) for p in own.filename.split("/") if p != ".")
        ]
        require_unpackable(path, parts)
        yield {
            own.filename: cast(AnyPath, _Member(opened, own, f"{path}/{own.filename}"))
            for own in parts
        }
