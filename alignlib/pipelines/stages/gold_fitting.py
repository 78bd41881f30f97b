"""Fitting a trained model's decoding to gold links for some rows of its corpus."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa

from alignlib.formats.stored.shards import StoredShard
from alignlib.links import Links
from alignlib.options import Decoding
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.gold_links import Gold
from alignlib.runs.progress import Stages
from alignlib.words.bitext import Bitext


def labelled_pairs(shards: Sequence[StoredShard], gold: Gold) -> tuple[Bitext, Links]:
    """Give the rows that the gold is for, and its links."""
    loaders = (shard.read_rows if gold.names else partial(_numbers, shard) for shard in shards)
    batches = []
    gold_rows: list[int] = []
    for number, places, rows in gold.find(loaders):
        batches.append(shards[number].load().take(places))
        gold_rows.extend(rows)
    batch = Bitext.concatenate(batches)
    return batch, gold.within(gold_rows, batch.source.lengths, batch.target.lengths)


def _numbers(shard: StoredShard) -> pa.Table:
    """Read a shard's row numbers from its tokens, since its text may not have been kept."""
    return pa.table({"row": shard.read_tokens().rows})


def fit(aligner: Aligner, batch: Bitext, gold: Links, stages: Stages) -> Aligner:
    """Fit the model to the gold. A threshold or symmetrisation that the user chose stays as it is."""
    with stages.run("fit to gold") as stage:
        model, threshold = aligner.model.fitted_to_gold(batch, gold)
        stage.facts.update(pairs=len(batch), threshold=threshold)
    decoding = Decoding(threshold) if aligner.decoding == Decoding() else aligner.decoding
    return replace(aligner, model=model, decoding=decoding)
