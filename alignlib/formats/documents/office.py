"""Word documents and PowerPoint slides. Tracked changes count as accepted."""

import re
import zipfile
from collections.abc import Iterator
from posixpath import basename
from typing import TYPE_CHECKING

from alignlib.formats.documents.base import (
    LOWERED,
    RAISED,
    DocumentFormat,
    Flow,
    Part,
    ReadOptions,
    StyleMarkup,
    link_to,
    require_few_pages,
)
from alignlib.formats.documents.diagrams import diagram_parts
from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.documents.packages import beside, elements, relations
from alignlib.formats.documents.symbol_font import FROM_SYMBOL
from alignlib.formats.kinds import FileKind
from alignlib.formats.xml import (
    archive,
    children,
    local_attributes,
    local_name,
    require_shallow,
)
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_MARKS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "\u2011"}
_NO_TEXT = frozenset(("pPr", "rPr", "Fallback", "moveFrom"))
# `fld` is a slide's number or date.
_LEFT_OUT = {"del": Cause.DELETIONS, "rt": Cause.RUBY, "fld": Cause.FURNITURE}
_LEFT_OUT_PARTS = {
    r"(?:header|footer)\d*\.xml": Cause.FURNITURE,
    r"(?:modernC|c)omment(?:s|\d+|_\w+)\.xml": Cause.COMMENTS,
    r"chart(?:Ex)?\d*\.xml": Cause.GRAPHICS,
}
_TEXTS = ("t", "text", "v")  # the elements that hold text in those parts
_NOTE_PART = re.compile(r"(?:foot|end)notes\d*\.xml")
_STYLES = {"b": "bold", "i": "italic", "u": "ulined"}
_OFF = ("0", "false", "none", "off")


def read_docx(path: AnyPath, _: ReadOptions) -> Iterator[Part]:
    """Read the body with its tables, text boxes and diagrams, and then the notes."""
    with archive(path, "a DOCX") as opened:
        body = body_of(opened)
        notes = [name for name in opened.NameToInfo if _NOTE_PART.fullmatch(basename(name))]
        for part in (body, *sorted(notes, reverse=True)):
            yield from _parts(opened, path, part)
        yield from _parts_left_out(opened, path)


def body_of(opened: zipfile.ZipFile) -> str:
    bodies = (name for name in opened.namelist() if re.fullmatch(r"word/document\d*\.xml", name))
    return next(bodies, "word/document.xml")


def read_pptx(path: AnyPath, _: ReadOptions) -> Iterator[Part]:
    """Read each slide in the order of the show, and then its speaker's notes."""
    with archive(path, "a PPTX") as opened:
        show = "ppt/presentation.xml"
        targets = relations(opened, path, show)
        slides = [
            beside(show, targets[value])
            for entry in elements(opened, path, show, "sldId")
            for name, value in entry.items()
            if name.endswith("}id")
        ]
        require_few_pages(path, len(slides), "slides")
        for slide in dict.fromkeys(slides):
            related = relations(opened, path, slide).values()
            notes = [beside(slide, target) for target in related if "notesSlides/" in target]
            for part in (slide, *notes):
                yield from _parts(opened, path, part)
        yield from _parts_left_out(opened, path)


def _parts(opened: zipfile.ZipFile, path: AnyPath, part: str) -> Iterator[Part]:
    links = relations(opened, path, part)
    contents = None  # the control that holds the table of contents
    for element in elements(opened, path, part, "p", "relIds", "docPartGallery"):
        ancestors = set(map(local_name, element.iterancestors()))
        if not ancestors.isdisjoint(("Fallback", "moveFrom")):
            continue
        if local_name(element) == "docPartGallery":
            if local_attributes(element).get("val") == "Table of Contents":
                contents = next(element.iterancestors("{*}sdt"), None)
        elif local_name(element) == "relIds":
            diagram = beside(part, links[local_attributes(element)["dm"]])
            yield from diagram_parts(opened, path, diagram, lambda box: parts_in(box, path, {}))
        elif "del" in ancestors:
            yield Omission(Cause.DELETIONS, _all_text(element))
        elif _is_entry_of_contents(element) or contents in element.iterancestors("{*}sdt"):
            yield Omission(Cause.CONTENTS, _all_text(element))
        else:
            yield from parts_in(element, path, links)


def _is_entry_of_contents(paragraph: "Element") -> bool:
    fields = paragraph.iter("{*}instrText")
    return any(re.match(r"\s*PAGEREF _Toc", field.text or "") for field in fields)


def _parts_left_out(opened: zipfile.ZipFile, path: AnyPath) -> Iterator[Omission]:
    for name in opened.NameToInfo:
        for pattern, cause in _LEFT_OUT_PARTS.items():
            if re.fullmatch(pattern, basename(name)):
                texts = (element.text or "" for element in elements(opened, path, name, *_TEXTS))
                yield Omission(cause, " ".join(texts))


def _all_text(element: "Element") -> str:
    return "".join(text.text or "" for text in element.iter("{*}t", "{*}delText"))


def parts_in(element: "Element", path: AnyPath, links: dict[str, str]) -> list[Part]:
    flow = Flow()

    def fill(element: "Element", depth: int) -> None:
        require_shallow(element, depth, path)
        name = local_name(element)
        styles = _styles(element, links) if name in ("r", "hyperlink") else []
        if name in _LEFT_OUT or styles is None:
            flow.omit(_LEFT_OUT.get(name, Cause.HIDDEN), _all_text(element))
            return
        if name in _NO_TEXT:
            return
        for style in styles:
            flow.open(*style)
        flow.add(_text(element, name))
        for child in element:
            fill(child, depth + 1)
        for _ in styles:
            flow.close()
        if name == "p" and len(element):
            flow.end_paragraph()

    fill(element, 0)
    return flow.taken()


def _text(element: "Element", name: str) -> str | None:
    """A symbol of a font other than Symbol is a picture, such as a tick."""
    if name == "sym":
        values = local_attributes(element)
        code = values.get("char", "")
        if values.get("font") == "Symbol" and re.fullmatch("[0-9A-Fa-f]{2,4}", code):
            return FROM_SYMBOL.get(int(code, 16))
        return None
    if name != "t":
        return _MARKS.get(name)
    properties = element.itersiblings("{*}rPr", preceding=True)
    fonts = (font for run_properties in properties for font in children(run_properties, "rFonts"))
    is_symbol = any(local_attributes(font).get("ascii") == "Symbol" for font in fonts)
    return (element.text or "").translate(FROM_SYMBOL) if is_symbol else element.text


def _styles(run: "Element", links: dict[str, str]) -> list[StyleMarkup] | None:
    """Give a run's styles, or None if it is hidden.

    Word has a run's properties as elements, and PowerPoint as attributes.
    """
    values = {}
    link_id = local_attributes(run).get("id")
    for properties in children(run, "rPr"):
        values = local_attributes(properties)
        for setting in properties:
            values[local_name(setting)] = local_attributes(setting).get("val", "1")
            if local_name(setting) == "hlinkClick":
                link_id = local_attributes(setting).get("id")
    if values.get("vanish", "0") not in _OFF:
        return None
    styles = [link_to(links[link_id])] if link_id in links else []
    for tag, kind in _STYLES.items():
        if values.get(tag, "0") not in _OFF:
            styles.append((kind, f"<{tag}>", f"</{tag}>"))
    shift = values.get("vertAlign") or values.get("baseline", "0")
    if re.match("superscript|[1-9]", shift):
        styles.append(RAISED)
    elif shift.startswith(("subscript", "-")):
        styles.append(LOWERED)
    return styles


DOCX = DocumentFormat(
    read_docx,
    extensions=(".docx",),
    file_kind=FileKind(
        "a Word document", rb"PK\x03\x04.*word/", is_loose=True, suggests_documents=True
    ),
)
PPTX = DocumentFormat(
    read_pptx,
    extensions=(".pptx",),
    file_kind=FileKind(
        "a PowerPoint file", rb"PK\x03\x04.*ppt/", is_loose=True, suggests_documents=True
    ),
)
