"""A memory's documents as rows: a bead each, unaligned sentences too."""

from collections import Counter
from dataclasses import replace

import pyarrow as pa

from alignlib.arrays import offsets_of, to_numpy
from alignlib.beads import Beads
from alignlib.engine.base import no_progress
from alignlib.formats.files import write_table
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.parts import SCRATCH_TABLE, Part
from alignlib.formats.units import COLUMN, FIELDS, TYPE
from alignlib.options import Reading
from alignlib.pipelines.memory.inline_codes import marked_segments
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

_OCR_PROPERTY = '<prop type="x-ocr">Tesseract</prop>'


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
    beads = shard.beads(number)
    if known := marked_segments(shard, beads, table) | _ocr_notes(shard, beads):
        fields = [pa.array(known.get(name, [None] * len(beads)), pa.string()) for name in FIELDS]
        table = table.append_column(COLUMN, pa.StructArray.from_arrays(fields, fields=list(TYPE)))
    write_table(shard.file("pairs"), table)
    return Counter(table["document"].to_pylist())


def _ocr_notes(shard: DocumentShard, beads: Beads) -> dict[str, list[str | None]]:
    """Give a property for each side of each bead that was read by OCR, if any was."""
    notes = {}
    for side, name in enumerate(("source_notes", "target_notes")):
        is_ocr = to_numpy(shard.sentences(side)["is_ocr"])
        if is_ocr.any():
            counts = beads.sums(side, offsets_of(is_ocr.astype(int)))
            notes[name] = [_OCR_PROPERTY if count else None for count in counts]
    return notes
