"""After the rounds: the table of link types, and each pair's link instances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.engine.base import Engine, Tick
from alignlib.formats.pairs.terms import VERDICT
from alignlib.formats.stored.shards import StoredShard
from alignlib.linker.expressions import OPEN_CLASS, Expressions
from alignlib.linker.linking import LinkTypes, is_closed
from alignlib.linker.profile import Profile
from alignlib.linker.ranking import ACCEPTED, RULES, Chosen
from alignlib.pipelines.lexicon.rounds import Round
from alignlib.pipelines.lexicon.word_links import as_aligned
from alignlib.pipelines.stages.link_writing import write_links
from alignlib.runs.progress import Stages
from alignlib.storage.paths import AnyPath
from alignlib.text.normalize import fold
from alignlib.words.counts import keys_of, pair_keys

_SUMS = {"count": "sum", "rule": "min", "row": "min"}
_MOST_RESPELT_TOKENS = 7  # each may or may not be followed by a space


class Rounds(NamedTuple):
    """What the rounds leave."""

    last: Round
    chosen: Chosen
    sides: list[Expressions]
    profiles: list[Profile]


def link_and_list(
    rounds: Rounds,
    shards: Sequence[StoredShard],
    folder: AnyPath | None,
    engine: Engine,
    stages: Stages,
) -> tuple[pa.Table, int]:
    """Write the links into `folder`, if any. Returns the lexicon, and the number of word links."""
    with stages.run("link", len(shards)) as stage:
        types = _counted_types(rounds, shards, engine, stage.tick)
        stage.facts["link_types"] = len(types)
    keys = to_numpy(types["key"])
    counts = to_numpy(types["count"])
    sources = keys >> 32
    source_counts = np.bincount(sources, counts).astype(np.int64)[sources]
    with stages.run("write links" if folder else "find examples", len(shards)) as stage:
        shares = (counts / np.maximum(source_counts, 1)).astype(np.float32)
        example_rows = np.unique(to_numpy(types["row"].drop_null()))
        writer = _LinkWriter(rounds.last, keys, shares, example_rows, folder)
        written = engine.map(_LinkWriter.write, writer, shards, stage.tick)
    examples = pa.concat_tables(table for table, _ in written)
    examples = examples.take(pc.index_in(types["row"], examples["row"]))
    return _lexicon(rounds, types, source_counts, examples), sum(links for _, links in written)


def _counted_types(
    rounds: Rounds, shards: Sequence[StoredShard], engine: Engine, tick: Tick
) -> pa.Table:
    """Link the last round, and count all links by type. An accepted type is there even with none."""
    accepted = keys_of(pair for pair, choice in rounds.chosen.items() if choice.rule == ACCEPTED)
    closed = {
        pair: choice
        for pair, choice in rounds.chosen.items()
        if is_closed(rounds.last.classes, *pair) and choice.rule != ACCEPTED
    }
    no_rows = pa.nulls(len(accepted), pa.int64())
    unseen = _types(accepted, 0, np.full(len(accepted), ACCEPTED), no_rows)
    seen = engine.aggregate(_link, _add_up, (rounds.last, LinkTypes.of(closed)), shards, tick)
    return _add_up(None, [unseen, *seen]).sort_by("key")


def _lexicon(rounds: Rounds, types: pa.Table, source_counts: Array, examples: pa.Table) -> pa.Table:
    """Make the table of lexicon.tsv, in alphabetical order."""
    keys = to_numpy(types["key"])
    sources = keys >> 32
    targets = keys & 0xFFFFFFFF
    counts = to_numpy(types["count"])
    rules = to_numpy(types["rule"])
    choices = map(rounds.chosen.get, zip(sources.tolist(), targets.tolist(), strict=True))
    scores = [
        round(choice.t_score, 2) if choice and rule != ACCEPTED else None
        for choice, rule in zip(choices, rules, strict=True)
    ]
    columns = {
        "source": _as_written(rounds.sides[0].texts, sources, examples["source"]),
        "target": _as_written(rounds.sides[1].texts, targets, examples["target"]),
        VERDICT: pa.array([None, "accept"]).take((rules == ACCEPTED).astype(np.int8)),
        "count": counts,
        "source_count": source_counts,
        "score": pa.array(scores, pa.float64()),
        "rule": pa.array(RULES).take(rules),
        "class": pa.array(["closed", "open"]).take(rounds.last.classes[0][sources] & OPEN_CLASS),
        "example_source": examples["source"],
        "example_target": examples["target"],
    }
    # Before version 20, pyarrow cannot rank a column that has no chunks.
    lowered = whole(pc.utf8_lower(columns["source"]))
    alphabetical = to_numpy(pc.rank(lowered, tiebreaker="dense"))
    order = np.lexsort((targets, -counts, rules != ACCEPTED, sources, alphabetical))
    return pa.table(columns).take(order)


def _as_written(texts: list[str], expressions: Array, examples: pa.ChunkedArray) -> pa.StringArray:
    """Give the expressions' texts, each phrase spaced as in its first example."""
    distinct, first_rows = np.unique(expressions, return_index=True)
    is_phrase = np.array([" " in texts[expression] for expression in distinct], np.bool_)
    phrases = distinct[is_phrase].tolist()
    written = list(texts)
    for phrase, example in zip(
        phrases, examples.take(first_rows[is_phrase]).to_pylist(), strict=True
    ):
        written[phrase] = _spaced_as_in(fold(example or ""), texts[phrase])
    return pa.array(written, pa.string()).take(expressions)


def _spaced_as_in(folded_example: str, phrase: str) -> str:
    tokens = phrase.split()
    if fold(phrase) in folded_example or len(tokens) > _MOST_RESPELT_TOKENS:
        return phrase
    for gaps in product((" ", ""), repeat=len(tokens) - 1):
        spelling = "".join(token + gap for token, gap in zip(tokens, (*gaps, ""), strict=True))
        if fold(spelling) in folded_example:
            return spelling
    return phrase


def _types(keys: Array, count: int, rules: Array, rows: Array | pa.Array) -> pa.Table:
    counts = np.full(len(keys), count)
    return pa.table({"key": keys, "count": counts, "rule": rules.astype(np.int32), "row": rows})


def _link(
    shared: tuple[Round, LinkTypes], shards: Iterator[StoredShard], parts: int
) -> list[pa.Table]:
    last, closed_types = shared
    nothing = np.zeros(0, np.int64)
    types = _types(nothing, 0, nothing, nothing)
    for shard in shards:
        instances = last.link(shard, closed_types).linked
        rows = to_numpy(shard.read_tokens().rows)[instances.pair]
        keys = pair_keys(*instances.expression)
        types = _add_up(None, [types, _types(keys, 1, instances.rule, rows)])
    part_of = (to_numpy(types["key"]) >> 32) % parts
    return [types.filter(part_of == part) for part in range(parts)]


def _add_up(_: object, parts: list[pa.Table]) -> pa.Table:
    """Give for each link type its instances, the first of its rules, and its first row."""
    by_key = pa.concat_tables(parts).group_by("key", use_threads=False)
    summed = by_key.aggregate(list(_SUMS.items()))
    sums = {name: summed[f"{name}_{function}"] for name, function in _SUMS.items()}
    return pa.table({"key": summed["key"], **sums})


@dataclass(frozen=True)
class _LinkWriter:
    """The task that writes a shard's links, if there is a folder, and fetches its examples."""

    last: Round
    keys: Array  # of all link types, in order
    shares: Array  # each one's share of its source's links, which serves as its probability
    example_rows: Array
    folder: AnyPath | None

    def write(self, shard: StoredShard) -> tuple[pa.Table, int]:
        """Return the rows that are examples, and how many word links were written."""
        links = 0
        if self.folder:
            instances = self.last.instances(shard)
            probability = self.shares[np.searchsorted(self.keys, pair_keys(*instances.expression))]
            links = write_links(shard, partial(as_aligned, instances, probability), self.folder)
        rows = shard.read_rows().select(["row", "source", "target"])
        return rows.filter(np.isin(to_numpy(rows["row"]), self.example_rows)), links
