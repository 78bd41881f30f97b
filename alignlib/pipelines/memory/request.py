"""What the user asks of `memory`."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from alignlib.errors import InputError
from alignlib.filters.base import Filter
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.corrections import Corrections
from alignlib.options import Deduplicating, MemoryFiles
from alignlib.pipelines.memory import glossary
from alignlib.pipelines.memory.excluding import ExcludedTexts
from alignlib.pipelines.memory.inputs import are_documents
from alignlib.pipelines.memory.user_filters import UserFilters
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.job import SentenceMethod
from alignlib.pipelines.stages.corpus_input import FRAME, given, require_apart, require_outside
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.registries import FILTERS
from alignlib.runs import layout
from alignlib.runs.finished import FinishedRun
from alignlib.runs.folder import Folder
from alignlib.runs.manifest import Job, fingerprint
from alignlib.runs.plan import Request
from alignlib.runs.sources import Sources
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import are_reversed

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MemoryJob:
    """Everything that the user has asked of a memory."""

    words: WordJob
    sentences: SentenceMethod
    documents: bool | None  # None leaves it to the input
    filters: dict[str, Filter]  # the built-in ones, by the reasons that they give
    deduplicating: Deduplicating
    files: MemoryFiles
    corrections: list[AnyPath] = field(default_factory=list)
    user_filters: UserFilters = field(default_factory=UserFilters)
    exclude: list[AnyPath] = field(default_factory=list)

    @staticmethod
    def of(paths: list[AnyPath], asked: Mapping[str, Any]) -> "MemoryJob":
        """Make the job from flags or keywords, by their names."""
        method = SentenceMethod.of(asked.get("sentence_method"), asked)
        documents = asked.get("documents")
        if documents is False and method != SentenceMethod():
            raise InputError(
                "with --no-documents, the flags for splitting and aligning sentences have no use"
            )
        return MemoryJob(
            filters={reason: kind.pick(asked) for reason, kind in FILTERS.items()},
            deduplicating=Deduplicating.pick(asked),
            files=MemoryFiles.pick(asked),
            words=WordJob.of(paths, asked),
            sentences=replace(
                method, keeps_other_languages=bool(asked.get("keep_other_languages"))
            ),
            documents=documents,
            corrections=asked.get("corrections", []),
            user_filters=UserFilters(asked.get("filters", ())),
            exclude=asked.get("exclude", []),
        )

    @property
    def selecting(self) -> dict[str, Any]:
        """The options that were given for choosing and writing the units."""
        return given(*self.filters.values(), self.deduplicating, self.files)

    @property
    def keeps_other_languages(self) -> bool:
        return self.sentences.keeps_other_languages

    @cached_property
    def excluded(self) -> ExcludedTexts:
        return ExcludedTexts.read(self.exclude, self.words.corpus.reading)

    def request_for(self, folder: Folder) -> tuple[Request, Corrections]:
        """Say what the job asks of the folder, and give the corrections that are to be in force."""
        has_documents = self._has_documents(folder)
        outputs = self._outputs(has_documents)
        for file in self.corrections:
            require_outside(file, folder.path, outputs)
        in_force = _files_in_force(folder.earlier)
        stored = Corrections.read(in_force)
        encoding = self.words.corpus.reading.encoding
        corrections = Corrections.read([*in_force, *self.corrections], encoding)
        asked = self.words.corpus.reading.languages
        if folder.earlier and are_reversed(folder.earlier.manifest.languages, asked):
            corrections = corrections.with_turned_verdicts().with_turned_edits(stored)
            if stored.links:
                log.warning("the languages are turned round, so corrected links no longer apply")
        job = self.words.describe("memory") | {
            "sentences": self.sentences.describe() if has_documents else None,
            "filters": self.selecting | self.user_filters.describe() | self.excluded.describe(),
            "corrections": _digest_of(corrections),
        }
        # If the file of those in force has been edited or removed, any links may have been in it.
        applied = folder.earlier.manifest.corrections if folder.earlier else None
        is_intact = _digest_of(stored) == applied
        request = Request(
            job,
            outputs=[*outputs, layout.CORRECTIONS] if corrections else outputs,
            folds=bool(self.words.growing.fold),
            withdraws_links=not (is_intact and stored.links.keys() <= corrections.links.keys()),
            recut=stored.made_texts,
        )
        return request, corrections

    def open(self, folder: Folder, job: Job) -> tuple[Collection | Corpus | Prepared, Sources]:
        corpus = self.words.corpus
        if job["sentences"] is None:
            return corpus.open_for(folder, job)
        require_apart(corpus.paths, folder.path)
        history = folder.history(job)
        collection = self.sentences.open(corpus.paths, corpus.reading, folder.work, history)
        if corpus.is_frame and collection.table:
            collection = replace(collection, table=collection.table.as_one(FRAME))
        return collection, collection.sources(corpus.roots, self.sentences.splitter)

    def _has_documents(self, folder: Folder) -> bool:
        """Tell whether the input is documents. For a run that grows, its earlier input decides."""
        corpus = self.words.corpus
        if self.documents is not None:
            return self.documents
        earlier_job = folder.earlier.manifest.job if folder.earlier else {}
        if folder.mode.is_growing and "sentences" in earlier_job:
            return earlier_job["sentences"] is not None
        has_flags_for_documents = (
            replace(self.sentences, keeps_other_languages=False) != SentenceMethod()
        )
        return has_flags_for_documents or are_documents(corpus.paths, corpus.reading)

    def _outputs(self, has_documents: bool) -> list[str]:
        """Name what the stages may write, but for the corrections in force."""
        tmx = layout.tmx_part_name(1) if self.files.split_mb else layout.WHOLE_TMX
        outputs = [
            tmx,
            layout.REJECTED,
            layout.REPORT,
            "links",
            "model",
            "verdicts",
            layout.PAIR_CLASSIFIER,
        ]
        if has_documents:
            outputs += [layout.DOCUMENTS, layout.SKIPPED]
        if self.files.conflicts:
            outputs.append(layout.CONFLICTS)
        if self.files.glossary is not False:
            outputs += glossary.FILES
        return outputs


def _files_in_force(run: FinishedRun | None) -> list[AnyPath]:
    if not run or layout.CORRECTIONS not in run.manifest.outputs:
        return []
    file = run.file(layout.CORRECTIONS)
    if file.is_file():
        return [file]
    log.warning("%s is missing, so no earlier corrections are in force", file)
    return []


def _digest_of(corrections: Corrections) -> str | None:
    return fingerprint(corrections.to_json()) if corrections else None
