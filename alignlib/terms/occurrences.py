"""Counting the possible terms of some rows, each with what it is translated as."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, to_numpy
from alignlib.links import Links
from alignlib.terms.candidates import Spans
from alignlib.terms.counterparts import Counterparts, counterparts, with_short_words
from alignlib.terms.language import ARTICLE, CONTENT, FUNCTION, OTHER, TaggedTokens

BLOCK_ROWS = 50  # a term that occurs in few blocks of rows is more likely to be the subject's own
WEIGHT_SCALE = 1000  # weights are whole numbers, so that their sum has no order
# An example's key is how far its length is from the best, then its shard, and then its row.
EXAMPLE_ROW_BITS = 24
_EXAMPLE_PLACE_BITS = 50
_BEST_EXAMPLE_TOKENS = 12


class OccurrenceRow(NamedTuple):
    """The columns of a table of occurrences: one spelling of a term, with one of a translation."""

    source_key: int
    target_key: int  # or UNTRANSLATED, or IN_LONGER
    source: str
    target: str
    occurrences: int
    weight: int  # the sum of their links' mean probabilities
    heads: int  # those that end a noun phrase
    example: int  # the smallest of their example keys


_KEYS = ["source_key", "target_key", "source", "target"]
_SUMS = {"occurrences": "sum", "weight": "sum", "heads": "sum", "example": "min"}


def example_place(example_key: int) -> int:
    """Give an example's shard and row, as one number with `EXAMPLE_ROW_BITS` for the row."""
    return example_key & (1 << _EXAMPLE_PLACE_BITS) - 1


def count_occurrences(
    terms: Spans, source: TaggedTokens, target: TaggedTokens, links: Links, shard: int
) -> pa.Table:
    """Give a table of `OccurrenceRow`s for the candidate terms of one shard."""
    found = counterparts(source, target, links, terms.start, terms.size)
    found = with_short_words(found, source, target, links, terms)
    rows = source.row[terms.start]
    columns = {
        "source_spelling": source.keys(terms.start, terms.size, as_written=True),
        "target_spelling": _target_keys(target, found, as_written=True),
        "position": np.arange(len(rows)),
        "occurrences": np.ones(len(rows), np.int64),
        "weight": (WEIGHT_SCALE * found.probability).astype(np.int64),
        "heads": _ends_a_noun_phrase(source, terms).astype(np.int64),
        "example": _example_keys(source, rows, shard),
    }
    by_spelling = pa.table(columns).group_by(
        ["source_spelling", "target_spelling"], use_threads=False
    )
    summed = by_spelling.aggregate([("position", "min"), *_SUMS.items()])
    # Only one occurrence of each spelling has its text put together.
    firsts = to_numpy(summed["position_min"])
    found = Counterparts(*(column[firsts] for column in found))
    named = [
        terms.key[firsts],
        _target_keys(target, found, as_written=False),
        source.texts(terms.start[firsts], terms.size[firsts]),
        target.texts(found.start, found.size.clip(0)),
    ]
    return pa.table([*named, *_sums_in(summed)], OccurrenceRow._fields)


def blocks_of(keys: Array, row_numbers: Array) -> pa.Table:
    """List once each term's `source_key` with each `block` of the corpus's rows that it occurs in."""
    table = pa.table({"source_key": keys, "block": row_numbers // BLOCK_ROWS})
    return table.group_by(table.column_names, use_threads=False).aggregate([])


def block_counts(tables: list[pa.Table]) -> dict[int, int]:
    """Count each term's blocks in tables from `blocks_of`. Two shards may share a block."""
    by_term = pa.concat_tables(tables).group_by("source_key", use_threads=False)
    counted = by_term.aggregate([("block", "count_distinct")]).to_pydict()
    return dict(zip(counted["source_key"], counted["block_count_distinct"], strict=True))


def added_up(tables: list[pa.Table]) -> pa.Table:
    """Join tables of occurrences, adding up the rows that have the same spellings."""
    grouped = pa.concat_tables(tables).group_by(_KEYS, use_threads=False)
    summed = grouped.aggregate(list(_SUMS.items()))
    return pa.table([*summed.select(_KEYS).columns, *_sums_in(summed)], OccurrenceRow._fields)


def _sums_in(aggregated: pa.Table) -> list[pa.ChunkedArray]:
    return [aggregated[f"{name}_{function}"] for name, function in _SUMS.items()]


def _target_keys(target: TaggedTokens, found: Counterparts, as_written: bool) -> Array:
    keys = target.keys(found.start, found.size.clip(0), as_written)
    return np.where(found.size > 0, keys, found.size)


def _ends_a_noun_phrase(text: TaggedTokens, spans: Spans) -> Array:
    """Guess from the kinds of the words before and after each span, with no tagger."""
    before = text.beside(spans.start, -1)
    after = text.beside(spans.start + spans.size - 1, 1)
    stands_alone = (before == OTHER) & (after == OTHER)
    is_opened = (before == ARTICLE) | (before == CONTENT) | stands_alone
    is_closed = (after == FUNCTION) | (after == OTHER)
    is_between_articles = (before == ARTICLE) & (after == ARTICLE)
    is_whole_phrase = (
        (spans.size > 1) & (before != FUNCTION) & (after != CONTENT) & (after != ARTICLE)
    )
    return (is_opened & is_closed) | is_between_articles | is_whole_phrase


def _example_keys(text: TaggedTokens, rows: Array, shard: int) -> Array:
    distance = np.minimum(abs(np.diff(text.offsets)[rows] - _BEST_EXAMPLE_TOKENS), 1000)
    return distance << _EXAMPLE_PLACE_BITS | shard << EXAMPLE_ROW_BITS | rows
