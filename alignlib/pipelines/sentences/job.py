"""The sentences job from end to end."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.documents.split_rules import read_abbreviations, read_srx
from alignlib.formats.stored.classifier import DEFAULT_CLASSIFIERS, read_classifiers
from alignlib.options import Decoding, Reading, Splitting, Training
from alignlib.pipelines.sentences import results
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.listing import record
from alignlib.pipelines.sentences.passes import Knowledge, Passes
from alignlib.pipelines.sentences.split import SplitDocuments, split_collection
from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.pipelines.stages.aligner import Aligner, model_digest
from alignlib.pipelines.stages.corpus_input import given, require_apart
from alignlib.pipelines.stages.train import Recipe
from alignlib.registries import SENTENCE_METHODS
from alignlib.runs.folder import Output, open_folder
from alignlib.runs.history import History
from alignlib.runs.layout import DOCUMENTS, SKIPPED, UNALIGNED
from alignlib.runs.manifest import Counts, Manifest, fingerprint
from alignlib.runs.plan import Mode, Request
from alignlib.runs.progress import Stages
from alignlib.runs.run import Run
from alignlib.runs.work import Work
from alignlib.sentences.svm.classifier import Classifier
from alignlib.storage.inputs import digest
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages
from alignlib.words.model import WordModel

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SentenceMethod:
    """How documents are split and aligned."""

    splitting: Splitting = field(default_factory=Splitting)
    name: str | None = None
    classifier: AnyPath | None = None
    abbreviations: AnyPath | None = None
    srx: AnyPath | None = None
    pairs: AnyPath | None = None  # the user's list of which documents go together
    keeps_other_languages: bool = False

    @staticmethod
    def of(name: str | None, asked: Mapping[str, Any]) -> "SentenceMethod":
        return SentenceMethod(
            Splitting.pick(asked),
            name,
            classifier=asked.get("classifier"),
            abbreviations=asked.get("abbreviations"),
            srx=asked.get("srx"),
            pairs=asked.get("pairs"),
        )

    def __post_init__(self) -> None:
        if sum(map(bool, (self.splitting.presplit, self.abbreviations, self.srx))) > 1:
            raise InputError("give only one of --presplit, --abbreviations and --srx")
        if self.pairs and self.splitting.pair_by:
            raise InputError("give --pairs or --pair-by, not both")
        if self.classifier and self.name != "svm":
            raise InputError("--classifier is for the method svm")

    @cached_property
    def classifiers(self) -> list[Classifier]:
        if self.name != "svm":
            return []
        return read_classifiers(self.classifier or DEFAULT_CLASSIFIERS)

    @cached_property
    def splitter(self) -> Splitter:
        words = read_abbreviations(self.abbreviations) if self.abbreviations else frozenset()
        srx = read_srx(self.srx) if self.srx else None
        return Splitter(
            self.splitting, words, srx, keeps_other_languages=self.keeps_other_languages
        )

    def open(
        self, paths: list[AnyPath], reading: Reading, work: Work, history: History | None = None
    ) -> Collection:
        return Collection.open(paths, reading, work, self.splitter, self.pairs, history)

    def describe(self) -> dict[str, Any]:
        """Give the settings that identify a run. `--pairs` is left out, as it grows with the input.

        The files are read first, so that a faulty one is refused by its reader.
        """
        files = {"abbreviations": self.abbreviations, "srx": self.srx} if self.splitter else {}
        rules = {name: digest([file]) for name, file in files.items() if file}
        classifier = digest([self.classifier]) if self.classifiers and self.classifier else None
        if self.keeps_other_languages:
            rules["keep_other_languages"] = "yes"
        return {
            "method": self.name or "banded",
            "classifier": classifier,
            **given(self.splitting),
            **rules,
        }

    def aligned(
        self,
        collection: Collection,
        dictionary: list[tuple[str, str]],
        model: WordModel | None,
        work: Work,
        may_be_empty: bool = False,
    ) -> tuple[SplitDocuments, int]:
        """Split and align the documents. Return them, and the number of the pass whose beads count."""
        split = split_collection(collection, self.splitter, work)
        if not split.shards:
            if may_be_empty:
                return split, 0
            cause = next((document.cause for _, document in split.skipped), "it is empty")
            if len(split.skipped) > 2:
                cause = f"of {len(split.skipped):,} files, the first: {cause}"
            raise InputError(f"{collection.name}: no usable pair of documents ({cause})")
        self._warn_of_unsplit(split.languages)
        passes = Passes(split, work)
        known = Knowledge(dictionary, model, self.classifiers)
        with work.stages.as_one("align sentences"):
            return split, SENTENCE_METHODS[self.name or "banded"](passes, known)

    def _warn_of_unsplit(self, languages: Languages) -> None:
        rules = self.splitter.srx
        for side, language in zip(("source", "target"), languages, strict=True):
            if rules and not rules.can_break(language):
                log.warning(
                    "%s has no break rule for %s, so the %s's paragraphs are not split",
                    self.srx,
                    language or f"an unknown language (give --{side}-lang)",
                    side,
                )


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

    def knowledge(self) -> tuple[list[tuple[str, str]], WordModel | None]:
        dictionary = Recipe.read(Training(), Decoding(), self.dictionaries, self.reading).dictionary
        model = Aligner.load(self.model).model if self.model else None
        return dictionary, model


def run_sentence_job(job: SentenceJob, output: Output, engine: Engine, stages: Stages) -> None:
    require_apart(job.paths, output.path)
    dictionary, model = job.knowledge()
    description = {
        "command": "sentences",
        "settings": given(job.reading) | job.method.describe(),
        "model": model_digest(job.model),
        "dictionary": fingerprint(dictionary) if dictionary else None,
    }
    request = Request(description, ["beads", "pairs", DOCUMENTS, SKIPPED, UNALIGNED])
    with open_folder(output, Mode.of(output.overwrite), engine, stages) as folder:
        collection = job.method.open(job.paths, job.reading, folder.work)
        sources = collection.sources(list(map(str, job.paths)), job.method.splitter)
        if not (run := folder.start(request, sources)):
            return
        new = collection.to_read(run.plan)
        split, last = job.method.aligned(new, dictionary, model, run.work)
        pairs, written = _write_pairs(split, last, run)
        ledger, counts = record(new, split, last, pairs, run)
        counts |= written
        run.finish(
            Manifest(["beads", "pairs"], split.languages, job.method.describe(), counts, ledger)
        )


def _write_pairs(split: SplitDocuments, last: int, run: Run) -> tuple[dict[str, int], Counts]:
    """Write the beads and the pairs. Return how many pairs each document has, and the run's counts."""
    with run.work.stages.run("write pairs", len(split.shards)) as stage:
        tasks = enumerate(split.shards)
        written = run.work.engine.map(results.write_shard, (last, run.out), tasks, stage.tick)
        pairs = {name: count for shard in written for name, count in shard.pairs.items()}
        source = sum(shard.unaligned_sources for shard in written)
        target = sum(shard.unaligned_targets for shard in written)
        results.write_unaligned(run.out / UNALIGNED, split.shards)
        stage.facts.update(pairs=sum(pairs.values()), unaligned_sentences=source + target)
    return pairs, Counts(
        sentences=dict(zip(("source", "target"), split.sentences, strict=True)),
        pairs=sum(pairs.values()),
        unaligned={"source": source, "target": target},
        shards=len(written),
    )
