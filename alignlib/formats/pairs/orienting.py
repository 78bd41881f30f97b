"""Holding a table or two text files to the corpus's languages, wherever they state their own."""

import logging

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.errors import LanguageError
from alignlib.formats.pairs.batch import Batch
from alignlib.formats.pairs.columns import plain_name
from alignlib.formats.pairs.parts import kind_of
from alignlib.formats.pairs.zipped import Member
from alignlib.options import Reading
from alignlib.text.languages import Languages, agree, are_reversed, label, language_named

log = logging.getLogger(__name__)

_COLUMNS = [
    {
        f"{side}{space}{word}"
        for side in sides
        for space in (" ", "")
        for word in ("lang", "language", "locale")
    }
    for sides in (("source", "src"), ("target", "tgt", "trg"))
]


def oriented(batch: Batch, known: Languages, member: Member, shown: str, reading: Reading) -> Batch:
    """A table in the other direction is turned. Columns that flags name are taken as they are."""
    kind, (pairs, stated) = kind_of(member.format), batch
    if kind.picks_languages:
        return batch
    if not any(stated) and (by_row := _by_row(pairs, known)):
        return by_row
    if agree(stated, known):
        return batch
    said = f"{shown}: the languages are {' and '.join(own or 'any' for own in stated)}"
    said += f", not {' and '.join(own or 'any' for own in known)}"
    has_chosen_sides = kind.is_tokenized or reading.source_column or reading.target_column
    if has_chosen_sides and not agree(stated, reading.languages):
        log.warning("%s, by their names; the flags are followed", said)
        return Batch(pairs)
    if not are_reversed(stated, known):
        raise LanguageError(said)
    swap = {"source": "target", "target": "source"}
    turned = pairs.rename_columns([swap.get(name, name) for name in pairs.column_names])
    return Batch(turned.select(pairs.column_names), stated[::-1])


def _by_row(pairs: pa.Table, known: Languages) -> Batch | None:
    """For a table with columns such as `source_lang`. A row in other languages is marked."""
    names = [
        next((n for n in pairs.column_names if plain_name(n) in own), None) for own in _COLUMNS
    ]
    if not all(name and pairs[name].type == pa.string() for name in names) or not len(pairs):
        return None
    rows = list(zip(*(pairs[name].to_pylist() for name in names), strict=True))
    stated = {
        row: (language_named(row[0] or ""), language_named(row[1] or ""))
        for row in dict.fromkeys(rows)
    }
    first = stated[rows[0]]
    known = (
        known
        if any(known) and not agree(first, known)
        else (known[0] or first[0], known[1] or first[1])
    )
    turns = {
        row: False if agree(own, known) else are_reversed(own, known) or None
        for row, own in stated.items()
    }
    turn = pa.array([turns[row] for row in rows], pa.bool_())
    source, target, is_turned = pairs["source"], pairs["target"], turn.fill_null(False)
    columns = dict(zip(pairs.column_names, pairs.columns, strict=True))
    columns |= {
        "source": pc.if_else(is_turned, target, source),
        "target": pc.if_else(is_turned, source, target),
    }
    status = columns.get("status", pa.nulls(len(pairs), pa.string()))
    columns["status"] = pc.if_else(turn.is_null(), "other_language", status)
    taken = [
        own[::-1] if turns[row] else own for row, own in stated.items() if turns[row] is not None
    ]
    return Batch(
        pa.table(columns), (label(None, (e for e, _ in taken)), label(None, (f for _, f in taken)))
    )
