"""Reading a document of any kind."""

import re
from contextlib import closing

from alignlib.errors import InputError
from alignlib.formats.documents.base import (
    Document,
    DocumentFormat,
    Paragraph,
    ReadOptions,
    lines_within_limit,
)
from alignlib.formats.documents.html import html_parts, is_html
from alignlib.formats.documents.text import TEXT, paragraphs_of
from alignlib.formats.kinds import structured_kind
from alignlib.formats.lines import plain_suffix, read_blocks
from alignlib.registries import DOCUMENT_READERS
from alignlib.storage.paths import AnyPath

_FORMATS: list[DocumentFormat] = DOCUMENT_READERS.values()
FORMATS_BY_EXTENSION = {suffix: kind for kind in _FORMATS for suffix in kind.extensions}
MARKED_UP = tuple(suffix for suffix, kind in FORMATS_BY_EXTENSION.items() if kind.is_marked_up)
# These lie among documents, and must not pass for text as other unknown extensions do.
_NOT_TEXT = frozenset(".doc .rtf .xlsx .zip .png .jpg .jpeg .gif .svg .css .js".split())
_HEAD_BYTES = 2**10


def _format_of(path: AnyPath) -> DocumentFormat:
    """Go by the extension, or else by the first bytes. A file that shows nothing is plain text."""
    suffix = plain_suffix(path)
    if suffix in FORMATS_BY_EXTENSION:
        return FORMATS_BY_EXTENSION[suffix]
    if suffix in _NOT_TEXT:
        listed = ", ".join(FORMATS_BY_EXTENSION)
        raise InputError(f"{path}: {suffix} is no kind of document that is read ({listed})")
    if not path.is_file():
        return TEXT
    with closing(read_blocks(path, _HEAD_BYTES)) as blocks:
        head = next(blocks, b"")
    if structured := structured_kind(suffix, head.decode("utf-8-sig", "replace")):
        raise InputError(f"{path}: this is {structured.description}, and no document")
    return next((kind for kind in _FORMATS if kind.recognizes and kind.recognizes(head)), TEXT)


def read_document(document: AnyPath | str, options: ReadOptions) -> Document:
    """Read a file, or a string that is a cell of a table."""
    if not isinstance(document, str):
        return Document.of(_format_of(document).read(document, options))
    if is_html(document):
        return Document.of(html_parts(document, "the text"))
    return Document.of(map(Paragraph, paragraphs_of(_cell_lines(document))))


def read_by_lines(document: AnyPath | str, options: ReadOptions) -> Document:
    """Give a text's lines as paragraphs. In other kinds, an empty one follows each paragraph."""
    if isinstance(document, str) and not is_html(document):
        return Document.of(map(Paragraph, _cell_lines(document)))
    if not isinstance(document, str) and _format_of(document).has_lines:
        return Document.of(map(Paragraph, lines_within_limit(document, options.encoding)))
    paragraphs, omissions = read_document(document, options)
    lines = [line for paragraph in paragraphs for line in (paragraph, Paragraph(""))]
    return Document(lines, omissions)


def _cell_lines(cell: str) -> list[str]:
    return re.split("\r?\n" if "\n" in cell else "\r", cell)
