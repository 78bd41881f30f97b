"""The memory job from end to end."""

import logging
from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from alignlib.engine.base import Engine
from alignlib.formats.exports.lexicon import write_lexicon
from alignlib.formats.exports.tmx import language_codes
from alignlib.formats.files import write_table
from alignlib.formats.pairs.corpus import OWN, Corpus, Part
from alignlib.formats.stored.profile import read_profile, shipped_profile
from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.linker.settings import LinkerSettings
from alignlib.options import Filtering, Linking, MemoryFiles, Reading, Tokenizing
from alignlib.pipelines.corpus_job import given, require_apart
from alignlib.pipelines.lexicon.job import link_rounds
from alignlib.pipelines.lexicon.results import link_and_list
from alignlib.pipelines.memory.filters import DUPLICATE
from alignlib.pipelines.memory.inputs import are_documents
from alignlib.pipelines.memory.units import UnitMaker
from alignlib.pipelines.origins import Origins
from alignlib.pipelines.prepare import Prepared
from alignlib.pipelines.report.gather import write_report
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.job import SentenceMethod, skipped_documents
from alignlib.pipelines.sentences.results import bead_table, write_skipped
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.words.increment import carry_over, start_after
from alignlib.pipelines.words.job import (
    WordJob,
    digests_of_source,
    run_steps,
    what_is_new,
    with_digests,
)
from alignlib.registries import FILTERS
from alignlib.runs.folder import REPORT, RunFolder, pending
from alignlib.runs.progress import Stages
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MemoryJob:
    words: WordJob
    sentences: SentenceMethod
    documents: bool | None  # None leaves it to the input
    filtering: Filtering
    files: MemoryFiles

    def open(self, output: AnyPath) -> Collection | Corpus | Prepared:
        corpus, documents = self.words.corpus, self.documents
        if documents is None:
            documents = bool(self.sentences.name) or are_documents(
                corpus.paths, corpus.reading, self.sentences.splitting
            )
        if not documents:
            return corpus.open(output)
        require_apart(corpus.paths, output)
        return Collection.open(corpus.paths, corpus.reading)


def run_memory_job(
    job: MemoryJob, output: AnyPath, overwrite: bool, engine: Engine, stages: Stages
) -> None:
    language_codes(job.words.corpus.reading.languages)
    if (source := job.words.unless_emptied(job.open, output)) is None:
        return
    if isinstance(source, Collection):
        digests, own = source.digests, job.sentences.describe()
        description = job.words.describe(digests.combined) | {"sentences": own}
    else:
        digests = digests_of_source(source)
        description = job.words.describe(job.words.corpus.digest(source)) | {"sentences": None}
    run = RunFolder(output, description | {"filters": given(job.filtering, job.files)})
    with run.open(overwrite, stages, job.words.growing_files(digests)):
        if run.is_done:
            if isinstance(source, Collection) and (alone := source.unpaired):
                log.warning("%s unpaired, such as %s", f"{len(alone):,}", alone[0])
            return
        pairs: Corpus | Prepared
        if isinstance(source, Collection):
            pairs, about = _sentence_pairs(job, source, run, engine, stages)
        else:
            pairs, about = what_is_new(source, run), {}
        record, aligner = run_steps(job.words, pairs, run, engine, stages)
        record, files = carry_over(run, with_digests(record | about, digests), engine, stages)
        if isinstance(source, Collection):
            record["counts"] |= _list_documents(source, record["files"], run.out)
        lexicon = _write_memory(job, record, files, run, engine, stages)
        with stages.run("report"):
            shown = record | {"job": run.job, "stages": stages.finished}
            write_report(run.out / REPORT, shown, files, aligner, lexicon, engine)
        run.finish(record, engine, stages)


def _sentence_pairs(
    job: MemoryJob, collection: Collection, run: RunFolder, engine: Engine, stages: Stages
) -> tuple[Corpus, dict[str, Any]]:
    """Every bead as a row, unaligned sentences too; and which rows each input file has."""
    if run.previous:
        collection = collection.only(pending(run.previous, collection.digests))
    stored, glossary = job.words.stored_aligner(run), job.words.recipe.dictionary
    with stages.within("sentences"):
        model = stored.model if stored else None
        split, last = job.sentences.align(collection, glossary, model, run, engine, stages)
    sizes = run.checkpoints.value(
        "joining the beads", lambda: engine.map(_write_beads, last, split.shards, lambda: None)
    )
    rows = Counter[str]()
    for (part, _), size in zip(
        split.documents, (size for own in sizes for size in own), strict=True
    ):
        rows[part] += size
    documents, first_row = (
        Counter(part for part, _ in split.documents),
        start_after(run.previous).row,
    )
    files: dict[str, dict[str, Any]] = {}
    for name in collection.part_names:
        files[name] = {"first_row": first_row, "rows": rows[name], "documents": documents[name]}
        first_row += rows[name]
    for part, *cause in split.skipped:
        files[part].setdefault("skipped", []).append(cause)
    parts = [Part(shard.name, (shard.file("pairs"),), OWN) for shard in split.shards]
    return Corpus(parts, Reading()), {"files": files, "languages": collection.languages}


def _write_beads(number: int, shard: DocumentShard) -> list[int]:
    """Returns how many each document has."""
    table = bead_table(shard, number)
    write_table(shard.file("pairs"), table)
    return [len(list(own)) for _, own in groupby(table["document"].to_pylist())]


def _list_documents(
    collection: Collection, files: dict[str, dict[str, Any]], folder: AnyPath
) -> dict[str, Any]:
    failed = [[name, *cause] for name, own in files.items() for cause in own.get("skipped", ())]
    skipped = skipped_documents(collection, failed)
    write_skipped(folder / "skipped.tsv", skipped)
    reasons = dict(Counter(row[2] for row in skipped))
    return {
        "documents": sum(own["documents"] for own in files.values()),
        "skipped_documents": reasons,
    }


def _write_memory(
    job: MemoryJob,
    record: dict[str, Any],
    files: list[AnyPath],
    run: RunFolder,
    engine: Engine,
    stages: Stages,
) -> AnyPath | None:
    """Adds its counts to `record`. Returns the glossary's table, if there is one."""
    codes = language_codes(record["languages"])
    if not all(record["languages"]):
        log.warning(
            "the memory's languages are %s and %s; give --source-lang and --target-lang", *codes
        )
    tokenizing = Tokenizing(**record["settings"]["tokenizing"])
    for_glossary = None if job.files.glossary is False else tokenizing
    units = UnitMaker(job.filtering, Origins.of(record), codes, for_glossary, run.scratch / "units")
    found = units.select(files, run.checkpoints, engine, stages)
    verdicts = sum((Counter(own["verdicts"]) for own in found), Counter[str]())
    removed = sum(own["characters"] for own in found)

    def write() -> list[str]:
        with stages.run("write the memory") as stage:
            stage.facts.update(units=verdicts[OK], rejected=verdicts.total() - verdicts[OK])
            most_bytes = int(job.files.split_mb * 1e6) if job.files.split_mb else None
            return units.write(len(files), run.out, most_bytes)

    names = run.checkpoints.value("writing the memory", write)
    if removed:
        log.warning("left out %s characters that XML forbids", f"{removed:,}")
    if not verdicts[OK]:
        log.warning("the memory is empty; rejected.tsv says why")
    record["outputs"] = [*record["outputs"], *names, "rejected.tsv", REPORT]
    record["counts"] |= {
        "units": verdicts[OK],
        "forbidden_characters": removed,
        "funnel": _funnel(verdicts),
    }
    shards = [units.kept(number) for number, own in enumerate(found) if OK in own["verdicts"]]
    if not (for_glossary and shards):
        return None
    kept = Prepared(shards, tokenizing, {"pairs": verdicts[OK]}, record["languages"], {})
    record["outputs"].append("lexicon")
    record["counts"]["link_types"] = run.checkpoints.value(
        "the glossary", lambda: _write_glossary(kept, run, engine, stages)
    )
    return run.out / "lexicon.parquet"


def _funnel(verdicts: Counter[str]) -> list[dict[str, Any]]:
    """Rows in and out of each stage."""
    steps, rows = [], verdicts.total()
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


def _write_glossary(kept: Prepared, run: RunFolder, engine: Engine, stages: Stages) -> int:
    profiles = [read_profile(own) if own else None for own in map(shipped_profile, kept.languages)]
    with stages.within("glossary"):
        linked = link_rounds(
            kept, LinkerSettings.of(Linking()), run, engine, stages, profiles, ([], []), {}
        )
        lexicon, _ = link_and_list(linked, kept.shards, None, engine, stages)
    write_lexicon(run.out, lexicon, kept.languages)
    return len(lexicon)
