"""What can be done with files, alike on a file system and on S3. None is ever seen half written."""

import hashlib
import os
import re
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import IO

from alignlib.storage.paths import AnyPath, relative_name
from alignlib.storage.s3 import S3Path

STDIN = Path("-")
_HIDDEN = (".", "_", "~$")
_DRAFT = re.compile(r"\.[0-9a-f]{32}\.draft")


@contextmanager
def writing(path: AnyPath) -> Iterator[IO[bytes]]:
    """The file appears, or replaces the old one, only when the block has finished."""
    if isinstance(path, S3Path):
        with path.writing() as stream:
            yield stream
        return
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
    except OSError as error:
        if error.errno and error.filename in (None, str(draft)):  # a full disk names no file
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        draft.unlink(missing_ok=True)


def output_stream(path: AnyPath | None) -> AbstractContextManager[IO[bytes]]:
    """That file, or else standard output."""
    return nullcontext(sys.stdout.buffer) if path is None or path == STDIN else writing(path)


def write_bytes(path: AnyPath, data: bytes) -> None:
    with writing(path) as stream:
        stream.write(data)


def files_under(folder: AnyPath) -> list[AnyPath]:
    """Every file at any depth, in order of name."""
    found: Sequence[AnyPath] = (
        folder.files()
        if isinstance(folder, S3Path)
        else [file for file in folder.rglob("*") if not file.is_dir()]
    )
    return sorted(found, key=lambda file: file.parts)


def visible_files(folder: AnyPath) -> list[AnyPath]:
    """Names that start with `.` or `_` are other tools' bookkeeping, and `~$` Office's."""
    return [
        file
        for file in files_under(folder)
        if not any(part.startswith(_HIDDEN) for part in file.parts[len(folder.parts) :])
    ]


def matching_files(pattern: AnyPath) -> tuple[AnyPath, list[AnyPath]]:
    """The folder before the first wildcard, and the files that match. `**` is any depth."""
    base = pattern
    while re.search(r"[*?\[]", str(base)) and base != base.parent:
        base = base.parent
    wanted = pattern.parts[len(base.parts) :]

    def fits(parts: Sequence[str], rest: Sequence[str]) -> bool:
        if not rest or not parts:
            return not rest  # all under a matching folder counts
        if rest[0] == "**":
            return fits(parts, rest[1:]) or fits(parts[1:], rest)
        return fnmatchcase(parts[0], rest[0]) and fits(parts[1:], rest[1:])

    files = []
    for name in sorted(names_in(base)):
        if not name.startswith(_HIDDEN) and (wanted[0] == "**" or fnmatchcase(name, wanted[0])):
            files += visible_files(base / name) if (base / name).is_dir() else [base / name]
    return base, [file for file in files if fits(file.parts[len(base.parts) :], wanted)]


def names_in(folder: AnyPath) -> set[str]:
    """Of the files and folders directly inside."""
    if isinstance(folder, S3Path):
        return folder.names()
    return set(os.listdir(folder)) if folder.is_dir() else set()


def remove(path: AnyPath) -> None:
    """A file or a whole folder, if it is there."""
    if isinstance(path, S3Path):
        path.remove()
    elif path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def remove_drafts(folder: AnyPath, deep: bool) -> None:
    """Those that a killed process left behind."""
    if isinstance(folder, Path) and folder.is_dir():
        for file in (folder.rglob if deep else folder.glob)(".*.draft"):
            if _DRAFT.fullmatch(file.name):
                file.unlink(missing_ok=True)


def copy_folder(folder: AnyPath, to: AnyPath) -> None:
    """Without moving the bytes, where the store allows it."""

    def copy(file: AnyPath) -> None:
        other = to / relative_name(file, folder)
        if isinstance(file, S3Path) and isinstance(other, S3Path):
            file.copy_to(other)
            return
        if isinstance(file, Path) and isinstance(other, Path):
            other.parent.mkdir(parents=True, exist_ok=True)
            other.unlink(missing_ok=True)
            try:
                return os.link(file, other)
            except OSError:
                pass
        with file.open("rb") as source, writing(other) as stream:
            shutil.copyfileobj(source, stream)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(copy, visible_files(folder)))


@contextmanager
def temporary_folder(parent: AnyPath | None) -> Iterator[AnyPath]:
    if isinstance(parent, S3Path):
        folder = parent / f".alignlib-{uuid.uuid4().hex}"
        try:
            yield folder
        finally:
            folder.remove()
        return
    if parent:
        parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".alignlib-", dir=parent) as name:
        yield Path(name).resolve()


@dataclass(frozen=True)
class Digests:
    """These change when the files do. A local file is read for it; on S3 the ETag stands in."""

    by_name: dict[str, str]
    combined: str | None  # None if one of the files is a stream, which can be read only once

    def with_names(self, others: Iterable[str]) -> "Digests":
        """For files whose names matter too, beside these `others` that are not read."""
        names = repr([self.combined, *self.by_name, *others]).encode(errors="replace")
        return Digests(self.by_name, self.combined and hashlib.sha256(names).hexdigest())


def digests_of(groups: Mapping[str, Sequence[AnyPath]]) -> Digests:
    combined, by_name = hashlib.sha256(), {}
    for name, files in groups.items():
        if any(file == STDIN or (file.exists() and not file.is_file()) for file in files):
            return Digests({}, None)
        own = b"".join(map(_digest, files))
        combined.update(own)
        by_name[name] = hashlib.sha256(own).hexdigest()[:32]
    return Digests(by_name, combined.hexdigest())


def digest(files: Sequence[AnyPath]) -> str | None:
    return digests_of({"": files}).combined


def _digest(file: AnyPath) -> bytes:
    try:
        if isinstance(file, S3Path):
            return file.stat().etag.encode()
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").digest()
    except OSError as error:  # whoever reads the file will say so
        return str(error.errno).encode()
