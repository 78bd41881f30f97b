"""A collection of document pairs as the user names it, and its cutting into tasks."""

from collections.abc import Collection as Names
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple
from urllib.parse import quote

from alignlib.errors import InputError, NoInputError
from alignlib.formats.documents.pairing import DocumentPair, pair_documents
from alignlib.formats.lines import plain_suffix
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.detect import EXTENSIONS
from alignlib.formats.stored.results import id_texts
from alignlib.options import Reading
from alignlib.storage.files import Digests, digests_of, visible_files
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages

SHARD_BYTES, _SHARD_DOCUMENTS = 2**20, 500
_LONGEST_NAME = 120


class Document(NamedTuple):
    """A pair of documents: two files, or the two texts of a table's row."""

    part: str  # the input that is new or not as a whole: the pair itself, or its table's file
    name: str
    source: AnyPath | str
    target: AnyPath | str


@dataclass(frozen=True)
class Collection:
    name: str
    reading: Reading
    pairs: list[DocumentPair]
    unpaired: list[AnyPath]
    table: Corpus | None
    languages: Languages

    @staticmethod
    def open(paths: list[AnyPath], reading: Reading) -> "Collection":
        if len(paths) == 1 and not (
            paths[0].is_dir() and all(reading.languages) and not _has_table(paths[0])
        ):
            table = Corpus.open(paths, reading)
            if not table.is_raw:
                raise InputError(
                    f"{paths[0]}: give two documents, two folders, or one table of documents"
                )
            first = next(table.batches(), None)
            return Collection(
                table.name,
                reading,
                [],
                [],
                table,
                first[1].languages if first else reading.languages,
            )
        if len(paths) > 2:
            raise InputError("documents are two files, two folders, or one table")
        found = pair_documents(paths[0].resolve(), paths[-1].resolve(), reading.languages)
        name = " and ".join(map(str, paths))
        if not found.pairs:
            examples = ", ".join(path.name for path in found.unpaired[:2] + found.unpaired[2:][-1:])
            raise NoInputError(
                f"{name}: no two documents have the same name, language tags aside"
                + f" (there are {examples})" * bool(examples)
            )
        return Collection(
            name, reading, found.pairs[: reading.limit], found.unpaired, None, found.languages
        )

    @cached_property
    def digests(self) -> Digests:
        if self.table:
            return self.table.digests
        found = digests_of({pair.name: (pair.source, pair.target) for pair in self.pairs})
        return found.with_names(path.name for path in self.unpaired)

    @property
    def part_names(self) -> list[str]:
        return (
            [part.name for part in self.table.parts]
            if self.table
            else [pair.name for pair in self.pairs]
        )

    def only(self, names: Names[str]) -> "Collection":
        pairs = [pair for pair in self.pairs if pair.name in names]
        return replace(
            self, pairs=pairs, table=self.table and self.table.only(names, self.languages)
        )

    def shards(self) -> Iterator[list[Document]]:
        """Whole documents, about a megabyte at a time."""
        held: list[Document] = []
        size = 0
        for document in self._rows(self.table) if self.table else self._files():
            held.append(document)
            size += sum(map(_size, (document.source, document.target)))
            if size >= SHARD_BYTES or len(held) == _SHARD_DOCUMENTS:
                yield held
                held, size = [], 0
        if held:
            yield held

    def _files(self) -> Iterable[Document]:
        return (Document(pair.name, pair.name, pair.source, pair.target) for pair in self.pairs)

    @staticmethod
    def _rows(table: Corpus) -> Iterator[Document]:
        """A row's name is its id, made safe and unique as a file's name, or else its number."""
        taken: set[str] = set()
        for part, (rows, _) in table.batches():
            ids = id_texts(rows).to_pylist() if "id" in rows.column_names else [None] * len(rows)
            for own, source, target in zip(
                ids, *(rows[side].to_pylist() for side in ("source", "target")), strict=True
            ):
                name = "".join(
                    c if c.isalnum() else quote(c, safe=" ") for c in own or str(len(taken))
                )
                name = name.encode()[:_LONGEST_NAME].decode(errors="ignore")
                name = f"%{ord(name[0]):02X}{name[1:]}" if name[0] in "._~" else name
                while name.casefold() in taken:
                    name += f"-{len(taken)}"
                taken.add(name.casefold())
                yield Document(part.name, name, source or "", target or "")


def _has_table(folder: AnyPath) -> bool:
    return any(plain_suffix(file) in EXTENSIONS for file in visible_files(folder))


def _size(side: AnyPath | str) -> int:
    try:
        return len(side) if isinstance(side, str) else side.stat().st_size
    except OSError:  # the task that reads it will say so
        return 0
