"""The two lexical tables that Marian makes its shortlists from.

`NAME.s2t` has lines of a target word, a source word and p(target | source), and `NAME.t2s` the
reverse. An unlinked word counts as linked to NULL.
"""

import logging

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import from_lists, row_of_items, to_numpy, whole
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
    counts, files = (
        _added(counted),
        [run.output.parent / f"{run.output.name}.{own}" for own in ("s2t", "t2s")],
    )
    for file, (given, other) in zip(files, (_SIDES, _SIDES[::-1]), strict=True):
        own = counts.sort_by([(given, "ascending"), ("count", "descending"), (other, "ascending")])
        ids, count = to_numpy(whole(own[given]).dictionary_encode().indices), to_numpy(own["count"])
        shares = pa.array(
            np.char.mod("%.7f", count / np.bincount(ids, count)[ids]).tolist(), pa.string()
        )
        with output_stream(file) as out:
            write_lines(
                pc.binary_join_element_wise(whole(own[other]), whole(own[given]), shares, " "), out
            )
    log.info("wrote %s and %s", *files)


def _linked_words(table: pa.Table) -> pa.Table:
    links, tokens, places = Links.from_arrow(table["links"]), [], []
    for side, position in zip(_SIDES, (links.source, links.target), strict=True):
        offsets, words = from_lists(table[f"{side}_tokens"])
        tokens.append(pa.concat_arrays([words, pa.array(["NULL"])]))
        places.append(offsets[row_of_items(links.offsets)] + position)
    alone = [
        np.setdiff1d(np.arange(len(own) - 1), at) for own, at in zip(tokens, places, strict=True)
    ]
    e = np.concatenate([places[0], alone[0], np.full(len(alone[1]), len(tokens[0]) - 1)])
    f = np.concatenate([places[1], np.full(len(alone[0]), len(tokens[1]) - 1), alone[1]])
    return pa.table(
        [tokens[0].take(e), tokens[1].take(f), np.ones(len(e), np.int64)], [*_SIDES, "count"]
    )


def _added(tables: list[pa.Table]) -> pa.Table:
    summed = (
        pa.concat_tables(tables).group_by(_SIDES, use_threads=False).aggregate([("count", "sum")])
    )
    return summed.select([*_SIDES, "count_sum"]).rename_columns([*_SIDES, "count"])
