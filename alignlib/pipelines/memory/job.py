"""The memory job from end to end."""

import logging
from collections import Counter
from dataclasses import dataclass, replace

from alignlib.engine.base import Engine
from alignlib.formats.exports.tmx import language_codes
from alignlib.formats.files import write_json
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.corrections import Corrections
from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.formats.stored.verdicts import DUPLICATE
from alignlib.pipelines.glossary.extraction import LinkedShard
from alignlib.pipelines.memory.conflicts import write_conflicts
from alignlib.pipelines.memory.correcting import corrected
from alignlib.pipelines.memory.documents import read_documents
from alignlib.pipelines.memory.files import EarlierText, write_files
from alignlib.pipelines.memory.filters import Judge
from alignlib.pipelines.memory.glossary import update_glossary
from alignlib.pipelines.memory.request import MemoryJob
from alignlib.pipelines.memory.scoring import can_score, classifier_file, with_classifier
from alignlib.pipelines.memory.selection import Selection
from alignlib.pipelines.report.job import write_report
from alignlib.pipelines.report.sample import sample_of, stored_sample
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.stages.linking import Linked, link_rows
from alignlib.pipelines.stages.origins import Origins
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.registries import FILTERS
from alignlib.runs.folder import Output, open_folder
from alignlib.runs.layout import (
    CONFLICTS,
    CORRECTIONS,
    PAIR_CLASSIFIER,
    REJECTED,
    REPORT,
    shard_name,
)
from alignlib.runs.manifest import Counts, FunnelStep, Manifest, MemoryLayout
from alignlib.runs.progress import Stages
from alignlib.runs.run import Run
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Memory:
    """A memory's manifest and verdict files, as each stage hands them on."""

    manifest: Manifest
    verdicts: list[AnyPath]  # a file for each shard
    filled: list[int]  # the shards that have units
    kept: list[str]  # files and folders of the earlier run that are this one's too


def run_memory_job(job: MemoryJob, output: Output, engine: Engine, stages: Stages) -> None:
    language_codes(job.words.corpus.reading.languages)
    with open_folder(output, job.words.mode(output.overwrite), engine, stages) as folder:
        request, corrections = job.request_for(folder)
        source, sources = job.open(folder, request.job)
        if not (run := folder.start(request, sources)):
            if alone := sources.unpaired:
                log.warning(
                    "%s unpaired, listed in skipped.tsv: %s",
                    f"{len(alone):,}",
                    alone[0] + "; ..." * (len(alone) > 1),
                )
            return
        linked = link_rows(job.words, _read(job, source, run), run, with_classifier)
        linked = _with_corrections(_with_classifier(linked, run), corrections, run)
        memory = _select(job, linked, corrections, run)
        if job.files.conflicts:
            memory = _with_conflicts(memory, linked, run)
        if job.files.glossary is not False and memory.filled:
            memory = _with_glossary(memory, linked, corrections, run)
        _write_report(memory, linked, run)
        run.finish(memory.manifest, memory.kept)


def _read(job: MemoryJob, source: Collection | Corpus | Prepared, run: Run) -> Prepared:
    if not isinstance(source, Collection):
        return job.words.corpus_for(run.plan).read_into(source, run)
    return read_documents(source, job.sentences, job.words, run)


def _with_classifier(linked: Linked, run: Run) -> Linked:
    if not classifier_file(run):
        return linked
    manifest = replace(linked.manifest, outputs=[*linked.manifest.outputs, PAIR_CLASSIFIER])
    return replace(linked, manifest=manifest, kept=[*linked.kept, PAIR_CLASSIFIER])


def _with_corrections(linked: Linked, corrections: Corrections, run: Run) -> Linked:
    if not corrections:
        return linked
    write_json(run.out / CORRECTIONS, corrections.to_json())
    outputs = [*linked.manifest.outputs, CORRECTIONS]
    manifest = replace(linked.manifest, outputs=outputs, corrections=run.plan.job["corrections"])
    return corrected(replace(linked, manifest=manifest), corrections, run)


def _standing_verdicts(linked: Linked, are_scored: bool, run: Run) -> dict[int, AnyPath]:
    """Give the stored verdicts that hold. New rows can change what all were judged by."""
    if not run.plan.keeps_verdicts:
        return {}
    earlier = run.stored.manifest
    if (earlier.languages, earlier.counts["are_scored"]) != (linked.manifest.languages, are_scored):
        return {}
    files = run.stored.shards("verdicts")
    return {number: files[number] for number in linked.untouched}


def _select(job: MemoryJob, linked: Linked, corrections: Corrections, run: Run) -> _Memory:
    """Judge the rows, and write the TMX and rejected.tsv."""
    manifest, work = linked.manifest, run.work
    codes = language_codes(manifest.languages)
    if not all(manifest.languages):
        log.warning(
            "the memory's languages are %s and %s; give --source-lang and --target-lang", *codes
        )
    are_scored = can_score(linked.aligner)
    if not are_scored and job.filtering.min_score is None:
        log.warning(
            "the text is too small to score pairs by, so none is rejected for its score; "
            "more text or a --model would help"
        )
    judged = _standing_verdicts(linked, are_scored, run)
    earlier = EarlierText.of(run.stored) if judged else None
    origins = Origins.of(replace(manifest, corpus=run.corpus))
    judge = Judge(job.filtering, are_scored, job.own_filters, corrections.verdicts)
    selection = Selection(
        linked.files, judged, bool(earlier), judge, origins, codes, work.scratch / "units", run.out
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
    counts = Counts(
        are_scored=are_scored,
        units=verdicts[OK],
        forbidden_characters=removed,
        funnel=_funnel(verdicts),
    )
    outputs = [*manifest.outputs, "verdicts", *layout.files, REJECTED, REPORT]
    return _Memory(
        replace(manifest, outputs=outputs, counts=manifest.counts | counts, memory=layout),
        files,
        [k for k, (own, _) in enumerate(shards) if OK in own.verdicts],
        [*linked.kept, *kept, *(f"verdicts/{shard_name(number)}" for number in judged)],
    )


def _funnel(verdicts: Counter[str]) -> list[FunnelStep]:
    """Rows in and out of each stage."""
    steps, rows = list[FunnelStep](), verdicts.total()
    for name, reasons in (
        ("read", SKIP_REASONS),
        (
            "filter",
            [
                *FILTERS.names,
                *sorted(verdicts.keys() - {OK, DUPLICATE, *SKIP_REASONS, *FILTERS.names}),
            ],
        ),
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


def _with_glossary(memory: _Memory, linked: Linked, corrections: Corrections, run: Run) -> _Memory:
    manifest, shards = (
        memory.manifest,
        [LinkedShard(linked.files[k], memory.verdicts[k]) for k in memory.filled],
    )
    counts, kept = update_glossary(
        manifest, shards, linked.aligner.model.vocabularies, corrections.terms, run
    )
    manifest = replace(
        manifest,
        outputs=[*manifest.outputs, "lexicon", "glossary"],
        counts=manifest.counts | counts,
    )
    return replace(memory, manifest=manifest, kept=memory.kept + kept)


def _write_report(memory: _Memory, linked: Linked, run: Run) -> None:
    name, manifest = "glossary.tsv", run.completed(memory.manifest)
    glossary = (
        (run.path if name in memory.kept else run.out) / name
        if "glossary" in manifest.outputs
        else None
    )
    with run.work.stages.run("report"):
        sample = sample_of(memory.verdicts, stored_sample, run.work.engine)
        write_report(run.out / REPORT, manifest, sample, linked.files, linked.aligner, glossary)
