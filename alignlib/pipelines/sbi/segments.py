"""The distinct sub-segments of a corpus: translating the new ones, and joining them to entries."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, to_numpy
from alignlib.engine.base import Engine
from alignlib.formats.stored.shards import StoredShard, Tokenized
from alignlib.formats.stored.translation_cache import read_keys
from alignlib.pipelines.sbi.buckets import read_bucket, write_buckets, write_matrices
from alignlib.pipelines.sbi.entries import Entries, Layout
from alignlib.pipelines.sbi.sources import Direction
from alignlib.runs.progress import Stages
from alignlib.sbi.table import phrase_table, rows_with, usable
from alignlib.sbi.weights import source_bit
from alignlib.storage.paths import AnyPath
from alignlib.words.keys import NO_KEY, first_occurrences, span_keys, span_texts, stem_keys

_MAX_CHARACTERS = 1000  # a longer sub-segment is not translated; services have limits not far above


def distinct_segments(
    tokenized: Tokenized, side: int, longest: int, with_text: bool
) -> pa.RecordBatch:
    """Each `key`, with the `characters` and perhaps the `text` of its first occurrence.

    The words' stems follow, with no characters: they are looked up, but never translated.
    """
    words, types = tokenized.bitext().sides[side], tokenized.tokens[side].types
    keys = span_keys(words, longest).ravel()
    first = first_occurrences(keys)
    start, length = first // longest, first % longest + 1
    ends = offsets_of(to_numpy(pc.utf8_length(types))[words.sentences.ids] + 1)
    columns = {
        "key": keys[first],
        "characters": (ends[start + length] - ends[start] - 1).astype(np.int32),
    }
    if with_text:
        columns["text"] = span_texts(types, words.sentences.ids, start, length)
    stems = np.unique(stem_keys(words.words)[words.type_counts() > 0])
    stems = stems[stems != NO_KEY]
    extra = {
        "key": stems,
        "characters": np.zeros(len(stems), np.int32),
        "text": pa.nulls(len(stems), pa.string()),
    }
    return pa.record_batch(
        {
            name: pa.concat_arrays([pa.array(own), pa.array(extra[name])])
            for name, own in columns.items()
        }
    )


def is_translatable(characters: Array) -> Array:
    return (characters > 0) & (characters <= _MAX_CHARACTERS)


@dataclass(frozen=True)
class Segments:
    """Scratch files of `distinct_segments`, by shard and then by side."""

    files: list[list[AnyPath]]

    @staticmethod
    def collect(
        shards: Sequence[StoredShard],
        layout: Layout,
        longest: int,
        with_text: bool,
        engine: Engine,
        stages: Stages,
    ) -> "Segments":
        with stages.run("collect sub-segments" + " as text" * with_text, len(shards)) as stage:
            return Segments(engine.map(_collect, (layout, longest, with_text), shards, stage.tick))

    def bucket(self, side: int, bucket: int) -> list[pa.RecordBatch]:
        return [read_bucket(files[side], bucket) for files in self.files]

    def untranslated(self, entries: Entries, direction: Direction, bucket: int) -> pa.Table:
        wanted, known = (
            pa.Table.from_batches(self.bucket(direction.side, bucket)),
            entries.bucket(direction.side, bucket),
        )
        known = known[known[:, 2] == source_bit(direction.translator.source), direction.side]
        wanted = wanted.take(first_occurrences(to_numpy(wanted["key"]), known))
        return wanted.filter(is_translatable(to_numpy(wanted["characters"])))


def _collect(shared: tuple[Layout, int, bool], shard: StoredShard) -> list[AnyPath]:
    (layout, longest, with_text), tokenized, files = shared, shard.read_tokens(), []
    for side in (0, 1):
        rows = distinct_segments(tokenized, side, longest, with_text)
        files.append(
            write_buckets(
                layout.new_file(), rows, to_numpy(rows["key"]) % layout.buckets, layout.buckets
            )
        )
    return files


Task = tuple[Direction, int]  # and a bucket


def count_untranslated(shared: tuple[Segments, Entries], task: Task) -> tuple[int, int]:
    """Sub-segments, and their characters."""
    missing = shared[0].untranslated(shared[1], *task)
    return len(missing), int(to_numpy(missing["characters"]).sum())


def translate(shared: tuple[Segments, Entries], task: Task) -> list[AnyPath]:
    """Returns the new cache files, and those of an earlier attempt at this task."""
    (segments, entries), (direction, _) = shared, task
    missing, files = segments.untranslated(entries, *task), []
    # A task that Spark runs again must not pay again for what its first attempt had stored.
    for file in set(direction.cache.files()) - entries.cache_files:
        left = first_occurrences(to_numpy(missing["key"]), read_keys(file)[0][0])
        if len(left) < len(missing):
            missing = missing.take(left)
            files.append(file)
    texts = missing["text"].to_pylist()
    direction.cache.add(texts, direction.translator.translate(texts), files)
    return files


def join(shared: tuple[Segments, Entries], task: tuple[int, int]) -> AnyPath:
    """A file with one bucket per shard: the entries of this side and bucket that it needs."""
    (segments, entries), (side, bucket) = shared, task
    columns = [side, 1 - side, 2]  # own key first; undoes itself
    table = phrase_table([usable(entries.bucket(side, bucket)).take(columns, axis=1)])
    found = (rows_with(table, to_numpy(wanted["key"])) for wanted in segments.bucket(side, bucket))
    return write_matrices(entries.layout.new_file(), (rows.take(columns, axis=1) for rows in found))
