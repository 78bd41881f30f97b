"""How a memory's rows get their scores."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from alignlib.arrays import Array
from alignlib.filters.screen.model import LEAST_PAIRS, SAMPLE_PAIRS, Screen
from alignlib.formats.files import read_table, write_table
from alignlib.formats.stored.shards import StoredShard
from alignlib.pipelines.aligner import Aligner
from alignlib.pipelines.prepare import Prepared
from alignlib.runs.layout import SCREEN
from alignlib.runs.run import Run
from alignlib.storage.paths import AnyPath
from alignlib.words.bitext import Bitext
from alignlib.words.keys import sentence_keys
from alignlib.words.model import Aligned
from alignlib.words.trees import Trees

_LEAST_TOKENS = 2500  # of a side, for a model's scores to mean anything


@dataclass(frozen=True)
class ScreenedAligner:
    aligner: Aligner
    screen: Screen

    def align(self, batch: Bitext) -> Aligned:
        return self.screen.scored(batch, self.aligner.align(batch))


def can_score(aligner: Aligner) -> bool:
    return min(int(own.counts.sum()) for own in aligner.model.vocabularies) >= _LEAST_TOKENS


def screened(aligner: Aligner, prepared: Prepared, run: Run) -> Aligner | ScreenedAligner:
    """Learn the filter if the plan says so. With too few pairs, the model's own scores serve."""

    def fit() -> None:
        engine = run.work.engine
        with run.work.stages.run("learn the filter"):
            samples = engine.aggregate(_draw, _merged, None, prepared.shards, lambda: None)
            engine.map(_fit, (aligner, run.out / SCREEN), [_merged(None, samples)], lambda: None)

    if run.plan.learns_anew and prepared.counts["pairs"] >= LEAST_PAIRS and can_score(aligner):
        run.work.checkpoints.value("learning the filter", fit)
    return as_the_run_scores(aligner, run)


def screen_file(run: Run) -> AnyPath | None:
    """Give the file of the run's filter, if it has one, once `screened` has been called."""
    if run.plan.learns_anew:
        return run.out / SCREEN if (run.out / SCREEN).is_file() else None
    return run.stored.file(SCREEN) if SCREEN in run.stored.manifest.outputs else None


def as_the_run_scores(aligner: Aligner, run: Run) -> Aligner | ScreenedAligner:
    if not (file := screen_file(run)):
        return aligner
    return ScreenedAligner(aligner, Screen.of(aligner.model, Trees.from_table(read_table(file))))


def _draw(_: None, shards: Iterator[StoredShard], parts: int) -> list[Bitext]:
    """Sample by the text alone, so that neither the order of the rows nor their shards matter.

    In a sample, a pair's lot stands in the place of its row number.
    """
    sample = Bitext.empty()
    for shard in shards:
        batch = shard.load()
        lots = _lots(batch)
        is_wanted = batch.source.lengths * batch.target.lengths > 0
        if len(sample) == SAMPLE_PAIRS:
            is_wanted &= lots < sample.rows[-1]
        candidates = replace(batch, rows=lots).take(np.flatnonzero(is_wanted))
        sample = _merged(None, [sample, candidates])
    return [sample, *(Bitext.empty() for _ in range(parts - 1))]


def _lots(batch: Bitext) -> Array:
    source, target = map(sentence_keys, batch.sides)
    return source ^ (target >> 1)  # shifted, or every copy would have the lot 0


def _merged(_: None, samples: list[Bitext]) -> Bitext:
    """Keep the distinct pairs with the lowest lots, in the order of those."""
    pairs = Bitext.concatenate(samples)
    return pairs.take(np.unique(pairs.rows, return_index=True)[1][:SAMPLE_PAIRS])


def _fit(shared: tuple[Aligner, AnyPath], sample: Bitext) -> None:
    aligner, file = shared
    if len(sample) >= LEAST_PAIRS:
        write_table(file, Screen.fit(aligner.model, aligner.align, sample).trees.to_table())
