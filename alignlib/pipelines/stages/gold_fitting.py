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
from alignlib.words.joint.fitting import fit_to_gold
from alignlib.words.joint.model import JointModel


def labelled_pairs(shards: Sequence[StoredShard], gold: Gold) -> tuple[Bitext, Links]:
    """The rows that the gold is for, and its links."""
    loaders = (own.read_rows if gold.names else partial(_numbers, own) for own in shards)
    found = [
        (shards[number].load().take(places), rows) for number, places, rows in gold.find(loaders)
    ]
    batch = Bitext.concatenate([own for own, _ in found])
    return batch, gold.within(
        [k for _, rows in found for k in rows], batch.source.lengths, batch.target.lengths
    )


def _numbers(shard: StoredShard) -> pa.Table:
    """Its text may not have been kept."""
    return pa.table({"row": shard.read_tokens().rows})


def fit(aligner: Aligner, batch: Bitext, gold: Links, stages: Stages) -> Aligner:
    """A threshold or symmetrisation that the user chose is left as it is."""
    assert isinstance(aligner.model, JointModel)
    with stages.run("fit to gold") as stage:
        model, threshold = fit_to_gold(aligner.model, batch, gold)
        stage.facts.update(pairs=len(batch), threshold=threshold)
    decoding = Decoding(threshold) if aligner.decoding == Decoding() else aligner.decoding
    return replace(aligner, model=model, decoding=decoding)
