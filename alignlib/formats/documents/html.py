"""HTML, as a browser shows it."""

import codecs
import re
from html import escape
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.documents.base import DocumentFormat, Flow, Paragraph, lines_within_limit
from alignlib.formats.lines import read_blocks
from alignlib.formats.xml import MAX_MARKUP, markup_in
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_UNSEEN = frozenset("script style template noscript svg rt rp annotation iframe datalist".split())
_CODE_BLOCKS = frozenset("pre xmp listing textarea".split())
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
_HIDING = r"display\s*:\s*none|visibility\s*:\s*hidden"
_NOTE_MARK = re.compile(r"\s*[\[(]?(?:\d{1,4}|[a-z]|[*\u2020\u2021]+|note \d+)[\])]?\s*")
_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)


def read_html(path: AnyPath, encoding: str | None) -> list[Paragraph]:
    return html_paragraphs("\n".join(lines_within_limit(path, _declared(path) or encoding)), path)


def _declared(path: AnyPath) -> str | None:
    found = _CHARSET.search(next(read_blocks(path), b"")[:4096])
    try:
        name = codecs.lookup(found[1].decode()).name if found else None
    except LookupError:
        return None
    # As browsers read them.
    return {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gb18030", "utf-16": "utf-8"}.get(
        name or "", name
    )


def html_paragraphs(text: str, path: object) -> list[Paragraph]:
    """Only a block element or an empty line ends a paragraph. Code blocks and note marks are left out."""
    from lxml import etree

    if markup_in(text.encode()) > 2 * MAX_MARKUP:
        raise InputError(f"{path}: a page may have {2 * MAX_MARKUP:,} tags and attributes")
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    # A browser shows what follows `</html>`, where this parser would stop.
    markup = re.sub(r"(?i)</(?:html|body)\s*>", "", text)
    root = etree.fromstring(markup.encode(), parser) if markup.strip() else None
    for error in parser.error_log.filter_from_fatals():
        raise InputError(
            f"{path}, line {error.line}: not usable HTML ({error.message.partition(',')[0]})"
        )
    if root is None:
        return []
    flow, hidden, walk = Flow(), _hidden_classes(root), etree.iterwalk(root, ("start", "end"))
    left_out = None
    for event, element in walk:
        tag, is_start = element.tag, event == "start"
        if is_start and _is_left_out(element, hidden):
            left_out = element
            walk.skip_subtree()
        is_seen = element is not left_out
        if tag in (_BLOCKS if is_seen else _CODE_BLOCKS) or (
            tag == "br" and _follows_a_break(element)
        ):
            flow.end_paragraph()
        elif tag == "br":
            flow.add("\n")
        elif is_seen and tag in _STYLES and (tag != "a" or element.get("href")):
            flow.open(_STYLES[tag], _start_tag(element), f"</{tag}>") if is_start else flow.close()
        if is_seen or not is_start:
            flow.add(element.text if is_start else element.tail)
    return flow.taken()


def _start_tag(element: "Element") -> str:
    return (
        f"<{element.tag}"
        + "".join(f' {name}="{escape(own)}"' for name, own in element.items())
        + ">"
    )


def _follows_a_break(element: "Element") -> bool:
    before = element.getprevious()
    return before is not None and before.tag == "br" and not (before.tail or "").strip()


def _hidden_classes(root: "Element") -> set[str]:
    """Those that the page's own style sheet hides on any screen."""
    sheet = "".join(own.text or "" for own in root.iter("style") if own.get("media") != "print")
    rules = (rule.partition("{") for rule in sheet.partition("@media")[0].split("}"))
    selectors = (
        own for names, _, rule in rules if re.search(_HIDING, rule) for own in names.split(",")
    )
    return {own.strip()[1:] for own in selectors if re.fullmatch(r"\s*\.[\w-]+\s*", own)}


def _is_left_out(element: "Element", hidden_classes: set[str]) -> bool:
    tag = element.tag
    if tag in _UNSEEN or tag in _CODE_BLOCKS or element.get("hidden") not in (None, "until-found"):
        return True
    if re.search(_HIDING, element.get("style", ""), re.I) or hidden_classes & {
        *element.get("class", "").split()
    }:
        return True
    if tag not in ("a", "sup"):
        return False
    about = " ".join(element.get(name, "") for name in ("role", "epub:type", "class"))
    if re.search("noteref|backlink|footnote-(back)?ref|headerlink", about):
        return True
    other = element.find("sup" if tag == "a" else ".//a")  # a raised link, either way round
    return other is not None and _NOTE_MARK.fullmatch("".join(element.itertext())) is not None


HTML = DocumentFormat(read_html, (".html", ".htm", ".xhtml"))
