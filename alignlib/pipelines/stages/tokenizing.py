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
    cells: int = 0  # pairs of a source and a target word, in the usable rows
    raw_looking: int = 0  # sentences, of either side
    skipped: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[int]] = field(default_factory=dict)  # the first skipped rows

    @property
    def pairs(self) -> int:
        return self.rows - self.skipped.total()

    @staticmethod
    def of(tokenized: Tokenized) -> "Tally":
        rows = to_numpy(tokenized.rows)
        is_usable = to_numpy(pc.equal(tokenized.status, OK))
        source, target = tokenized.tokens
        tally = Tally(
            rows=len(rows),
            cells=int(source.lengths[is_usable] @ target.lengths[is_usable]),
            raw_looking=max(source.count_raw_looking(), target.count_raw_looking()),
        )
        for reason in SKIP_REASONS:
            skipped_rows = rows[to_numpy(pc.equal(tokenized.status, reason))]
            if len(skipped_rows):
                tally.skipped[reason] = len(skipped_rows)
                tally.examples[reason] = skipped_rows[:_EXAMPLES].tolist()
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

    def moved(self, offset: int) -> "Tally":
        """Give the tally with the numbers of its rows raised by `offset`."""
        examples = {
            reason: [row + offset for row in rows] for reason, rows in self.examples.items()
        }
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
    """Tokenise a table of `row`, `source` and `target`. A `status` that it has is kept."""
    is_raw = bool(tokenizing.tokenize)
    source = tokenize(whole(pairs["source"]), is_raw)
    target = tokenize(whole(pairs["target"]), is_raw)
    is_empty = np.minimum(source.lengths, target.lengths) == 0
    is_too_long = np.maximum(source.lengths, target.lengths) > tokenizing.max_length
    status = pc.if_else(is_empty, "empty", pc.if_else(is_too_long, "too_long", OK))
    if "status" in pairs.column_names:
        status = pc.coalesce(whole(pairs["status"]), status)
    return Tokenized(
        whole(pairs["row"]), status, (source, target), (Side.of(source), Side.of(target))
    )
