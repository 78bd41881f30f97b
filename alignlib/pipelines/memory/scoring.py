"""How a memory's rows get their scores."""

from dataclasses import dataclass

import numpy as np

from alignlib.engine.base import no_progress
from alignlib.filters.classifier.model import LEAST_PAIRS, SAMPLE_PAIRS, PairClassifier
from alignlib.formats.files import read_table, write_table
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.em import draw
from alignlib.pipelines.stages.fresh_order import in_fresh_order
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.runs.layout import PAIR_CLASSIFIER
from alignlib.runs.run import Run
from alignlib.storage.paths import AnyPath
from alignlib.words.bitext import Bitext
from alignlib.words.keys import sentence_keys
from alignlib.words.model import Aligned

_LEAST_TOKENS = 2500  # of a side, for a model's scores to mean anything


@dataclass(frozen=True)
class ClassifyingAligner:
    aligner: Aligner
    classifier: PairClassifier

    def align(self, batch: Bitext) -> Aligned:
        return self.classifier.scored(batch, self.aligner.align(batch))


def can_score(aligner: Aligner) -> bool:
    return (
        min(int(vocabulary.counts.sum()) for vocabulary in aligner.model.vocabularies)
        >= _LEAST_TOKENS
    )


def with_classifier(aligner: Aligner, prepared: Prepared, run: Run) -> Aligner | ClassifyingAligner:
    """Learn the pair classifier if the plan says so. With too few pairs, the model's own scores serve."""
    prepared = prepared.for_learning

    def fit() -> None:
        engine = run.work.engine
        with run.work.stages.run("learn the filter"):
            share = SAMPLE_PAIRS / prepared.counts["pairs"]
            drawn = engine.map(draw, share, in_fresh_order(prepared, run.plan), no_progress)
            engine.map(
                _fit,
                (aligner, run.out / PAIR_CLASSIFIER),
                [Bitext.concatenate(drawn)],
                no_progress,
            )

    if run.plan.learns_anew and prepared.counts["pairs"] >= LEAST_PAIRS and can_score(aligner):
        run.work.checkpoints.value("learning the filter", fit)
    return with_stored_classifier(aligner, run)


def classifier_file(run: Run) -> AnyPath | None:
    """Give the file of the run's pair classifier, if it has one, once `with_classifier` has been called."""
    if run.plan.learns_anew:
        return run.out / PAIR_CLASSIFIER if (run.out / PAIR_CLASSIFIER).is_file() else None
    return (
        run.stored.file(PAIR_CLASSIFIER) if PAIR_CLASSIFIER in run.stored.manifest.outputs else None
    )


def with_stored_classifier(aligner: Aligner, run: Run) -> Aligner | ClassifyingAligner:
    if not (file := classifier_file(run)):
        return aligner
    return ClassifyingAligner(aligner, PairClassifier.from_table(aligner.model, read_table(file)))


def _fit(shared: tuple[Aligner, AnyPath], sample: Bitext) -> None:
    """Fit the classifier on the pairs in the order of their text, whatever the files' order."""
    aligner, file = shared
    if len(sample) >= LEAST_PAIRS:
        sample = sample.take(np.lexsort([sentence_keys(side) for side in sample.sides]))
        write_table(file, PairClassifier.fit(aligner.model, aligner.align, sample).to_table())
