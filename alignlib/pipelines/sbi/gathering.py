"""Gathering what the sources know about a corpus. Money is spent last."""

from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from alignlib.arrays import Array
from alignlib.engine.base import Gather, Tick
from alignlib.errors import InputError
from alignlib.formats.files import read_arrays
from alignlib.formats.stored.shards import StoredShard
from alignlib.pipelines.sbi.entries import Entries
from alignlib.pipelines.sbi.segments import Item, Join, Untranslated
from alignlib.pipelines.sbi.sources import BilingualSources, Direction
from alignlib.pipelines.stages.dealing import MOST_BUCKETS
from alignlib.runs.work import Work
from alignlib.sbi.table import PhraseTable, no_entries, phrase_table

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
    """Collects the entries of all sources for a corpus's shards."""

    def __init__(
        self, sources: BilingualSources, longest: int, shards: list[StoredShard], work: Work
    ) -> None:
        self._sources = sources
        self._longest = longest
        self._shards = shards
        self._work = work
        self._entries = Entries(work.scratch)
        self._buckets = min(len(shards), MOST_BUCKETS)
        self._join = Join(longest, self._buckets, work.scratch)

    def _untranslated(self, translates: bool, tick: Tick) -> list[list[Any]]:
        """Give for each direction what its buckets lack: counted, or translated into files."""
        directions = self._sources.directions
        buckets = self._buckets
        cached = [file for file in self._entries.files if file.translator]
        items: list[Item] = [*self._shards, *cached]
        shared = Untranslated(
            directions, self._longest, buckets, translates, self._entries.cache_files
        )
        finish = Untranslated.translate if translates else Untranslated.count
        steps = [Gather(finish, len(directions) * buckets)]
        results = self._work.engine.shuffle(Untranslated.emit, steps, shared, items, tick)
        return [results[first : first + buckets] for first in range(0, len(results), buckets)]

    def bills(self) -> list[Bill]:
        """Read the caches, and see what they lack. Nothing is translated."""
        directions = self._sources.directions
        engine = self._work.engine
        if not directions:
            return []
        if self._sources.cache_is_private and not engine.is_one_machine:
            raise InputError(
                "on a cluster, give --cache with a folder that every machine can reach"
            )
        with self._work.stages.run("check the cache") as stage:
            for direction in directions:
                self._entries.add_cached(direction, direction.cache.files(), engine)
            missing = self._untranslated(translates=False, tick=stage.tick)
            bills = list(map(_bill, directions, missing))
            to_translate = sum(bill.segments for bill in bills)
            stage.facts.update(cached=len(self._entries), to_translate=to_translate)
        return bills

    def tables(self, budget: int | None) -> Tables:
        gather = partial(self._gather, budget)
        entries, is_joined = self._work.checkpoints.arrays("gathering the sources", gather)
        return self._join if is_joined else phrase_table([entries])

    def _gather(self, budget: int | None) -> list[Array]:
        """Give all entries, or none if there are so many that they are joined; and whether they are."""
        entries = self._entries
        stages = self._work.stages
        bills = self.bills()
        billed = sum(bill.characters for bill in bills if bill.is_billed)
        require_budget(billed, budget)
        for path in self._sources.dictionaries:
            entries.add_dictionary(path, self._sources.reading, stages)
        for path in self._sources.phrases:
            entries.add_phrases(path, self._shards, self._longest, self._work.engine, stages)
        if any(bill.segments for bill in bills):
            self._translate(billed)
        if len(entries) <= BROADCAST_ENTRIES:
            return [entries.everything(), np.array(False)]
        self._join_to_shards()
        return [no_entries(), np.array(True)]

    def _translate(self, billed: int) -> None:
        with self._work.stages.run("translate") as stage:
            written = self._untranslated(translates=True, tick=stage.tick)
            for direction, by_bucket in zip(self._sources.directions, written, strict=True):
                files = list(chain.from_iterable(by_bucket))
                self._entries.add_cached(direction, files, self._work.engine)
            stage.facts["billed_characters"] = billed

    def _join_to_shards(self) -> None:
        items: list[Item] = [*self._shards, *self._entries.files]
        with self._work.stages.run("join", len(items)) as stage:
            stage.facts["entries"] = len(self._entries)
            steps = Gather(Join.match, 2 * self._buckets), Gather(Join.write, len(self._shards))
            self._work.engine.shuffle(Join.emit, steps, self._join, items, stage.tick)


def _bill(direction: Direction, missing: list[tuple[int, int]]) -> Bill:
    segments, characters = map(sum, zip(*missing, strict=True))
    return Bill(direction.translator.name, direction.translator.is_billed, segments, characters)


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
