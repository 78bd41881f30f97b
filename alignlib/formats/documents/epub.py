"""EPUB books: the chapters, in reading order."""

import re
import zipfile
from collections.abc import Iterator

from alignlib.errors import InputError
from alignlib.formats.archives import opened_zip, require_unpackable
from alignlib.formats.documents.base import (
    MAX_DOCUMENT_BYTES,
    DocumentFormat,
    Part,
    ReadOptions,
    require_few_pages,
)
from alignlib.formats.documents.html import declared_encoding, html_parts
from alignlib.formats.documents.packages import beside, elements, has_part, member
from alignlib.formats.kinds import FileKind
from alignlib.formats.lines import UnreadableError, as_utf8
from alignlib.storage.paths import AnyPath

# In XHTML these are empty elements, where HTML would take all that follows for their content.
_EMPTY = re.compile(r"<(?!br\b)(\w+)((?:\s[^<>]*)?)/>")
_HEAD = re.compile(r"<title\b.*?</title>", re.S)  # every chapter repeats it
_TEXT_PART = re.compile(r"\.(x?html?|xml|opf)$", re.I)
_ENCRYPTION = "META-INF/encryption.xml"


def read_epub(path: AnyPath, _: ReadOptions) -> Iterator[Part]:
    with opened_zip(path, "an EPUB") as opened:
        texts = [entry for entry in opened.infolist() if _TEXT_PART.search(entry.filename)]
        require_unpackable(path, texts, MAX_DOCUMENT_BYTES)
        chapters = _chapters(opened, path)
        require_few_pages(path, len(chapters), "chapters")
        if missing := [chapter for chapter in chapters if chapter not in opened.NameToInfo]:
            raise InputError(f"{path}: the book lacks its chapter {missing[0]}")
        require_unpackable(path, list(map(opened.getinfo, chapters)), MAX_DOCUMENT_BYTES)
        if _encrypted_parts(opened, path).intersection(chapters):
            raise InputError(f"{path}: the book is encrypted")
        for chapter in chapters:
            content = opened.read(chapter)
            try:
                text = b"".join(as_utf8(iter([content]), declared_encoding(content))).decode()
            except (UnreadableError, UnicodeError):
                cause = "is neither UTF-8 nor UTF-16, nor in an encoding that it declares"
                raise InputError(f"{path}: {chapter} {cause}") from None
            page = _HEAD.sub("", _EMPTY.sub(r"<\1\2></\1>", text), count=1)
            yield from html_parts(page, f"{path}: {chapter}")


def _chapters(opened: zipfile.ZipFile, path: AnyPath) -> list[str]:
    """List the parts that the book's spine names, without its table of contents."""
    roots = elements(opened, path, "META-INF/container.xml", "rootfile")
    packages = [root.get("full-path", "") for root in roots]
    package = packages[0] if packages else ""
    parts = {}
    spine = []
    for item in elements(opened, path, package, "item", "itemref"):
        is_page = re.search("html|oeb1|svg|/xml", item.get("media-type") or "html")
        if item.get("idref"):
            spine.append(item.get("idref"))
        elif is_page and "nav" not in item.get("properties", "").split():
            parts[item.get("id")] = beside(package, item.get("href", ""))
    chapters = (member(opened, parts[item_id]) for item_id in spine if item_id in parts)
    # A picture that is missing loses no text.
    return [
        name
        for name in dict.fromkeys(chapters)
        if has_part(opened, name) or not name.endswith(".svg")
    ]


def _encrypted_parts(opened: zipfile.ZipFile, path: AnyPath) -> set[str]:
    if not has_part(opened, _ENCRYPTION):
        return set()
    references = elements(opened, path, _ENCRYPTION, "CipherReference")
    return {member(opened, beside("", reference.get("URI", ""))) for reference in references}


EPUB = DocumentFormat(
    read_epub,
    extensions=(".epub",),
    file_kind=FileKind(
        "an EPUB book", rb"PK\x03\x04.{26}mimetypeapplication/epub", suggests_documents=True
    ),
)
