"""Tokenising a table of pairs, and counting what was found in it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import to_numpy, whole
from alignlib.errors import InputError
from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.formats.stored.shards import Tokenized
from alignlib.options import DEFAULT_MAX_LENGTH, Tokenizing
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Side

_EXAMPLES = 20  # skipped rows of each kind that are named in run.json


@dataclass
class Tally:
    """What was found in some rows of a corpus."""

    rows: int = 0
    cells: int = 0
    raw_looking: int = 0  # sentences, of either side
    skipped: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[int]] = field(default_factory=dict)  # the first skipped rows

    @property
    def pairs(self) -> int:
        return self.rows - self.skipped.total()

    @staticmethod
    def of(tokenized: Tokenized) -> "Tally":
        rows, usable = to_numpy(tokenized.rows), to_numpy(pc.equal(tokenized.status, OK))
        source, target = tokenized.tokens
        tally = Tally(len(rows), int(source.lengths @ (target.lengths * usable)))
        tally.raw_looking = max(source.count_raw_looking(), target.count_raw_looking())
        for reason in SKIP_REASONS:
            if len(found := rows[to_numpy(pc.equal(tokenized.status, reason))]):
                tally.skipped[reason], tally.examples[reason] = (
                    len(found),
                    found[:_EXAMPLES].tolist(),
                )
        return tally

    @staticmethod
    def sum(tallies: Iterable["Tally"]) -> "Tally":
        total = Tally()
        for tally in tallies:
            total.rows += tally.rows
            total.cells += tally.cells
            total.raw_looking += tally.raw_looking
            total.skipped += tally.skipped
            for reason, rows in tally.examples.items():
                total.examples[reason] = (total.examples.get(reason, []) + rows)[:_EXAMPLES]
        return total

    def moved(self, rows: int) -> "Tally":
        examples = {reason: [row + rows for row in own] for reason, own in self.examples.items()}
        return replace(self, examples=examples)

    def require_pairs(self, name: str) -> None:
        if not self.pairs:
            causes = [f"in {n:,} rows {SKIP_REASONS[reason]}" for reason, n in self.skipped.items()]
            raise InputError(
                f"{name}: no usable sentence pair ({'; '.join(causes) or 'it is empty'})"
            )


def resolve_tokenizing(asked: Tokenizing, is_raw: bool) -> Tokenizing:
    return asked.over(Tokenizing(is_raw, DEFAULT_MAX_LENGTH))


def tokenize_pairs(pairs: pa.Table, tokenizing: Tokenizing) -> Tokenized:
    """`pairs` has `row`, `source`, `target`, and perhaps a `status` that its reader gave."""
    raw = bool(tokenizing.tokenize)
    source, target = tokenize(whole(pairs["source"]), raw), tokenize(whole(pairs["target"]), raw)
    n, m = source.lengths, target.lengths
    fault = np.where(n * m == 0, 1, 2 * (np.maximum(n, m) > tokenizing.max_length))
    status = pa.array([OK, "empty", "too_long"]).take(fault)
    if "status" in pairs.column_names:
        status = pc.coalesce(whole(pairs["status"]), status)
    return Tokenized(
        whole(pairs["row"]), status, (source, target), (Side.of(source), Side.of(target))
    )
