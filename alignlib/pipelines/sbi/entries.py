"""Every source's phrase pairs as keys in scratch files."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, from_lists, to_numpy, whole
from alignlib.engine.base import Engine, Gather, Keyed, no_progress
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
from alignlib.sbi.table import (
    ENTRY_COLUMNS,
    entries_of,
    inflected_entries,
    keyed_by,
    no_entries,
    usable,
)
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
        """Write a file of a new name, so that of a retried task only the last attempt is read."""
        path = folder / f"{uuid.uuid4().hex}.arrays"
        write_arrays(path, [matrix])
        return EntryFile(path, side, len(matrix), translator)

    def read(self) -> Array:
        return read_arrays(self.path)[0]


@dataclass
class Entries:
    """The files of entries that have been gathered so far."""

    folder: AnyPath
    files: list[EntryFile] = field(default_factory=list)
    cache_files: set[AnyPath] = field(default_factory=set)  # those that are in `files`

    def __len__(self) -> int:
        return sum(file.rows for file in self.files)

    def everything(self) -> Array:
        return usable(stacked((file.read() for file in self.files), ENTRY_COLUMNS))

    def add_dictionary(self, path: AnyPath, reading: Reading, stages: Stages) -> None:
        with stages.run(f"read {path.name}") as stage:
            before = len(self)
            for batch in read_dictionary(path, reading):
                source, target = whole(batch["source"]), whole(batch["target"])
                exact = entries_of(text_keys(source), text_keys(target), source_bit("dictionary"))
                entries = np.vstack([exact, inflected_entries(source, target)])
                self.files.append(EntryFile.write(self.folder, entries, side=0))
            stage.facts["entries"] = len(self) - before

    def add_cached(self, direction: Direction, files: list[AnyPath], engine: Engine) -> None:
        self.cache_files.update(files)
        groups = list(_by_size(files))
        self.files += engine.map(_cached_file, (self.folder, direction), groups, no_progress)

    def add_phrases(
        self, path: AnyPath, shards: Sequence[Shard], longest: int, engine: Engine, stages: Stages
    ) -> None:
        """Extract phrases from a run's links, or else from the links that a model gives `shards`."""
        items: Sequence[Any]
        if has_links(path):
            items = FinishedRun.open(path).links()
            extract = partial(_run_phrases, longest)
        else:
            items = shards
            extract = partial(_model_phrases, longest, Aligner.load(path))
        with stages.run(f"extract phrases from {path.name}", len(items)) as stage:
            counter = _PhraseCounter(extract, min(len(items), MOST_BUCKETS), self.folder)
            steps = [Gather(_PhraseCounter.write_likely, 2 * counter.buckets)]
            files = engine.shuffle(_PhraseCounter.deal, steps, counter, items, stage.tick)
            self.files += files
            stage.facts["entries"] = sum(file.rows for file in files)


def has_links(path: AnyPath) -> bool:
    return is_run(path) and "links" in FinishedRun.open(path).manifest.outputs


def cached_entries(direction: Direction, files: Iterable[AnyPath]) -> Array:
    """Read the entries of a translator's cache files, both the exact ones and those by stem."""
    parts = [no_entries()]
    for file in files:
        (keys, translation_keys), (stems, translation_stems) = read_keys(file)
        vouchers = np.full(len(keys), source_bit(direction.translator.source))
        parts.append(np.column_stack([keys, translation_keys, vouchers]))
        parts.append(entries_of(stems, translation_stems, source_bit("inflected")))
    return keyed_by(direction.side, np.concatenate(parts))


def _by_size(files: list[AnyPath]) -> Iterator[list[AnyPath]]:
    group = []
    size = 0
    for file in files:
        group.append(file)
        size += file.stat().st_size
        if size >= _CACHE_BYTES_PER_TASK or file == files[-1]:
            yield group
            group = []
            size = 0


def _cached_file(shared: tuple[AnyPath, Direction], files: list[AnyPath]) -> EntryFile:
    folder, direction = shared
    entries = cached_entries(direction, files)
    return EntryFile.write(folder, entries, direction.side, direction.translator.name)


def _run_phrases(longest: int, file: AnyPath) -> Array:
    table = read_table(file, ["row", "source_tokens", "target_tokens", "links"])
    sides = []
    for name in ("source_tokens", "target_tokens"):
        offsets, words = from_lists(table[name])
        encoded: pa.DictionaryArray = words.dictionary_encode()
        sides.append(Side.of(Tokens(offsets, to_numpy(encoded.indices), encoded.dictionary)))
    batch = Bitext(to_numpy(table["row"]), *sides)
    return phrase_pairs(batch, Links.from_arrow(table["links"]), longest)


def _model_phrases(longest: int, aligner: Aligner, shard: Shard) -> Array:
    batch = shard.load()
    return phrase_pairs(batch, aligner.align(batch).links, longest)


@dataclass(frozen=True)
class _PhraseCounter:
    """The tasks that bring each phrase's occurrences together, and keep its likely translations."""

    extract: Callable[[Any], Array]
    buckets: int  # of each side: the source's come first
    folder: AnyPath

    def deal(self, items: Iterator[Any]) -> Keyed:
        for pairs in map(self.extract, items):
            for side in (0, 1):
                yield from dealt(pairs, pairs[:, side], self.buckets, side * self.buckets)

    def write_likely(self, bucket: int, pieces: list[Array]) -> EntryFile:
        side = bucket // self.buckets
        source, target = likely(stacked(pieces, 2), side).T
        return EntryFile.write(self.folder, entries_of(source, target, source_bit("phrases")), side)
