"""The report's list of translations, from the best source that the run has."""

from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import from_lists, row_of_items
from alignlib.formats.exports.glossary import GLOSSARY
from alignlib.formats.exports.tsv import cell_text
from alignlib.formats.files import read_table
from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.cells import tsv_rows
from alignlib.links import Links
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.storage.paths import AnyPath

_MOST_ENTRIES = 3000


class Listing(NamedTuple):
    """Pairs of terms with their counts, and words for what they were taken from."""

    entries: list[tuple[str, str, int]]
    origin: str


def listed_translations(
    glossary: AnyPath | None, aligner: Aligner | None, links: list[AnyPath]
) -> Listing:
    """Take the glossary's terms, or else the model's pairs, or else those of the first links."""
    if glossary and glossary.is_file() and (terms := _terms(glossary)):
        return Listing(terms, "most useful terms of the glossary")
    if aligner:
        origin = "most frequent pairs of the model; its counts are estimates"
        return _most_frequent(_pairs_of_model(aligner), origin)
    if links:
        return _most_frequent(_linked_words(links[0]), "most frequent links of the first shard")
    return Listing([], "")


def _terms(glossary: AnyPath) -> list[tuple[str, str, int]]:
    """Read the first entries. Someone may have edited the file, so any odd line is passed over."""
    lines = islice(tsv_rows(numbered_lines(glossary), is_quoted=True), 1, _MOST_ENTRIES + 1)
    rows = (dict(zip(GLOSSARY.names, cells, strict=False)) for _, cells in lines)
    return [
        (cell_text(row["source"]), cell_text(row["target"]), int(row["frequency"]))
        for row in rows
        if row.get("frequency", "").isdecimal()
    ]


def _pairs_of_model(aligner: Aligner) -> pa.Table:
    pairs = aligner.model.translations()
    source, target = aligner.model.vocabularies
    counts = pairs.strength * np.maximum(source.counts[pairs.source], target.counts[pairs.target])
    best = np.argsort(-counts, kind="stable")[:_MOST_ENTRIES]
    columns = {
        "source": source.words.take(pairs.source[best]),
        "target": target.words.take(pairs.target[best]),
        "count": counts[best].round().astype(np.int64),
    }
    return pa.table(columns).filter(columns["count"] > 0)


def _linked_words(file: AnyPath) -> pa.Table:
    table = read_table(file, ["source_tokens", "target_tokens", "links"])
    links = Links.from_arrow(table["links"])
    words = {}
    for side, positions in (("source", links.source), ("target", links.target)):
        offsets, tokens = from_lists(table[f"{side}_tokens"])
        words[side] = pc.utf8_lower(tokens.take(offsets[row_of_items(links.offsets)] + positions))
    counted = pa.table(words).group_by(["source", "target"]).aggregate([([], "count_all")])
    return counted.rename_columns(["source", "target", "count"])


def _most_frequent(pairs: pa.Table, origin: str) -> Listing:
    order = [("count", "descending"), ("source", "ascending"), ("target", "ascending")]
    rows = pairs.sort_by(order)[:_MOST_ENTRIES].to_pylist()
    entries = [(row["source"], row["target"], row["count"]) for row in rows]
    return Listing(entries, origin if entries else "")
