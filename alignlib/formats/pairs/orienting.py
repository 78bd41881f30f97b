"""Holding a table or two text files to the corpus's languages, wherever they state their own."""

import logging

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.errors import LanguageError
from alignlib.formats.pairs.batch import Batch
from alignlib.formats.pairs.columns import plain_name
from alignlib.formats.pairs.parts import kind_of
from alignlib.formats.pairs.zipped import PartMember
from alignlib.options import Reading
from alignlib.text.languages import Languages, agree, are_reversed, label, language_named

log = logging.getLogger(__name__)

_LANGUAGE_COLUMNS = [
    {
        f"{side}{space}{word}"
        for side in sides
        for space in (" ", "")
        for word in ("lang", "language", "locale")
    }
    for sides in (("source", "src"), ("target", "tgt", "trg"))
]


def oriented(
    batch: Batch, known: Languages, member: PartMember, shown: str, reading: Reading
) -> Batch:
    """A table in the other direction is turned. Columns that flags name are taken as they are."""
    pairs, stated = batch
    kind = kind_of(member.format)
    if kind.picks_languages:
        return batch
    if not any(stated) and (by_row := _by_row(pairs, known)):
        return by_row
    if agree(stated, known):
        return batch
    said = f"{shown}: the languages are {_listed(stated)}, not {_listed(known)}"
    has_chosen_sides = kind.is_tokenized or reading.source_column or reading.target_column
    if has_chosen_sides and not agree(stated, reading.languages):
        log.warning("%s, by their names; the flags are followed", said)
        return Batch(pairs)
    if not are_reversed(stated, known):
        raise LanguageError(said)
    swap = {"source": "target", "target": "source"}
    turned = pairs.rename_columns([swap.get(name, name) for name in pairs.column_names])
    return Batch(turned.select(pairs.column_names), stated[::-1])


def _listed(languages: Languages) -> str:
    return " and ".join(language or "any" for language in languages)


def _row_languages(pairs: pa.Table) -> list[tuple[str | None, str | None]]:
    """Give each row's cells in columns such as `source_lang`, or no rows if the table lacks one."""
    columns = []
    for spellings in _LANGUAGE_COLUMNS:
        name = next((name for name in pairs.column_names if plain_name(name) in spellings), None)
        if not name or pairs[name].type != pa.string():
            return []
        columns.append(pairs[name])
    sources, targets = columns
    return list(zip(sources.to_pylist(), targets.to_pylist(), strict=True))


def _by_row(pairs: pa.Table, known: Languages) -> Batch | None:
    """Turn each row by the languages that it states, if it does. One in others is marked."""
    rows = _row_languages(pairs)
    if not rows:
        return None
    stated = {
        (source, target): (language_named(source or ""), language_named(target or ""))
        for source, target in dict.fromkeys(rows)
    }
    first = stated[rows[0]]
    if not any(known) or agree(first, known):
        known = known[0] or first[0], known[1] or first[1]
    needs_turning = {}  # it lacks the rows in other languages
    taken: list[Languages] = []
    for row, languages in stated.items():
        if agree(languages, known):
            needs_turning[row] = False
            taken.append(languages)
        elif are_reversed(languages, known):
            needs_turning[row] = True
            taken.append(languages[::-1])
    turns = pa.array([needs_turning.get(row) for row in rows], pa.bool_())
    source_label = label(None, (source for source, _ in taken))
    target_label = label(None, (target for _, target in taken))
    return Batch(_turned(pairs, turns), (source_label, target_label))


def _turned(pairs: pa.Table, turns: pa.BooleanArray) -> pa.Table:
    """Swap the sides where `turns` is true, and mark the rows where it is null."""
    is_turned = turns.fill_null(False)
    columns = dict(zip(pairs.column_names, pairs.columns, strict=True))
    columns["source"] = pc.if_else(is_turned, pairs["target"], pairs["source"])
    columns["target"] = pc.if_else(is_turned, pairs["source"], pairs["target"])
    status = columns.get("status", pa.nulls(len(pairs), pa.string()))
    columns["status"] = pc.if_else(turns.is_null(), "other_language", status)
    return pa.table(columns)
