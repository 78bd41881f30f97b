"""The memory job from end to end."""

import logging
from collections import Counter
from dataclasses import dataclass, replace

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.exports.tmx import language_codes
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.formats.stored.verdicts import DUPLICATE, read_summary
from alignlib.options import Filtering, MemoryFiles
from alignlib.pipelines.corpus_job import given, require_apart
from alignlib.pipelines.glossary.extraction import LinkedShard
from alignlib.pipelines.memory.conflicts import write_conflicts
from alignlib.pipelines.memory.documents import read_documents
from alignlib.pipelines.memory.files import EarlierText, write_files
from alignlib.pipelines.memory.glossary import update_glossary
from alignlib.pipelines.memory.inputs import are_documents
from alignlib.pipelines.memory.scoring import can_score, screened
from alignlib.pipelines.memory.selection import Selection
from alignlib.pipelines.origins import Origins
from alignlib.pipelines.prepare import Prepared
from alignlib.pipelines.report.gather import write_report
from alignlib.pipelines.report.sample import Sample, sample_of
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.job import SentenceMethod
from alignlib.pipelines.words.linking import Linked, link_rows
from alignlib.pipelines.words.request import WordJob
from alignlib.registries import FILTERS
from alignlib.runs.folder import Repeat, Run, open_run
from alignlib.runs.layout import CONFLICTS, REJECTED, REPORT, SCREEN
from alignlib.runs.manifest import Counts, FunnelStep, Job, Manifest, MemoryLayout
from alignlib.runs.progress import Stages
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
            "filters": given(self.filtering, self.files),
        }


@dataclass(frozen=True)
class _Memory:
    """As far as it is made."""

    manifest: Manifest
    verdicts: list[AnyPath]  # a file for each shard
    filled: list[int]  # the shards that have units
    kept: tuple[str, ...]  # of the earlier run


def run_memory_job(
    job: MemoryJob, output: AnyPath, overwrite: bool, engine: Engine, stages: Stages
) -> None:
    language_codes(job.words.corpus.reading.languages)
    with open_run(output, job.words.repeat(overwrite), engine, stages) as run:
        source, sources = job.open(run)
        if not run.start(job.describe(isinstance(source, Collection)), sources):
            if alone := sources.unpaired:
                log.warning("%s unpaired, such as %s", f"{len(alone):,}", alone[0])
            return
        linked = link_rows(job.words, _read(job, source, run), run, screened)
        memory = _select(job, _with_screen(linked, run), run)
        if job.files.conflicts:
            memory = _with_conflicts(memory, linked, run)
        if job.files.glossary is not False and memory.filled:
            memory = _with_glossary(memory, linked, run)
        _write_report(memory, linked, run)
        run.finish(memory.manifest, memory.kept)


def _read(job: MemoryJob, source: Collection | Corpus | Prepared, run: Run) -> Prepared:
    if not isinstance(source, Collection):
        return job.words.corpus_for(run).read_into(source, run)
    return read_documents(source, job.sentences, job.words, run)


def _with_screen(linked: Linked, run: Run) -> Linked:
    is_kept = run.repeat == Repeat.EXTEND and run.base and SCREEN in run.base.manifest.outputs
    if not is_kept and not (run.out / SCREEN).is_file():
        return linked
    manifest = replace(linked.manifest, outputs=[*linked.manifest.outputs, SCREEN])
    return replace(linked, manifest=manifest, kept=linked.kept + (SCREEN,) * bool(is_kept))


def _select(job: MemoryJob, linked: Linked, run: Run) -> _Memory:
    """Judge the rows, and write the TMX and rejected.tsv."""
    manifest, work = linked.manifest, run.work
    codes = language_codes(manifest.languages)
    if not all(manifest.languages):
        log.warning(
            "the memory's languages are %s and %s; give --source-lang and --target-lang", *codes
        )
    base = (
        run.base if run.repeat == Repeat.EXTEND and run.base and run.base.manifest.memory else None
    )
    judged = base.shards("verdicts") if base else []
    is_alike = base and base.manifest.languages == manifest.languages
    earlier = EarlierText.of(base) if base and is_alike else None
    stale = linked.thinned if earlier else frozenset(range(len(judged)))
    origins, scratch = Origins.of(replace(manifest, corpus=run.corpus)), work.scratch / "units"
    if not (are_scored := can_score(linked.aligner)) and job.filtering.min_score is None:
        advice = "--retrain learns from all rows" if base else "more text or a --model would help"
        log.warning(
            "the text is too small to score pairs by, so none is rejected for its score; %s", advice
        )
    selection = Selection(
        linked.files, judged, stale, job.filtering, are_scored, origins, codes, scratch, run.out
    )
    shards = selection.run(work)
    files = [selection.verdicts(k) if is_new else judged[k] for k, (_, is_new) in enumerate(shards)]
    verdicts = sum((Counter(own.verdicts) for own, _ in shards), Counter[str]())

    def write() -> tuple[MemoryLayout, list[str]]:
        with work.stages.run("write the memory") as stage:
            stage.facts.update(units=verdicts[OK], rejected=verdicts.total() - verdicts[OK])
            most_bytes = int(job.files.split_mb * 1e6) if job.files.split_mb else None
            return write_files(selection, shards, files, earlier, most_bytes, work)

    stored, kept = work.checkpoints.value("writing the memory", write)
    layout, removed = MemoryLayout(*stored), sum(own.characters for own, _ in shards)
    if removed:
        log.warning("left out %s characters that XML forbids", f"{removed:,}")
    if not verdicts[OK]:
        log.warning("the memory is empty; rejected.tsv says why")
    counts = Counts(units=verdicts[OK], forbidden_characters=removed, funnel=_funnel(verdicts))
    outputs = [*manifest.outputs, "verdicts", *layout.files, REJECTED, REPORT]
    return _Memory(
        replace(manifest, outputs=outputs, counts=manifest.counts | counts, memory=layout),
        files,
        [k for k, (own, _) in enumerate(shards) if OK in own.verdicts],
        (*linked.kept, *kept, *["verdicts"] * bool(judged)),
    )


def _funnel(verdicts: Counter[str]) -> list[FunnelStep]:
    """Rows in and out of each stage."""
    steps, rows = list[FunnelStep](), verdicts.total()
    for name, reasons in (
        ("read", SKIP_REASONS),
        ("filter", FILTERS.names),
        ("remove duplicates", [DUPLICATE]),
    ):
        dropped = {reason: verdicts[reason] for reason in reasons if verdicts[reason]}
        steps.append(
            {
                "stage": name,
                "in": rows,
                "dropped": dropped,
                "out": (rows := rows - sum(dropped.values())),
            }
        )
    return steps


def _with_conflicts(memory: _Memory, linked: Linked, run: Run) -> _Memory:
    manifest, shards = (
        memory.manifest,
        [(linked.files[k], memory.verdicts[k]) for k in memory.filled],
    )
    origins = Origins.of(replace(manifest, corpus=run.corpus))
    counts = Counts(conflicts=write_conflicts(run.out / CONFLICTS, shards, origins, run.work))
    manifest = replace(
        manifest, outputs=[*manifest.outputs, CONFLICTS], counts=manifest.counts | counts
    )
    return replace(memory, manifest=manifest)


def _with_glossary(memory: _Memory, linked: Linked, run: Run) -> _Memory:
    manifest, shards = (
        memory.manifest,
        [LinkedShard(linked.files[k], memory.verdicts[k]) for k in memory.filled],
    )
    counts, kept = update_glossary(manifest, shards, linked.aligner.model.vocabularies, {}, run)
    manifest = replace(
        manifest,
        outputs=[*manifest.outputs, "lexicon", "glossary"],
        counts=manifest.counts | counts,
    )
    return replace(memory, manifest=manifest, kept=memory.kept + kept)


def _write_report(memory: _Memory, linked: Linked, run: Run) -> None:
    name, manifest = "lexicon.parquet", run.completed(memory.manifest)
    lexicon = (
        (run.path if name in memory.kept else run.out) / name
        if "lexicon" in manifest.outputs
        else None
    )
    with run.work.stages.run("report"):
        sample = sample_of(memory.verdicts, _stored_sample, run.work.engine)
        write_report(run.out / REPORT, manifest, sample, linked.files, linked.aligner, lexicon)


def _stored_sample(verdicts: AnyPath, _: int) -> Sample:
    return Sample.from_json(read_summary(verdicts)[1])
