"""Gathering what report.html shows, for any kind of run."""

from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import from_lists, row_of_items
from alignlib.engine.base import Engine
from alignlib.filters.score import MIN_SCORE
from alignlib.formats.exports.glossary import GLOSSARY_FILES
from alignlib.formats.exports.tsv import cell_text
from alignlib.formats.files import read_table
from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.cells import tsv_rows
from alignlib.formats.stored.results import OK
from alignlib.links import Links
from alignlib.pages.report import render
from alignlib.pages.report_content import LEVELS, Content, Pair, Step
from alignlib.pipelines.memory.filters import REASONS
from alignlib.pipelines.report.sample import (
    OF_A_VERDICT,
    Sample,
    sample_of,
    sample_results,
    stored_sample,
)
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import DOCUMENTS
from alignlib.runs.manifest import MANIFEST, Counts, Manifest
from alignlib.storage.files import write_bytes
from alignlib.storage.paths import AnyPath

_ENTRIES = 3000
_DOCUMENT_REASONS = {
    "unpaired": "no document of that name on the other side",
    "empty": "a document has no text",
    "unreadable": "a document could not be read",
}


def report_run(folder: AnyPath, path: AnyPath, engine: Engine) -> None:
    run = FinishedRun.open(folder)
    outputs = run.manifest.outputs
    files = next((run.shards(name) for name in ("links", "pairs") if name in outputs), [])
    aligner = Aligner.load(run.file("model")) if "model" in outputs else None
    glossary = run.file("glossary.tsv") if "glossary" in outputs else None
    sampled, sampler = (
        (run.shards("verdicts"), stored_sample)
        if "verdicts" in outputs
        else (files, sample_results)
    )
    sample = sample_of(sampled, sampler, engine) if files else None
    write_report(
        path, run.manifest, sample, files, aligner, glossary, path.resolve().parent == run.folder
    )


def write_report(
    path: AnyPath,
    manifest: Manifest,
    sample: Sample | None,
    files: list[AnyPath],
    aligner: Aligner | None,
    glossary: AnyPath | None,
    is_in_the_run: bool = True,
) -> None:
    """It holds no timings, so equal runs have equal reports."""
    counts, job, has_links = manifest.counts, manifest.job, "links" in manifest.outputs
    entries, source = _lexicon(glossary, aligner, files if has_links else [])
    content = Content(
        command=job["command"],
        corpus=[name.rstrip("/").rpartition("/")[2] for name in manifest.corpus[:4]],
        languages=list(manifest.languages),
        method=manifest.settings.get("method"),
        files=_files(manifest) if is_in_the_run else [],
        steps=_steps(counts, sample),
        shifted_from=counts.get("shifted_from"),
        likelihood=[
            (stage["stage"], stage["log_likelihood"])
            for stage in manifest.stages
            if "log_likelihood" in stage and stage["stage"].startswith("iteration")
        ],
        word_order=aligner.model.word_order() if aligner else [],
        score_name="score" if has_links else "confidence",
        cut_off=job.get("filters", {}).get("min_score", MIN_SCORE * counts.get("are_scored", True)),
        histogram=sample.histogram.tolist() if sample else [],
        by_level=[sample.pairs(level) for level in range(LEVELS)] if sample else [],
        groups={name: sample.pairs(name) for name in ("best", "worst", "random")} if sample else {},
        lexicon=entries,
        lexicon_source=source,
    )
    write_bytes(path, render(content).encode(errors="replace"))


def _files(manifest: Manifest) -> list[str]:
    outputs, is_memory = manifest.outputs, manifest.command == "memory"
    files = [own for own in outputs if own.endswith((".tmx", ".tsv"))][:30]
    files += [*GLOSSARY_FILES] * ("glossary" in outputs) + ["lexicon.tsv"] * ("lexicon" in outputs)
    if "documents" in manifest.counts:
        files += (
            [DOCUMENTS] * (manifest.version > 1)
            + ["skipped.tsv"]
            + ["unaligned.tsv"] * (not is_memory)
        )
    return [*files, MANIFEST]


def _steps(counts: Counts, sample: Sample | None) -> list[Step]:
    def step(name: str, kept: int, dropped: dict[str, int], meanings: dict[str, str]) -> Step:
        examples = {reason: own["first"][:3] for reason, own in counts.get("skipped", {}).items()}
        examples = examples if meanings is REASONS else {}

        def rows(verdict: str) -> list[Pair]:
            return sample.pairs(OF_A_VERDICT + verdict) if sample and meanings is REASONS else []

        why = [
            (reason, meanings.get(reason, ""), n, examples.get(reason, []), rows(reason))
            for reason, n in dropped.items()
        ]
        return Step(name, kept + sum(dropped.values()), kept, why, rows(OK))

    steps = []
    if "documents" in counts:
        steps.append(
            step(
                "pair documents",
                counts["documents"],
                counts["skipped_documents"],
                _DOCUMENT_REASONS,
            )
        )
    for side, alone in counts.get("unaligned", {}).items():
        kept = counts["sentences"][side] - alone
        steps.append(
            step(f"align {side} sentences", kept, {"unaligned": alone} if alone else {}, REASONS)
        )
    if "funnel" in counts:
        steps += [
            step(own["stage"], own["out"], own["dropped"], REASONS) for own in counts["funnel"]
        ]
    elif "skipped" in counts:
        skipped = {reason: own["rows"] for reason, own in counts["skipped"].items()}
        steps.append(step("read", counts["pairs"], skipped, REASONS))
    return steps


def _lexicon(
    glossary: AnyPath | None, aligner: Aligner | None, files: list[AnyPath]
) -> tuple[list[tuple[str, str, int]], str]:
    """The most frequent entries, and what they were taken from."""
    if glossary and glossary.is_file():
        rows = islice(tsv_rows(numbered_lines(glossary), is_quoted=True), 1, _ENTRIES + 1)
        terms = [
            (cell_text(row[0]), cell_text(row[1]), int(row[3]))
            for _, row in rows
            if row[3:] and row[3].isdecimal()
        ]
        if terms:
            return terms, "most useful terms of the glossary"
    table, origin = None, ""
    if not table and aligner:
        known, (source, target) = aligner.model.translations(), aligner.model.vocabularies
        counts = known.strength * np.maximum(
            source.counts[known.source], target.counts[known.target]
        )
        best = np.argsort(-counts, kind="stable")[:_ENTRIES]
        words = [source.words.take(known.source[best]), target.words.take(known.target[best])]
        table = pa.table(
            [*words, counts[best].round().astype(np.int64)], ["source", "target", "count"]
        )
        table, origin = (
            table.filter(pc.greater(table["count"], 0)),
            "most frequent pairs of the model; its counts are estimates",
        )
    elif not table and files:
        table, origin = _linked_words(files[0]), "most frequent links of the first shard"
    if not table:
        return [], ""
    order = [("count", "descending"), ("source", "ascending"), ("target", "ascending")]
    return [
        (row["source"], row["target"], row["count"])
        for row in table.sort_by(order)[:_ENTRIES].to_pylist()
    ], origin


def _linked_words(file: AnyPath) -> pa.Table:
    table = read_table(file, ["source_tokens", "target_tokens", "links"])
    links, words = Links.from_arrow(table["links"]), {}
    for side, position in (("source", links.source), ("target", links.target)):
        offsets, tokens = from_lists(table[f"{side}_tokens"])
        words[side] = pc.utf8_lower(tokens.take(offsets[row_of_items(links.offsets)] + position))
    counted = pa.table(words).group_by(["source", "target"]).aggregate([([], "count_all")])
    return counted.rename_columns(["source", "target", "count"])
