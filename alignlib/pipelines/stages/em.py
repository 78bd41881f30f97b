"""The training loop that every word alignment method runs on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from alignlib.arrays import Array
from alignlib.engine.base import Engine, no_progress
from alignlib.engine.local import LocalEngine
from alignlib.runs.progress import Stages
from alignlib.words.bitext import Bitext, Side
from alignlib.words.counts import LOG_ONE, ExpectedCounts
from alignlib.words.model import Step, Vocabularies, WordModel
from alignlib.words.vocabulary import Vocabulary

_SAMPLE_BATCHES = 8
_BATCH_PAIRS = 1000  # a sample has one more batch for so many pairs


class Shard(Protocol):
    def load(self) -> Bitext: ...


@dataclass(frozen=True)
class TrainingText:
    shards: Sequence[Shard]
    pairs: int  # usable ones
    cells: int  # the sum over them of source length times target length


def count_words(shards: Sequence[Shard], engine: Engine, stages: Stages) -> Vocabularies:
    with stages.run("count words", len(shards)) as stage:
        parts = engine.aggregate(_word_parts, _merge_words, None, shards, stage.tick)
        source, target = LocalEngine(2).map(_ranked, parts, (0, 1), no_progress)
        stage.facts.update(source_words=len(source), target_words=len(target))
    return source, target


def _word_parts(_: None, shards: Iterator[Shard], parts: int) -> list[Vocabularies]:
    merged = _vocabularies(Bitext.empty())
    waiting: list[Vocabularies] = []
    for shard in shards:
        waiting.append(_vocabularies(shard.load()))
        merged_words = len(merged[0])
        if sum(len(source) for source, _target in waiting) > 3 * merged_words:
            merged = _merge_words(None, [merged, *waiting])
            waiting = []
    source, target = _merge_words(None, [merged, *waiting])
    return list(zip(source.split(parts), target.split(parts), strict=True))


def _vocabularies(batch: Bitext) -> Vocabularies:
    def used_words(side: Side) -> Vocabulary:
        counts = side.type_counts()
        return Vocabulary(side.words.filter(counts > 0), counts[counts > 0])

    return used_words(batch.source), used_words(batch.target)


def _merge_words(_: None, parts: list[Vocabularies]) -> Vocabularies:
    sources = [source for source, _target in parts]
    targets = [target for _source, target in parts]
    return Vocabulary.summed(sources), Vocabulary.summed(targets)


def _ranked(parts: list[Vocabularies], side: int) -> Vocabulary:
    return Vocabulary.merge([part[side] for part in parts])


def iterate(
    model: WordModel,
    steps: list[Step],
    done: int,
    text: TrainingText,
    engine: Engine,
    stages: Stages,
) -> Iterator[WordModel]:
    """Run the steps after the first `done`, and yield the model after each.

    A sample is of bounded size, so its steps run on the driver's threads: on Spark they would
    spend longer being scheduled than working.
    """
    largest = max((step.cells or 0 for step in steps[done:]), default=0)
    if largest:
        with stages.run("sample", len(text.shards)) as stage:
            drawn = engine.map(draw, largest / text.cells, text.shards, stage.tick)
            sample = Bitext.concatenate(drawn)
            del drawn
    threads = engine if isinstance(engine, LocalEngine) else LocalEngine()
    for number, step in enumerate(steps[done:], done + 1):
        if step.cells is None:
            shards = text.shards
            pairs = text.pairs
            runner = engine
            word_counts = model.vocabularies[0].counts, model.vocabularies[1].counts
        else:
            if number == done + 1 or step.cells != steps[number - 2].cells:
                batch = draw(step.cells / text.cells, sample)
                batches = _batches(batch)
                word_counts = _word_counts(batch, model.vocabularies)
            shards = batches
            pairs = len(batch)
            runner = threads
        with stages.run(f"iteration {number}/{len(steps)} {step.kind}", len(shards)) as stage:
            counts = ExpectedCounts.join(
                runner.aggregate(_expect, _reduce, (model, step), shards, stage.tick)
            )
            model = model.update(counts, step, word_counts)
            stage.facts.update(pairs=pairs, entries=len(counts.pairs))
            if counts.tokens:
                per_token = counts.log_likelihood / LOG_ONE / counts.tokens
                stage.facts["log_likelihood"] = round(per_token, 4)
            del counts
        yield model


def draw(share: float, shard: Shard) -> Bitext:
    """Take about `share` of the usable pairs, evenly by row number. Smaller draws nest in larger."""
    batch = shard.load()
    return batch.take(np.flatnonzero((lots_of(batch.rows) <= share) & (batch.source.lengths > 0)))


def lots_of(rows: Array) -> Array:
    """Give each row's number a value from 0 to 1, spread evenly over any range of rows."""
    return (rows.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)) / 2.0**64


def _batches(sample: Bitext) -> list[Bitext]:
    count = min(_SAMPLE_BATCHES, len(sample) // _BATCH_PAIRS + 1)
    return [sample.take(rows) for rows in np.array_split(np.arange(len(sample)), count)]


def _word_counts(batch: Bitext, vocabularies: Vocabularies) -> tuple[Array, Array]:
    source, target = (
        np.bincount(vocabulary.ids(side.words), side.type_counts(), len(vocabulary))
        for side, vocabulary in zip(batch.sides, vocabularies, strict=True)
    )
    return source, target


def _expect(
    shared: tuple[WordModel, Step], shards: Iterator[Shard], parts: int
) -> list[ExpectedCounts]:
    model, step = shared
    return model.count((shard.load() for shard in shards), step).split(parts)


def _reduce(shared: tuple[WordModel, Step], parts: list[ExpectedCounts]) -> ExpectedCounts:
    model, step = shared
    return model.prune(ExpectedCounts.merge(parts), step)
