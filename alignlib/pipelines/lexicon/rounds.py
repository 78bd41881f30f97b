"""The rounds: tasks link what the last round chose and count what is left; the driver chooses.

Each round reads one scratch file per shard and writes the next, so a repeated task does no harm.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from alignlib.arrays import Array
from alignlib.engine.base import Gather, Keyed, Tick
from alignlib.formats.files import read_arrays, write_arrays
from alignlib.formats.stored.shards import StoredShard
from alignlib.linker.bitext import Instances, Remaining
from alignlib.linker.expressions import Finder, Occurrences
from alignlib.linker.linking import Linker, LinkTypes
from alignlib.linker.ranking import Found, Ranker, Scoring
from alignlib.linker.settings import LinkerSettings
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, dealt, dealt_sums, stacked, summed
from alignlib.runs.work import Work
from alignlib.storage.files import remove
from alignlib.storage.paths import AnyPath
from alignlib.words.counts import target_ids


@dataclass(frozen=True)
class Round:
    """What tasks need in order to link the pairs of round `number`. Round 0 links accepted pairs."""

    number: int
    types: LinkTypes
    finders: tuple[Finder, Finder]
    settings: LinkerSettings
    rejected: Array  # int64: source << 32 | target
    folder: AnyPath

    @property
    def classes(self) -> tuple[Array, Array]:
        return self.finders[0].classes, self.finders[1].classes

    def file(self, shard: StoredShard, number: int) -> AnyPath:
        return self.folder / f"round-{number}" / f"{shard.name}.arrays"

    def link(self, shard: StoredShard, closed_types: LinkTypes | None = None) -> Linker:
        """Link this round's pairs. The last round is given all rounds' `closed_types`."""
        if self.number:
            linker = Linker(*_load(self.file(shard, self.number - 1)), self.classes, self.rejected)
        else:
            linker = Linker(Instances.none(), self._whole(shard), self.classes, self.rejected)
        linker.link_types(
            self.types, self.settings.max_distance if self.number else None, self.number == 1
        )
        if closed_types is not None:
            if self.settings.anchors:
                linker.place_again(self._whole(shard), closed_types, self.settings.max_distance)
            if self.settings.last_word:
                linker.link_last_words(self.settings.anchors)
        arrays = [*linker.linked, *linker.text.source, *linker.text.target]
        write_arrays(self.file(shard, self.number), arrays)
        return linker

    def _whole(self, shard: StoredShard) -> Remaining:
        batch = shard.load()
        return Remaining(self.finders[0].find(batch.source), self.finders[1].find(batch.target))

    def instances(self, shard: StoredShard) -> Instances:
        return _load(self.file(shard, self.number))[0]


def _load(path: AnyPath) -> tuple[Instances, Remaining]:
    arrays = read_arrays(path)
    return Instances(*arrays[:5]), Remaining(Occurrences(*arrays[5:10]), Occurrences(*arrays[10:]))


def run_rounds(
    first: Round, ranker: Ranker, shards: Sequence[StoredShard], work: Work
) -> tuple[Round, Found]:
    """Returns the last round, whose pairs are still to be linked, and all the pairs chosen.

    Each round's counts are kept, so on resuming the driver only has to choose again.
    """
    buckets = min(2 * len(shards), MOST_BUCKETS)

    def count(current: Round, tick: Tick) -> list[Array]:
        totals = _add_totals(None, work.engine.aggregate(_link, _add_totals, current, shards, tick))
        shared = current, ranker.scoring(totals), buckets
        steps = Gather(_best_by_source, buckets), Gather(_best_by_target, buckets)
        return [stacked(work.engine.shuffle(_count, steps, shared, shards, tick), 3), *totals]

    current, chosen = first, Found()
    for number in range(1, ranker.settings.rounds + 1):
        with work.stages.run(f"round {number}", 2 * len(shards)) as stage:
            pairs, *totals = work.checkpoints.arrays(
                f"round {number}", partial(count, current, stage.tick)
            )
            remove(current.file(shards[0], number - 2).parent)
            found = ranker.choose(pairs, totals)
            stage.facts.update(candidates=len(pairs), chosen=len(found))
        current, is_new = (
            replace(current, number=number, types=LinkTypes.of(found)),
            found.keys() - chosen.keys(),
        )
        chosen |= {pair: how for pair, how in found.items() if pair in is_new}
        if not is_new and not ranker.is_holding_back:
            break
    return current, chosen


def _link(current: Round, shards: Iterator[StoredShard], parts: int) -> list[list[Array]]:
    """Returns the totals of what is left, all in the first part."""
    totals = [np.zeros(len(classes), np.int64) for classes in current.classes]
    for shard in shards:
        current.link(shard).text.add_totals(totals)
    return [totals, *[[np.zeros(1, np.int64)] * 2] * (parts - 1)]


def _add_totals(_: object, parts: list[list[Array]]) -> list[Array]:
    return [sum(side, np.zeros(1, np.int64)) for side in zip(*parts, strict=True)]


_Counting = tuple[Round, Scoring, int]  # and the number of buckets


def _count(shared: _Counting, shards: Iterator[StoredShard]) -> Keyed:
    current, _, buckets = shared
    texts = (_load(current.file(shard, current.number))[1] for shard in shards)
    counted = (own for text in texts for own in text.count(current.classes, current.settings))
    return dealt_sums(counted, buckets)


def _best_by_source(shared: _Counting, _: int, pieces: list[Array]) -> Keyed:
    _current, scoring, buckets = shared
    counts = scoring.passing(summed(pieces))
    return dealt(np.column_stack([counts, scoring.leading(counts, 0)]), target_ids(counts), buckets)


def _best_by_target(shared: _Counting, _: int, pieces: list[Array]) -> Array:
    counts = stacked(pieces, 4)
    return counts[(counts[:, 3] == 1) | shared[1].leading(counts, 1), :3]
