"""The rounds: tasks link what the last round chose and count what is left; the driver chooses.

Each round reads one scratch file per shard and writes the next, so a repeated task does no harm.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from alignlib.arrays import Array
from alignlib.engine.base import Gather, Keyed, Tick
from alignlib.formats.files import read_arrays, write_arrays
from alignlib.formats.stored.shards import StoredShard
from alignlib.linker.bitext import Instances, Remaining
from alignlib.linker.expressions import Finder, Occurrences
from alignlib.linker.linking import Linker, LinkTypes
from alignlib.linker.ranking import Chosen, Ranker, Scoring
from alignlib.linker.settings import LinkerSettings
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, dealt, dealt_sums, stacked, summed
from alignlib.runs.work import Work
from alignlib.storage.files import remove
from alignlib.storage.paths import AnyPath
from alignlib.words.counts import target_ids

_COUNT_COLUMNS = 3  # see `Scoring`


@dataclass(frozen=True)
class Round:
    """What tasks need in order to link the pairs of round `number`. Round 0 links accepted pairs."""

    number: int
    types: LinkTypes
    finders: tuple[Finder, Finder]
    settings: LinkerSettings
    rejected: Array  # the keys of pairs that the user has rejected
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
        reach = self.settings.max_distance if self.number else None
        linker.link_types(self.types, reach, with_single_expressions=self.number == 1)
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
        instances, _ = _load(self.file(shard, self.number))
        return instances

    def remaining(self, shard: StoredShard) -> Remaining:
        _, remaining = _load(self.file(shard, self.number))
        return remaining


def _load(path: AnyPath) -> tuple[Instances, Remaining]:
    arrays = iter(read_arrays(path))
    instances = Instances(*islice(arrays, len(Instances._fields)))
    source = Occurrences(*islice(arrays, len(Occurrences._fields)))
    return instances, Remaining(source, Occurrences(*arrays))


def run_rounds(
    first: Round, ranker: Ranker, shards: Sequence[StoredShard], work: Work
) -> tuple[Round, Chosen]:
    """Return the last round, whose pairs are still to be linked, and all the pairs chosen.

    Each round's counts are kept, so on resuming the driver only has to choose again.
    """
    buckets = min(2 * len(shards), MOST_BUCKETS)

    def count(current: Round, tick: Tick) -> list[Array]:
        totals = _add_totals(None, work.engine.aggregate(_link, _add_totals, current, shards, tick))
        counting = _Counting(current, ranker.scoring(totals), buckets)
        steps = Gather(_Counting.best_by_source, buckets), Gather(_Counting.best_by_target, buckets)
        pieces = work.engine.shuffle(_Counting.count, steps, counting, shards, tick)
        return [stacked(pieces, _COUNT_COLUMNS), *totals]

    current = first
    chosen = Chosen()
    for number in range(1, ranker.settings.rounds + 1):
        with work.stages.run(f"round {number}", 2 * len(shards)) as stage:
            compute = partial(count, current, stage.tick)
            counts, *totals = work.checkpoints.arrays(f"round {number}", compute)
            remove(current.file(shards[0], number - 2).parent)
            of_this_round = ranker.choose(counts, totals)
            stage.facts.update(candidates=len(counts), chosen=len(of_this_round))
        current = replace(current, number=number, types=LinkTypes.of(of_this_round))
        new = {pair: choice for pair, choice in of_this_round.items() if pair not in chosen}
        chosen |= new
        if not new and not ranker.is_holding_back:
            break
    return current, chosen


def _link(current: Round, shards: Iterator[StoredShard], parts: int) -> list[list[Array]]:
    """Link the shards, and return the totals of what is left, all in the first part."""
    totals = [np.zeros(len(classes), np.int64) for classes in current.classes]
    for shard in shards:
        current.link(shard).text.add_totals(totals)
    no_totals = [np.zeros(1, np.int64), np.zeros(1, np.int64)]
    return [totals] + [no_totals] * (parts - 1)


def _add_totals(_: object, parts: list[list[Array]]) -> list[Array]:
    return [sum(side, np.zeros(1, np.int64)) for side in zip(*parts, strict=True)]


@dataclass(frozen=True)
class _Counting:
    """The tasks that count what a round has left, and keep each expression's few best partners."""

    current: Round
    scoring: Scoring
    buckets: int

    def count(self, shards: Iterator[StoredShard]) -> Keyed:
        current = self.current
        texts = map(current.remaining, shards)
        batches = (
            entries for text in texts for entries in text.count(current.classes, current.settings)
        )
        return dealt_sums(batches, self.buckets)

    def best_by_source(self, _: int, pieces: list[Array]) -> Keyed:
        """Deal the counts on by target, with a last column that marks each source's best."""
        counts = self.scoring.passing(summed(pieces))
        marked = np.column_stack([counts, self.scoring.leading(counts, side=0)])
        return dealt(marked, target_ids(counts), self.buckets)

    def best_by_target(self, _: int, pieces: list[Array]) -> Array:
        marked = stacked(pieces, _COUNT_COLUMNS + 1)
        counts = marked[:, :_COUNT_COLUMNS]
        leads_its_source = marked[:, _COUNT_COLUMNS] == 1
        return counts[leads_its_source | self.scoring.leading(counts, side=1)]
