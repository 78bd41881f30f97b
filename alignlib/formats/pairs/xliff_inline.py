"""XLIFF's inline elements, of versions 1.2 and 2, as plain text and as TMX codes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.units import Segment, is_break
from alignlib.formats.xml import MAX_DEPTH, NOT_XML, attributes, escaped, local_name, own_attributes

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
class Context:
    """What a file says elsewhere about the codes in its segments."""

    name: str
    locked: dict[str, str] = field(default_factory=dict)  # by unit: text that Trados keeps apart
    natives: dict[tuple[str, str], str] = field(default_factory=dict)  # by id and kind of code
    has_text_codes: bool = False  # as Phrase writes them: {1>bold<1}


@dataclass
class _Code:
    kind: str  # bpt, ept or ph; an `it` if it is a bpt or an ept that has no partner
    key: str  # the same for partners, and for a code and its translation
    native: str  # XML
    type: str | None
    breaks: bool
    is_paired: bool = False


class Inline:
    """For the sides of one unit, whose codes get the same numbers."""

    def __init__(self, context: Context, data: Mapping[str, str]) -> None:
        self._context, self._data, self._numbers = context, data, dict[str, int]()

    def read(self, element: "Element") -> Segment:
        pieces: list[str | _Code] = []
        self._gather(element, pieces, set(), 0)
        opened: dict[str, _Code] = {}
        for code in (own for own in pieces if isinstance(own, _Code)):
            if code.kind == "bpt":
                opened[code.key] = code
            elif code.kind == "ept" and code.key in opened:
                code.is_paired = opened.pop(code.key).is_paired = True
        segment, serials, count = Segment(), dict[str, int](), 0
        for piece in pieces:
            if isinstance(piece, str):
                segment.add(piece)
                continue
            own: dict[str, object] = {"type": piece.type, "x": self._number(piece.key)}
            if not piece.is_paired and piece.kind != "ph":
                piece.kind, own = "it", {"pos": "begin" if piece.kind == "bpt" else "end", **own}
            elif piece.kind == "bpt":
                serials[piece.key] = count = count + 1
                own = {"i": count, **own}
            elif piece.kind == "ept":
                own = {"i": serials[piece.key]}
            segment.add_code(
                f"<{piece.kind}{attributes(own)}>{piece.native}</{piece.kind}>", piece.breaks
            )
        return segment

    def _number(self, key: str) -> int:
        return self._numbers.setdefault(key, len(self._numbers) + 1)

    def _gather(
        self, element: "Element", out: list[str | _Code], deleting: set[str], depth: int
    ) -> None:
        """`deleting` has the markers of the tracked deletions that are open."""
        if depth > MAX_DEPTH:
            raise InputError(
                f"{self._context.name}, line {element.sourceline}: nested over {MAX_DEPTH} deep"
            )
        self._add_text(element.text, out)
        for child in element:
            kind, own = local_name(child), own_attributes(child)
            marks = (own.get(key, "") for key in ("mtype", "type", "tctype", "ctype"))
            is_deleted = kind == "del" or any(map(_DELETED.search, marks))
            if kind == "em":
                deleting.discard(own.get("startRef", ""))
            elif kind == "sm" and is_deleted:
                deleting.add(own.get("id", ""))
            elif not (deleting or is_deleted):
                self._add_element(child, kind, own, out, deleting, depth)
            self._add_text(None if deleting else child.tail, out)

    def _add_text(self, text: str | None, out: list[str | _Code]) -> None:
        parts = _PHRASE_CODE.split(text) if text and self._context.has_text_codes else [text or ""]
        for k, part in enumerate(parts):
            kind = "bpt" if part.endswith(">") else "ept" if part.startswith("<") else "ph"
            out.append(
                _Code(kind, part.strip("{}<>"), escaped(part), None, False) if k % 2 else part
            )

    def _add_element(
        self,
        child: "Element",
        kind: str,
        own: dict[str, str],
        out: list[str | _Code],
        deleting: set[str],
        depth: int,
    ) -> None:
        if kind == "cp":
            out.append(_character(own.get("hex", "")))
        elif own.get("xid") in self._context.locked and kind in ("x", "ph"):
            out.append(self._context.locked[own["xid"]])
        elif kind in ("g", "pc"):
            out.append(self._code("bpt", own, "Start", f"<{kind}{attributes(own)}>"))
            self._gather(child, out, deleting, depth + 1)
            out.append(self._code("ept", own, "End", f"</{kind}>"))
        elif kind in (*_OPENING, *_CLOSING, "x", "ph", "it", "ut"):
            is_end = kind in _CLOSING or own.get("pos") in ("close", "end")
            role = "ept" if is_end else "bpt" if kind in (*_OPENING, "it") else "ph"
            out.append(self._code(role, own, "", f"<{kind}{attributes(own)}/>", child))
        else:
            self._gather(child, out, deleting, depth + 1)

    def _code(
        self, kind: str, own: dict[str, str], end: str, tag: str, element: "Element | None" = None
    ) -> _Code:
        """Its content is the original's markup if the file has that, and else the XLIFF tag."""
        key = own.get("startRef") or own.get("rid") or own.get("id", "")
        shown = own.get("equiv-text") or own.get(f"equiv{end}") or own.get(f"disp{end}")
        stored = self._data.get(own.get(f"dataRef{end}", "")) or self._context.natives.get(
            (key, kind)
        )
        inner = element is not None and escaped(element.text) + "".join(
            f"<sub>{escaped(''.join(sub.itertext()))}</sub>{escaped(sub.tail)}" for sub in element
        )
        named = own.get("ctype") or own.get("subType") or own.get("type")
        named = _TYPES.get(named or "", named)
        breaks = is_break(named, shown, stored, None if element is None else element.text)
        native = inner or escaped(stored or (shown if shown and shown.strip() else tag))
        return _Code(kind, key, native, named, breaks)


def _character(number: str) -> str:
    """One that XML forbids."""
    try:
        character = chr(int(number, 16))
    except (ValueError, OverflowError):
        return ""
    return character if character < " " else NOT_XML.sub("", character)
