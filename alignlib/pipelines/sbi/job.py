"""The SBI jobs: gather what the sources know about a corpus, then align it or fit weights."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from alignlib.arrays import Array
from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.evaluation import LinkScores
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.model import MODEL_FILE
from alignlib.formats.stored.shards import StoredShard
from alignlib.formats.stored.weights import write_weights
from alignlib.options import Decoding, Fitting
from alignlib.pipelines.corpus_job import CorpusInput, given, write_links
from alignlib.pipelines.gold import labelled_pairs
from alignlib.pipelines.link_files import read_gold
from alignlib.pipelines.prepare import Prepared
from alignlib.pipelines.sbi import segments as sub_segments
from alignlib.pipelines.sbi.buckets import read_matrix
from alignlib.pipelines.sbi.entries import Entries, Layout
from alignlib.pipelines.sbi.segments import Segments
from alignlib.pipelines.sbi.sources import Sources
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.folder import MANIFEST, RunFolder, fingerprint
from alignlib.runs.progress import Stages
from alignlib.sbi.model import SbiModel
from alignlib.sbi.table import PhraseTable, phrase_table
from alignlib.sbi.weights import Weights
from alignlib.storage.files import digest, temporary_folder
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)

BROADCAST_ENTRIES = 4_000_000  # about 130 MB; a larger table is joined
_MOST_BUCKETS = 1024


@dataclass(frozen=True)
class SbiJob:
    corpus: CorpusInput
    sources: Sources
    weights: Weights
    decoding: Decoding
    budget: int | None = None


@dataclass(frozen=True)
class Bill:
    """What one translator has yet to translate."""

    name: str
    is_billed: bool
    segments: int
    characters: int


class _Gatherer:
    def __init__(
        self, job: SbiJob, prepared: Prepared, scratch: AnyPath, engine: Engine, stages: Stages
    ) -> None:
        self._job, self._shards, self._engine, self._stages = job, prepared.shards, engine, stages
        self._entries = Entries(Layout(scratch, min(len(prepared.shards), _MOST_BUCKETS)))
        self._segments: Segments | None = None
        self._unfinished: list[sub_segments.Task] = []

    def _collect(self, with_text: bool = False) -> Segments:
        if with_text or self._segments is None:
            layout, longest = self._entries.layout, self._job.weights.longest
            self._segments = Segments.collect(
                self._shards, layout, longest, with_text, self._engine, self._stages
            )
        return self._segments

    def bills(self) -> list[Bill]:
        """Read the caches, and see what they lack. Nothing is translated."""
        directions = self._job.sources.directions
        if not directions:
            return []
        if self._job.sources.cache_is_private and not self._engine.is_one_machine:
            raise InputError(
                "on a cluster, give --cache with a folder that every machine can reach"
            )
        segments, bills = self._collect(), []
        with self._stages.run("check the cache") as stage:
            for direction in directions:
                self._entries.add_cached(direction, direction.cache.files(), self._engine)
                tasks = [(direction, bucket) for bucket in range(self._entries.layout.buckets)]
                missing = self._engine.map(
                    sub_segments.count_untranslated, (segments, self._entries), tasks, stage.tick
                )
                self._unfinished += [
                    task for task, (count, _) in zip(tasks, missing, strict=True) if count
                ]
                count, characters = map(sum, zip(*missing, strict=True))
                bills.append(
                    Bill(
                        direction.translator.name, direction.translator.is_billed, count, characters
                    )
                )
            stage.facts.update(
                cached=len(self._entries), to_translate=sum(bill.segments for bill in bills)
            )
        return bills

    def tables(self, checkpoints: Checkpoints) -> PhraseTable | list[AnyPath]:
        """One table for all shards, or files with a bucket for each."""
        entries, names = checkpoints.arrays("gathering the sources", self._gather)
        folder = self._entries.layout.folder
        return [folder / name for name in names.tolist()] or phrase_table([entries])

    def _gather(self) -> list[Array]:
        """All entries, or else the names of the joined files. Money is spent last."""
        job, entries, engine = self._job, self._entries, self._engine
        billed = sum(bill.characters for bill in self.bills() if bill.is_billed)
        require_budget(billed, job.budget)
        for path in job.sources.dictionaries:
            entries.add_dictionary(path, job.sources.reading, self._stages)
        for path in job.sources.phrases:
            entries.add_phrases(path, self._shards, job.weights.longest, engine, self._stages)
        if self._unfinished:
            shared = self._collect(with_text=True), entries
            with self._stages.run("translate", len(self._unfinished)) as stage:
                written = engine.map(sub_segments.translate, shared, self._unfinished, stage.tick)
                for (direction, _), files in zip(self._unfinished, written, strict=True):
                    entries.add_cached(direction, files, engine)
                stage.facts["billed_characters"] = billed
        if len(entries) <= BROADCAST_ENTRIES:
            return [entries.everything(), np.array([], str)]
        shared = self._collect(), entries
        with self._stages.run("join", len(entries.tasks())) as stage:
            stage.facts["entries"] = len(entries)
            files = engine.map(sub_segments.join, shared, entries.tasks(), stage.tick)
        return [np.zeros((0, 3), np.int64), np.array([file.name for file in files])]


def require_budget(characters: int, budget: int | None) -> None:
    if budget is not None and characters > budget:
        raise InputError(
            f"translating would bill {characters:,} characters, but --budget leaves {budget:,}; "
            "nothing was sent"
        )


def _table_for(tables: PhraseTable | list[AnyPath], shards: range) -> PhraseTable:
    return (
        tables
        if isinstance(tables, PhraseTable)
        else phrase_table([read_matrix(tables, shards, 3)])
    )


@contextmanager
def _gathering(
    job: SbiJob, near: AnyPath | None, engine: Engine, stages: Stages
) -> Iterator[tuple[Prepared, _Gatherer]]:
    """For a job that writes no run. On a cluster its scratch files go beside `near`."""
    if near is None and not engine.is_one_machine:
        raise InputError("on a cluster, give -o in a folder that every machine can reach")
    parent = near.resolve().parent if near and not engine.is_one_machine else None
    with temporary_folder(parent) as scratch:
        source = job.corpus.open(scratch)
        prepared = job.corpus.prepared(
            source, scratch, Checkpoints(), engine, stages, keep_text=False
        )
        yield prepared, _Gatherer(job, prepared, scratch, engine, stages)


def dry_run(job: SbiJob, output: AnyPath | None, engine: Engine, stages: Stages) -> list[Bill]:
    with _gathering(job, output, engine, stages) as (_, gatherer):
        return gatherer.bills()


def align(
    job: SbiJob, output: AnyPath, overwrite: bool, engine: Engine, stages: Stages, keep: bool = True
) -> None:
    """Write the run to `output`. Unless it is to `keep`, write no more than the bare links."""
    source = job.corpus.open(output)
    run = RunFolder(output, _describe(job, source) if keep else {"input": None})
    with run.open(overwrite, stages):
        if run.is_done:
            return
        prepared = job.corpus.prepared(source, run.scratch, run.checkpoints, engine, stages, keep)
        tables = _Gatherer(job, prepared, run.scratch, engine, stages).tables(run.checkpoints)
        run.begin()
        with stages.run("align", len(prepared.shards)) as stage:
            shared = (tables, job, run.path / "links", keep)
            stage.facts["links"] = sum(
                engine.map(_align_shard, shared, enumerate(prepared.shards), stage.tick)
            )
        settings = {"method": "sbi", "sources": job.sources.names, "decoding": asdict(job.decoding)}
        run.finish(
            job.corpus.record(prepared, ["links"], settings, links=stage.facts["links"]),
            engine,
            stages,
        )


def _align_shard(shared: tuple[Any, SbiJob, AnyPath, bool], task: tuple[int, StoredShard]) -> int:
    (tables, job, folder, in_full), (number, shard) = shared, task
    model = SbiModel(
        _table_for(tables, range(number, number + 1)), job.weights, job.sources.spelling
    )
    return write_links(shard, lambda batch: model.align(batch, job.decoding), folder, in_full)


def _describe(job: SbiJob, source: Corpus | Prepared) -> dict[str, Any]:
    sources = job.sources
    manifests = [path / name for path in sources.phrases for name in (MANIFEST, MODEL_FILE)]
    return {
        "command": "sbi align",
        "input": job.corpus.digest(source),
        "settings": given(job.corpus.reading, job.corpus.tokenizing, job.decoding),
        "sources": [
            sources.names,
            digest(sources.dictionaries),
            digest([m for m in manifests if m.exists()]),
        ],
        "weights": fingerprint(job.weights.flat().tolist()),
    }


def train(
    job: SbiJob,
    gold_path: AnyPath,
    training: Fitting,
    output: AnyPath,
    engine: Engine,
    stages: Stages,
) -> LinkScores | None:
    """Write weights fitted on all the gold pairs. Returns the cross-validated scores, if asked for."""
    from alignlib.sbi.training import Trainer

    gold = read_gold(gold_path)
    if (training.folds or 0) > len(gold):
        raise InputError(
            f"--folds {training.folds} is more than the {len(gold)} pairs of {gold_path}"
        )
    with _gathering(job, output, engine, stages) as (prepared, gatherer):
        batch, gold = labelled_pairs(prepared.shards, gold, str(gold_path))
        table = _table_for(gatherer.tables(Checkpoints()), range(len(prepared.shards)))
    with stages.run("fit weights") as stage:
        trainer = Trainer(
            SbiModel(table, job.weights, job.sources.spelling), batch, gold, training, job.decoding
        )
        if not len(trainer.examples.cells.score):
            raise InputError(
                "the sources match nothing in the gold pairs, so there is nothing to fit"
            )
        fitted_on = {
            "pairs": len(gold),
            "gold": "/".join(gold_path.resolve().parts[-2:]),
            "sources": job.sources.names,
        }
        write_weights(output, trainer.weights(), fitted_on | given(training, job.decoding))
        stage.facts["pairs"] = len(gold)
    if not training.folds:
        return None
    with stages.run(f"cross-validate, {training.folds} folds"):
        return LinkScores.of(gold, trainer.cross_validated(training.folds))
