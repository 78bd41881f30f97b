"""XLIFF's inline elements, of versions 1.2 and 2, as plain text and as TMX codes."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from alignlib.formats.units import Segment, is_break
from alignlib.formats.xml import (
    NOT_XML,
    attributes,
    escaped,
    local_attributes,
    local_name,
    require_shallow,
)

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_OPENING, _CLOSING = ("bpt", "bx", "sc"), ("ept", "ex", "ec")
_DELETED = re.compile(r"(?:^|[-:_])del(?:eted?|etion)?$", re.I)
_PHRASE_CODE = re.compile(r"(\{(?:\d+|[biu_^]{1,4})>|<(?:\d+|[biu_^]{1,4})\}|\{(?:\d+|j)\})")
_TYPES = {
    "underlined": "ulined",
    "xlf:b": "bold",
    "xlf:i": "italic",
    "xlf:u": "ulined",
    "xlf:lb": "lb",
    "xlf:pb": "pb",
}


@dataclass
class CodeContext:
    """What a file says elsewhere about the codes in its segments."""

    name: str
    locked: dict[str, str] = field(default_factory=dict)  # by unit: text that Trados keeps apart
    natives: dict[tuple[str, str], str] = field(default_factory=dict)  # by id and kind of code
    has_text_codes: bool = False  # as Phrase writes them: {1>bold<1}


@dataclass
class _InlineCode:
    kind: str  # bpt, ept or ph; an `it` if it is a bpt or an ept that has no partner
    key: str  # the same for partners, and for a code and its translation
    native: str  # XML
    type: str | None
    breaks: bool
    is_paired: bool = False


class InlineReader:
    """A reader for the two sides of one segment, whose codes get the same numbers."""

    def __init__(self, context: CodeContext, data: Mapping[str, str]) -> None:
        self._context = context
        self._data = data
        self._numbers = dict[str, int]()

    def read(self, element: "Element") -> Segment:
        pieces: list[str | _InlineCode] = []
        self._gather(element, pieces, set(), 0)
        _mark_partners(piece for piece in pieces if isinstance(piece, _InlineCode))
        segment = Segment()
        pair_numbers: dict[str, int] = {}  # TMX's `i`, by which an `ept` names its `bpt`
        pairs = 0
        for piece in pieces:
            if isinstance(piece, str):
                segment.add(piece)
                continue
            tag = piece.kind
            values: dict[str, object] = {"type": piece.type, "x": self._number(piece.key)}
            if not piece.is_paired and piece.kind != "ph":
                tag = "it"
                values = {"pos": "begin" if piece.kind == "bpt" else "end", **values}
            elif piece.kind == "bpt":
                pairs += 1
                pair_numbers[piece.key] = pairs
                values = {"i": pairs, **values}
            elif piece.kind == "ept":
                values = {"i": pair_numbers[piece.key]}
            segment.add_code(f"<{tag}{attributes(values)}>{piece.native}</{tag}>", piece.breaks)
        return segment

    def _number(self, key: str) -> int:
        """Give TMX's `x`, by which a code is matched with its translation."""
        return self._numbers.setdefault(key, len(self._numbers) + 1)

    def _gather(
        self, element: "Element", pieces: list[str | _InlineCode], deleting: set[str], depth: int
    ) -> None:
        """Add an element's content. `deleting` has the markers of the open tracked deletions."""
        require_shallow(element, depth, self._context.name)
        self._add_text(element.text, pieces)
        for child in element:
            kind = local_name(child)
            said = local_attributes(child)
            marks = (said.get(key, "") for key in ("mtype", "type", "tctype", "ctype"))
            is_deleted = kind == "del" or any(map(_DELETED.search, marks))
            if kind == "em":
                deleting.discard(said.get("startRef", ""))
            elif kind == "sm" and is_deleted:
                deleting.add(said.get("id", ""))
            elif not (deleting or is_deleted):
                self._add_element(child, kind, said, pieces, deleting, depth)
            self._add_text(None if deleting else child.tail, pieces)

    def _add_text(self, text: str | None, pieces: list[str | _InlineCode]) -> None:
        if not (text and self._context.has_text_codes):
            pieces.append(text or "")
            return
        for position, part in enumerate(_PHRASE_CODE.split(text)):
            if position % 2:
                kind = _code_kind(opens=part.endswith(">"), closes=part.startswith("<"))
                pieces.append(_InlineCode(kind, part.strip("{}<>"), escaped(part), None, False))
            else:
                pieces.append(part)

    def _add_element(
        self,
        child: "Element",
        kind: str,
        said: dict[str, str],
        pieces: list[str | _InlineCode],
        deleting: set[str],
        depth: int,
    ) -> None:
        if kind == "cp":
            pieces.append(_character(said.get("hex", "")))
        elif said.get("xid") in self._context.locked and kind in ("x", "ph"):
            pieces.append(self._context.locked[said["xid"]])
        elif kind in ("g", "pc"):
            pieces.append(self._code("bpt", said, "Start", f"<{kind}{attributes(said)}>"))
            self._gather(child, pieces, deleting, depth + 1)
            pieces.append(self._code("ept", said, "End", f"</{kind}>"))
        elif kind in (*_OPENING, *_CLOSING, "x", "ph", "it", "ut"):
            closes = kind in _CLOSING or said.get("pos") in ("close", "end")
            role = _code_kind(opens=kind in (*_OPENING, "it"), closes=closes)
            pieces.append(self._code(role, said, "", f"<{kind}{attributes(said)}/>", child))
        else:
            self._gather(child, pieces, deleting, depth + 1)

    def _code(
        self, kind: str, said: dict[str, str], end: str, tag: str, element: "Element | None" = None
    ) -> _InlineCode:
        """Make a code. Its content is the original's markup if the file has that, else the `tag`.

        `end` is "Start" or "End" for an element that stands for two codes, as in `dataRefStart`.
        """
        key = said.get("startRef") or said.get("rid") or said.get("id", "")
        shown = said.get("equiv-text") or said.get(f"equiv{end}") or said.get(f"disp{end}")
        stored = self._data.get(said.get(f"dataRef{end}", ""))
        stored = stored or self._context.natives.get((key, kind))
        code_type = said.get("ctype") or said.get("subType") or said.get("type")
        code_type = _TYPES.get(code_type or "", code_type)
        breaks = is_break(code_type, shown, stored, None if element is None else element.text)
        native = "" if element is None else _native_content(element)
        native = native or escaped(stored or (shown if shown and shown.strip() else tag))
        return _InlineCode(kind, key, native, code_type, breaks)


def _code_kind(opens: bool, closes: bool) -> str:
    if closes:
        return "ept"
    return "bpt" if opens else "ph"


def _mark_partners(codes: Iterable[_InlineCode]) -> None:
    opened: dict[str, _InlineCode] = {}
    for code in codes:
        if code.kind == "bpt":
            opened[code.key] = code
        elif code.kind == "ept" and code.key in opened:
            code.is_paired = True
            opened.pop(code.key).is_paired = True


def _native_content(code: "Element") -> str:
    subflows = (f"<sub>{escaped(''.join(sub.itertext()))}</sub>{escaped(sub.tail)}" for sub in code)
    return escaped(code.text) + "".join(subflows)


def _character(number: str) -> str:
    """Give the character that XML forbids, and that a `<cp>` stands for by its number."""
    try:
        character = chr(int(number, 16))
    except (ValueError, OverflowError):
        return ""
    return character if character < " " else NOT_XML.sub("", character)
