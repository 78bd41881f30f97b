"""Numbering a grown run's rows as a fresh run would, since learning samples by row number."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.formats.stored.shards import StoredShard
from alignlib.pipelines.stages.em import Shard
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.runs.plan import Plan
from alignlib.runs.stored_text import shards_of
from alignlib.words.bitext import Bitext


@dataclass(frozen=True)
class _Renumbered:
    shard: StoredShard
    firsts: Array  # the first row of each input that the shard has rows of, in order
    shifts: Array  # what is added to that input's numbers

    def load(self) -> Bitext:
        batch = self.shard.load()
        inputs = self.firsts.searchsorted(batch.rows, "right") - 1
        return replace(batch, rows=batch.rows + self.shifts[inputs])


def in_fresh_order(prepared: Prepared, plan: Plan) -> Sequence[Shard]:
    """Give the shards to learn from. The rows that are stored keep their own numbers."""
    named = (prepared.ledger.entries.get(name) for name in plan.order)
    entries = [entry for entry in named if entry and entry.rows]
    if not entries:
        return prepared.shards
    firsts = np.array([entry.first_row for entry in entries], np.int64)
    fresh_firsts = offsets_of(np.array([entry.rows for entry in entries]))[:-1]
    by_row = np.argsort(firsts)
    shifts = (fresh_firsts - firsts)[by_row]
    firsts = firsts[by_row]
    listed_firsts = firsts.tolist()
    spans = pairwise([*prepared.starts, prepared.ledger.next_row])
    inputs = (list(shards_of(span, listed_firsts)) for span in spans)
    return [
        _Renumbered(shard, firsts[near], shifts[near])
        for shard, near in zip(prepared.shards, inputs, strict=True)
    ]
