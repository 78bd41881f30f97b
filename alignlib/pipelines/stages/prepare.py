"""From a corpus to shards of token ids. Tasks read and tokenise; the driver numbers their rows."""

import bisect
import logging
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
from alignlib.formats.pairs.corpus import Corpus, Stretch
from alignlib.formats.pairs.splits import split_corpus
from alignlib.formats.stored.results import SKIP_REASONS
from alignlib.formats.stored.shards import SHARD_BYTES, SHARD_ROWS, StoredShard
from alignlib.options import Tokenizing
from alignlib.pipelines.stages.tokenizing import Tally, tokenize_pairs
from alignlib.runs.ledger import Ledger
from alignlib.runs.manifest import Counts, SkippedRows
from alignlib.runs.plan import Plan
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, labels
from alignlib.text.shift import Shift, ShiftFinder

log = logging.getLogger(__name__)

_AT_ONCE = 4  # shards that a reading task tokenises; other tasks take those of a longer file
_RAW_SHARE = 0.3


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
    (most_rows, most_bytes), rows = most or (SHARD_ROWS, SHARD_BYTES), 0
    held: list[pa.Table] = []
    sizes = np.zeros(0, np.int64)
    for batch in batches:
        held.append(batch.append_column("row", pa.array(np.arange(rows, rows + len(batch)))))
        rows += len(batch)
        sizes = np.concatenate([sizes, np.add(*_lengths(batch))])
        while True:
            cut = min(most_rows, int(sizes[:most_rows].cumsum().searchsorted(most_bytes)) + 1)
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
    work: Work,
    start: Start | None = None,
    keep_text: bool = True,
    places: Mapping[str, int] | None = None,
) -> Prepared:
    """`places` say where each run of so many rows is from, if the corpus's files do not."""
    first = start or Start()
    reader = _Reader(
        corpus, tokenizing, work.scratch / "shards", (SHARD_ROWS, SHARD_BYTES), keep_text
    )
    found = work.checkpoints.value("tokenising", partial(_read_all, reader, first, places, work))
    shards = [
        StoredShard(reader.folder, name, number, offset)
        for number, (name, offset, _) in enumerate(found["shards"], first.shard)
    ]
    (source, target), starts = found["languages"], [row for _, _, row in found["shards"]]
    return Prepared(shards, tokenizing, found["counts"], (source, target), starts, found["rows"])


class _Read(NamedTuple):
    """What a task found in its split. Rows count from the split's first."""

    rows: dict[str, int]
    shards: list[
        tuple[str, int, Tally | None]
    ]  # the name, the first row, and None if not tokenised
    languages: set[Languages]  # as its files state them
    shifts: tuple[Shift | None, Shift | None]  # by itself, and if earlier rows went together
    was_close: bool


@dataclass(frozen=True)
class _Reader:
    corpus: Corpus
    tokenizing: Tokenizing
    folder: AnyPath
    most: tuple[int, int]  # rows and bytes of a shard
    keeps_text: bool

    def read(self, task: tuple[int, list[Stretch]]) -> _Read:
        (number, stretches), rows, languages = task, Counter[str](), set[Languages]()
        shards: list[tuple[str, int, Tally | None]] = []
        shifts, later_shifts = ShiftFinder(), ShiftFinder(was_close=True)

        def batches() -> Iterator[pa.Table]:
            for part, (pairs, stated) in self.corpus.read(stretches):
                languages.add(stated)
                rows[part.name] += len(pairs)
                yield pairs

        for pairs in cut_shards(batches(), self.most):
            shifts.add(*(lengths := _lengths(pairs)))
            if not shifts.was_close:
                later_shifts.add(*lengths)
            shard = StoredShard(self.folder, f"{number:06}-{len(shards)}")
            if self.keeps_text or len(shards) >= _AT_ONCE:
                shard.write_rows(pairs)
            tally = (
                tokenize_shard(self.tokenizing, shard, pairs) if len(shards) < _AT_ONCE else None
            )
            shards.append((shard.name, pairs["row"][0].as_py(), tally))
        return _Read(rows, shards, languages, (shifts.found, later_shifts.found), shifts.was_close)


def tokenize_shard(
    tokenizing: Tokenizing, shard: StoredShard, pairs: pa.Table | None = None
) -> Tally:
    tokenized = tokenize_pairs(shard.read_rows() if pairs is None else pairs, tokenizing)
    shard.write_tokens(tokenized)
    return Tally.of(tokenized)


def _read_all(
    reader: _Reader, start: Start, places: Mapping[str, int] | None, work: Work
) -> dict[str, Any]:
    with work.stages.run("read and tokenise") as stage:
        corpus, splits = split_corpus(reader.corpus, work.each_input)
        read = replace(reader, corpus=replace(corpus, parts=[], whole=None)).read
        if all(own.stamp for own in corpus.inputs):
            found = work.each_input(read, list(enumerate(splits)), stage.tick)
        else:  # only this process has the stream
            found = [read((0, splits[0]))]
        offsets = list(accumulate((sum(own.rows.values()) for own in found), initial=start.row))
        shards = [
            (at, *shard) for at, own in zip(offsets, found, strict=False) for shard in own.shards
        ]
        left = [StoredShard(reader.folder, name) for _, name, _, tally in shards if tally is None]
        late = iter(work.engine.map(tokenize_shard, reader.tokenizing, left, stage.tick))
        tally = Tally.sum((own or next(late)).moved(at) for at, _, _, own in shards)
        if (
            not start.shard
        ):  # else a stored model aligns it, and one poor file must not stop a schedule
            tally.require_pairs(corpus.name)
        stage.facts.update(rows=tally.rows, pairs=tally.pairs)
    rows = dict.fromkeys((part.name for part in corpus.parts), 0)
    for name, count in (item for own in found for item in own.rows.items()):
        rows[name] += count
    places = places or {part.place: rows[part.name] for part in corpus.parts}
    leads, firsts = list(places), list(accumulate(places.values(), initial=start.row))

    def place_of(row: int) -> str:
        file = bisect.bisect_right(firsts, row) - 1
        return f"{leads[file]} {row - firsts[file] + 1}"

    if not reader.tokenizing.tokenize and tally.raw_looking > _RAW_SHARE * tally.pairs:
        log.warning(
            "%s looks like raw text, but is taken as already tokenised; "
            "give --tokenize to split it into words",
            corpus.name,
        )
    counts = counts_of(tally, len(shards), place_of)
    if shift := _first_shift(found, offsets):
        counts["shifted_from"] = place = place_of(shift.row)
        log.warning("the two sides look shifted from about %s on: %s", place, _how(shift.lag))
    stated = {*(own for read in found for own in read.languages), *start.languages}
    languages = labels(corpus.reading.languages, stated)
    for before in start.languages:
        _warn_of_new_labels(before, languages, corpus)
    return {
        "shards": [[name, at, at + first] for at, name, first, _ in shards],
        "counts": counts,
        "languages": languages,
        "rows": rows,
    }


def _warn_of_new_labels(before: Languages, now: Languages, corpus: Corpus) -> None:
    """Warn if a language that only the new files state is taken for the stored rows' too."""
    sides = zip(("sources", "targets"), before, now, corpus.reading.languages, strict=True)
    for side, stored, language, asked in sides:
        if language and not (stored or asked):
            log.warning(
                "the stored %s state no language, and are now taken for %s, as in %s",
                *(side, language, corpus.name),
            )


def counts_of(tally: Tally, shards: int, place_of: Callable[[int], str]) -> Counts:
    """Warns of the skipped rows."""
    skipped: dict[str, SkippedRows] = {}
    for reason, count in tally.skipped.items():
        is_named = reason != "unaligned"  # those are no fault of a file, and are listed elsewhere
        first = [place_of(row) for row in tally.examples[reason] if is_named]
        skipped[reason] = {"rows": count, "first": first}
        shown = "; ".join(first[:3]) + ("; ..." if count > 3 else "")
        if is_named:
            log.warning(
                "skipped %s of the rows because %s: %s", f"{count:,}", SKIP_REASONS[reason], shown
            )
    return Counts(
        rows=tally.rows, pairs=tally.pairs, cells=tally.cells, skipped=skipped, shards=shards
    )


def _first_shift(found: list[_Read], offsets: list[int]) -> Shift | None:
    was_close = False
    for own, at in zip(found, offsets, strict=False):
        if shift := own.shifts[0] or (was_close and not own.was_close and own.shifts[1]):
            return shift._replace(row=at + shift.row)
        was_close |= own.was_close
    return None


def _how(lag: int | None) -> str:
    if lag is None:
        return "their lengths no longer go together"
    return f"each source seems to go with the target {abs(lag)} {'later' if lag > 0 else 'earlier'}"
