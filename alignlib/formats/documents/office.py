"""Word documents and PowerPoint slides. Tracked changes count as accepted."""

import re
import zipfile
from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.documents.base import (
    LOWERED,
    RAISED,
    DocumentFormat,
    Flow,
    Paragraph,
    require_few_pages,
)
from alignlib.formats.documents.packages import beside, elements, relations
from alignlib.formats.documents.symbol_font import FROM_SYMBOL
from alignlib.formats.xml import MAX_DEPTH, archive, children, local_name, own_attributes
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_MARKS = {"tab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "\u2011"}
_UNSEEN = frozenset(
    ("pPr", "rPr", "del", "moveFrom", "rt", "Fallback", "fld")
)  # a slide's field is its number or date
_STYLES = {"b": "bold", "i": "italic", "u": "ulined"}
_OFF = ("0", "false", "none", "off")


def read_docx(path: AnyPath, _: str | None) -> Iterator[Paragraph]:
    """The body with its tables and text boxes, then the notes."""
    with archive(path, "a DOCX") as opened:
        notes = [
            name
            for name in ("word/footnotes.xml", "word/endnotes.xml")
            if name in opened.NameToInfo
        ]
        for part in (body_of(opened), *notes):
            yield from _paragraphs(opened, path, part)


def body_of(opened: zipfile.ZipFile) -> str:
    return next(
        (own for own in opened.namelist() if re.fullmatch(r"word/document\d*\.xml", own)),
        "word/document.xml",
    )


def read_pptx(path: AnyPath, _: str | None) -> Iterator[Paragraph]:
    """Each slide in the order of the show, and then its speaker's notes."""
    with archive(path, "a PPTX") as opened:
        show = "ppt/presentation.xml"
        targets = relations(opened, path, show)
        listed = (own.items() for own in elements(opened, path, show, "sldId"))
        slides = [
            beside(show, targets[own])
            for items in listed
            for name, own in items
            if name.endswith("}id")
        ]
        require_few_pages(path, len(slides), "slides")
        for slide in dict.fromkeys(slides):
            notes = [
                beside(slide, own)
                for own in relations(opened, path, slide).values()
                if "notesSlides/" in own
            ]
            for part in (slide, *notes):
                yield from _paragraphs(opened, path, part)


def _paragraphs(opened: zipfile.ZipFile, path: AnyPath, part: str) -> Iterator[Paragraph]:
    links = relations(opened, path, part)
    for element in elements(opened, path, part, "p"):
        if not any(local_name(own) == "Fallback" for own in element.iterancestors()):
            yield from paragraphs_in(element, path, links)


def paragraphs_in(element: "Element", path: AnyPath, links: dict[str, str]) -> list[Paragraph]:
    flow = Flow()

    def fill(element: "Element", depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(f"{path}, line {element.sourceline}: nested over {MAX_DEPTH} deep")
        name = local_name(element)
        styles = _styles(element, links) if name in ("r", "hyperlink") else []
        if name in _UNSEEN or styles is None:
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
        values = own_attributes(element)
        is_known = values.get("font") == "Symbol" and re.fullmatch(
            "[0-9A-Fa-f]{2,4}", values.get("char", "")
        )
        return FROM_SYMBOL.get(int(values["char"], 16)) if is_known else None
    if name != "t":
        return _MARKS.get(name)
    properties = element.itersiblings("{*}rPr", preceding=True)
    fonts = (font for own in properties for font in children(own, "rFonts"))
    is_symbol = any(own_attributes(own).get("ascii") == "Symbol" for own in fonts)
    return (element.text or "").translate(FROM_SYMBOL) if is_symbol else element.text


def _styles(run: "Element", links: dict[str, str]) -> list[tuple[str, str, str]] | None:
    """None if it is hidden. Word has a run's properties as elements, and PowerPoint as attributes."""
    values, target = {}, own_attributes(run).get("id")
    for properties in children(run, "rPr"):
        values = own_attributes(properties)
        for own in properties:
            values[local_name(own)] = own_attributes(own).get("val", "1")
            target = own_attributes(own).get("id") if local_name(own) == "hlinkClick" else target
    if values.get("vanish", "0") not in _OFF:
        return None
    found = [
        (kind, f"<{tag}>", f"</{tag}>")
        for tag, kind in _STYLES.items()
        if values.get(tag, "0") not in _OFF
    ]
    shift = values.get("vertAlign") or values.get("baseline", "0")
    if re.match("superscript|[1-9]", shift):
        found.append(RAISED)
    elif shift.startswith(("subscript", "-")):
        found.append(LOWERED)
    return (
        [("link", f'<a href="{escape(links[target])}">', "</a>"), *found]
        if target in links
        else found
    )


DOCX = DocumentFormat(read_docx, (".docx",))
PPTX = DocumentFormat(read_pptx, (".pptx",))
