"""A memory's documents as rows: a bead each, unaligned sentences too."""

from collections import Counter
from dataclasses import replace

from alignlib.engine.base import no_progress
from alignlib.formats.files import write_table
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.parts import SCRATCH_TABLE, Part
from alignlib.formats.units import COLUMN
from alignlib.options import Reading
from alignlib.pipelines.memory.inline_codes import unit_column
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.job import SentenceMethod
from alignlib.pipelines.sentences.listing import record, staying_names
from alignlib.pipelines.sentences.results import bead_table
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.prepare import Prepared, Start, prepare
from alignlib.pipelines.stages.tokenizing import resolve_tokenizing
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.run import Run
from alignlib.words.model import WordModel


def read_documents(
    collection: Collection, method: SentenceMethod, words: WordJob, run: Run
) -> Prepared:
    """Read and align the documents that the plan names."""
    work = run.work
    plan = run.plan
    if plan.reads and not plan.learns_anew:
        model: WordModel | None = Aligner.load(run.stored.file("model")).model
    else:
        model = words.given_aligner.model if words.given_aligner else None
    new = collection.to_read(plan)
    if new.table:
        new = replace(new, taken_names=staying_names(run))
    with work.stages.within("sentences"):
        split, last = method.aligned(new, words.recipe.dictionary, model, work, plan.keeps_rows)
    sizes = work.checkpoints.value(
        "joining the beads", lambda: work.engine.map(_write_beads, last, split.shards, no_progress)
    )
    rows = {name: count for shard in sizes for name, count in shard.items()}
    parts = [Part.of(shard.name, [shard.file("pairs")], SCRATCH_TABLE) for shard in split.shards]
    beads = Corpus(parts, Reading()).as_one(collection.name)
    tokenizing = resolve_tokenizing(words.corpus_for(plan).tokenizing, is_raw=True)
    places = {f"{name}, row": count for name, count in rows.items()}
    prepared = prepare(beads, tokenizing, work, Start.of(plan), places=places)
    ledger, counts = record(new, split, last, rows, run)
    return replace(
        prepared, languages=split.languages, ledger=ledger, counts=prepared.counts | counts
    )


def _write_beads(number: int, shard: DocumentShard) -> dict[str, int]:
    """Write the beads of pass `number` as rows, and return how many each document has."""
    table = bead_table(shard, number)
    if (units := unit_column(shard, shard.beads(number), table)) is not None:
        table = table.append_column(COLUMN, units)
    write_table(shard.file("pairs"), table)
    return Counter(table["document"].to_pylist())
