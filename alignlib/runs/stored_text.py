"""The text that a run holds of one input, for when its file is gone or is not to be opened."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from alignlib.arrays import to_numpy
from alignlib.formats.files import read_table
from alignlib.runs.ledger import Entry, Span
from alignlib.storage.paths import AnyPath


def shards_of(span: Span, starts: Sequence[int]) -> range:
    """Give the numbers of the shards that may have rows of the span."""
    return range(max(bisect_right(starts, span[0]) - 1, 0), bisect_left(starts, span[1]))


class TextCache:
    """Holds the shard that was read last, since small inputs that follow each other share one."""

    def __init__(self) -> None:
        self._asked: tuple[AnyPath, list[str]] | None = None
        self._table = pa.table({})

    def read(self, file: AnyPath, columns: list[str]) -> pa.Table:
        if (file, columns) != self._asked:
            self._table = read_table(file, columns)
            self._asked = file, columns
        return self._table


@dataclass(frozen=True)
class StoredText:
    files: tuple[AnyPath, ...]
    span: Span
    is_of_documents: bool

    @staticmethod
    def of(entry: Entry, links: Sequence[AnyPath], starts: Sequence[int]) -> "StoredText":
        files = tuple(links[number] for number in shards_of(entry.span, starts))
        return StoredText(files, entry.span, entry.documents is not None)

    def tables(self, cache: TextCache) -> Iterator[pa.Table]:
        """Stream the rows' two sides, with the numbers of their sentences or any tool's marks."""
        columns = ["row", "source", "target"]
        if self.is_of_documents:
            columns += ["source_sentences", "target_sentences"]
        else:
            columns += ["state", "tmx"]
        for file in self.files:
            table = cache.read(file, columns)
            first, stop = to_numpy(table["row"]).searchsorted(self.span)
            yield table[first:stop]
