"""What the user asks of `memory`."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from alignlib.errors import InputError
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.corrections import Corrections
from alignlib.options import Filtering, MemoryFiles
from alignlib.pipelines.corpus_job import given, require_apart, require_outside
from alignlib.pipelines.memory.inputs import are_documents
from alignlib.pipelines.memory.own_filters import OwnFilters
from alignlib.pipelines.prepare import Prepared
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.job import SentenceMethod
from alignlib.pipelines.words.request import WordJob
from alignlib.runs.folder import Run
from alignlib.runs.layout import CORRECTIONS
from alignlib.runs.manifest import Job
from alignlib.runs.sources import Sources
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MemoryJob:
    words: WordJob
    sentences: SentenceMethod
    documents: bool | None  # None leaves it to the input
    filtering: Filtering
    files: MemoryFiles
    corrections: list[AnyPath] = field(default_factory=list)
    own_filters: OwnFilters = field(default_factory=OwnFilters)

    @staticmethod
    def of(paths: list[AnyPath], asked: Mapping[str, Any]) -> "MemoryJob":
        """From flags or keywords, by their names."""
        method, documents = (
            SentenceMethod.of(asked.get("sentence_method"), asked),
            asked.get("documents"),
        )
        if documents is False and method != SentenceMethod():
            raise InputError(
                "with --no-documents, the flags for splitting and aligning sentences have no use"
            )
        settings = Filtering.pick(asked), MemoryFiles.pick(asked), asked.get("corrections", [])
        return MemoryJob(
            WordJob.of(paths, asked),
            method,
            documents,
            *settings,
            OwnFilters(asked.get("filters", ())),
        )

    def corrections_for(self, run: Run) -> Corrections:
        """The corrections that are in force in the run, with those given now laid over them."""
        for file in self.corrections:
            if file.name != CORRECTIONS:
                require_outside(file, run.path)
        files = list(self.corrections)
        if run.earlier and CORRECTIONS in run.earlier.outputs:
            in_force = run.path / CORRECTIONS
            if in_force.is_file():
                files.insert(0, in_force)
            else:
                log.warning("%s is missing, so no earlier corrections are in force", in_force)
        return Corrections.read(files, self.words.corpus.reading.encoding)

    def open(self, run: Run) -> tuple[Collection | Corpus | Prepared, Sources]:
        corpus, is_growing = self.words.corpus, self.words.growing.is_on
        if not self._has_documents(run):
            return corpus.open_for(run, is_growing)
        require_apart(corpus.paths, run.path)
        collection = Collection.open(
            corpus.paths,
            corpus.reading,
            run.work,
            run if is_growing else None,
            self.sentences.pairing_rules(corpus.reading, run.work),
        )
        if is_growing and not all(own.stamp for own in collection.sources.inputs):
            raise InputError("--incremental needs files, not a stream")
        return collection, collection.sources

    def _has_documents(self, run: Run) -> bool:
        """An increment's input is of the run's kind, whichever files it has today."""
        corpus = self.words.corpus
        if self.documents is not None:
            return self.documents
        if run.base and "sentences" in run.base.manifest.job:
            return run.base.manifest.job["sentences"] is not None
        return self.sentences != SentenceMethod() or are_documents(corpus.paths, corpus.reading)

    def describe(self, has_documents: bool) -> Job:
        sentences = self.sentences.describe() if has_documents else None
        return self.words.describe("memory") | {
            "sentences": sentences,
            "filters": given(self.filtering, self.files) | self.own_filters.describe(),
        }
