"""A document's paragraphs, from plain text, HTML or DOCX."""

import codecs
import re
import statistics
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.lines import numbered_lines, plain_suffix, read_blocks
from alignlib.formats.xml import archive, events, inline_text, local_name, stream_blocks
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

MARKED_UP = (".html", ".htm", ".xhtml", ".docx")
MAX_DOCUMENT_BYTES = 2**28
_NOT_TEXT = (
    ".pdf",
    ".doc",
    ".odt",
    ".rtf",
    ".xlsx",
    ".pptx",
    ".epub",
    ".zip",
    ".png",
    ".jpg",
    ".gif",
    ".svg",
    ".css",
    ".js",
)
_UNSEEN = frozenset(("script", "style", "template", "noscript", "svg", "rt", "rp"))
_INLINE = frozenset(
    "a abbr b bdi bdo big cite code data del dfn em font i img ins kbd label mark nobr q rb "  # noqa: SIM905
    "ruby s samp small span strike strong sub sup time tt u var wbr".split()
)
_DOCX_MARKS = {"tab": " ", "br": " ", "cr": " ", "noBreakHyphen": "\u2011"}
_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)
_CLOSED = re.compile(r"""[.!?:。！？][\s"'”’»)\]]*$""")  # noqa: RUF001
_BULLET = re.compile(r"\s*(?:[-*•]|\(?\w{1,2}[.)])\s")
_UNSPACED = re.compile("[\u0e00-\u0eff\u3000-\u9fff\uff00-\uffef]")


def read_lines_or_paragraphs(path: AnyPath, encoding: str | None) -> list[str]:
    """The lines of a text file. For the other kinds, each paragraph and then an empty line."""
    suffix = plain_suffix(path)
    if suffix in _NOT_TEXT:
        raise InputError(f"{path}: not plain text, HTML or DOCX")
    if suffix == ".docx":
        return _spaced(_docx(path))
    lines = _lines(path, encoding if suffix not in MARKED_UP else _declared(path) or encoding)
    return _spaced(_html("\n".join(lines), path)) if suffix in MARKED_UP else lines


def lines_of_text(text: str) -> list[str]:
    """The same for a document that is a cell of a table."""
    if re.match(r"\s*<(?:!doctype html|html|body|p|div|h1)[\s>]", text, re.I):
        return _spaced(_html(text, "the text"))
    return re.split("\r?\n" if "\n" in text else "\r", text)


def _lines(path: AnyPath, encoding: str | None) -> list[str]:
    lines, size = [], 0
    for _, line in numbered_lines(path, encoding):
        lines.append(line)
        if (size := size + len(line) + 1) > MAX_DOCUMENT_BYTES:
            raise InputError(f"{path}: a document may have {MAX_DOCUMENT_BYTES >> 20} MB of text")
    return lines


def _spaced(paragraphs: Iterator[str]) -> list[str]:
    return [line for text in paragraphs if text.strip() for line in (text.strip(), "")]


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


def _html(text: str, path: object) -> Iterator[str]:
    """White space is collapsed, as a browser shows it. A line break ends a paragraph."""
    from lxml import etree

    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    root = etree.fromstring(text.encode(), parser) if text.strip() else None
    for error in parser.error_log.filter_from_fatals():
        raise InputError(
            f"{path}, line {error.line}: not usable HTML ({error.message.partition(',')[0]})"
        )
    if root is None:
        return
    held: list[str] = []
    walk = etree.iterwalk(root, ("start", "end"))
    for event, element in walk:
        if element.tag not in _INLINE and element.tag not in _UNSEEN:
            yield re.sub(r"[ \t\n\r\f]+", " ", "".join(held))
            held = []
        if event == "start" and element.tag in _UNSEEN:
            walk.skip_subtree()
        else:
            held.append((element.text if event == "start" else element.tail) or "")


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


def paragraphs_of(lines: list[str]) -> list[str]:
    """Each line is a paragraph, unless the text was wrapped at a margin."""
    lines = [line.strip() for line in lines]
    inner = [a for a, b in pairwise(lines) if a and b]
    width = max(map(len, inner), default=0)
    if len(inner) > 10:
        width = int(statistics.quantiles(map(len, inner), n=10)[-1])

    def is_full(line: str, following: str) -> bool:
        return len(line) + len(following.split()[0][:20]) >= 0.8 * width

    open_ends = sum(
        is_full(a, b) and not _CLOSED.search(a) and (len(a) > 40 or not b[0].isupper())
        for a, b in pairwise(lines)
        if a and b
    )
    is_wrapped = 20 <= width <= 130 and 2 * open_ends > len(inner)
    paragraphs: list[list[str]] = []
    for before, line in pairwise(["", *lines]):
        goes_on = is_wrapped and before and line and not _BULLET.match(line)
        if goes_on and (is_full(before, line) or line[0].islower()):
            paragraphs[-1] += [space_between(before, line), line]
        elif line:
            paragraphs.append([line])
    return ["".join(parts) for parts in paragraphs]


def space_between(before: str, after: str) -> str:
    return "" if _UNSPACED.match(before[-1:]) and _UNSPACED.match(after[:1]) else " "
