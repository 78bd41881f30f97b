"""Making one file out of ranges of others, in equal parts that tasks fill side by side."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from alignlib.errors import InputError, blaming
from alignlib.storage.files import drafting, sync, write_bytes
from alignlib.storage.paths import AnyPath
from alignlib.storage.s3 import MOST_PARTS, Multipart, S3Path

JOIN_BYTES = 2**25  # of a part, unless that makes too many; S3 wants 5 MB at least


class Range(NamedTuple):
    """Some bytes of a file, or of a string of bytes."""

    source: AnyPath | bytes
    start: int
    end: int

    @property
    def size(self) -> int:
        return self.end - self.start

    def read(self) -> bytes:
        source, start, end = self
        if isinstance(source, bytes):
            return source[start:end]
        with blaming(source, "missing or damaged"):
            if isinstance(source, S3Path):
                data = source.read_range(start, end)
            else:
                with source.open("rb") as stream:
                    stream.seek(start)
                    data = stream.read(self.size)
        if len(data) != self.size:
            raise InputError(f"{source}: cut short")
        return data


class Ranges:
    """Ranges end to end, as if they were one file."""

    def __init__(self, ranges: Sequence[Range]) -> None:
        self._ranges: list[Range] = []
        for piece in ranges:
            if not piece.size:
                continue
            last = self._ranges[-1] if self._ranges else None
            if last and (last.source, last.end) == (piece.source, piece.start):
                self._ranges[-1] = last._replace(end=piece.end)
            else:
                self._ranges.append(piece)
        self._starts = list(accumulate((piece.size for piece in self._ranges), initial=0))
        self.size = self._starts[-1]

    def between(self, start: int, end: int) -> list[Range]:
        """List the ranges that make up these bytes of the whole."""
        pieces = []
        number = bisect_right(self._starts, start) - 1
        while start < min(end, self.size):
            piece = self._ranges[number]
            stop = min(end, self._starts[number + 1])
            shift = piece.start - self._starts[number]
            pieces.append(Range(piece.source, start + shift, stop + shift))
            start = stop
            number += 1
        return pieces


@dataclass(frozen=True)
class Filling:
    """One task's work on a file. Doing it twice does no harm."""

    into: Multipart | AnyPath  # an upload, a draft, or a file that has only this part
    number: int | None  # from 0; None if it is the only one
    offset: int
    ranges: list[Range]

    def _data(self) -> bytes:
        return b"".join(piece.read() for piece in self.ranges)

    def fill(self) -> Any:
        if isinstance(self.into, Multipart):
            source, start, end = self.ranges[0]
            part_number = (self.number or 0) + 1
            if len(self.ranges) == 1 and isinstance(source, S3Path):
                return self.into.copy(part_number, source, start, end)
            return self.into.send(part_number, self._data())
        if self.number is None:
            return write_bytes(self.into, self._data())
        assert isinstance(self.into, Path)
        try:
            with self.into.open("r+b") as stream:
                stream.seek(self.offset)
                for piece in self.ranges:
                    stream.write(piece.read())
        except OSError as error:  # a full disk names no file
            raise OSError(error.errno, error.strerror, error.filename or str(self.into)) from None
        return sync(self.into)


class Joining(NamedTuple):
    parts: list[Filling]
    receipts: list[Any]  # the caller adds what each part's `fill` returned, in order


@contextmanager
def joining(path: AnyPath, ranges: Ranges) -> Iterator[Joining]:
    """The file appears when the block ends, by when all parts must have been filled."""
    step = max(JOIN_BYTES, -(-ranges.size // MOST_PARTS))

    def parts(into: Multipart | Path) -> Joining:
        starts = enumerate(range(0, ranges.size, step))
        return Joining(
            [Filling(into, number, at, ranges.between(at, at + step)) for number, at in starts], []
        )

    if ranges.size <= step:
        yield Joining([Filling(path, None, 0, ranges.between(0, step))], [])
    elif isinstance(path, Path):
        with drafting(path) as draft:
            draft.touch()
            yield parts(draft)
    else:
        upload = Multipart.start(path, is_copied=True)
        try:
            work = parts(upload)
            yield work
            upload.complete(work.receipts)
        except BaseException:
            upload.abort()
            raise
