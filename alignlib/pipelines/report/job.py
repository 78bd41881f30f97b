"""Gathering what report.html shows, for any kind of run."""

from alignlib.engine.base import Engine
from alignlib.filters.score import LowScore
from alignlib.formats.exports.glossary import GLOSSARY_FILES
from alignlib.pages.report import LEVELS, Content, render
from alignlib.pipelines.report.funnel import funnel_lines
from alignlib.pipelines.report.lexicon import listed_translations
from alignlib.pipelines.report.sample import (
    GRID_GROUPS,
    Sample,
    sample_of,
    sample_results,
    stored_sample,
)
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import DOCUMENTS, SKIPPED, UNALIGNED
from alignlib.runs.manifest import MANIFEST, Manifest
from alignlib.storage.files import write_bytes
from alignlib.storage.paths import AnyPath

_MOST_FILES = 30  # of a memory that is split


def report_run(folder: AnyPath, path: AnyPath, engine: Engine) -> None:
    """Write the report of a finished run."""
    run = FinishedRun.open(folder)
    outputs = run.manifest.outputs
    files = next((run.shards(name) for name in ("links", "pairs") if name in outputs), [])
    aligner = Aligner.load(run.file("model")) if "model" in outputs else None
    glossary = run.file("glossary.tsv") if "glossary" in outputs else None
    if not files:
        sample = None
    elif "verdicts" in outputs:
        sample = sample_of(run.shards("verdicts"), stored_sample, engine)
    else:
        sample = sample_of(files, sample_results, engine)
    is_in_the_run = path.resolve().parent == run.folder
    write_report(path, run.manifest, sample, files, aligner, glossary, is_in_the_run)


def write_report(
    path: AnyPath,
    manifest: Manifest,
    sample: Sample | None,
    files: list[AnyPath],
    aligner: Aligner | None,
    glossary: AnyPath | None,
    is_in_the_run: bool = True,
) -> None:
    """Write the page. It holds no timings, so equal runs have equal reports."""
    counts = manifest.counts
    has_links = "links" in manifest.outputs
    translations = listed_translations(glossary, aligner, files if has_links else [])
    score_filter = LowScore.pick(manifest.job.get("filters", {}))
    content = Content(
        command=manifest.command,
        corpus=manifest.corpus_names,
        languages=list(manifest.languages),
        method=manifest.settings.get("method"),
        files=_files_beside(manifest) if is_in_the_run else [],
        steps=funnel_lines(counts, sample),
        shifted_from=counts.get("shifted_from"),
        likelihood=[
            (stage["stage"], stage["log_likelihood"])
            for stage in manifest.stages
            if "log_likelihood" in stage and stage["stage"].startswith("iteration")
        ],
        word_order=aligner.model.word_order() if aligner else [],
        score_name="score" if has_links else "confidence",
        cut_off=score_filter.cut_off(counts.get("are_scored", True)),
        histogram=sample.histogram.tolist() if sample else [],
        by_level=[sample.pairs(level) for level in range(LEVELS)] if sample else [],
        groups={name: sample.pairs(name) for name in GRID_GROUPS} if sample else {},
        lexicon=translations.entries,
        lexicon_source=translations.origin,
    )
    write_bytes(path, render(content).encode(errors="replace"))


def _files_beside(manifest: Manifest) -> list[str]:
    """Name the run's files that a reader of the report may want to open."""
    outputs = manifest.outputs
    files = [name for name in outputs if name.endswith((".tmx", ".tsv"))][:_MOST_FILES]
    if "glossary" in outputs:
        files += GLOSSARY_FILES
    if "lexicon" in outputs:
        files.append("lexicon.tsv")
    if "documents" in manifest.counts:
        if manifest.version > 1:
            files.append(DOCUMENTS)
        files.append(SKIPPED)
        if manifest.command != "memory":
            files.append(UNALIGNED)
    return [*files, MANIFEST]
