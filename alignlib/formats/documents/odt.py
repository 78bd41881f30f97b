"""OpenDocument text: the body, and then its notes. Comments and tracked deletions are left out."""

import re
from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.documents.base import LOWERED, RAISED, DocumentFormat, Flow, Paragraph
from alignlib.formats.documents.packages import elements
from alignlib.formats.xml import MAX_DEPTH, archive, local_name, own_attributes
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_MARKS = {"s": " ", "tab": " ", "line-break": "\n"}
_UNSEEN = frozenset(
    "note annotation tracked-changes ruby-text hidden-text desc title binary-data table-of-content".split()
)
_STYLES = {
    ("font-weight", "bold"): ("bold", "<b>", "</b>"),
    ("font-style", "italic"): ("italic", "<i>", "</i>"),
    ("text-position", "super|[1-9]"): RAISED,
    ("text-position", "sub|-"): LOWERED,
}
_Styles = dict[str | None, list[tuple[str, str, str]]]


def read_odt(path: AnyPath, _: str | None) -> Iterator[Paragraph]:
    flow, notes, styles = Flow(), list[Paragraph](), _Styles()
    with archive(path, "an ODT") as opened:
        manifest = "META-INF/manifest.xml"
        if manifest in opened.NameToInfo and b"encryption-data" in opened.read(manifest):
            raise InputError(f"{path}: the document is encrypted")
        for element in elements(opened, path, "content.xml", "p", "h", "style"):
            if local_name(element) == "style":
                values = dict(own for child in element for own in own_attributes(child).items())
                styles[own_attributes(element).get("name")] = [
                    own
                    for (name, value), own in _STYLES.items()
                    if re.match(value, values.get(name, ""))
                ]
                continue
            outer = _UNSEEN.intersection(map(local_name, element.iterancestors()))
            if outer <= {"note"}:
                _fill(flow, element, styles, path, 0)
                notes += flow.taken() if outer else []
                yield from flow.taken()
    yield from notes


def _fill(flow: Flow, element: "Element", styles: _Styles, path: AnyPath, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"{path}, line {element.sourceline}: nested over {MAX_DEPTH} deep")
    name, values = local_name(element), own_attributes(element)
    opened = styles.get(values.get("style-name"), []) if name == "span" else []
    if name == "a":
        opened = [("link", f'<a href="{escape(values.get("href", ""))}">', "</a>")]
    for style in opened:
        flow.open(*style)
    flow.add(_MARKS.get(name, element.text))
    for child in element:
        if local_name(child) not in _UNSEEN:
            _fill(flow, child, styles, path, depth + 1)
        flow.add(child.tail)
    for _ in opened:
        flow.close()


ODT = DocumentFormat(read_odt, (".odt",))
