"""Every source's phrase pairs as keys in scratch files, bucketed so that they can be joined."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, from_lists, to_numpy, whole
from alignlib.engine.base import Engine
from alignlib.formats.files import read_table
from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.formats.stored.translation_cache import read_keys
from alignlib.links import Links
from alignlib.options import Reading
from alignlib.pipelines.aligner import Aligner
from alignlib.pipelines.em import Shard
from alignlib.pipelines.link_files import link_shards
from alignlib.pipelines.sbi.buckets import read_matrix, write_matrix
from alignlib.pipelines.sbi.sources import Direction
from alignlib.runs.folder import MANIFEST, read_run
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
class Layout:
    folder: AnyPath
    buckets: int

    def new_file(self) -> AnyPath:
        """A retried task writes a new file, and only the one that it returns is ever read."""
        return self.folder / f"{uuid.uuid4().hex}.arrow"

    def write(self, matrix: Array, side: int) -> "EntryFile":
        """Bucket the rows by their key on `side`."""
        path = write_matrix(self.new_file(), matrix, matrix[:, side] % self.buckets, self.buckets)
        return EntryFile(path, side, len(matrix))


@dataclass(frozen=True)
class EntryFile:
    path: AnyPath
    side: int
    rows: int


@dataclass
class Entries:
    """Rows of source key, target key and source bits. An empty translation has NO_KEY."""

    layout: Layout
    parts: list[EntryFile] = field(default_factory=list)
    cache_files: set[AnyPath] = field(default_factory=set)  # those that are in `parts`

    def __len__(self) -> int:
        return sum(part.rows for part in self.parts)

    def bucket(self, side: int, bucket: int) -> Array:
        return read_matrix((part.path for part in self.parts if part.side == side), [bucket], 3)

    def everything(self) -> Array:
        return usable(
            read_matrix((part.path for part in self.parts), range(self.layout.buckets), 3)
        )

    def add_dictionary(self, path: AnyPath, reading: Reading, stages: Stages) -> None:
        with stages.run(f"read {path.name}") as stage:
            before = len(self)
            for batch in read_dictionary(path, reading):
                e, f = whole(batch["source"]), whole(batch["target"])
                exact = entries_of(text_keys(e), text_keys(f), source_bit("dictionary"))
                self.parts.append(self.layout.write(np.vstack([exact, inflected_entries(e, f)]), 0))
            stage.facts["entries"] = len(self) - before

    def add_cached(self, direction: Direction, files: list[AnyPath], engine: Engine) -> None:
        self.cache_files.update(files)
        groups = list(_by_size(files))
        self.parts += engine.map(_cached_part, (self.layout, direction), groups, lambda: None)

    def add_phrases(
        self, path: AnyPath, shards: Sequence[Shard], longest: int, engine: Engine, stages: Stages
    ) -> None:
        """From a run's links, or else from the links that a model gives `shards`."""
        with stages.run(f"extract phrases from {path.name}") as stage:
            if has_links(path):
                found = engine.map(
                    _run_phrases, (self.layout, longest), link_shards(path), stage.tick
                )
            else:
                found = engine.map(
                    _model_phrases, (self.layout, longest, Aligner.load(path)), shards, stage.tick
                )
            occurrences = [part for both in found for part in both]
            parts = engine.map(_likely_part, (self.layout, occurrences), self.tasks(), stage.tick)
            self.parts += parts
            stage.facts["entries"] = sum(part.rows for part in parts)

    def tasks(self) -> list[tuple[int, int]]:
        """Every side and bucket."""
        return [(side, bucket) for bucket in range(self.layout.buckets) for side in (0, 1)]


def has_links(path: AnyPath) -> bool:
    return (path / MANIFEST).exists() and "links" in read_run(path)["outputs"]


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


def _cached_part(shared: tuple[Layout, Direction], files: list[AnyPath]) -> EntryFile:
    layout, direction = shared
    return layout.write(cached_entries(direction, files), direction.side)


def _run_phrases(shared: tuple[Layout, int], file: AnyPath) -> list[EntryFile]:
    layout, longest = shared
    table, sides = read_table(file, ["row", "source_tokens", "target_tokens", "links"]), []
    for name in ("source_tokens", "target_tokens"):
        offsets, words = from_lists(table[name])
        encoded: pa.DictionaryArray = words.dictionary_encode()
        sides.append(Side.of(Tokens(offsets, to_numpy(encoded.indices), encoded.dictionary)))
    occurrences = phrase_pairs(
        Bitext(to_numpy(table["row"]), *sides), Links.from_arrow(table["links"]), longest
    )
    return [layout.write(occurrences, side) for side in (0, 1)]


def _model_phrases(shared: tuple[Layout, int, Aligner], shard: Shard) -> list[EntryFile]:
    (layout, longest, aligner), batch = shared, shard.load()
    occurrences = phrase_pairs(batch, aligner.model.align(batch, aligner.decoding).links, longest)
    return [layout.write(occurrences, side) for side in (0, 1)]


def _likely_part(shared: tuple[Layout, list[EntryFile]], task: tuple[int, int]) -> EntryFile:
    (layout, parts), (side, bucket) = shared, task
    pairs = likely(
        read_matrix((part.path for part in parts if part.side == side), [bucket], 2), side
    )
    return layout.write(entries_of(pairs[:, 0], pairs[:, 1], source_bit("phrases")), side)
