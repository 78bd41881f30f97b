"""Which rows of a run the review pages show, and in what order."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import to_numpy
from alignlib.formats.exports.tsv import cell_text
from alignlib.formats.files import read_table
from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.cells import tsv_rows
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.verdicts import REPEATS
from alignlib.pipelines.stages.judged_rows import judged_tables, verdict_column
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import UNALIGNED

_MOST_DOUBTFUL = 600  # of the kept pairs, and of the rejected ones
Row = dict[str, Any]


def rows_by_document(run: FinishedRun) -> Iterator[tuple[str, Iterator[Row]]]:
    """Stream each document's name with all of its beads, the unaligned sentences too."""
    if "links" not in run.manifest.outputs:
        return _with_unaligned(run)
    batches = (batch for table in judged_tables(run) for batch in table.to_batches(1000))
    rows = (row for batch in batches for row in batch.to_pylist())
    return groupby(rows, itemgetter("document"))


def _with_unaligned(run: FinishedRun) -> Iterator[tuple[str, Iterator[Row]]]:
    """Put the lone sentences, which a run of `sentences` has in a file apart, among its pairs."""
    unaligned = _unaligned_rows(run)
    pairs = (row for file in run.shards("pairs") for row in read_table(file).to_pylist())
    for name, rows in groupby(pairs, itemgetter("document")):
        yield name, iter(_merged(list(rows), unaligned.pop(name, [])))
    for name, lone_rows in unaligned.items():
        yield name, iter(_merged([], lone_rows))


def _unaligned_rows(run: FinishedRun) -> dict[str, list[Row]]:
    by_document: dict[str, list[Row]] = defaultdict(list)
    empty = {"source": "", "target": "", "source_sentences": [], "target_sentences": []}
    lines = tsv_rows(numbered_lines(run.file(UNALIGNED)), is_quoted=True)
    for _, cells in islice(lines, 1, None):
        name, side, number, _, text = map(cell_text, cells)
        by_document[name].append(empty | {side: text, f"{side}_sentences": [int(number)]})
    return by_document


def _merged(rows: list[Row], lone_rows: list[Row]) -> list[Row]:
    """Put each lone sentence after the last row that has an earlier sentence of its side.

    Between two rows, the source's sentences come before the target's.
    """
    lone_before: list[list[Row]] = [[] for _ in range(len(rows) + 1)]  # each row, and the end
    for column in ("source_sentences", "target_sentences"):
        waiting = sorted((lone for lone in lone_rows if lone[column]), key=itemgetter(column))
        places = []  # of the waiting sentences, from the last to the first
        place = len(rows)
        for lone in reversed(waiting):
            while place and not rows[place - 1][column] < lone[column]:
                place -= 1
            places.append(place)
        for lone, place in zip(waiting, reversed(places), strict=True):
            lone_before[place].append(lone)
    merged = lone_before[0]
    for row, following in zip(rows, lone_before[1:], strict=True):
        merged += [row, *following]
    return merged


def most_doubtful(run: FinishedRun) -> dict[str, list[Row]]:
    """Give, under their titles, the pairs of a corpus that are nearest to the other verdict."""
    kept: list[Row] = []
    rejected: list[Row] = []
    for table in judged_tables(run):
        verdicts = to_numpy(table[verdict_column(run)])
        has_score = to_numpy(table["score"].is_valid())
        kept = _first_by_score(kept, table.filter(verdicts == OK), "ascending")
        is_rejected = has_score & ~np.isin(verdicts, [OK, *REPEATS])
        rejected = _first_by_score(rejected, table.filter(is_rejected), "descending")
    return {
        "Kept pairs with the lowest scores": kept,
        "Rejected pairs with the highest scores": rejected,
    }


def _first_by_score(so_far: list[Row], table: pa.Table, order: str) -> list[Row]:
    firsts = table.take(pc.array_sort_indices(table["score"], order)[:_MOST_DOUBTFUL]).to_pylist()
    rows = sorted(so_far + firsts, key=itemgetter("score"), reverse=order == "descending")
    return rows[:_MOST_DOUBTFUL]
