"""What a job is given to read, and the digests that tell it from other input."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from alignlib.runs.ledger import Ledger, Place
from alignlib.runs.work import Work
from alignlib.storage.inputs import Input, content_sums, inodes_of


class Passage(NamedTuple):
    """Some of an input's text, as its rows would have it."""

    rows: int
    texts: pa.StringArray  # of both sides, the first row's source first
    pairs: pa.Table | None = None  # a corpus's rows themselves


# It streams one input's text, and can be sent to a task.
TextReader = Callable[[], Iterator[Passage]]


class HashedInput(NamedTuple):
    """An input with the sums of its content."""

    input: Input
    sums: bytes | None  # None for a stream
    inodes: str | None = None

    @property
    def digest(self) -> str | None:
        return None if self.sums is None else hashlib.sha256(self.sums).hexdigest()[:32]

    @property
    def paths(self) -> tuple[str, ...]:
        return self.input.paths

    @property
    def labels(self) -> list[str]:
        """The names that its rows may go by, the best first."""
        return [self.input.name, *self.input.aliases]

    @property
    def place(self) -> Place | None:
        if self.sums is None:
            return None
        stamp = self.input.stamp if self.paths else None
        return Place(self.paths, stamp, self.sums.hex(), self.inodes)


@dataclass(frozen=True)
class Sources:
    roots: Sequence[str]  # as the user named them
    inputs: Sequence[Input]
    readers: Mapping[Input, TextReader] | None = None  # None for shards that are prepared
    unused: Sequence[Input] = ()  # files with no pairs in them, and documents with no counterpart
    is_raw: bool = True  # some of them are not tokenised
    are_documents: bool = False  # their rows depend on each other, through what aligning learns
    unpaired: Sequence[str] | None = None  # for documents that pair by names, those left over
    displaced: Collection[str] = ()  # entries whose two documents have found other counterparts
    holds: Collection[str | None] = ()  # for a run of `prepare`: the digests of its own inputs

    @property
    def are_files(self) -> bool:
        """Whether each input can be read more than once, as growing a run takes."""
        return self.readers is not None and all(source.stamp for source in self.inputs)

    def found(self, ledger: Ledger, work: Work) -> list[HashedInput]:
        """Let tasks hash the local files that have been touched since the ledger last saw them."""
        if any(source.stamp is None for source in self.inputs):
            return [HashedInput(source, None) for source in self.inputs]
        places = (entry.place for entry in ledger.entries.values() if entry.place)
        seen = {(place.paths, place.stamp): place for place in places}
        found = {}
        touched = []
        for source in self.inputs:
            if place := seen.get((source.paths, source.stamp)):
                found[source] = HashedInput(source, bytes.fromhex(place.sums), place.inodes)
            elif source.is_local:
                touched.append(source)
            else:
                found[source] = hashed(source)
        found.update(zip(touched, work.each_input(hashed, touched), strict=True))
        return [found[source] for source in self.inputs]

    def digest(self, found: list[HashedInput]) -> str | None:
        if any(source.sums is None for source in found):
            return None
        digest = hashlib.sha256(b"".join(source.sums or b"" for source in found)).hexdigest()
        if self.unpaired is None:
            return digest
        names = [digest, *(source.name for source in self.inputs), *self.unpaired]
        return hashlib.sha256(repr(names).encode(errors="replace")).hexdigest()


def hashed(source: Input) -> HashedInput:
    source.require_unchanged()
    inodes = inodes_of(source.files) if source.paths else None
    return HashedInput(source, content_sums(source.files), inodes)
