"""A memory's documents as rows: a bead each, unaligned sentences too."""

from collections import Counter
from dataclasses import replace

from alignlib.formats.files import write_table
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.parts import OWN, Part
from alignlib.formats.units import COLUMN
from alignlib.options import Reading
from alignlib.pipelines.aligner import Aligner
from alignlib.pipelines.corpus_job import start_of
from alignlib.pipelines.prepare import Prepared
from alignlib.pipelines.sentences.codes import unit_column
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.job import SentenceMethod
from alignlib.pipelines.sentences.listing import record
from alignlib.pipelines.sentences.results import bead_table
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.words.request import WordJob
from alignlib.runs.folder import Run


def read_documents(
    collection: Collection, method: SentenceMethod, words: WordJob, run: Run
) -> Prepared:
    """Those that are new to the run."""
    work, parts = run.work, list(run.review.pending.values())
    stored = Aligner.load(run.path / "model") if run.base and parts else words.given_aligner
    with work.stages.within("sentences"):
        model = stored.model if stored else None
        split, last = method.aligned(
            new := collection.new_to(run), words.recipe.dictionary, model, work, bool(run.base)
        )
    sizes = work.checkpoints.value(
        "joining the beads", lambda: work.engine.map(_write_beads, last, split.shards, lambda: None)
    )
    rows = {name: count for own in sizes for name, count in own.items()}
    beads = Corpus([Part.of(own.name, [own.file("pairs")], OWN) for own in split.shards], Reading())
    prepared = words.corpus_for(run).read(beads, work, start_of(run))
    ledger, counts = record(new, split, last, rows, run)
    return replace(
        prepared, languages=split.languages, ledger=ledger, counts=prepared.counts | counts
    )


def _write_beads(number: int, shard: DocumentShard) -> dict[str, int]:
    """Returns how many each document has."""
    table = bead_table(shard, number)
    if (units := unit_column(shard, shard.beads(number), table)) is not None:
        table = table.append_column(COLUMN, units)
    write_table(shard.file("pairs"), table)
    return Counter(table["document"].to_pylist())
