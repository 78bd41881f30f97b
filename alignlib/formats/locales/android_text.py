"""The text of an Android string as the app shows it, with its tags as inline codes."""

import re
from collections.abc import Iterator
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from alignlib.formats.locales.loading import fault, joined_surrogates
from alignlib.formats.units import Segment, is_break
from alignlib.formats.xml import attributes, escaped, local_attributes, local_name
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_TOKEN = re.compile(r'\\u[0-9a-fA-F]{4}|\\.?|"|[ \t\r\n]+|[^\\" \t\r\n]+', re.S)
_CONTROLS = {"n": "\n", "t": "\t"}


class _Code(NamedTuple):
    """A tag, as a TMX element."""

    xml: str
    breaks: bool = False


def segment_of(element: "Element", path: AnyPath) -> Segment:
    """Undo the escapes. Outside double quotes, a run of white space is one space, or none at an end."""
    segment = Segment()
    is_quoted = False
    has_text = False
    owes_space = False
    for piece in _pieces(element, count(1)):
        if isinstance(piece, _Code):
            if owes_space and not piece.xml.startswith("<ept"):
                segment.add(" ")
                owes_space = has_text = False
            segment.add_code(piece.xml, piece.breaks)
            continue
        shown = []
        for token in _TOKEN.findall(piece):
            if token == "\\u":
                raise fault(path, element.sourceline, "\\u is not followed by four hex digits")
            if token == '"':
                is_quoted = not is_quoted
            elif token[0] in " \t\r\n" and not is_quoted:
                owes_space = has_text
            else:
                if owes_space:
                    shown.append(" ")
                shown.append(_unescaped(token))
                owes_space = False
                has_text = True
        segment.add(joined_surrogates("".join(shown)))
    return segment


def _unescaped(token: str) -> str:
    if token.startswith("\\u"):
        return chr(int(token[2:], 16))
    if token.startswith("\\"):
        return _CONTROLS.get(token[1:], token[1:])
    return token


def _pieces(element: "Element", numbers: Iterator[int]) -> Iterator[str | _Code]:
    """Give an element's texts and tags in their order. The parser has limited its depth."""
    yield element.text or ""
    for child in element:
        if local_name(child):
            yield from _tagged_pieces(child, numbers)
        yield child.tail or ""


def _tagged_pieces(element: "Element", numbers: Iterator[int]) -> Iterator[str | _Code]:
    number = next(numbers)
    name = ":".join(filter(None, (element.prefix, local_name(element))))
    start = f"<{name}{attributes(local_attributes(element))}"
    breaks = is_break(None, start)
    if not element.text and not len(element):
        yield _Code(f'<ph x="{number}">{escaped(start)}/&gt;</ph>', breaks)
        return
    yield _Code(f'<bpt i="{number}" x="{number}">{escaped(start)}&gt;</bpt>', breaks)
    yield from _pieces(element, numbers)
    yield _Code(f'<ept i="{number}">&lt;/{name}&gt;</ept>', breaks)
