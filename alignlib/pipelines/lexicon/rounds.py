"""The rounds: tasks link what the last round chose and count what is left; the driver chooses.

Each round reads one scratch file per shard and writes the next, so a repeated task does no harm.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from alignlib.arrays import Array
from alignlib.engine.base import Engine, Tick
from alignlib.formats.files import read_arrays, write_arrays
from alignlib.formats.stored.shards import StoredShard
from alignlib.linker.bitext import Instances, Remaining
from alignlib.linker.expressions import Finder, Occurrences
from alignlib.linker.linking import Linker, LinkTypes
from alignlib.linker.ranking import Found, Ranker
from alignlib.linker.settings import LinkerSettings
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.progress import Stages
from alignlib.storage.files import remove
from alignlib.storage.paths import AnyPath
from alignlib.words.counts import Counts, PairCounter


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
    first: Round,
    ranker: Ranker,
    shards: Sequence[StoredShard],
    checkpoints: Checkpoints,
    engine: Engine,
    stages: Stages,
) -> tuple[Round, Found]:
    """Returns the last round, whose pairs are still to be linked, and all the pairs chosen.

    Each round's counts are kept, so on resuming the driver only has to choose again.
    """

    def count(current: Round, tick: Tick) -> list[Array]:
        counts = Counts.join(engine.aggregate(_link_and_count, _frequent, current, shards, tick))
        return [counts.pairs, counts.dense]

    current, chosen = first, Found()
    for number in range(1, ranker.settings.rounds + 1):
        with stages.run(f"round {number}", len(shards)) as stage:
            pairs, dense = checkpoints.arrays(
                f"round {number}", partial(count, current, stage.tick)
            )
            remove(current.file(shards[0], number - 2).parent)
            found = ranker.choose(pairs, np.split(dense, [len(first.classes[0])]))
            stage.facts.update(candidates=len(pairs), chosen=len(found))
        current, is_new = (
            replace(current, number=number, types=LinkTypes.of(found)),
            found.keys() - chosen.keys(),
        )
        chosen |= {pair: how for pair, how in found.items() if pair in is_new}
        if not is_new and not ranker.is_holding_back:
            break
    return current, chosen


def _link_and_count(current: Round, shards: Iterator[StoredShard], parts: int) -> list[Counts]:
    counter, totals = (
        PairCounter(),
        [np.zeros(len(classes), np.int64) for classes in current.classes],
    )
    for shard in shards:
        for entries in current.link(shard).text.count(current.classes, current.settings, totals):
            counter.add(entries)
    return Counts(counter.entries(), np.concatenate(totals)).split(parts)


def _frequent(current: Round, parts: list[Counts]) -> Counts:
    counts = Counts.merge(parts)
    return replace(counts, pairs=counts.pairs[counts.pairs[:, 1] >= current.settings.min_frequency])
