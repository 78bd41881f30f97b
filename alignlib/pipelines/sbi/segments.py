"""The distinct sub-segments of a corpus: translating the new ones, and joining them to entries."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, to_numpy
from alignlib.engine.base import Keyed
from alignlib.formats.files import write_arrays
from alignlib.formats.stored.shards import StoredShard, Tokenized
from alignlib.formats.stored.translation_cache import read_keys
from alignlib.pipelines.sbi.entries import EntryFile
from alignlib.pipelines.sbi.sources import Direction
from alignlib.pipelines.stages.dealing import by_bucket, dealt, stacked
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


Item = StoredShard | EntryFile


@dataclass(frozen=True)
class Untranslated:
    """The steps of a shuffle that brings sub-segments and cached translations together.

    Its keys are the first direction's buckets, then the second's, and so on.
    """

    directions: list[Direction]
    longest: int
    buckets: int
    with_text: bool
    cache_files: set[AnyPath]  # those that the entries were made from

    def emit(self, items: Iterator[Item]) -> Keyed:
        """A shard's pieces come with its number; those of a cache are bare keys."""
        for item in items:
            tokenized = item.read_tokens() if isinstance(item, StoredShard) else None
            for k, direction in enumerate(self.directions):
                if isinstance(item, StoredShard) and tokenized:
                    rows = distinct_segments(
                        tokenized, direction.side, self.longest, self.with_text
                    )
                    for own, picks in by_bucket(to_numpy(rows["key"]) % self.buckets, self.buckets):
                        yield k * self.buckets + own, (item.number, rows.take(picks))
                elif isinstance(item, EntryFile) and item.translator == direction.translator.name:
                    known = item.read()
                    known = known[
                        known[:, 2] == source_bit(direction.translator.source), direction.side
                    ]
                    yield from dealt(known, known, self.buckets, k * self.buckets)

    @staticmethod
    def _missing(pieces: list[Any]) -> pa.Table | None:
        numbered = sorted((own for own in pieces if isinstance(own, tuple)), key=lambda own: own[0])
        if not numbered:
            return None
        wanted = pa.Table.from_batches([rows for _, rows in numbered])
        known = np.concatenate(
            [np.zeros(0, np.int64), *(p for p in pieces if not isinstance(p, tuple))]
        )
        wanted = wanted.take(first_occurrences(to_numpy(wanted["key"]), known))
        return wanted.filter(is_translatable(to_numpy(wanted["characters"])))

    def count(self, _: int, pieces: list[Any]) -> tuple[int, int]:
        """Sub-segments, and their characters."""
        missing = self._missing(pieces)
        return (len(missing), int(to_numpy(missing["characters"]).sum())) if missing else (0, 0)

    def translate(self, key: int, pieces: list[Any]) -> list[AnyPath]:
        """Returns the new cache files, and those of an earlier attempt at this task."""
        direction, files = self.directions[key // self.buckets], list[AnyPath]()
        if not (missing := self._missing(pieces)):
            return files
        # A task that Spark runs again must not pay again for what its first attempt had stored.
        for file in set(direction.cache.files()) - self.cache_files:
            left = first_occurrences(to_numpy(missing["key"]), read_keys(file)[0][0])
            if len(left) < len(missing):
                missing = missing.take(left)
                files.append(file)
        texts = missing["text"].to_pylist()
        direction.cache.add(texts, direction.translator.translate(texts), files)
        return files


@dataclass(frozen=True)
class Join:
    """The steps of a shuffle that gives each shard a file of the entries that it needs.

    Sub-segments and entries meet by side and bucket, and what matches goes on by shard.
    """

    longest: int
    buckets: int
    folder: AnyPath

    def file(self, shard: int) -> AnyPath:
        return self.folder / f"entries-{shard:06}.arrays"

    def emit(self, items: Iterator[Item]) -> Keyed:
        for item in items:
            if isinstance(item, EntryFile):
                entries = usable(item.read())
                yield from dealt(
                    entries, entries[:, item.side], self.buckets, item.side * self.buckets
                )
                continue
            tokenized = item.read_tokens()
            for side in (0, 1):
                keys = to_numpy(distinct_segments(tokenized, side, self.longest, False)["key"])
                for key, own in dealt(keys, keys, self.buckets, side * self.buckets):
                    yield key, (item.number, own)

    def match(self, key: int, pieces: list[Any]) -> Keyed:
        side = key // self.buckets
        columns = [side, 1 - side, 2]  # own key first; undoes itself
        table = phrase_table([p.take(columns, axis=1) for p in pieces if not isinstance(p, tuple)])
        for shard, keys in (own for own in pieces if isinstance(own, tuple)):
            yield shard, rows_with(table, keys).take(columns, axis=1)

    def write(self, shard: int, pieces: list[Array]) -> None:
        write_arrays(self.file(shard), [stacked(pieces, 3)])
