"""The sentences job from end to end."""

import logging
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.stored.classifier import DEFAULT_CLASSIFIERS, read_classifiers
from alignlib.formats.stored.model import MODEL_FILE
from alignlib.options import Decoding, Reading, Splitting, Training
from alignlib.pipelines.aligner import Aligner, model_folder
from alignlib.pipelines.corpus_job import given, require_apart
from alignlib.pipelines.sentences import results
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.passes import Knowledge, Passes
from alignlib.pipelines.sentences.split import Split, split_collection
from alignlib.pipelines.train import Recipe
from alignlib.registries import SENTENCE_METHODS
from alignlib.runs.folder import RunFolder, fingerprint
from alignlib.runs.progress import Stages
from alignlib.sentences.svm.classifier import Classifier
from alignlib.storage.files import digest
from alignlib.storage.paths import AnyPath
from alignlib.words.model import WordModel

log = logging.getLogger(__name__)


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
        dictionary: list[tuple[str, str]],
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
        known = Knowledge(dictionary, model, self.classifiers)
        return split, SENTENCE_METHODS[self.name or "banded"](passes, known)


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
    dictionary = Recipe.read(Training(), Decoding(), job.dictionaries, job.reading).dictionary
    model = Aligner.load(job.model).model if job.model else None
    description = {
        "command": "sentences",
        "input": collection.digests.combined,
        "settings": given(job.reading) | job.method.describe(),
        "model": job.model and digest([model_folder(job.model) / MODEL_FILE]),
        "dictionary": fingerprint(dictionary) if dictionary else None,
    }
    run = RunFolder(output, description)
    with run.open(overwrite, stages):
        if run.is_done:
            return
        split, last = job.method.align(collection, dictionary, model, run, engine, stages)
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
