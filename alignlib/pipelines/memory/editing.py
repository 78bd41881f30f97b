"""Giving a shard's rows the wording of a reviewer's edits, and their own again when one is taken back."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa

from alignlib.beads import has_beads
from alignlib.errors import InputError
from alignlib.formats import units
from alignlib.formats.stored import unedited
from alignlib.formats.stored.correction_entries import SIDES, Pair
from alignlib.formats.stored.corrections import Corrections
from alignlib.formats.stored.results import pairs_of_results

Realign = Callable[[pa.Table], pa.Table]  # from pairs to their results
_Record = dict[str, Any]  # a row's text, its status and its columns `tmx` and `before_review`


def edited(table: pa.Table, corrections: Corrections, realign: Realign) -> pa.Table:
    """Apply just these edits. If that changes nothing, the very table comes back."""
    if not (corrections.edits or unedited.is_in(table)):
        return table
    table = _with_unedited_column(table)
    present = unedited.present_texts(table)
    wanted = list(map(corrections.wording_of, unedited.texts_as_read(table)))
    positions = [position for position, pair in enumerate(wanted) if pair != present[position]]
    if positions:
        pairs = pairs_of_results(table.take(positions))
        reworded = _reworded(pairs, [wanted[position] for position in positions])
        results = realign(reworded).select(table.column_names).cast(table.schema)
        order = np.arange(len(table))
        order[positions] = len(table) + np.arange(len(positions))
        table = pa.concat_tables([table, results]).take(order)
    return table if corrections.edits else table.drop_columns(unedited.COLUMN)


def _with_unedited_column(table: pa.Table) -> pa.Table:
    """Add the column even to a shard that has no edit, so that all shards have one schema."""
    if unedited.is_in(table):
        return table
    if unedited.COLUMN in table.column_names:
        raise InputError(
            f"the corpus has a column {unedited.COLUMN!r}, which edits need for the text that "
            "they replace; rename that column"
        )
    return table.append_column(unedited.COLUMN, pa.nulls(len(table), unedited.TYPE))


def _reworded(pairs: pa.Table, wordings: list[Pair]) -> pa.Table:
    names = [*SIDES, "status", unedited.COLUMN]
    if units.has_units(pairs):
        names.append(units.COLUMN)
    changing = pairs.select(names)
    records = changing.to_pylist()
    are_beads = has_beads(pairs)
    for record, wording in zip(records, wordings, strict=True):
        _reword(record, wording)
        if are_beads:
            record["status"] = None if all(wording) else "unaligned"
    changed = pa.Table.from_pylist(records, changing.schema)
    for name in names:
        pairs = pairs.set_column(pairs.column_names.index(name), name, changed[name])
    return pairs


def _reword(record: _Record, wording: Pair) -> None:
    """Set a row's text. Inline codes hold the text as it was read, so they are put aside with it."""
    unit = record.get(units.COLUMN) or {}
    as_read = record[unedited.COLUMN]
    if as_read is None:
        as_read = {side: record[side] for side in SIDES}
        as_read |= {name: unit.get(name) for name in unedited.SEGMENTS}
    if wording == unedited.pair_of(as_read):
        record.update({side: as_read[side] for side in SIDES})
        unit.update({name: as_read[name] for name in unedited.SEGMENTS})
        record[unedited.COLUMN] = None
    else:
        record.update(zip(SIDES, wording, strict=True))
        unit.update(dict.fromkeys(unedited.SEGMENTS))
        record[unedited.COLUMN] = as_read
