"""After the rounds: the table of link types, and each pair's link instances."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, row_of_items, to_numpy, whole
from alignlib.engine.base import Engine
from alignlib.formats.pairs.terms import VERDICT
from alignlib.formats.stored.shards import StoredShard
from alignlib.linker.bitext import Instances
from alignlib.linker.expressions import OPEN_CLASS, Expressions
from alignlib.linker.linking import LinkTypes, is_closed
from alignlib.linker.profile import Profile
from alignlib.linker.ranking import ACCEPTED, RULES, Found
from alignlib.links import Links, link_keys
from alignlib.pipelines.lexicon.rounds import Round
from alignlib.pipelines.stages.corpus_input import write_links
from alignlib.runs.progress import Stages
from alignlib.storage.paths import AnyPath
from alignlib.text.normalize import fold
from alignlib.words.bitext import Bitext
from alignlib.words.counts import keys_of, pair_keys
from alignlib.words.model import Aligned, segment_lists

_SUMS = {"count": "sum", "rule": "min", "row": "min"}


class Rounds(NamedTuple):
    """What the rounds leave."""

    last: Round
    chosen: Found
    sides: list[Expressions]
    profiles: list[Profile]


def link_and_list(
    linked: Rounds,
    shards: Sequence[StoredShard],
    folder: AnyPath | None,
    engine: Engine,
    stages: Stages,
) -> tuple[pa.Table, int]:
    """Write the links into `folder`, if any. Returns the lexicon, and the number of word links."""
    last, chosen, sides, _ = linked
    with stages.run("link", len(shards)) as stage:
        closed = {
            pair: how
            for pair, how in chosen.items()
            if is_closed(last.classes, *pair) and how[0] != ACCEPTED
        }
        accepted = keys_of(pair for pair, (rule, _) in chosen.items() if rule == ACCEPTED)
        unseen = _types(
            accepted,
            0,
            np.full(len(accepted), ACCEPTED),
            pa.nulls(len(accepted), pa.int64()),
        )
        types = _add_up(
            None,
            [
                unseen,
                *engine.aggregate(_link, _add_up, (last, LinkTypes.of(closed)), shards, stage.tick),
            ],
        ).sort_by("key")
        stage.facts["link_types"] = len(types)
    keys, count = to_numpy(types["key"]), to_numpy(types["count"])
    e, f = keys >> 32, keys & 0xFFFFFFFF
    source_count = np.bincount(e, count).astype(np.int64)[e]
    with stages.run("write links" if folder else "find examples", len(shards)) as stage:
        shares, rows = (
            (count / np.maximum(source_count, 1)).astype(np.float32),
            to_numpy(types["row"].drop_null()),
        )
        written = engine.map(
            _write, (last, keys, shares, np.unique(rows), folder), shards, stage.tick
        )
    examples = pa.concat_tables(table for table, _ in written)
    examples = examples.take(pc.index_in(types["row"], examples["row"]))
    pairs, rule = list(zip(e.tolist(), f.tolist(), strict=True)), to_numpy(types["rule"])
    scores = [
        round(chosen[pair][1], 2) if pair in chosen and own != ACCEPTED else None
        for pair, own in zip(pairs, rule, strict=True)
    ]
    lexicon = pa.table(
        {
            "source": _as_written(sides[0].texts, e, examples["source"]),
            "target": _as_written(sides[1].texts, f, examples["target"]),
            VERDICT: pa.array([None, "accept"]).take((rule == ACCEPTED).astype(np.int8)),
            "count": count,
            "source_count": source_count,
            "score": pa.array(scores, pa.float64()),
            "rule": pa.array(RULES).take(rule),
            "class": pa.array(["closed", "open"]).take(last.classes[0][e] & OPEN_CLASS),
            "example_source": examples["source"],
            "example_target": examples["target"],
        }
    )
    # Before version 20, pyarrow cannot rank a column that has no chunks.
    sources = whole(pc.utf8_lower(lexicon["source"]))
    alphabetical = to_numpy(pc.rank(sources, tiebreaker="dense"))
    order = np.lexsort((f, -count, rule != ACCEPTED, e, alphabetical))
    return lexicon.take(order), sum(links for _, links in written)


def _as_written(texts: list[str], expressions: Array, examples: pa.ChunkedArray) -> pa.StringArray:
    """Spaces stand between a phrase's tokens only where its first example has them."""
    written, (distinct, first) = list(texts), np.unique(expressions, return_index=True)
    is_phrase = np.array([" " in texts[k] for k in distinct], np.bool_)
    for k, example in zip(
        distinct[is_phrase].tolist(), examples.take(first[is_phrase]).to_pylist(), strict=True
    ):
        words, text = texts[k].split(), fold(example or "")
        if fold(texts[k]) not in text and len(words) < 8:
            spellings = (
                "".join(map(str.__add__, words, (*gaps, "")))
                for gaps in product((" ", ""), repeat=len(words) - 1)
            )
            written[k] = next((own for own in spellings if fold(own) in text), texts[k])
    return pa.array(written, pa.string()).take(expressions)


def _types(keys: Array, count: int, rule: Array, rows: Array | pa.Array) -> pa.Table:
    return pa.table(
        {
            "key": keys,
            "count": np.full(len(keys), count),
            "rule": rule.astype(np.int32),
            "row": rows,
        }
    )


def _link(
    shared: tuple[Round, LinkTypes], shards: Iterator[StoredShard], parts: int
) -> list[pa.Table]:
    last, closed_types = shared
    types = _types(np.zeros(0, np.int64), 0, np.zeros(0), np.zeros(0, np.int64))
    for shard in shards:
        instances, rows = last.link(shard, closed_types).linked, to_numpy(shard.read_tokens().rows)
        types = _add_up(
            None,
            [
                types,
                _types(pair_keys(*instances.expression), 1, instances.rule, rows[instances.pair]),
            ],
        )
    part = (to_numpy(types["key"]) >> 32) % parts
    return [types.filter(part == k) for k in range(parts)]


def _add_up(_: object, parts: list[pa.Table]) -> pa.Table:
    """Per link type: its instances, the first of its rules, and its first row as an example."""
    summed = (
        pa.concat_tables(parts).group_by("key", use_threads=False).aggregate(list(_SUMS.items()))
    )
    return pa.table(
        {"key": summed["key"], **{name: summed[f"{name}_{how}"] for name, how in _SUMS.items()}}
    )


def _write(
    shared: tuple[Round, Array, Array, Array, AnyPath | None], shard: StoredShard
) -> tuple[pa.Table, int]:
    last, keys, shares, example_rows, folder = shared
    links = 0
    if folder:
        instances = last.instances(shard)
        probability = shares[np.searchsorted(keys, pair_keys(*instances.expression))]
        links = write_links(shard, partial(_aligned, instances, probability), folder)
    rows = shard.read_rows().select(["row", "source", "target"])
    return rows.filter(np.isin(to_numpy(rows["row"]), example_rows)), links


def _aligned(instances: Instances, probability: Array, batch: Bitext) -> Aligned:
    """An instance is all its word pairs. A pair's score is the share of its tokens that are linked."""
    pair, (i, j), (a, b) = instances.pair, instances.position, instances.length
    offsets = offsets_of(a * b)
    k = row_of_items(offsets)
    inner = np.arange(offsets[-1]) - offsets[k]
    source, target = (i[k] + inner // b[k]).astype(np.int32), (j[k] + inner % b[k]).astype(np.int32)
    order = np.argsort(link_keys(pair[k], source, target))
    by_pair = offsets_of(np.bincount(pair[k], minlength=len(batch)))
    links = Links(
        by_pair, source[order], target[order], probability[k][order], np.ones(len(k), np.bool_)
    )
    share = np.bincount(pair, a + b, len(batch)) / np.maximum(
        batch.source.lengths + batch.target.lengths, 1
    )
    segments = np.column_stack([i, i + a, j, j + b])[np.argsort(link_keys(pair, i, j))]
    by_pair = offsets_of(np.bincount(pair, minlength=len(batch)))
    return Aligned(links, np.minimum(share, 1).astype(np.float32), segment_lists(by_pair, segments))
