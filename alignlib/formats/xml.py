"""XML as it may safely be read and written, and the ZIP archives that Office keeps it in."""

import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from typing import IO, TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.errors import InputError
from alignlib.formats.archives import opened_zip, require_unpackable
from alignlib.formats.lines import BAD_ENCODING, UnreadableError, as_utf8, display_name, read_blocks
from alignlib.formats.xml_mending import mended
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
FORBIDDEN = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"  # for Arrow
SEPARATORS = re.compile("[\x0b\x0c\x1c-\x1f]")  # of those, the ones that stand between words
NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
# A parser would turn a bare carriage return into a line feed, and in an attribute all into spaces.
_IN_TEXT = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}
IN_ATTRIBUTE = _IN_TEXT | {'"': "&quot;", "\n": "&#10;", "\t": "&#9;"}
MAX_UNPACKED_BYTES = 2**31
MAX_ELEMENT_BYTES = 2**28  # SDLXLIFF embeds the whole original document
MAX_MARKUP = 10**6  # tags and attributes held at once, each of which takes some 300 bytes
MAX_DEPTH = 256
_FEED = 2**16


def local_name(element: "Element") -> str:
    """Without its namespace; empty for an entity that was left unexpanded."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def events(
    blocks: Iterator[bytes],
    name: str,
    starts: tuple[str, ...],
    ends: tuple[str, ...],
    encoding: str | None = None,
) -> Iterator["Element"]:
    """The elements with those local names, as they start or end. Each that ends is then freed.

    No DTD is loaded and no external entity is expanded. libxml2 itself refuses entities that
    blow up, and a depth over 2,048.
    """
    from lxml import etree

    parser = etree.XMLPullParser(
        ("start", "end") if starts else ("end",),
        tag=[f"{{*}}{tag}" for tag in (*starts, *ends)],
        resolve_entities="internal",
        load_dtd=False,
        no_network=True,
        huge_tree=True,
        encoding=encoding,
        remove_comments=True,
        remove_pis=True,
    )
    held = marks = 0
    try:
        for block in blocks:
            for start in range(0, len(block), _FEED):
                parser.feed(fed := block[start : start + _FEED])
                held, marks = held + len(fed), marks + markup_in(fed)
                for event, element in parser.read_events():
                    if local_name(element) in (starts if event == "start" else ends):
                        yield element
                        if event == "end":
                            held = marks = 0
                            _free(element, ends)
                if held > MAX_ELEMENT_BYTES:
                    raise InputError(
                        f"{name}: over {MAX_ELEMENT_BYTES >> 20} MB of XML without a unit"
                    )
                if marks > MAX_MARKUP:
                    raise InputError(
                        f"{name}: over {MAX_MARKUP:,} tags and attributes without a unit"
                    )
        parser.close()
    except etree.XMLSyntaxError as error:
        if error.code == etree.ErrorTypes.ERR_NO_MEMORY:
            raise MemoryError from None
        if "encoding" in error.msg.lower():
            raise InputError(f"{name}, line {error.lineno or 1}: {BAD_ENCODING}") from None
        cause = re.sub(
            r",? (use XML_PARSE_HUGE.*|try XML_PARSE_HUGE.*|line \d+, column.*)",
            "",
            error.msg,
            flags=re.S,
        )
        raise InputError(
            f"{name}, line {error.lineno or 1}: not usable XML ({cause.strip()})"
        ) from None


def markup_in(text: bytes) -> int:
    """About how many tags and attributes there are."""
    return text.count(b"<") - text.count(b"</") + text.count(b"=")


def _free(element: "Element", kinds: tuple[str, ...]) -> None:
    element.clear(keep_tail=True)
    line = [element, *element.iterancestors()]
    if not any(local_name(outer) in kinds for outer in line[1:]):
        for own in line[:-1]:
            while own.getprevious() is not None:
                del own.getparent()[0]


def file_events(
    path: AnyPath, encoding: str | None, starts: tuple[str, ...], ends: tuple[str, ...]
) -> Iterator["Element"]:
    """A byte-order mark overrules `encoding`, and that overrules the file's declaration."""
    blocks = read_blocks(path)
    head = next(blocks, b"")
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", head)
    if declared and not declared[1].lower().startswith(b"utf"):  # else it would not have matched
        encoding = encoding or declared[1].decode()
    encoding = encoding or {b"<\0": "utf-16-le", b"\0<": "utf-16-be"}.get(head[:2])
    try:
        text = mended(as_utf8(chain([head], blocks), encoding), display_name(path))
        yield from events(
            chain([next(text).lstrip()], text), display_name(path), starts, ends, "utf-8"
        )
    except UnreadableError as error:
        raise InputError(f"{display_name(path)}: {error}") from None


def inline_text(
    element: "Element", name: str, replaced: Callable[["Element"], str | None], depth: int = 0
) -> str:
    """The text inside. A child for which `replaced` gives a string is not looked into."""
    if depth > MAX_DEPTH:
        raise InputError(f"{name}, line {element.sourceline}: nested over {MAX_DEPTH} deep")
    parts = [element.text or ""]
    for child in element:
        own = replaced(child)
        parts += [
            inline_text(child, name, replaced, depth + 1) if own is None else own,
            child.tail or "",
        ]
    return "".join(parts)


def escaped(text: str | None, escapes: dict[str, str] = _IN_TEXT) -> str:
    """As an element's content."""
    text = NOT_XML.sub("", SEPARATORS.sub(" ", text or ""))
    for character, escape in escapes.items():
        text = text.replace(character, escape)
    return text


def escaped_texts(texts: pa.StringArray, escapes: dict[str, str] = _IN_TEXT) -> pa.StringArray:
    """`escaped` for many."""
    if pc.any(pc.match_substring_regex(texts, FORBIDDEN)).as_py():
        texts = pc.replace_substring_regex(texts, SEPARATORS.pattern, " ")
        texts = pc.replace_substring_regex(texts, FORBIDDEN, "")
    for character, escape in escapes.items():
        texts = pc.replace_substring(texts, character, escape)
    return texts


def attributes(values: Mapping[str, object]) -> str:
    """Each with a space before it; those that are None are left out."""
    return "".join(
        f' {name}="{escaped(str(own), IN_ATTRIBUTE)}"'
        for name, own in values.items()
        if own is not None
    )


def own_attributes(element: "Element") -> dict[str, str]:
    """By their local names."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def children(element: "Element", name: str) -> list["Element"]:
    return list(element.iterchildren(f"{{*}}{name}"))


@contextmanager
def archive(path: AnyPath, kind: str) -> Iterator[zipfile.ZipFile]:
    """An Office file, whose XML may not unpack to more than the limits."""
    with opened_zip(path, kind) as opened:
        parts = [own for own in opened.infolist() if own.filename.endswith((".xml", ".rels"))]
        require_unpackable(path, parts, MAX_UNPACKED_BYTES)
        yield opened


def stream_blocks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(_FEED), b"")
