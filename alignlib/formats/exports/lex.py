"""The two lexical tables that Marian makes its shortlists from.

`NAME.s2t` has lines of a target word, a source word and p(target | source), and `NAME.t2s` the
reverse. An unlinked word counts as linked to NULL.
"""

import logging
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, from_lists, row_of_items, to_numpy, whole
from alignlib.errors import InputError
from alignlib.formats.exports.base import Export
from alignlib.formats.lines import write_lines
from alignlib.links import Links
from alignlib.storage.files import output_stream

log = logging.getLogger(__name__)

_SIDES = ["source", "target"]


def export(run: Export) -> None:
    if not run.output:
        raise InputError("--format lex needs -o NAME, to write NAME.s2t and NAME.t2s")
    counted: list[pa.Table] = []
    for table in run.pairs():
        counted.append(_added([_linked_words(table)]))
        if sum(map(len, counted)) > 3 * len(counted[0]):
            counted = [_added(counted)]
    counts = _added(counted)
    forward, backward = (run.output.parent / f"{run.output.name}.{end}" for end in ("s2t", "t2s"))
    for file, given, other in ((forward, "source", "target"), (backward, "target", "source")):
        lines = _lines(counts, given, other)
        with output_stream(file) as out:
            write_lines(lines, out)
    log.info("wrote %s and %s", forward, backward)


def _lines(counts: pa.Table, given: str, other: str) -> pa.StringArray:
    """Format the probabilities of the `other` side's words, given those of one side."""
    counts = counts.sort_by([(given, "ascending"), ("count", "descending"), (other, "ascending")])
    given_words = whole(counts[given])
    ids = to_numpy(given_words.dictionary_encode().indices)
    count = to_numpy(counts["count"])
    probabilities = count / np.bincount(ids, count)[ids]
    decimals = pa.array(np.char.mod("%.7f", probabilities).tolist(), pa.string())
    return pc.binary_join_element_wise(whole(counts[other]), given_words, decimals, " ")


class _SideWords(NamedTuple):
    """All tokens of one side of a table, and places among them."""

    words: pa.StringArray  # NULL is the last
    linked: Array  # one place for each link
    unlinked: Array

    @staticmethod
    def of(tokens: pa.ChunkedArray, links: Links, positions: Array) -> "_SideWords":
        offsets, words = from_lists(tokens)
        linked = offsets[row_of_items(links.offsets)] + positions
        unlinked = np.setdiff1d(np.arange(len(words)), linked)
        return _SideWords(pa.concat_arrays([words, pa.array(["NULL"])]), linked, unlinked)

    def nulls(self, count: int) -> Array:
        return np.full(count, len(self.words) - 1)


def _linked_words(table: pa.Table) -> pa.Table:
    links = Links.from_arrow(table["links"])
    source = _SideWords.of(table["source_tokens"], links, links.source)
    target = _SideWords.of(table["target_tokens"], links, links.target)
    sources = np.concatenate([source.linked, source.unlinked, source.nulls(len(target.unlinked))])
    targets = np.concatenate([target.linked, target.nulls(len(source.unlinked)), target.unlinked])
    columns = [
        source.words.take(sources),
        target.words.take(targets),
        np.ones(len(sources), np.int64),
    ]
    return pa.table(columns, [*_SIDES, "count"])


def _added(tables: list[pa.Table]) -> pa.Table:
    summed = (
        pa.concat_tables(tables).group_by(_SIDES, use_threads=False).aggregate([("count", "sum")])
    )
    return summed.select([*_SIDES, "count_sum"]).rename_columns([*_SIDES, "count"])
