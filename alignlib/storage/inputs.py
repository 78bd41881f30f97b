"""An input as it is now: where its files are, and marks that change when they do."""

import hashlib
import os
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from alignlib.errors import ChangedError, raise_if_passing
from alignlib.storage.paths import STANDARD_STREAM, AnyPath, as_text, located
from alignlib.storage.s3 import S3Path, Stat

_FS_IOC_GETVERSION = 0x80087601  # from linux/fs.h


@dataclass(frozen=True)
class Input:
    """What is new, changed or gone as a whole: a file, or two that belong together."""

    name: str
    aliases: tuple[str, ...]  # for when a run has that name already, the best first
    files: tuple[AnyPath, ...]
    stamp: str | None  # from the files' metadata; None for a stream, which can be read only once
    size: int
    is_passing: bool = False  # its files are a scratch copy of a data frame

    @staticmethod
    def of(name: str, files: Sequence[AnyPath], *aliases: str) -> "Input":
        pinned = tuple(_pinned(located(file)) for file in files)
        return Input(as_text(name), tuple(map(as_text, aliases)), pinned, *_look_at(pinned))

    @staticmethod
    def passing(name: str, files: Sequence[AnyPath]) -> "Input":
        return replace(Input.of(name, files), is_passing=True)

    @property
    def paths(self) -> tuple[str, ...]:
        """Give the paths at which a later run might find it."""
        return () if self.is_passing else tuple(map(str, self.files))

    @property
    def shown(self) -> str:
        """Give the name that messages use."""
        return as_text(" and ".join(map(_shortest, self.paths))) or self.name

    def require_unchanged(self) -> None:
        """Refuse local files that have changed. S3 itself refuses another version of an object."""
        if _look_at(self.files).stamp != self.stamp:
            shown = " and ".join(map(str, self.files))
            raise ChangedError(f"{shown} changed while it was being read; repeat the command")

    @property
    def is_local(self) -> bool:
        return any(isinstance(file, Path) for file in self.files)


def _shortest(path: str) -> str:
    return path.removeprefix(os.path.join(os.getcwd(), ""))


def _pinned(file: AnyPath) -> AnyPath:
    return replace(file, listed=file.stat()) if isinstance(file, S3Path) else file


class _Metadata(NamedTuple):
    stamp: str | None  # None if one of the files is a stream
    size: int


def _look_at(files: Sequence[AnyPath]) -> _Metadata:
    marks = []
    size = 0
    for file in files:
        if isinstance(file, S3Path):
            marks.append(file.stat().etag)
            size += file.stat().st_size
            continue
        if file == STANDARD_STREAM:
            return _Metadata(None, 0)
        try:
            status = file.stat()
        except OSError as error:  # whoever reads the file will say so
            raise_if_passing(error, file)
            marks.append("absent")
            continue
        if not stat.S_ISREG(status.st_mode):
            return _Metadata(None, 0)
        # No program can set the last, so a copy that keeps the size and the date is noticed too.
        marks.append(f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}")
        size += status.st_size
    return _Metadata(" ".join(marks), size)


def content_sums(files: Sequence[AnyPath]) -> bytes:
    """A local file is read for its SHA-256; on S3 the ETag stands in."""
    return b"".join(map(_sum, files))


def _sum(file: AnyPath) -> bytes:
    try:
        if isinstance(file, S3Path):
            return file.stat().etag.encode()
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").digest()
    except OSError as error:
        raise_if_passing(error, file)
        return str(error.errno).encode()


def inodes_of(files: Sequence[AnyPath]) -> str | None:
    """Give marks that outlast a rename or an edit in place, but that no new file has."""
    local = [file for file in files if isinstance(file, Path)]
    if len(local) < len(files):
        return None
    try:
        return " ".join(map(_inode, local))
    except OSError as error:  # whoever reads the file will say so
        raise_if_passing(error, local[0])
        return None


def _inode(file: Path) -> str:
    """A deleted file's number is soon used again, so its generation or birth is added if known."""
    with file.open("rb") as stream:
        status = os.fstat(stream.fileno())
        generation = getattr(status, "st_birthtime", "")
        if sys.platform == "linux":
            import fcntl

            with suppress(OSError):
                generation = fcntl.ioctl(stream, _FS_IOC_GETVERSION, bytes(8)).hex()
    return f"{status.st_ino}:{generation}"


def digest(files: Sequence[AnyPath]) -> str | None:
    """Hash small files, such as a model's manifest. Gives None if one is a stream."""
    if _look_at([file for file in files if isinstance(file, Path)]).stamp is None:
        return None
    return hashlib.sha256(content_sums(files)).hexdigest()


def output_stamp(file: AnyPath) -> str | None:
    """Give a mark that changes if someone writes to the file, but not if it is linked or copied."""
    try:
        status = file.stat()
    except FileNotFoundError:
        return None
    return status.etag if isinstance(status, Stat) else f"{status.st_size}:{status.st_mtime_ns}"
