"""OpenDocument text: the body, and then its notes. Comments and tracked deletions are left out."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.documents.base import (
    LOWERED,
    RAISED,
    DocumentFormat,
    Flow,
    Part,
    ReadOptions,
    StyleMarkup,
    link_to,
)
from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.documents.packages import elements, has_part, member
from alignlib.formats.kinds import FileKind
from alignlib.formats.xml import archive, local_attributes, local_name, require_shallow
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_MARKS = {"s": " ", "tab": " ", "line-break": "\n"}
_LEFT_OUT = {
    "annotation": Cause.COMMENTS,
    "tracked-changes": Cause.DELETIONS,
    "ruby-text": Cause.RUBY,
    "hidden-text": Cause.HIDDEN,
    "table-of-content": Cause.CONTENTS,
    **dict.fromkeys(("desc", "title"), Cause.GRAPHICS),
}
_STYLES = {
    ("font-weight", "bold"): ("bold", "<b>", "</b>"),
    ("font-style", "italic"): ("italic", "<i>", "</i>"),
    ("text-position", "super|[1-9]"): RAISED,
    ("text-position", "sub|-"): LOWERED,
}
_Styles = dict[str | None, list[StyleMarkup]]  # by the name of an ODT style


def read_odt(path: AnyPath, _: ReadOptions) -> Iterator[Part]:
    flow = Flow()
    notes = list[Part]()
    styles = _Styles()
    with archive(path, "an ODT") as opened:
        manifest = member(opened, "META-INF/manifest.xml")
        if manifest in opened.NameToInfo and b"encryption-data" in opened.read(manifest):
            raise InputError(f"{path}: the document is encrypted")
        for element in elements(opened, path, "content.xml", "p", "h", "style"):
            if local_name(element) == "style":
                styles[local_attributes(element).get("name")] = _markup_of(element)
                continue
            ancestors = list(map(local_name, element.iterancestors()))
            if causes := [_LEFT_OUT[name] for name in ancestors if name in _LEFT_OUT]:
                yield Omission(causes[0], "".join(map(str, element.itertext())))
                continue
            _fill(flow, element, styles, path, 0)
            if "note" in ancestors:
                notes += flow.taken()
            else:
                yield from flow.taken()
        yield from notes
        if has_part(opened, "styles.xml"):
            for element in elements(opened, path, "styles.xml", "p", "h"):
                yield Omission(Cause.FURNITURE, "".join(map(str, element.itertext())))


def _markup_of(style: "Element") -> list[StyleMarkup]:
    values: dict[str, str] = {}
    for properties in style:
        values |= local_attributes(properties)
    return [
        markup
        for (name, pattern), markup in _STYLES.items()
        if re.match(pattern, values.get(name, ""))
    ]


def _fill(flow: Flow, element: "Element", styles: _Styles, path: AnyPath, depth: int) -> None:
    require_shallow(element, depth, path)
    name = local_name(element)
    values = local_attributes(element)
    opened = styles.get(values.get("style-name"), []) if name == "span" else []
    if name == "a":
        opened = [link_to(values.get("href", ""))]
    for style in opened:
        flow.open(*style)
    flow.add(_MARKS.get(name, element.text))
    for child in element:
        kind = local_name(child)
        # Paragraphs within the others have been dealt with, for they end first.
        if kind in ("ruby-text", "hidden-text", "desc", "title") and not _is_field(child):
            flow.omit(_LEFT_OUT[kind], child.text or "")
        elif kind not in ("note", "annotation", "binary-data"):
            _fill(flow, child, styles, path, depth + 1)
        flow.add(child.tail)
    for _ in opened:
        flow.close()


def _is_field(element: "Element") -> bool:
    """Tell the field that shows the document's title from the title of a picture."""
    return local_name(element) == "title" and ":text:" in str(element.tag)


ODT = DocumentFormat(
    read_odt,
    extensions=(".odt",),
    file_kind=FileKind(
        "an ODT document",
        rb"PK\x03\x04.{26}mimetypeapplication/vnd.oasis.opendocument.text",
        suggests_documents=True,
    ),
)
