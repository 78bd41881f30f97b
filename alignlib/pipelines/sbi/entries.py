"""Every source's phrase pairs as keys in scratch files."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, from_lists, to_numpy, whole
from alignlib.engine.base import Engine, Gather, Keyed
from alignlib.formats.files import read_arrays, read_table, write_arrays
from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.formats.stored.translation_cache import read_keys
from alignlib.links import Links
from alignlib.options import Reading
from alignlib.pipelines.sbi.sources import Direction
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, dealt, stacked
from alignlib.pipelines.stages.em import Shard
from alignlib.runs.finished import FinishedRun, is_run
from alignlib.runs.progress import Stages
from alignlib.sbi.phrases import likely, phrase_pairs
from alignlib.sbi.table import entries_of, inflected_entries, usable
from alignlib.sbi.weights import source_bit
from alignlib.storage.paths import AnyPath
from alignlib.text.tokenize import Tokens
from alignlib.words.bitext import Bitext, Side
from alignlib.words.keys import text_keys

_CACHE_BYTES_PER_TASK = 2**25


@dataclass(frozen=True)
class EntryFile:
    """Rows of source key, target key and source bits. An empty translation has NO_KEY."""

    path: AnyPath
    side: int  # by whose keys they are looked up
    rows: int
    translator: str | None = None  # whose cache they are from

    @staticmethod
    def write(
        folder: AnyPath, matrix: Array, side: int, translator: str | None = None
    ) -> "EntryFile":
        """A retried task writes a new file, and only the one that it returns is ever read."""
        write_arrays(path := folder / f"{uuid.uuid4().hex}.arrays", [matrix])
        return EntryFile(path, side, len(matrix), translator)

    def read(self) -> Array:
        return read_arrays(self.path)[0]


@dataclass
class Entries:
    folder: AnyPath
    files: list[EntryFile] = field(default_factory=list)
    cache_files: set[AnyPath] = field(default_factory=set)  # those that are in `files`

    def __len__(self) -> int:
        return sum(file.rows for file in self.files)

    def everything(self) -> Array:
        return usable(stacked((file.read() for file in self.files), 3))

    def add_dictionary(self, path: AnyPath, reading: Reading, stages: Stages) -> None:
        with stages.run(f"read {path.name}") as stage:
            before = len(self)
            for batch in read_dictionary(path, reading):
                e, f = whole(batch["source"]), whole(batch["target"])
                exact = entries_of(text_keys(e), text_keys(f), source_bit("dictionary"))
                self.files.append(
                    EntryFile.write(self.folder, np.vstack([exact, inflected_entries(e, f)]), 0)
                )
            stage.facts["entries"] = len(self) - before

    def add_cached(self, direction: Direction, files: list[AnyPath], engine: Engine) -> None:
        self.cache_files.update(files)
        groups = list(_by_size(files))
        self.files += engine.map(_cached_file, (self.folder, direction), groups, lambda: None)

    def add_phrases(
        self, path: AnyPath, shards: Sequence[Shard], longest: int, engine: Engine, stages: Stages
    ) -> None:
        """From a run's links, or else from the links that a model gives `shards`."""
        items: Sequence[Any]
        if has_links(path):
            items, extract = FinishedRun.open(path).links(), partial(_run_phrases, longest)
        else:
            items, extract = shards, partial(_model_phrases, longest, Aligner.load(path))
        with stages.run(f"extract phrases from {path.name}", len(items)) as stage:
            buckets = min(len(items), MOST_BUCKETS)
            shared, steps = (extract, buckets, self.folder), [Gather(_likely, 2 * buckets)]
            self.files += (found := engine.shuffle(_occurrences, steps, shared, items, stage.tick))
            stage.facts["entries"] = sum(file.rows for file in found)


def has_links(path: AnyPath) -> bool:
    return is_run(path) and "links" in FinishedRun.open(path).manifest.outputs


def cached_entries(direction: Direction, files: Iterable[AnyPath]) -> Array:
    parts = [np.zeros((0, 3), np.int64)]
    for file in files:
        keys, stems = (own[:: -1 if direction.side else 1] for own in read_keys(file))
        parts.append(
            np.column_stack([*keys, np.full(len(keys[0]), source_bit(direction.translator.source))])
        )
        parts.append(entries_of(stems[0], stems[1], source_bit("inflected")))
    return np.concatenate(parts)


def _by_size(files: list[AnyPath]) -> Iterator[list[AnyPath]]:
    group, size = [], 0
    for file in files:
        group.append(file)
        size += file.stat().st_size
        if size >= _CACHE_BYTES_PER_TASK or file == files[-1]:
            yield group
            group, size = [], 0


def _cached_file(shared: tuple[AnyPath, Direction], files: list[AnyPath]) -> EntryFile:
    folder, direction = shared
    entries = cached_entries(direction, files)
    return EntryFile.write(folder, entries, direction.side, direction.translator.name)


def _run_phrases(longest: int, file: AnyPath) -> Array:
    table, sides = read_table(file, ["row", "source_tokens", "target_tokens", "links"]), []
    for name in ("source_tokens", "target_tokens"):
        offsets, words = from_lists(table[name])
        encoded: pa.DictionaryArray = words.dictionary_encode()
        sides.append(Side.of(Tokens(offsets, to_numpy(encoded.indices), encoded.dictionary)))
    return phrase_pairs(
        Bitext(to_numpy(table["row"]), *sides), Links.from_arrow(table["links"]), longest
    )


def _model_phrases(longest: int, aligner: Aligner, shard: Shard) -> Array:
    batch = shard.load()
    return phrase_pairs(batch, aligner.model.align(batch, aligner.decoding).links, longest)


_Extracting = tuple[Callable[[Any], Array], int, AnyPath]  # and the buckets of a side, the folder


def _occurrences(shared: _Extracting, items: Iterator[Any]) -> Keyed:
    extract, buckets, _ = shared
    for found in map(extract, items):
        for side in (0, 1):
            yield from dealt(found, found[:, side], buckets, side * buckets)


def _likely(shared: _Extracting, key: int, pieces: list[Array]) -> EntryFile:
    _, buckets, folder = shared
    pairs = likely(stacked(pieces, 2), side := key // buckets)
    return EntryFile.write(
        folder, entries_of(pairs[:, 0], pairs[:, 1], source_bit("phrases")), side
    )
