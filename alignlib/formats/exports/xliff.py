"""Pairs as XLIFF 1.2, with their inline codes and notes."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pyarrow as pa

from alignlib.filters.states import APPROVED, DRAFT, FUZZY, NEW, REJECTED
from alignlib.formats.exports.base import Export
from alignlib.formats.exports.tmx import language_codes
from alignlib.formats.stored.results import id_texts
from alignlib.formats.units import has_units, unit_field
from alignlib.formats.xml import attributes, escaped
from alignlib.storage.files import output_stream

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">
<file original="alignlib" datatype="plaintext" source-language="{}" target-language="{}"><body>
"""
_STATES = {
    NEW: "new",
    APPROVED: "final",
    **dict.fromkeys((FUZZY, DRAFT, REJECTED), "needs-review-translation"),
}


def export(run: Export) -> None:
    """A unit's `id` comes from its row's number, and is unique; the user's id is its `resname`."""
    head = _HEAD.format(*language_codes(run.languages))
    with output_stream(run.output) as out:
        out.write(head.encode())
        for table in run.pairs():
            out.write("".join(_units(table)).encode())
        out.write(b"</body></file>\n</xliff>\n")


def _unit_ids(table: pa.Table) -> pa.StringArray:
    """Give the rows' numbers. The parts of a row that corrections split are `7`, `7+1` and so on."""
    ids = []
    parts = Counter[int]()
    for row in table["row"].to_pylist():
        ids.append(f"{row}+{parts[row]}" if parts[row] else str(row))
        parts[row] += 1
    return pa.array(ids, pa.string())


def _units(table: pa.Table) -> Iterator[str]:
    has_states = has_units(table) and "state" in table.column_names  # documents have none
    states = table["state"] if has_states else pa.nulls(len(table))
    plain = _unit_ids(table), id_texts(table), table["source"], table["target"], states
    kept = (unit_field(table, name) for name in ("source_segment", "target_segment", "notes"))
    columns = (column.to_pylist() for column in (*plain, *kept))
    for row, name, source, target, state, source_xml, target_xml, notes in zip(
        *columns, strict=True
    ):
        yield (
            f'<trans-unit{attributes({"id": row, "resname": name})} xml:space="preserve">'
            f"<source>{_content(source, source_xml)}</source>"
            f'<target state="{_STATES.get(state, "translated")}">{_content(target, target_xml)}</target>'
            f"{_notes(notes)}</trans-unit>\n"
        )


def _content(text: str | None, with_codes: str | None) -> str:
    return _inline(_parsed(with_codes), Counter()) if with_codes else escaped(text)


def _notes(tmx: str | None) -> str:
    notes = _parsed(tmx).iter("note") if tmx else ()
    return "".join(f"<note>{escaped(note.text)}</note>" for note in notes)


def _parsed(content: str) -> "Element":
    from lxml import etree

    return etree.fromstring(f"<seg>{content}</seg>", etree.XMLParser(huge_tree=True))


def _inline(segment: "Element", seen: Counter[str]) -> str:
    """TMX's codes have namesakes in XLIFF, whose `id` matches them between the sides as `x` does."""
    parts = [escaped(segment.text)]
    opened = dict[str | None, str]()
    for code in segment:
        seen[code.tag] += 1
        name = code.get("x") or f"{code.tag}{seen[code.tag]}"
        if code.tag in ("bpt", "ept"):
            name = opened.setdefault(code.get("i"), name)
        kind = {"hi": "g", "ut": "ph"}.get(code.tag, code.tag)
        values = {"id": name, "pos": {"begin": "open", "end": "close"}.get(code.get("pos"))}
        if code.get("type") and kind != "ept":
            values["ctype"] = f"x-{''.join(code.get('type').removeprefix('x-').split())}"
        content = _inline(code, seen) if kind in ("g", "sub") else _inline(code, Counter())
        parts += [
            f"<{kind}{attributes({} if kind == 'sub' else values)}>{content}</{kind}>",
            escaped(code.tail),
        ]
    return "".join(parts)
