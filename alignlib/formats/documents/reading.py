"""Reading a document of any kind."""

import re

from alignlib.errors import InputError
from alignlib.formats.documents.base import spaced
from alignlib.formats.documents.html import html_paragraphs
from alignlib.formats.lines import plain_suffix
from alignlib.registries import DOCUMENT_READERS
from alignlib.storage.paths import AnyPath

KINDS = {suffix: name for name, own in DOCUMENT_READERS.items() for suffix in own.extensions}
MARKED_UP = tuple(suffix for suffix, name in KINDS.items() if name != "text")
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


def read_lines_or_paragraphs(path: AnyPath, encoding: str | None) -> list[str]:
    """The lines of a text file. For the other kinds, each paragraph and then an empty line."""
    suffix = plain_suffix(path)
    if suffix in _NOT_TEXT:
        raise InputError(f"{path}: not plain text, HTML or DOCX")
    return DOCUMENT_READERS[KINDS.get(suffix, "text")].read(path, encoding)


def lines_of_text(text: str) -> list[str]:
    """The same for a document that is a cell of a table."""
    if re.match(r"\s*<(?:!doctype html|html|body|p|div|h1)[\s>]", text, re.I):
        return spaced(html_paragraphs(text, "the text"))
    return re.split("\r?\n" if "\n" in text else "\r", text)
