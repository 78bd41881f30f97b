"""Reading a document of any kind."""

import re
from contextlib import closing

from alignlib.errors import InputError
from alignlib.formats.documents.base import DocumentFormat, Paragraph, lines_within_limit
from alignlib.formats.documents.html import html_paragraphs
from alignlib.formats.documents.text import paragraphs_of
from alignlib.formats.lines import plain_suffix, read_blocks
from alignlib.registries import DOCUMENT_READERS
from alignlib.storage.paths import AnyPath

KINDS = {suffix: name for name, own in DOCUMENT_READERS.items() for suffix in own.extensions}
MARKED_UP = tuple(suffix for suffix, name in KINDS.items() if name != "text")
NOT_DOCUMENTS = (
    ".doc",
    ".rtf",
    ".xlsx",
    ".zip",
    ".png",
    ".jpg",
    ".jpeg",
    ".gif",
    ".svg",
    ".css",
    ".js",
)


def _format_of(path: AnyPath) -> DocumentFormat:
    suffix = plain_suffix(path)
    if suffix in NOT_DOCUMENTS:
        raise InputError(
            f"{path}: {suffix} is no kind of document that is read ({', '.join(KINDS)})"
        )
    if suffix not in KINDS and path.is_file():
        with closing(read_blocks(path, 16)) as blocks:
            suffix = ".pdf" if next(blocks, b"").startswith(b"%PDF-") else suffix
    kind: DocumentFormat = DOCUMENT_READERS[KINDS.get(suffix, "text")]
    return kind


def read_paragraphs(document: AnyPath | str, encoding: str | None) -> list[Paragraph]:
    """A string is a document that is a cell of a table."""
    if not isinstance(document, str):
        return list(_format_of(document).read(document, encoding))
    if _is_html(document):
        return html_paragraphs(document, "the text")
    return list(map(Paragraph, paragraphs_of(read_lines(document, encoding))))


def read_lines(document: AnyPath | str, encoding: str | None) -> list[str]:
    """Those of text. For the other kinds, each paragraph and then an empty line."""
    if isinstance(document, str) and not _is_html(document):
        return re.split("\r?\n" if "\n" in document else "\r", document)
    if not isinstance(document, str) and _format_of(document).has_lines:
        return lines_within_limit(document, encoding)
    return [line for own in read_paragraphs(document, encoding) for line in (own.text, "")]


def _is_html(text: str) -> bool:
    return re.match(r"\s*<(?:!doctype html|html|body|p|div|h1)[\s>]", text, re.I) is not None
