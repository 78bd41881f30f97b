"""How a memory's rows get their scores."""

from dataclasses import dataclass

import numpy as np

from alignlib.filters.screen.model import LEAST_PAIRS, SAMPLE_PAIRS, Screen
from alignlib.formats.files import read_table, write_table
from alignlib.formats.stored.shards import StoredShard
from alignlib.pipelines.aligner import Aligner
from alignlib.pipelines.prepare import Prepared
from alignlib.runs.folder import Repeat, Run
from alignlib.runs.layout import SCREEN
from alignlib.storage.paths import AnyPath
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned
from alignlib.words.trees import Trees

_LEAST_TOKENS = 2500  # of a side, for a model's scores to mean anything
_MOST_SHARDS = 16  # to draw the sample from


@dataclass(frozen=True)
class ScreenedAligner:
    aligner: Aligner
    screen: Screen

    def align(self, batch: Bitext) -> Aligned:
        return self.screen.scored(batch, self.aligner.align(batch))


def can_score(aligner: Aligner) -> bool:
    return min(int(own.counts.sum()) for own in aligner.model.vocabularies) >= _LEAST_TOKENS


def screened(aligner: Aligner, prepared: Prepared, run: Run) -> Aligner | ScreenedAligner:
    """An increment keeps its run's way of scoring. With too few pairs, that is the model's own."""
    file = run.out / SCREEN
    if run.base and run.repeat == Repeat.EXTEND:
        if SCREEN in run.base.manifest.outputs:
            file = run.base.file(SCREEN)
    elif prepared.counts["pairs"] >= LEAST_PAIRS and can_score(aligner):
        chosen = prepared.shards[:: -(-len(prepared.shards) // _MOST_SHARDS)]

        def fit() -> None:
            with run.work.stages.run("learn the filter"):
                run.work.engine.map(_fit, (aligner, file), [chosen], lambda: None)

        run.work.checkpoints.value("learning the filter", fit)
    return _with_trees(aligner, file)


def as_the_run_scores(aligner: Aligner, run: Run) -> Aligner | ScreenedAligner:
    """Once `screened` has been called."""
    return _with_trees(aligner, (run.path if run.repeat == Repeat.EXTEND else run.out) / SCREEN)


def _with_trees(aligner: Aligner, file: AnyPath) -> Aligner | ScreenedAligner:
    if not file.is_file():
        return aligner
    return ScreenedAligner(aligner, Screen.of(aligner.model, Trees.from_table(read_table(file))))


def _fit(shared: tuple[Aligner, AnyPath], shards: list[StoredShard]) -> None:
    (aligner, file), rng, parts = shared, np.random.default_rng(0), []
    for batch in map(StoredShard.load, shards):
        usable = np.flatnonzero(batch.source.lengths * batch.target.lengths)
        parts.append(batch.take(np.sort(rng.permutation(usable)[:SAMPLE_PAIRS])))
    sample = Bitext.concatenate(parts)
    if len(sample) >= LEAST_PAIRS:
        sample = sample.take(np.sort(rng.permutation(len(sample))[:SAMPLE_PAIRS]))
        write_table(file, Screen.fit(aligner.model, aligner.align, sample).trees.to_table())
