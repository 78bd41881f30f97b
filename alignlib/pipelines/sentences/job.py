"""The sentences job from end to end."""

import logging
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.classifier_file import DEFAULT_CLASSIFIERS, read_classifiers
from alignlib.formats.model_folder import MANIFEST as MODEL_MANIFEST
from alignlib.options import Decoding, Reading, Splitting, Training
from alignlib.pipelines.aligner import Aligner, model_folder
from alignlib.pipelines.corpus_job import given, require_apart
from alignlib.pipelines.progress import Stages
from alignlib.pipelines.run_folder import RunFolder, fingerprint
from alignlib.pipelines.sentences import results
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.passes import Passes
from alignlib.pipelines.sentences.split import Split, split_collection
from alignlib.pipelines.train import Recipe
from alignlib.sentences.svm.classifier import Classifier
from alignlib.storage.files import digest
from alignlib.storage.paths import AnyPath
from alignlib.words.joint.model import JointModel
from alignlib.words.model import WordModel

log = logging.getLogger(__name__)

_STRONG = 0.3  # pairs of a model that are good enough to stand in a glossary


@dataclass(frozen=True)
class SentenceMethod:
    """How documents are split and aligned."""

    splitting: Splitting = field(default_factory=Splitting)
    name: str | None = None
    classifier: AnyPath | None = None

    def __post_init__(self) -> None:
        if self.classifier and self.name != "svm":
            raise InputError("--classifier is for the method svm")

    @cached_property
    def classifiers(self) -> list[Classifier]:
        return (
            read_classifiers(self.classifier or DEFAULT_CLASSIFIERS) if self.name == "svm" else []
        )

    def describe(self) -> dict[str, Any]:
        own = digest([self.classifier]) if self.classifiers and self.classifier else None
        return {"method": self.name or "banded", "classifier": own, **given(self.splitting)}

    def align(
        self,
        collection: Collection,
        glossary: list[tuple[str, str]],
        model: WordModel | None,
        run: RunFolder,
        engine: Engine,
        stages: Stages,
    ) -> tuple[Split, int]:
        """Returns the number of the pass whose beads count."""
        folder = run.scratch / "documents"
        split = split_collection(
            collection, self.splitting, folder, run.checkpoints, engine, stages
        )
        if not split.shards:
            if run.previous:
                return split, 0
            cause = split.skipped[0][3] if split.skipped else "it is empty"
            raise InputError(f"{collection.name}: no usable pair of documents ({cause})")
        passes = Passes(split, run.checkpoints, engine, stages)
        if self.name == "svm":
            return split, passes.svm(self.classifiers)
        if isinstance(model, JointModel):
            return split, passes.banded([], model)
        return split, passes.banded(glossary + (_glossary_of(model) if model else []), None)


def _glossary_of(model: WordModel) -> list[tuple[str, str]]:
    known = model.translations()
    words = (
        vocabulary.words.take(ids[known.strength > _STRONG]).to_pylist()
        for vocabulary, ids in zip(model.vocabularies, (known.source, known.target), strict=True)
    )
    return list(zip(*words, strict=True))


def skipped_documents(collection: Collection, skipped: list[list[str]]) -> list[list[str]]:
    """With the unpaired ones. Says how many there are."""
    alone = [
        ["", path.name, "unpaired", f"{path} has no counterpart"] for path in collection.unpaired
    ]
    found = skipped + alone
    for reason, count in Counter(row[2] for row in found).items():
        first = next(row[3] for row in found if row[2] == reason)
        log.warning(
            "%s %s, listed in skipped.tsv: %s", f"{count:,}", reason, first + "; ..." * (count > 1)
        )
    return found


def document_counts(split: Split, skipped: list[list[str]]) -> dict[str, Any]:
    reasons = dict(Counter(row[2] for row in skipped))
    sentences = dict(zip(("source", "target"), split.sentences, strict=True))
    return {"documents": len(split.documents), "skipped_documents": reasons, "sentences": sentences}


@dataclass(frozen=True)
class SentenceJob:
    paths: list[AnyPath]
    reading: Reading
    method: SentenceMethod
    dictionaries: list[AnyPath]
    model: AnyPath | None

    def __post_init__(self) -> None:
        if self.dictionaries and self.model:
            raise InputError("give --dictionary or --model, not both")
        if self.method.name == "svm" and (self.dictionaries or self.model):
            raise InputError(
                "--method svm learns its own table; it takes no --dictionary or --model"
            )


def run_sentence_job(
    job: SentenceJob, output: AnyPath, overwrite: bool, engine: Engine, stages: Stages
) -> None:
    require_apart(job.paths, output)
    collection = Collection.open(job.paths, job.reading)
    glossary = Recipe.read(Training(), Decoding(), job.dictionaries, job.reading).glossary
    model = Aligner.load(job.model).model if job.model else None
    description = {
        "command": "sentences",
        "input": collection.digests.combined,
        "settings": given(job.reading) | job.method.describe(),
        "model": job.model and digest([model_folder(job.model) / MODEL_MANIFEST]),
        "dictionary": fingerprint(glossary) if glossary else None,
    }
    run = RunFolder(output, description)
    with run.open(overwrite, stages):
        if run.is_done:
            return
        split, last = job.method.align(collection, glossary, model, run, engine, stages)
        run.begin()
        with stages.run("write pairs", len(split.shards)) as stage:
            written = engine.map(
                results.write_shard, (last, run.path), enumerate(split.shards), stage.tick
            )
            pairs, source, target = np.sum(written, 0).tolist()
            results.write_unaligned(run.path / "unaligned.tsv", split.shards)
            stage.facts.update(pairs=pairs, unaligned_sentences=source + target)
        skipped = skipped_documents(collection, split.skipped)
        results.write_skipped(run.path / "skipped.tsv", skipped)
        counts = {
            "pairs": pairs,
            "unaligned": {"source": source, "target": target},
            "shards": len(written),
        }
        record = {
            "corpus": list(map(str, job.paths)),
            "outputs": ["beads", "pairs"],
            "languages": collection.languages,
            "settings": job.method.describe(),
            "counts": document_counts(split, skipped) | counts,
        }
        run.finish(record, engine, stages)
