"""Word documents."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from alignlib.formats.xml import archive, events, inline_text, local_name, stream_blocks
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

from alignlib.formats.documents.base import DocumentFormat, spaced

_DOCX_MARKS = {"tab": " ", "br": " ", "cr": " ", "noBreakHyphen": "\u2011"}


def _docx(path: AnyPath) -> Iterator[str]:
    """The body with its tables and text boxes, then the notes. Tracked changes count as accepted."""
    with archive(path, "a DOCX") as opened:
        names = opened.namelist()
        body = [name for name in names if re.fullmatch(r"word/document\d*\.xml", name)]
        notes = [name for name in ("word/footnotes.xml", "word/endnotes.xml") if name in names]
        for name in (body[:1] or ["word/document.xml"]) + notes:
            with opened.open(name) as stream:
                for paragraph in events(stream_blocks(stream), str(path), (), ("p",)):
                    if not any(local_name(e) == "Fallback" for e in paragraph.iterancestors()):
                        yield inline_text(paragraph, str(path), _docx_mark)


def _docx_mark(element: "Element") -> str | None:
    name = local_name(element)
    element.tail = None  # only what is inside <t> is text
    if name != "t":
        element.text = None
    if name in ("pPr", "del", "moveFrom", "rt"):
        return ""
    return _DOCX_MARKS.get(name)


DOCX = DocumentFormat(lambda path, _: spaced(_docx(path)), (".docx",))
