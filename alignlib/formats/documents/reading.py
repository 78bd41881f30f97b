"""Reading a document of any kind."""

import re
from contextlib import closing

from alignlib.errors import InputError
from alignlib.formats.documents.base import DocumentFormat, Paragraph, lines_within_limit
from alignlib.formats.documents.html import html_paragraphs, is_html
from alignlib.formats.documents.text import TEXT, paragraphs_of
from alignlib.formats.lines import plain_suffix, read_blocks
from alignlib.registries import DOCUMENT_READERS
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages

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
    return next((kind for kind in _FORMATS if kind.recognizes and kind.recognizes(head)), TEXT)


def read_paragraphs(
    document: AnyPath | str, encoding: str | None, languages: Languages = (None, None)
) -> list[Paragraph]:
    """Read a file's paragraphs, or those of a string that is a cell of a table.

    `languages` are the one that is wanted of it, and that of its counterpart.
    """
    if not isinstance(document, str):
        kind = _format_of(document)
        if kind.read_language and any(languages):
            return list(kind.read_language(document, encoding, languages))
        return list(kind.read(document, encoding))
    if is_html(document):
        return html_paragraphs(document, "the text")
    return list(map(Paragraph, paragraphs_of(document_lines(document, encoding))))


def document_lines(document: AnyPath | str, encoding: str | None) -> list[str]:
    """Read a text's lines. For the other kinds, give each paragraph and then an empty line."""
    if isinstance(document, str) and not is_html(document):
        return re.split("\r?\n" if "\n" in document else "\r", document)
    if not isinstance(document, str) and _format_of(document).has_lines:
        return lines_within_limit(document, encoding)
    paragraphs = read_paragraphs(document, encoding)
    return [line for paragraph in paragraphs for line in (paragraph.text, "")]
