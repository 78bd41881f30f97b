"""HTML, as a browser shows it."""

import codecs
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.lines import read_blocks
from alignlib.formats.xml import MAX_MARKUP, markup_in
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    pass

from alignlib.formats.documents.base import DocumentFormat, lines_within_limit, spaced

_UNSEEN = frozenset(("script", "style", "template", "noscript", "svg", "rt", "rp"))
_INLINE = frozenset(
    "a abbr b bdi bdo big cite code data del dfn em font i img ins kbd label mark nobr q rb "
    "ruby s samp small span strike strong sub sup time tt u var wbr".split()
)
_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)


def read_html(path: AnyPath, encoding: str | None) -> list[str]:
    lines = lines_within_limit(path, _declared(path) or encoding)
    return spaced(html_paragraphs("\n".join(lines), path))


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


def html_paragraphs(text: str, path: object) -> Iterator[str]:
    """White space is collapsed, as a browser shows it. A line break ends a paragraph."""
    from lxml import etree

    if markup_in(text.encode()) > 2 * MAX_MARKUP:
        raise InputError(f"{path}: a page may have {2 * MAX_MARKUP:,} tags and attributes")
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


HTML = DocumentFormat(read_html, (".html", ".htm", ".xhtml"))
