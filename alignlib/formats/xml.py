"""XML as it may safely be read and written, and the ZIP archives that Office keeps it in."""

import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, pairwise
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
# No DTD is loaded and no external entity is expanded.
_SAFE_PARSING = {"resolve_entities": "internal", "load_dtd": False, "no_network": True}
# The end of libxml2's messages: advice to programmers, or the place, which ours have in front.
_MESSAGE_END = re.compile(r",? ((use|try) XML_PARSE_HUGE|line \d+, column).*", re.S)
_UNMARKED_UTF16 = {b"<\0": "utf-16-le", b"\0<": "utf-16-be"}


def local_name(element: "Element") -> str:
    """Give the name without its namespace. It is empty for an entity that was left unexpanded."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def events(
    blocks: Iterator[bytes],
    name: str,
    starts: tuple[str, ...],
    ends: tuple[str, ...],
    encoding: str | None = None,
) -> Iterator["Element"]:
    """Give the elements with those local names, as they start or end. Each that ends is then freed.

    libxml2 itself refuses entities that blow up, and a depth over 2,048.
    """
    from lxml import etree

    parser = etree.XMLPullParser(
        ("start", "end") if starts else ("end",),
        tag=[f"{{*}}{tag}" for tag in (*starts, *ends)],
        huge_tree=True,
        encoding=encoding,
        remove_comments=True,
        remove_pis=True,
        **_SAFE_PARSING,
    )
    pieces = (block[at : at + _FEED] for block in blocks for at in range(0, len(block), _FEED))
    held_bytes = held_markup = 0  # since an element was last freed
    try:
        for piece in pieces:
            parser.feed(piece)
            held_bytes += len(piece)
            held_markup += markup_in(piece)
            for event, element in parser.read_events():
                if local_name(element) in (starts if event == "start" else ends):
                    yield element
                    if event == "end":
                        held_bytes = held_markup = 0
                        _free(element, ends)
            if held_bytes > MAX_ELEMENT_BYTES:
                raise InputError(f"{name}: over {MAX_ELEMENT_BYTES >> 20} MB of XML without a unit")
            if held_markup > MAX_MARKUP:
                raise InputError(f"{name}: over {MAX_MARKUP:,} tags and attributes without a unit")
        parser.close()
    except etree.XMLSyntaxError as error:
        if error.code == etree.ErrorTypes.ERR_NO_MEMORY:
            raise MemoryError from None
        if _is_about_encoding(error.code):
            raise InputError(f"{name}, line {error.lineno or 1}: {BAD_ENCODING}") from None
        raise _unusable(name, error.lineno, _MESSAGE_END.sub("", error.msg).strip()) from None


def whole_tree(blocks: Iterator[bytes], name: str) -> "Element":
    """Parse a document that is to be written again, so with its comments, and give its root."""
    from lxml import etree

    parser = etree.XMLParser(strip_cdata=True, **_SAFE_PARSING)
    try:
        for block in blocks:
            parser.feed(block)
        return parser.close()
    except etree.XMLSyntaxError as error:
        raise _unusable(name, error.lineno, error.msg) from None


def _unusable(name: str, line: int | None, cause: str) -> InputError:
    return InputError(f"{name}, line {line or 1}: not usable XML ({cause})")


def _is_about_encoding(code: int) -> bool:
    from lxml.etree import ErrorTypes

    return code in (
        ErrorTypes.ERR_INVALID_ENCODING,
        ErrorTypes.ERR_UNKNOWN_ENCODING,
        ErrorTypes.ERR_UNSUPPORTED_ENCODING,
        ErrorTypes.ERR_MISSING_ENCODING,
        ErrorTypes.ERR_ENCODING_NAME,
    )


def markup_in(text: bytes) -> int:
    """Estimate how many tags and attributes there are."""
    return text.count(b"<") - text.count(b"</") + text.count(b"=")


def _free(element: "Element", wanted: tuple[str, ...]) -> None:
    """Empty an element, and drop all that came before it unless a `wanted` one is still open."""
    element.clear(keep_tail=True)
    ancestors = list(element.iterancestors())
    if any(local_name(ancestor) in wanted for ancestor in ancestors):
        return
    for child, parent in pairwise([element, *ancestors]):
        while child.getprevious() is not None:
            del parent[0]


def require_shallow(element: "Element", depth: int, name: object) -> None:
    """Refuse an element that a recursive walk has reached at too great a depth."""
    if depth > MAX_DEPTH:
        raise InputError(f"{name}, line {element.sourceline}: nested over {MAX_DEPTH} deep")


def file_events(
    path: AnyPath, encoding: str | None, starts: tuple[str, ...], ends: tuple[str, ...]
) -> Iterator["Element"]:
    """Give the `events` of a file, once it is recoded and mended.

    A byte-order mark overrules `encoding`, and that overrules the file's declaration.
    """
    name = display_name(path)
    blocks = read_blocks(path)
    head = next(blocks, b"")
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", head)
    # A declaration that can be read as ASCII is not in UTF-16 or UTF-32, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        encoding = encoding or declared[1].decode()
    encoding = encoding or _UNMARKED_UTF16.get(head[:2])
    try:
        text = mended(as_utf8(chain([head], blocks), encoding), name)
        start = next(text).lstrip()
        yield from events(chain([start], text), name, starts, ends, "utf-8")
    except UnreadableError as error:
        raise InputError(f"{name}: {error}") from None


def escaped(text: str | None, escapes: dict[str, str] = _IN_TEXT) -> str:
    """Escape text as an element's content, without the characters that XML forbids."""
    text = NOT_XML.sub("", SEPARATORS.sub(" ", text or ""))
    for character, escape in escapes.items():
        text = text.replace(character, escape)
    return text


def escaped_texts(texts: pa.StringArray, escapes: dict[str, str] = _IN_TEXT) -> pa.StringArray:
    """Do what `escaped` does, to a whole column."""
    if pc.any(pc.match_substring_regex(texts, FORBIDDEN)).as_py():
        texts = pc.replace_substring_regex(texts, SEPARATORS.pattern, " ")
        texts = pc.replace_substring_regex(texts, FORBIDDEN, "")
    for character, escape in escapes.items():
        texts = pc.replace_substring(texts, character, escape)
    return texts


def attributes(values: Mapping[str, object]) -> str:
    """Format attributes, each with a space before it. Those that are None are left out."""
    return "".join(
        f' {name}="{escaped(str(value), IN_ATTRIBUTE)}"'
        for name, value in values.items()
        if value is not None
    )


def local_attributes(element: "Element") -> dict[str, str]:
    """Give an element's attributes by their names without namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def children(element: "Element", name: str) -> list["Element"]:
    return list(element.iterchildren(f"{{*}}{name}"))


@contextmanager
def archive(path: AnyPath, kind: str) -> Iterator[zipfile.ZipFile]:
    """Open an Office file, whose XML may not unpack to more than the limits."""
    with opened_zip(path, kind) as opened:
        parts = [entry for entry in opened.infolist() if entry.filename.endswith((".xml", ".rels"))]
        require_unpackable(path, parts, MAX_UNPACKED_BYTES)
        yield opened


def stream_blocks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(_FEED), b"")
