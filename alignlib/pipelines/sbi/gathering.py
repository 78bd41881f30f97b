"""Gathering what the sources know about a corpus. Money is spent last."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from alignlib.arrays import Array
from alignlib.engine.base import Gather, Tick
from alignlib.errors import InputError
from alignlib.formats.files import read_arrays
from alignlib.formats.stored.shards import StoredShard
from alignlib.pipelines.sbi.entries import Entries
from alignlib.pipelines.sbi.segments import Item, Join, Untranslated
from alignlib.pipelines.sbi.sources import Sources
from alignlib.pipelines.stages.dealing import MOST_BUCKETS
from alignlib.runs.work import Work
from alignlib.sbi.table import PhraseTable, phrase_table

BROADCAST_ENTRIES = 4_000_000  # about 130 MB; a larger table is joined

Tables = PhraseTable | Join  # one for all shards, or a file for each


@dataclass(frozen=True)
class Bill:
    """What one translator has yet to translate."""

    name: str
    is_billed: bool
    segments: int
    characters: int


class Gatherer:
    def __init__(
        self, sources: Sources, longest: int, shards: list[StoredShard], work: Work
    ) -> None:
        self._sources, self._longest, self._shards, self._work = sources, longest, shards, work
        self._entries, self._buckets = Entries(work.scratch), min(len(shards), MOST_BUCKETS)
        self._join = Join(longest, self._buckets, work.scratch)

    def _items(self, cached_only: bool = False) -> list[Item]:
        return [*self._shards, *(f for f in self._entries.files if f.translator or not cached_only)]

    def _untranslated(self, is_paid: bool, tick: Tick) -> list[list[Any]]:
        """For each direction, what its buckets lack: counted, or translated into files."""
        directions, buckets, items = self._sources.directions, self._buckets, self._items(True)
        shared = Untranslated(
            directions, self._longest, buckets, is_paid, self._entries.cache_files
        )
        step = Gather(
            Untranslated.translate if is_paid else Untranslated.count, len(directions) * buckets
        )
        found = self._work.engine.shuffle(Untranslated.emit, [step], shared, items, tick)
        return [found[k : k + buckets] for k in range(0, len(found), buckets)]

    def bills(self) -> list[Bill]:
        """Read the caches, and see what they lack. Nothing is translated."""
        directions, engine = self._sources.directions, self._work.engine
        if not directions:
            return []
        if self._sources.cache_is_private and not engine.is_one_machine:
            raise InputError(
                "on a cluster, give --cache with a folder that every machine can reach"
            )
        with self._work.stages.run("check the cache") as stage:
            for direction in directions:
                self._entries.add_cached(direction, direction.cache.files(), engine)
            bills = [
                Bill(
                    own.translator.name,
                    own.translator.is_billed,
                    *map(sum, zip(*missing, strict=True)),
                )
                for own, missing in zip(
                    directions, self._untranslated(False, stage.tick), strict=True
                )
            ]
            stage.facts.update(
                cached=len(self._entries), to_translate=sum(own.segments for own in bills)
            )
        return bills

    def tables(self, budget: int | None) -> Tables:
        entries, is_joined = self._work.checkpoints.arrays(
            "gathering the sources", lambda: self._gather(budget)
        )
        return self._join if is_joined else phrase_table([entries])

    def _gather(self, budget: int | None) -> list[Array]:
        """All entries, unless they are joined; and whether they are."""
        sources, entries, bills = self._sources, self._entries, self.bills()
        engine, stages = self._work.engine, self._work.stages
        require_budget(billed := sum(bill.characters for bill in bills if bill.is_billed), budget)
        for path in sources.dictionaries:
            entries.add_dictionary(path, sources.reading, stages)
        for path in sources.phrases:
            entries.add_phrases(path, self._shards, self._longest, engine, stages)
        if any(bill.segments for bill in bills):
            with stages.run("translate") as stage:
                written = self._untranslated(True, stage.tick)
                for direction, files in zip(sources.directions, written, strict=True):
                    entries.add_cached(direction, [file for own in files for file in own], engine)
                stage.facts["billed_characters"] = billed
        if len(entries) <= BROADCAST_ENTRIES:
            return [entries.everything(), np.array(False)]
        with stages.run("join", len(items := self._items())) as stage:
            stage.facts["entries"] = len(entries)
            steps = Gather(Join.match, 2 * self._buckets), Gather(Join.write, len(self._shards))
            engine.shuffle(Join.emit, steps, self._join, items, stage.tick)
        return [np.zeros((0, 3), np.int64), np.array(True)]


def require_budget(characters: int, budget: int | None) -> None:
    if budget is not None and characters > budget:
        raise InputError(
            f"translating would bill {characters:,} characters, but --budget leaves {budget:,}; "
            "nothing was sent"
        )


def table_for(tables: Tables, shards: list[StoredShard]) -> PhraseTable:
    if isinstance(tables, PhraseTable):
        return tables
    return phrase_table([read_arrays(tables.file(shard.number))[0] for shard in shards])
