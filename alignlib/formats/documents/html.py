"""HTML, as a browser shows it."""

import codecs
import re
from html import escape
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.documents.base import (
    DocumentFormat,
    Flow,
    Part,
    ReadOptions,
    lines_within_limit,
)
from alignlib.formats.documents.css import Visibility
from alignlib.formats.documents.omissions import Cause
from alignlib.formats.kinds import FileKind
from alignlib.formats.lines import read_blocks
from alignlib.formats.xml import MAX_MARKUP, markup_in
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_CODE_BLOCKS = frozenset("pre xmp listing textarea".split())
_NO_TEXT = frozenset("script style rp annotation".split())
_LEFT_OUT = {
    **dict.fromkeys(_CODE_BLOCKS | _NO_TEXT, Cause.CODE),
    **dict.fromkeys(("template", "noscript", "iframe", "datalist"), Cause.HIDDEN),
    "svg": Cause.GRAPHICS,
    "rt": Cause.RUBY,
}
_BLOCKS = _CODE_BLOCKS | frozenset(
    """address article aside blockquote body caption center dd details dialog dir div dl dt fieldset
    figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hgroup hr html legend li main menu nav
    ol optgroup option p section summary table tbody td tfoot th thead title tr ul""".split()
)
_STYLES = {
    **dict.fromkeys(("b", "strong"), "bold"),
    **dict.fromkeys(("i", "em", "cite", "dfn", "var"), "italic"),
    **dict.fromkeys(("code", "tt", "kbd", "samp"), "x-code"),
    **{tag: f"x-{tag}" for tag in ("sup", "sub", "mark", "s")},
    "a": "link",
    "u": "ulined",
}
_NOTE_MARK = re.compile(r"\s*[\[(]?(?:\d{1,4}|[a-z]|[*\u2020\u2021]+|note \d+)[\])]?\s*")
_PLACE_IN_PRINT = re.compile(r"\b(?:pagebreak|page-?(?:num|no)|l(?:ine-?)?num)(?:ber)?\b")
_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)
_CHARSET_BYTES = 4096  # in which to look for it
# What browsers read a page as that declares one of these.
_MEANT_ENCODINGS = {
    "iso8859-1": "cp1252",
    "ascii": "cp1252",
    "gb2312": "gb18030",
    "utf-16": "utf-8",
}


def read_html(path: AnyPath, options: ReadOptions) -> list[Part]:
    encoding = declared_encoding(next(read_blocks(path), b"")) or options.encoding
    lines = lines_within_limit(path, encoding)
    return html_parts("\n".join(lines), path)


def is_html(text: str) -> bool:
    """Tell whether a document that is a cell of a table is HTML."""
    return re.match(r"\s*<(?:!doctype html|html|body|p|div|h1)[\s>]", text, re.I) is not None


def declared_encoding(head: bytes) -> str | None:
    charset = _CHARSET.search(head[:_CHARSET_BYTES])
    if not charset:
        return None
    try:
        name = codecs.lookup(charset[1].decode()).name
    except LookupError:
        return None
    return _MEANT_ENCODINGS.get(name, name)


def html_parts(text: str, path: object) -> list[Part]:
    """Give a page's paragraphs, without code blocks and note marks.

    Only a block element or two `<br>` in a row end a paragraph.
    """
    from lxml import etree

    root = _parsed(text, path)
    if root is None:
        return []
    flow = Flow()
    visibility = _visibility(root)
    walk = etree.iterwalk(root, ("start", "end"))
    left_out = None
    for event, element in walk:
        tag = element.tag
        is_start = event == "start"
        if is_start and (cause := _why_left_out(element, visibility)):
            flow.omit(cause, _text_in(element))
            left_out = element
            walk.skip_subtree()
        is_seen = element is not left_out
        is_block = tag in (_BLOCKS if is_seen else _CODE_BLOCKS)
        if is_block or (tag == "br" and _follows_a_break(element)):
            flow.end_paragraph()
        elif tag == "br":
            flow.add("\n")
        elif is_seen and is_start and tag == "img":
            _add_picture(flow, element)
        elif is_seen and tag in _STYLES and (tag != "a" or element.get("href")):
            if is_start:
                flow.open(_STYLES[tag], _start_tag(element), f"</{tag}>")
            else:
                flow.close()
        if not is_start:
            flow.add(element.tail)
        elif is_seen:
            flow.add(element.text)
    return flow.taken()


def _add_picture(flow: Flow, picture: "Element") -> None:
    """The picture of a formula is a part of its sentence, so its source stands for it."""
    if re.search(r"math|latex|formula", picture.get("class", "")):
        flow.add(picture.get("alt"))
    else:
        flow.omit(Cause.GRAPHICS, picture.get("alt", ""))


def _parsed(text: str, path: object) -> "Element | None":
    from lxml import etree

    if markup_in(text.encode()) > 2 * MAX_MARKUP:
        raise InputError(f"{path}: a page may have {2 * MAX_MARKUP:,} tags and attributes")
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    # A browser shows what follows `</html>`, where this parser would stop.
    markup = re.sub(r"(?i)</(?:html|body)\s*>", "", text)
    root = etree.fromstring(markup.encode(), parser) if markup.strip() else None
    for error in parser.error_log.filter_from_fatals():
        cause = error.message.partition(",")[0]
        raise InputError(f"{path}, line {error.line}: not usable HTML ({cause})")
    return root


def _start_tag(element: "Element") -> str:
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in element.items())
    return f"<{element.tag}{attributes}>"


def _follows_a_break(element: "Element") -> bool:
    before = element.getprevious()
    return before is not None and before.tag == "br" and not (before.tail or "").strip()


def _visibility(root: "Element") -> Visibility:
    sheets = (style.text or "" for style in root.iter("style") if style.get("media") != "print")
    return Visibility("".join(sheets))


def _text_in(element: "Element") -> str:
    """Give the text within an element, without its scripts and style sheets."""
    if element.tag in _NO_TEXT:
        return ""
    return "".join(element.xpath(".//text()[not(parent::script or parent::style)]"))


def _why_left_out(element: "Element", visibility: Visibility) -> Cause | None:
    if element.tag in _LEFT_OUT:
        return _LEFT_OUT[element.tag]
    if element.get("hidden") not in (None, "until-found"):
        return Cause.HIDDEN
    if visibility.hides(set(element.get("class", "").split()), element.get("style", "")):
        return Cause.HIDDEN
    is_number = element.tag in ("span", "a", "div") and len(element.text or "") < 20
    if is_number and not len(element) and _PLACE_IN_PRINT.search(_roles_of(element)):
        return Cause.FURNITURE
    return Cause.LABELS if element.tag in ("a", "sup") and _is_note_mark(element) else None


def _roles_of(element: "Element") -> str:
    return " ".join(element.get(name, "") for name in ("role", "epub:type", "class"))


def _is_note_mark(element: "Element") -> bool:
    if re.search("noteref|backlink|footnote-(back)?ref|headerlink", _roles_of(element)):
        return True
    # It may also be a raised link, either way round, unless that leads to another page's top.
    other = element.find("sup" if element.tag == "a" else ".//a")
    if other is None or not _NOTE_MARK.fullmatch("".join(element.itertext())):
        return False
    link = element if element.tag == "a" else other
    return "#" in link.get("href", "#")


HTML = DocumentFormat(
    read_html,
    extensions=(".html", ".htm", ".xhtml"),
    file_kind=FileKind(
        "an HTML page",
        opening=r"(<\?xml[^>]*>\s*)?<(!doctype html|html)[\s>]",
        suggests_documents=True,
    ),
)
