"""What can be done with files, alike on a file system and on S3. None is ever seen half written."""

import errno
import os
import re
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO

from alignlib.storage.paths import STANDARD_STREAM, AnyPath, before_wildcards, relative_name
from alignlib.storage.s3 import S3Path, remove_objects
from alignlib.storage.s3_copy import copy_object
from alignlib.storage.walking import HIDDEN, Glob, files_through_links, warn_of_unlisted

_TEMPORARY = ".alignlib-tmp-"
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
    with drafting(path) as draft, draft.open("wb") as stream:
        yield stream


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Give a name to make the file under. It is on the disk before it takes the place of `path`."""
    path = path.resolve()
    draft = path.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        _make_folder(path.parent)
        yield draft
        sync(draft)
        os.replace(draft, path)
        sync(path.parent)
    except OSError as error:
        if error.errno and error.filename in (None, str(draft)):  # a full disk names no file
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        draft.unlink(missing_ok=True)


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        sync(folder.parent)


def sync(path: Path) -> None:
    """Make a file's bytes, or a folder's names, outlast a power cut."""
    if _TEMPORARY in str(path) or (sys.platform == "win32" and path.is_dir()):
        return
    handle = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(handle)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems cannot
            raise
    finally:
        os.close(handle)


def output_stream(path: AnyPath | None) -> AbstractContextManager[IO[bytes]]:
    """Open that file for writing, or else standard output."""
    return (
        nullcontext(sys.stdout.buffer) if path is None or path == STANDARD_STREAM else writing(path)
    )


def write_bytes(path: AnyPath, data: bytes) -> None:
    with writing(path) as stream:
        stream.write(data)


def files_under(folder: AnyPath) -> list[AnyPath]:
    """List every file at any depth, in order of name. A link to a folder is not followed."""
    return _by_name(folder.files() if isinstance(folder, S3Path) else _walk(folder))


def _by_name(files: Iterable[AnyPath]) -> list[AnyPath]:
    return sorted(files, key=lambda file: file.parts)


def _walk(folder: Path) -> Iterator[Path]:
    for inner, _, names in os.walk(folder, onerror=warn_of_unlisted):
        yield from (Path(inner, name) for name in names)


def visible_files(folder: AnyPath) -> list[AnyPath]:
    """List the files of a folder that alignlib wrote, and so may copy or remove: none behind a link.

    Names that start with `.` or `_` are other tools' bookkeeping, and `~$` Office's.
    """
    return [
        file
        for file in files_under(folder)
        if not any(part.startswith(HIDDEN) for part in file.parts[len(folder.parts) :])
    ]


def input_files(folder: AnyPath) -> list[AnyPath]:
    """List the visible files of a user's folder, with those of the folders that it links to."""
    if isinstance(folder, S3Path):
        return visible_files(folder)
    return _by_name(files_through_links(folder, Glob.of([])))


def matching_files(pattern: AnyPath) -> tuple[AnyPath, list[AnyPath]]:
    """Give the folder before the first wildcard, and the files that match. `**` is any depth."""
    base = before_wildcards(pattern)
    depth = len(base.parts)
    glob = Glob.of(pattern.parts[depth:])
    if isinstance(base, Path):
        return base, _by_name(files_through_links(base, glob))
    files: list[AnyPath] = []
    for name in sorted(base.names()):
        if not name.startswith(HIDDEN) and glob.after(name).can_match:
            files += visible_files(base / name) if (base / name).is_dir() else [base / name]
    return base, [file for file in files if glob.after(*file.parts[depth:]).is_matched]


def names_in(folder: AnyPath) -> set[str]:
    """Name the files and folders directly inside."""
    if isinstance(folder, S3Path):
        return folder.names()
    return set(os.listdir(folder)) if folder.is_dir() else set()


def remove(path: AnyPath) -> None:
    """Remove a file or a whole folder, if it is there."""
    if isinstance(path, S3Path):
        path.remove()
    elif os.path.lexists(path):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
        sync(path.parent)


def remove_files(files: Sequence[AnyPath]) -> None:
    """Remove exactly these files, with no listing. A folder or a missing file is passed over."""
    remove_objects([file for file in files if isinstance(file, S3Path)])
    on_disk = [file for file in files if isinstance(file, Path)]
    for file in on_disk:
        if file.is_symlink() or not file.is_dir():
            with suppress(FileNotFoundError, NotADirectoryError):
                file.unlink()
    for folder in dict.fromkeys(file.parent for file in on_disk):
        if folder.is_dir():
            sync(folder)


def remove_drafts(folder: AnyPath, deep: bool) -> None:
    """Remove the drafts that a killed process left behind."""
    if isinstance(folder, Path) and folder.is_dir():
        for file in (folder.rglob if deep else folder.glob)(".*.draft"):
            if _DRAFT.fullmatch(file.name):
                file.unlink(missing_ok=True)


def copy_file(file: AnyPath, to: AnyPath) -> None:
    """Copy a file, without moving its bytes where the store allows that."""
    if isinstance(file, S3Path) and isinstance(to, S3Path):
        copy_object(file, to)
        return
    if isinstance(file, Path) and isinstance(to, Path):
        with drafting(to) as draft:
            try:
                os.link(file, draft)
            except OSError:
                shutil.copyfile(file, draft)
        return
    with file.open("rb") as source, writing(to) as stream:
        shutil.copyfileobj(source, stream)


def copy_folder(folder: AnyPath, to: AnyPath) -> None:
    def copy(file: AnyPath) -> None:
        copy_file(file, to / relative_name(file, folder))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(copy, visible_files(folder)))


@contextmanager
def temporary_folder(parent: AnyPath | None) -> Iterator[AnyPath]:
    if isinstance(parent, S3Path):
        folder = parent / f"{_TEMPORARY}{uuid.uuid4().hex}"
        try:
            yield folder
        finally:
            folder.remove()
        return
    if parent:
        parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=_TEMPORARY, dir=parent) as name:
        yield Path(name).resolve()
