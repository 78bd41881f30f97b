"""From a corpus to shards of token ids. The driver cuts the stream; tasks tokenise."""

import bisect
import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.formats.stored.shards import StoredShard, Tokenized
from alignlib.options import DEFAULT_MAX_LENGTH, Tokenizing
from alignlib.runs.progress import Stages
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages
from alignlib.text.shift import ShiftFinder
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Side

log = logging.getLogger(__name__)

SHARD_ROWS = 20_000
SHARD_BYTES = 2**24
_EXAMPLES = 20  # skipped rows of each kind that are named in run.json
_RAW_SHARE = 0.3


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

    def require_pairs(self, name: str) -> None:
        if not self.pairs:
            causes = [f"in {n:,} rows {SKIP_REASONS[reason]}" for reason, n in self.skipped.items()]
            raise InputError(
                f"{name}: no usable sentence pair ({'; '.join(causes) or 'it is empty'})"
            )


@dataclass(frozen=True)
class Prepared:
    """A tokenised corpus on disk."""

    shards: list[StoredShard]
    tokenizing: Tokenizing
    counts: dict[str, Any]  # these three are as in run.json
    languages: Languages
    files: dict[str, dict[str, Any]]

    @staticmethod
    def stored(
        folder: AnyPath, tokenizing: Tokenizing, found: dict[str, Any], first_shard: int = 0
    ) -> "Prepared":
        """`found` is what `prepare` returned, or a manifest."""
        numbers = range(first_shard, first_shard + found["counts"]["shards"])
        shards = [StoredShard(folder, f"{number:06}") for number in numbers]
        source, target = found.get("languages", (None, None))
        return Prepared(
            shards, tokenizing, found["counts"], (source, target), found.get("files", {})
        )


class Start(NamedTuple):
    """Where the numbering begins: not at 0 when a run is extended."""

    row: int = 0
    shard: int = 0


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


def cut_shards(batches: Iterable[pa.Table], rows: int = 0) -> Iterator[pa.Table]:
    """Number the rows, and cut them where the text alone says, however the batches fell."""
    held: list[pa.Table] = []
    sizes = np.zeros(0, np.int64)
    for batch in batches:
        held.append(batch.append_column("row", pa.array(np.arange(rows, rows + len(batch)))))
        rows += len(batch)
        sizes = np.concatenate([sizes, np.add(*_lengths(batch))])
        while True:
            cut = min(SHARD_ROWS, int(sizes[:SHARD_ROWS].cumsum().searchsorted(SHARD_BYTES)) + 1)
            if cut > len(sizes):
                break
            table = pa.concat_tables(held)
            yield table[:cut]
            held, sizes = [table[cut:]], sizes[cut:]
    if len(sizes):
        yield pa.concat_tables(held)


def _lengths(pairs: pa.Table) -> list[Array]:
    return [to_numpy(pc.binary_length(pairs[side]).fill_null(0)) for side in ("source", "target")]


def prepare(
    corpus: Corpus,
    tokenizing: Tokenizing,
    folder: AnyPath,
    start: Start,
    engine: Engine,
    stages: Stages,
    keep_text: bool = True,
) -> dict[str, Any]:
    """Write the shards, and return what was found in them."""
    shards: list[StoredShard] = []
    places, shifts = _Places(corpus, start.row), ShiftFinder()

    def tasks() -> Iterator[tuple[StoredShard, pa.Table | None]]:
        for pairs in cut_shards(places.batches(), start.row):
            shifts.add(*_lengths(pairs))
            shards.append(StoredShard(folder, f"{start.shard + len(shards):06}"))
            if not engine.shares_memory:
                shards[-1].write_rows(pairs)
            yield shards[-1], pairs if engine.shares_memory else None

    with stages.run("read and tokenise") as stage:
        tally = Tally.sum(engine.map(_tokenize_shard, (tokenizing, keep_text), tasks(), stage.tick))
        if (
            not start.shard
        ):  # else a stored model aligns it, and one poor file must not stop a schedule
            tally.require_pairs(corpus.name)
        stage.facts.update(rows=tally.rows, pairs=tally.pairs)
    if not tokenizing.tokenize and tally.raw_looking > _RAW_SHARE * tally.pairs:
        log.warning(
            "%s looks like raw text, but is taken as already tokenised; "
            "give --tokenize to split it into words",
            corpus.name,
        )
    skipped = {}
    for reason, count in tally.skipped.items():
        is_named = reason != "unaligned"  # those are no fault of a file, and are listed elsewhere
        first = [places.describe(row) for row in tally.examples[reason] if is_named]
        skipped[reason] = {"rows": count, "first": first}
        shown = "; ".join(first[:3]) + ("; ..." if count > 3 else "")
        if is_named:
            log.warning(
                "skipped %s of the rows because %s: %s", f"{count:,}", SKIP_REASONS[reason], shown
            )
    counts = {"rows": tally.rows, "pairs": tally.pairs, "cells": tally.cells, "skipped": skipped}
    if shifts.found:
        counts["shifted_from"] = place = places.describe(start.row + shifts.found.row)
        log.warning(
            "the two sides look shifted from about %s on: %s", place, _how(shifts.found.lag)
        )
    found = {"counts": counts | {"shards": len(shards)}, "languages": places.languages}
    return found | {"files": places.files()}


def _how(lag: int | None) -> str:
    if lag is None:
        return "their lengths no longer go together"
    return f"each source seems to go with the target {abs(lag)} {'later' if lag > 0 else 'earlier'}"


def _tokenize_shard(
    shared: tuple[Tokenizing, bool], task: tuple[StoredShard, pa.Table | None]
) -> Tally:
    (tokenizing, keep_text), (shard, pairs) = shared, task
    if pairs is None:
        pairs = shard.read_rows()
    elif keep_text:
        shard.write_rows(pairs)
    tokenized = tokenize_pairs(pairs, tokenizing)
    shard.write_tokens(tokenized)
    return Tally.of(tokenized)


class _Places:
    """Notes which rows come from which file."""

    def __init__(self, corpus: Corpus, first_row: int) -> None:
        self.languages = corpus.reading.languages
        self._corpus, self._first_row = corpus, first_row
        self._rows = dict.fromkeys((part.name for part in corpus.parts), 0)

    def batches(self) -> Iterator[pa.Table]:
        for part, (pairs, languages) in self._corpus.batches():
            self.languages = languages
            self._rows[part.name] += len(pairs)
            yield pairs

    def _starts(self) -> list[int]:
        return list(accumulate(self._rows.values(), initial=self._first_row))

    def files(self) -> dict[str, dict[str, Any]]:
        return {
            name: {"first_row": first, "rows": rows}
            for (name, rows), first in zip(self._rows.items(), self._starts(), strict=False)
        }

    def describe(self, row: int) -> str:
        file = bisect.bisect_right(starts := self._starts(), row) - 1
        return f"{self._corpus.parts[file].place} {row - starts[file] + 1}"
