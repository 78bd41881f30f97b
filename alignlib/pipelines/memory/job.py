"""The memory job from end to end."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from alignlib.engine.base import Engine
from alignlib.formats.exports.tmx import language_codes, require_valid_languages
from alignlib.formats.files import write_json
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.corrections import Corrections
from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.formats.stored.verdicts import REPEATS
from alignlib.pipelines.glossary.corpus import LinkedCorpus
from alignlib.pipelines.memory.conflicts import write_conflicts
from alignlib.pipelines.memory.correcting import corrected
from alignlib.pipelines.memory.documents import read_documents
from alignlib.pipelines.memory.drift import warn_of_drift
from alignlib.pipelines.memory.files import EarlierText, write_files
from alignlib.pipelines.memory.filters import Judge
from alignlib.pipelines.memory.glossary import update_glossary
from alignlib.pipelines.memory.languages import LanguageCheck, checked_languages
from alignlib.pipelines.memory.request import MemoryJob
from alignlib.pipelines.memory.scoring import can_score, classifier_file, with_classifier
from alignlib.pipelines.memory.selection import Selection
from alignlib.pipelines.report.job import write_report
from alignlib.pipelines.report.sample import sample_of, stored_sample
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.stages.judged_rows import LinkedShard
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
from alignlib.text.languages import Languages

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Memory:
    """A memory's manifest and files, as each stage hands them on."""

    manifest: Manifest
    shards: list[LinkedShard]  # those that have units
    verdict_files: list[AnyPath]  # one for every shard
    reused: list[str]  # files and folders of the earlier run that are this one's too

    def with_outputs(self, outputs: list[str], counts: Counts) -> "_Memory":
        return replace(self, manifest=self.manifest.with_outputs(outputs, counts))


def run_memory_job(job: MemoryJob, output: Output, engine: Engine, stages: Stages) -> None:
    require_valid_languages(job.words.corpus.reading.languages)
    with open_folder(output, job.words.mode(output.overwrite), engine, stages) as folder:
        request, corrections = job.request_for(folder)
        opened_input, listing = job.open(folder, request.job)
        run = folder.start(request, listing)
        if not run:
            _warn_of_unpaired(listing.unpaired or ())
            return
        check = LanguageCheck(job.keeps_other_languages)
        linked = link_rows(job.words, _read(job, opened_input, run), run, check, with_classifier)
        linked = _with_corrections(_listing_classifier(linked, run), corrections, run)
        memory = _select(job, linked, corrections, run)
        if job.files.conflicts:
            memory = _with_conflicts(memory, run)
        if job.files.glossary is not False and memory.shards:
            memory = _with_glossary(job, memory, linked, corrections, run)
        _write_report(memory, linked, run)
        run.finish(memory.manifest, memory.reused)


def _warn_of_unpaired(names: Sequence[str]) -> None:
    if names:
        examples = f"{names[0]}; ..." if len(names) > 1 else names[0]
        log.warning("%s unpaired, listed in skipped.tsv: %s", f"{len(names):,}", examples)


def _read(job: MemoryJob, opened_input: Collection | Corpus | Prepared, run: Run) -> Prepared:
    if isinstance(opened_input, Collection):
        return read_documents(opened_input, job.sentences, job.words, run)
    return job.words.corpus_for(run.plan).read_into(opened_input, run)


def _listing_classifier(linked: Linked, run: Run) -> Linked:
    if not classifier_file(run):
        return linked
    manifest = linked.manifest.with_outputs([PAIR_CLASSIFIER])
    return replace(linked, manifest=manifest, kept=[*linked.kept, PAIR_CLASSIFIER])


def _with_corrections(linked: Linked, corrections: Corrections, run: Run) -> Linked:
    if corrections:
        write_json(run.out / CORRECTIONS, corrections.to_json())
        manifest = linked.manifest.with_outputs([CORRECTIONS])
        manifest = replace(manifest, corrections=run.plan.job["corrections"])
        linked = replace(linked, manifest=manifest)
    return corrected(linked, corrections, run)


def _select(job: MemoryJob, linked: Linked, corrections: Corrections, run: Run) -> _Memory:
    """Judge the rows, and write the TMX and rejected.tsv."""
    work = run.work
    are_scored = can_score(linked.aligner)
    _warn_before_selecting(job, linked.manifest.languages, are_scored)
    standing_verdicts = _standing_verdicts(linked, are_scored, run)
    earlier_text = EarlierText.of(run.stored) if standing_verdicts else None
    judge = Judge(
        job.filters,
        are_scored,
        job.user_filters,
        Corrections(corrections.verdicts),
        checked_languages(linked.manifest.counts),
        are_classified=PAIR_CLASSIFIER in linked.manifest.outputs,
        excluded=job.excluded,
    )
    selection = Selection(
        links=linked.files,
        standing_verdicts=standing_verdicts,
        has_earlier_text=bool(earlier_text),
        judge=judge,
        deduplicating=job.deduplicating,
        origins=_origins(linked.manifest, run),
        codes=language_codes(linked.manifest.languages),
        scratch=work.scratch / "units",
        out=run.out,
    )
    shards = selection.run(linked.aligner.model, work)
    verdict_files = [
        selection.verdict_file(number, shard.is_formatted) for number, shard in enumerate(shards)
    ]
    rows_by_verdict = sum((Counter(shard.summary.verdicts) for shard in shards), Counter[str]())
    units = rows_by_verdict[OK]

    def write() -> tuple[MemoryLayout, list[str]]:
        with work.stages.run("write the memory") as stage:
            stage.facts.update(units=units, rejected=rows_by_verdict.total() - units)
            most_bytes = int(job.files.split_mb * 1e6) if job.files.split_mb else None
            return write_files(selection, shards, verdict_files, earlier_text, most_bytes, work)

    stored_layout, reused_files = work.checkpoints.value("writing the memory", write)
    layout = MemoryLayout(*stored_layout)
    counts = Counts(
        are_scored=are_scored,
        units=units,
        forbidden_characters=sum(shard.summary.forbidden_characters for shard in shards),
        funnel=_funnel(rows_by_verdict),
    )
    _warn_after_selecting(counts)
    if run.plan.keeps_verdicts:
        warn_of_drift(run.stored.manifest.counts.get("funnel", []), counts["funnel"])
    manifest = linked.manifest.with_outputs(["verdicts", *layout.files, REJECTED, REPORT], counts)
    reused_verdict_files = [f"verdicts/{shard_name(number)}" for number in standing_verdicts]
    return _Memory(
        manifest=replace(manifest, memory=layout),
        shards=[
            LinkedShard(linked.files[number], verdict_files[number])
            for number, shard in enumerate(shards)
            if shard.has_units
        ],
        verdict_files=verdict_files,
        reused=[*linked.kept, *reused_files, *reused_verdict_files],
    )


def _warn_before_selecting(job: MemoryJob, languages: Languages, are_scored: bool) -> None:
    codes = language_codes(languages)
    if not all(languages):
        log.warning(
            "the memory's languages are %s and %s; give --source-lang and --target-lang", *codes
        )
    if not are_scored and "min_score" not in job.selecting:
        log.warning(
            "the text is too small to score pairs by, so none is rejected for its score; "
            "more text or a --model would help"
        )


def _warn_after_selecting(counts: Counts) -> None:
    if forbidden := counts["forbidden_characters"]:
        log.warning("left out %s characters that XML forbids", f"{forbidden:,}")
    if not counts["units"]:
        log.warning("the memory is empty; rejected.tsv says why")


def _standing_verdicts(linked: Linked, are_scored: bool, run: Run) -> dict[int, AnyPath]:
    """Give the stored verdicts that hold. New rows can change what all were judged by."""
    if not run.plan.keeps_verdicts:
        return {}
    earlier = run.stored.manifest
    if earlier.languages != linked.manifest.languages or earlier.counts["are_scored"] != are_scored:
        return {}
    if checked_languages(earlier.counts) != checked_languages(linked.manifest.counts):
        return {}
    files = run.stored.shards("verdicts")
    return {number: files[number] for number in linked.untouched}


def _origins(manifest: Manifest, run: Run) -> Origins:
    return Origins.of(replace(manifest, corpus=run.corpus))


def _funnel(rows_by_verdict: Counter[str]) -> list[FunnelStep]:
    """Count the rows that go into each stage, those that it drops, and those that come out."""
    other_reasons = sorted(rows_by_verdict.keys() - {OK, *REPEATS, *SKIP_REASONS, *FILTERS.names})
    stages = {
        "read": list(SKIP_REASONS),
        "filter": [*FILTERS.names, *other_reasons],
        "remove duplicates": list(REPEATS),
    }
    steps: list[FunnelStep] = []
    rows_in = rows_by_verdict.total()
    for stage, reasons in stages.items():
        dropped = {reason: rows_by_verdict[reason] for reason in reasons if rows_by_verdict[reason]}
        rows_out = rows_in - sum(dropped.values())
        steps.append({"stage": stage, "in": rows_in, "dropped": dropped, "out": rows_out})
        rows_in = rows_out
    return steps


def _with_conflicts(memory: _Memory, run: Run) -> _Memory:
    origins = _origins(memory.manifest, run)
    conflicts = write_conflicts(run.out / CONFLICTS, memory.shards, origins, run.work)
    return memory.with_outputs([CONFLICTS], Counts(conflicts=conflicts))


def _with_glossary(
    job: MemoryJob, memory: _Memory, linked: Linked, corrections: Corrections, run: Run
) -> _Memory:
    manifest = memory.manifest
    units = LinkedCorpus(
        memory.shards, linked.aligner, manifest.languages, manifest.counts["units"]
    )
    if job.keeps_other_languages or job.selecting.get("keep_copies"):
        units = replace(units, checked=checked_languages(manifest.counts))
    counts, reused = update_glossary(manifest, units, corrections.terms, run)
    memory = memory.with_outputs(["lexicon", "glossary"], counts)
    return replace(memory, reused=memory.reused + reused)


def _write_report(memory: _Memory, linked: Linked, run: Run) -> None:
    manifest = run.completed(memory.manifest)
    glossary = None
    if "glossary" in manifest.outputs:
        folder = run.path if "glossary.tsv" in memory.reused else run.out
        glossary = folder / "glossary.tsv"
    with run.work.stages.run("report"):
        sample = sample_of(memory.verdict_files, stored_sample, run.work.engine)
        write_report(run.out / REPORT, manifest, sample, linked.files, linked.aligner, glossary)
