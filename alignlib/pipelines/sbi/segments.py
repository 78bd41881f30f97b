"""The distinct sub-segments of a corpus: translating the new ones, and joining them to entries."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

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
from alignlib.sbi.table import ENTRY_COLUMNS, VOUCHERS, keyed_by, phrase_table, rows_with, usable
from alignlib.sbi.weights import source_bit
from alignlib.storage.paths import AnyPath
from alignlib.words.keys import NO_KEY, first_occurrences, span_keys, span_texts, stem_keys

_MAX_CHARACTERS = 1000  # a longer sub-segment is not translated; services have limits not far above


def distinct_segments(
    tokenized: Tokenized, side: int, longest: int, with_text: bool
) -> pa.RecordBatch:
    """List each sub-segment's `key`, with the `characters` and perhaps the `text` of its first occurrence.

    The words' stems follow, with no characters: they are looked up, but never translated.
    """
    text = tokenized.bitext().sides[side]
    types = tokenized.tokens[side].types
    keys = span_keys(text, longest).ravel()
    firsts = first_occurrences(keys)
    start = firsts // longest
    length = firsts % longest + 1
    characters_before = offsets_of(to_numpy(pc.utf8_length(types))[text.sentences.ids] + len(" "))
    characters = characters_before[start + length] - characters_before[start] - len(" ")
    stems = np.unique(stem_keys(text.words)[text.type_counts() > 0])
    stems = stems[stems != NO_KEY]
    columns = {
        "key": np.append(keys[firsts], stems),
        "characters": np.pad(characters, (0, len(stems))).astype(np.int32),
    }
    if with_text:
        texts = span_texts(types, text.sentences.ids, start, length)
        columns["text"] = pa.concat_arrays([texts, pa.nulls(len(stems), pa.string())])
    return pa.record_batch(columns)


def is_translatable(characters: Array) -> Array:
    return (characters > 0) & (characters <= _MAX_CHARACTERS)


Item = StoredShard | EntryFile


class _OfShard(NamedTuple):
    """A piece of a shuffle that comes from a shard. Those that come from entries are bare arrays."""

    number: int
    segments: Any


def _parted(pieces: list[Any]) -> tuple[list[_OfShard], list[Array]]:
    """Part the pieces of shards, in their order, from those of entries."""
    of_shards = [piece for piece in pieces if isinstance(piece, _OfShard)]
    of_entries = [piece for piece in pieces if not isinstance(piece, _OfShard)]
    return sorted(of_shards, key=lambda piece: piece.number), of_entries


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
        for item in items:
            yield from (
                self._emit_shard(item) if isinstance(item, StoredShard) else self._emit_cached(item)
            )

    def _emit_shard(self, shard: StoredShard) -> Keyed:
        tokenized = shard.read_tokens()
        for number, direction in enumerate(self.directions):
            segments = distinct_segments(tokenized, direction.side, self.longest, self.with_text)
            for bucket, rows in by_bucket(to_numpy(segments["key"]) % self.buckets, self.buckets):
                yield number * self.buckets + bucket, _OfShard(shard.number, segments.take(rows))

    def _emit_cached(self, file: EntryFile) -> Keyed:
        for number, direction in enumerate(self.directions):
            if file.translator == direction.translator.name:
                entries = file.read()
                is_exact = entries[:, VOUCHERS] == source_bit(direction.translator.source)
                keys = entries[is_exact, direction.side]
                yield from dealt(keys, keys, self.buckets, number * self.buckets)

    @staticmethod
    def _missing(pieces: list[Any]) -> pa.Table | None:
        of_shards, cached = _parted(pieces)
        if not of_shards:
            return None
        wanted = pa.Table.from_batches([piece.segments for piece in of_shards])
        known = np.concatenate([np.zeros(0, np.int64), *cached])
        wanted = wanted.take(first_occurrences(to_numpy(wanted["key"]), known))
        return wanted.filter(is_translatable(to_numpy(wanted["characters"])))

    def count(self, _: int, pieces: list[Any]) -> tuple[int, int]:
        """Count the sub-segments that are not in the cache, and their characters."""
        missing = self._missing(pieces)
        return (len(missing), int(to_numpy(missing["characters"]).sum())) if missing else (0, 0)

    def translate(self, key: int, pieces: list[Any]) -> list[AnyPath]:
        """Translate them, and return the new cache files with those of an earlier attempt."""
        direction = self.directions[key // self.buckets]
        files: list[AnyPath] = []
        missing = self._missing(pieces)
        if not missing:
            return files
        # A task that Spark runs again must not pay again for what its first attempt had stored.
        for file in set(direction.cache.files()) - self.cache_files:
            (cached_keys, _), _ = read_keys(file)
            left = first_occurrences(to_numpy(missing["key"]), cached_keys)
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
                for bucket, piece in dealt(keys, keys, self.buckets, side * self.buckets):
                    yield bucket, _OfShard(item.number, piece)

    def match(self, bucket: int, pieces: list[Any]) -> Keyed:
        side = bucket // self.buckets
        of_shards, entries = _parted(pieces)
        table = phrase_table([keyed_by(side, piece) for piece in entries])
        for shard, keys in of_shards:
            yield shard, keyed_by(side, rows_with(table, keys))

    def write(self, shard: int, pieces: list[Array]) -> None:
        write_arrays(self.file(shard), [stacked(pieces, ENTRY_COLUMNS)])
