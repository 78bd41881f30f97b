"""Fitting a trained model's decoding to gold links for the first rows of its corpus."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alignlib.arrays import row_of_items
from alignlib.errors import InputError
from alignlib.links import Links
from alignlib.options import Decoding
from alignlib.pipelines.aligner import Aligner
from alignlib.pipelines.em import Shard
from alignlib.runs.progress import Stages
from alignlib.words.bitext import Bitext
from alignlib.words.joint.fitting import fit_to_gold
from alignlib.words.joint.model import JointModel


def labelled_pairs(shards: Sequence[Shard], gold: Links, name: str) -> tuple[Bitext, Links]:
    """The corpus's first rows, checked against their gold links. Skipped rows lose their links."""
    batches: list[Bitext] = []
    for shard in shards:
        batches.append(shard.load())
        if sum(map(len, batches)) >= len(gold):
            break
    else:
        rows = sum(map(len, batches))
        raise InputError(f"{name} has links for {len(gold):,} rows, but the corpus has {rows:,}")
    batch, pair = Bitext.concatenate(batches).take(np.arange(len(gold))), row_of_items(gold.offsets)
    n, m = batch.source.lengths[pair], batch.target.lengths[pair]
    if (outside := (n > 0) & ((gold.source >= n) | (gold.target >= m))).any():
        k = outside.argmax()
        raise InputError(
            f"{name}, pair {pair[k] + 1}: the link {gold.source[k]}-{gold.target[k]} lies outside "
            f"its {n[k]} by {m[k]} tokens; gold links are for the corpus's first rows, as tokenised"
        )
    return batch, gold.where(n > 0)


def fit(aligner: Aligner, batch: Bitext, gold: Links, stages: Stages) -> Aligner:
    """A threshold or symmetrisation that the user chose is left as it is."""
    assert isinstance(aligner.model, JointModel)
    with stages.run("fit to gold") as stage:
        model, threshold = fit_to_gold(aligner.model, batch, gold)
        stage.facts.update(pairs=len(batch), threshold=threshold)
    decoding = Decoding(threshold) if aligner.decoding == Decoding() else aligner.decoding
    return replace(aligner, model=model, decoding=decoding)
