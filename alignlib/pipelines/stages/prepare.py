"""From a corpus to shards of token ids. Tasks read and tokenise; the driver numbers their rows."""

import bisect
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.engine.base import Tick
from alignlib.formats.pairs.corpus import Corpus, Stretch
from alignlib.formats.pairs.splits import split_corpus
from alignlib.formats.stored.shards import SHARD_BYTES, SHARD_ROWS, StoredShard
from alignlib.options import Tokenizing
from alignlib.pipelines.stages.corpus_warnings import (
    report_skipped_rows,
    warn_if_raw,
    warn_of_new_labels,
    warn_of_shift,
)
from alignlib.pipelines.stages.tokenizing import Tally, tokenize_pairs
from alignlib.runs.ledger import Ledger
from alignlib.runs.manifest import Counts
from alignlib.runs.plan import Plan
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, labels
from alignlib.text.shift import Shift, ShiftFinder

_AT_ONCE = 4  # shards that a reading task tokenises; other tasks take those of a longer file


@dataclass(frozen=True)
class Prepared:
    """A tokenised corpus on disk."""

    shards: list[StoredShard]
    tokenizing: Tokenizing
    counts: Counts
    languages: Languages
    starts: list[int] = field(default_factory=list)  # each shard's first row
    rows: dict[str, int] = field(default_factory=dict)  # of each part, in order
    ledger: Ledger = field(default_factory=Ledger)  # of the run, with these rows in it
    training: "Prepared | None" = None  # the tokens of the same rows, of which more are skipped

    @property
    def for_learning(self) -> "Prepared":
        return self.training or self


class Start(NamedTuple):
    """Where the numbering begins: not at 0 when a run is extended."""

    row: int = 0
    shard: int = 0
    languages: tuple[Languages, ...] = ()  # of the rows before

    @staticmethod
    def of(plan: Plan) -> "Start":
        languages = (plan.languages,) if plan.keeps_rows else ()
        return Start(plan.ledger.next_row, len(plan.shards), languages)


def cut_shards(
    batches: Iterable[pa.Table], most: tuple[int, int] | None = None
) -> Iterator[pa.Table]:
    """Number the rows, and cut them where the text alone says, however the batches fell."""
    most_rows, most_bytes = most or (SHARD_ROWS, SHARD_BYTES)
    next_row = 0
    waiting: list[pa.Table] = []
    row_bytes = np.zeros(0, np.int64)  # of the waiting rows
    for batch in batches:
        numbers = pa.array(np.arange(next_row, next_row + len(batch)))
        waiting.append(batch.append_column("row", numbers))
        next_row += len(batch)
        row_bytes = np.concatenate([row_bytes, np.add(*_lengths(batch))])
        while True:
            rows_to_fill = int(row_bytes[:most_rows].cumsum().searchsorted(most_bytes)) + 1
            cut = min(most_rows, rows_to_fill)
            if cut > len(row_bytes):
                break
            table = pa.concat_tables(waiting)
            yield table[:cut]
            waiting = [table[cut:]]
            row_bytes = row_bytes[cut:]
    if len(row_bytes):
        yield pa.concat_tables(waiting)


def _lengths(pairs: pa.Table) -> list[Array]:
    return [to_numpy(pc.binary_length(pairs[side]).fill_null(0)) for side in ("source", "target")]


def prepare(
    corpus: Corpus,
    tokenizing: Tokenizing,
    work: Work,
    start: Start | None = None,
    keep_text: bool = True,
    places: Mapping[str, int] | None = None,
) -> Prepared:
    """Read and tokenise a corpus into shards in the scratch folder.

    Messages name a row by its file, unless `places` names each run of so many rows.
    """
    start = start or Start()
    folder = work.scratch / "shards"
    reader = _Reader(corpus, tokenizing, folder, (SHARD_ROWS, SHARD_BYTES), keep_text)
    saved = work.checkpoints.value("tokenising", partial(_read_all, reader, start, places, work))
    shards = [
        StoredShard(folder, name, number, offset)
        for number, (name, offset, _) in enumerate(saved["shards"], start.shard)
    ]
    first_rows = [first_row for _, _, first_row in saved["shards"]]
    source, target = saved["languages"]
    return Prepared(
        shards, tokenizing, saved["counts"], (source, target), first_rows, saved["rows"]
    )


class _CutShard(NamedTuple):
    name: str
    first_row: int  # within its split
    tally: Tally | None  # None if it is not tokenised yet


class _SplitSummary(NamedTuple):
    """What a task found in its split of the corpus. Rows count from the split's first."""

    rows: dict[str, int]  # of each part
    shards: list[_CutShard]
    languages: set[Languages]  # as its files state them
    shift: Shift | None
    shift_after_close_rows: Shift | None  # supposing that the sides of earlier splits fitted
    has_close_rows: bool  # whose sides' lengths fit each other


@dataclass(frozen=True)
class _Reader:
    corpus: Corpus
    tokenizing: Tokenizing
    folder: AnyPath
    most: tuple[int, int]  # rows and bytes of a shard
    keeps_text: bool

    def read(self, task: tuple[int, list[Stretch]]) -> _SplitSummary:
        number, stretches = task
        rows = Counter[str]()
        languages = set[Languages]()
        shards: list[_CutShard] = []
        shifts = ShiftFinder()
        later_shifts = ShiftFinder(was_close=True)

        def batches() -> Iterator[pa.Table]:
            for part, (pairs, stated) in self.corpus.read(stretches):
                languages.add(stated)
                rows[part.name] += len(pairs)
                yield pairs

        for pairs in cut_shards(batches(), self.most):
            lengths = _lengths(pairs)
            shifts.add(*lengths)
            if not shifts.was_close:
                later_shifts.add(*lengths)
            shard = StoredShard(self.folder, f"{number:06}-{len(shards)}")
            is_for_later = len(shards) >= _AT_ONCE
            if self.keeps_text or is_for_later:
                shard.write_rows(pairs)
            tally = None if is_for_later else tokenize_shard(self.tokenizing, shard, pairs)
            shards.append(_CutShard(shard.name, pairs["row"][0].as_py(), tally))
        return _SplitSummary(
            rows, shards, languages, shifts.found, later_shifts.found, shifts.was_close
        )


def tokenize_shard(
    tokenizing: Tokenizing, shard: StoredShard, pairs: pa.Table | None = None
) -> Tally:
    tokenized = tokenize_pairs(shard.read_rows() if pairs is None else pairs, tokenizing)
    shard.write_tokens(tokenized)
    return Tally.of(tokenized)


def tokenized_as(tokenizing: Tokenizing, prepared: Prepared, work: Work) -> Prepared:
    """Give prepared rows with these settings, such as a model's. If need be they are tokenised again."""
    if tokenizing == prepared.tokenizing:
        return prepared
    folder = work.scratch / "shards"
    shards = [StoredShard(folder, shard.name, shard.number) for shard in prepared.shards]

    def tokenize() -> Counts:
        with work.stages.run("tokenise again", len(shards)) as stage:
            tasks = zip(prepared.shards, shards, strict=True)
            tally = Tally.sum(work.engine.map(_copy_shard, tokenizing, tasks, stage.tick))
        tally.require_pairs("the prepared corpus")
        skipped = report_skipped_rows(tally, lambda row: f"row {row + 1}")
        return Counts(pairs=tally.pairs, cells=tally.cells, skipped=skipped)

    counts = prepared.counts | work.checkpoints.value("tokenising again", tokenize)
    return replace(prepared, shards=shards, tokenizing=tokenizing, counts=counts)


def _copy_shard(tokenizing: Tokenizing, task: tuple[StoredShard, StoredShard]) -> Tally:
    original, copy = task
    pairs = original.read_rows()
    copy.write_rows(pairs)
    return tokenize_shard(tokenizing, copy, pairs)


def _read_all(
    reader: _Reader, start: Start, places: Mapping[str, int] | None, work: Work
) -> dict[str, Any]:
    """Do the stage's work, warn of what it shows, and give the values for its checkpoint."""
    with work.stages.run("read and tokenise") as stage:
        corpus, splits = split_corpus(reader.corpus, work.each_input)
        read = replace(reader, corpus=replace(corpus, parts=[], whole=None)).read
        if all(source.stamp for source in corpus.inputs):
            summaries = work.each_input(read, list(enumerate(splits)), stage.tick)
        else:  # only this process has the stream
            summaries = [read((0, splits[0]))]
        sizes = (sum(summary.rows.values()) for summary in summaries)
        by_offset = list(zip(accumulate(sizes, initial=start.row), summaries, strict=False))
        shards = [(offset, shard) for offset, summary in by_offset for shard in summary.shards]
        tally = _tokenize_the_rest(shards, reader, work, stage.tick)
        # With stored shards a stored model aligns it, and one poor file must not stop a schedule.
        if not start.shard:
            tally.require_pairs(corpus.name)
        stage.facts.update(rows=tally.rows, pairs=tally.pairs)

    rows = dict.fromkeys((part.name for part in corpus.parts), 0)
    for summary in summaries:
        for name, count in summary.rows.items():
            rows[name] += count
    places = places or {part.place: rows[part.name] for part in corpus.parts}
    place_of = _row_namer(places, start.row)

    if not reader.tokenizing.tokenize:
        warn_if_raw(tally, corpus)
    counts = Counts(
        rows=tally.rows,
        pairs=tally.pairs,
        cells=tally.cells,
        skipped=report_skipped_rows(tally, place_of),
        shards=len(shards),
    )
    if shift := _first_shift(by_offset):
        counts["shifted_from"] = place_of(shift.row)
        warn_of_shift(shift, counts["shifted_from"])
    stated = set(start.languages).union(*(summary.languages for summary in summaries))
    languages = labels(corpus.reading.languages, stated)
    for before in start.languages:
        warn_of_new_labels(before, languages, corpus)
    return {
        "shards": [[shard.name, offset, offset + shard.first_row] for offset, shard in shards],
        "counts": counts,
        "languages": languages,
        "rows": rows,
    }


def _tokenize_the_rest(
    shards: list[tuple[int, _CutShard]], reader: _Reader, work: Work, tick: Tick
) -> Tally:
    """Tokenise the shards that the reading tasks left, and add up the tallies of all."""
    left = [StoredShard(reader.folder, shard.name) for _, shard in shards if shard.tally is None]
    late_tallies = iter(work.engine.map(tokenize_shard, reader.tokenizing, left, tick))
    return Tally.sum((shard.tally or next(late_tallies)).moved(offset) for offset, shard in shards)


def _row_namer(places: Mapping[str, int], first_row: int) -> Callable[[int], str]:
    """Make a function that names a row, as in `a.txt, line 3`, given the rows of each place."""
    names = list(places)
    first_rows = list(accumulate(places.values(), initial=first_row))

    def place_of(row: int) -> str:
        place = bisect.bisect_right(first_rows, row) - 1
        return f"{names[place]} {row - first_rows[place] + 1}"

    return place_of


def _first_shift(by_offset: list[tuple[int, _SplitSummary]]) -> Shift | None:
    had_close_rows = False
    for offset, summary in by_offset:
        shift = summary.shift
        if not shift and had_close_rows and not summary.has_close_rows:
            shift = summary.shift_after_close_rows
        if shift:
            return shift._replace(row=offset + shift.row)
        had_close_rows |= summary.has_close_rows
    return None
