"""What a translation tool keeps about a unit beside its text, in the form that TMX has for it.

The readers of TMX, XLIFF and PO give it as the column `tmx`, whose fields are well-formed XML
that they wrote themselves. No column of a user's ever has that name.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from operator import attrgetter
from typing import NamedTuple

import pyarrow as pa

from alignlib.formats.xml import attributes, escaped

COLUMN = "tmx"

_BATCH_UNITS = 4096
_BATCH_CHARACTERS = 2**24
_BREAK_TYPES = re.compile(
    r"(?:x-|xlf:)?(?:lb|pb|cb|br|tab|nbsp|space|(?:line|page|soft)-?break)", re.I
)
_BREAKS = re.compile(
    r"""\s+$|\\[ntr~]$|\{?\\(?:tab|line|par|page|cell|emspace|enspace)\b|&(?:nbsp|e[nm]sp|thinsp|\#(?:9|10|13|32|160));
    |</?(?:\w+:)?(?:br|hr|cr|tab|p|li|t[dhr]|div|h[1-6]|line-?break|softbreak|nbsp)\b
    |<text:s\b|<mq:ch\ val="(?:\s|&\#\w+;)""",
    re.I | re.X,
)
_CLOSING = re.compile(r"[\s.,;:!?)\]}]")


def is_break(kind: str | None, *contents: str | None) -> bool:
    """Tell whether a code of that type and content stands for a break, a tab or a space."""
    return bool(_BREAK_TYPES.fullmatch(kind or "")) or any(
        content and _BREAKS.match(content) for content in contents
    )


@dataclass
class Segment:
    """A text with inline codes, built from left to right both plain and as a `<seg>`'s content."""

    _plain: list[str] = field(default_factory=list)
    _markup: list[str] = field(default_factory=list)
    _has_codes: bool = False
    _follows_break: bool = False

    def add(self, text: str | None) -> "Segment":
        if text:
            if (
                self._follows_break
                and self._plain
                and not self._plain[-1][-1].isspace()
                and not _CLOSING.match(text)
            ):
                self._plain.append(" ")
            self._plain.append(text)
            self._markup.append(text)
            self._follows_break = False
        return self

    def add_code(self, xml: str, breaks: bool = False) -> None:
        self._markup.append(_Markup(xml))
        self._has_codes = True
        self._follows_break = self._follows_break or breaks

    @property
    def text(self) -> str:
        return "".join(self._plain)

    @property
    def markup(self) -> str | None:
        """Give the text with its codes, or None if it has none."""
        if not self._has_codes:
            return None
        return "".join(
            piece if isinstance(piece, _Markup) else escaped(piece) for piece in self._markup
        )


class _Markup(str):
    """A piece of a segment that is XML already, and so is not escaped."""


class Variant(NamedTuple):
    """A unit's text in one language."""

    text: str | None = None
    language: str | None = None
    segment: str | None = None  # with its codes; None if it has none
    attributes: str | None = None
    notes: str | None = None  # and properties

    def xml(self) -> str:
        head = f"<tuv{attributes({'xml:lang': self.language})}{self.attributes or ''}>{self.notes or ''}"
        return f"\n {head}<seg>{self.segment or escaped(self.text)}</seg></tuv>"


class Unit(NamedTuple):
    source: Variant
    target: Variant
    id: str | None = None
    state: str | None = None
    attributes: str | None = None
    notes: str | None = None  # and properties
    others: str | None = None  # its variants in further languages
    changed: str | None = None  # its latest date, as 20240611T080000Z


_SIDE_FIELDS = ("language", "segment", "attributes", "notes")
_UNIT_FIELDS = ("attributes", "notes", "others", "changed")
FIELDS = [
    *(f"{side}_{name}" for side in ("source", "target") for name in _SIDE_FIELDS),
    *_UNIT_FIELDS,
]
TYPE = pa.struct([(name, pa.string()) for name in FIELDS])
_PLAIN_COLUMNS = ("source", "target", "id", "state")
_side_fields = attrgetter(*_SIDE_FIELDS)
_unit_fields = attrgetter(*_UNIT_FIELDS)


def unit_tables(units: Iterable[Unit]) -> Iterator[pa.Table]:
    """Give the columns `source`, `target`, `id`, `state` and `tmx`, in tables of bounded size."""
    rows: list[tuple[str | None, ...]] = []
    size = 0
    for unit in units:
        plain = unit.source.text, unit.target.text, unit.id, unit.state
        row = plain + _side_fields(unit.source) + _side_fields(unit.target) + _unit_fields(unit)
        rows.append(row)
        size += sum(map(len, filter(None, row)))
        if len(rows) == _BATCH_UNITS or size > _BATCH_CHARACTERS:
            yield _table(rows)
            rows = []
            size = 0
    if rows:
        yield _table(rows)


def _table(rows: list[tuple[str | None, ...]]) -> pa.Table:
    columns = [pa.array(column, pa.string()) for column in zip(*rows, strict=True)]
    plain = columns[: len(_PLAIN_COLUMNS)]
    struct = pa.StructArray.from_arrays(columns[len(_PLAIN_COLUMNS) :], fields=list(TYPE))
    return pa.table([*plain, struct], [*_PLAIN_COLUMNS, COLUMN])


def has_units(table: pa.Table) -> bool:
    return COLUMN in table.column_names and table[COLUMN].type == TYPE


def unit_field(table: pa.Table, name: str) -> pa.StringArray:
    """Give a field of the column `tmx`. It is null for rows that came from no translation tool."""
    if not has_units(table) or not len(table):
        return pa.nulls(len(table), pa.string())
    return table[COLUMN].combine_chunks().flatten()[FIELDS.index(name)]


def note(text: str | None) -> str:
    return f"<note>{escaped(text)}</note>" if text and text.strip() else ""


def prop(kind: str, text: str | None) -> str:
    return f"<prop{attributes({'type': kind})}>{escaped(text)}</prop>" if text else ""


def tmx_date(text: str | None) -> str | None:
    """Convert a date from ISO 8601, Trados's month/day/year, or milliseconds since 1970."""
    if not text or re.fullmatch(r"\d{8}T\d{6}Z", text):
        return text or None
    try:
        if text.isdecimal() and len(text) > 11:
            moment = datetime.fromtimestamp(int(text) / 1000, UTC)
        elif "/" in text:
            moment = datetime.strptime(text, "%m/%d/%Y %H:%M:%S")
        else:
            moment = datetime.fromisoformat(text.strip())
        return (moment.astimezone(UTC) if moment.tzinfo else moment).strftime("%Y%m%dT%H%M%SZ")
    except (ValueError, OverflowError, OSError):
        return None
