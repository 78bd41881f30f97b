"""EPUB books: the chapters, in reading order."""

import re
from collections.abc import Iterator

from alignlib.errors import InputError
from alignlib.formats.archives import opened_zip, require_unpackable
from alignlib.formats.documents.base import (
    MAX_DOCUMENT_BYTES,
    DocumentFormat,
    Paragraph,
    require_few_pages,
)
from alignlib.formats.documents.html import html_paragraphs
from alignlib.formats.documents.packages import beside, elements
from alignlib.formats.lines import UnreadableError, as_utf8
from alignlib.storage.paths import AnyPath

# In XHTML these are empty elements, where HTML would take all that follows for their content.
_EMPTY = re.compile(r"<(?!br\b)(\w+)((?:\s[^<>]*)?)/>")
_HEAD = re.compile(r"<title\b.*?</title>", re.S)  # every chapter repeats it


def read_epub(path: AnyPath, _: str | None) -> Iterator[Paragraph]:
    with opened_zip(path, "an EPUB") as opened:
        texts = [
            own
            for own in opened.infolist()
            if re.search(r"\.(x?html?|xml|opf)$", own.filename, re.I)
        ]
        require_unpackable(path, texts, MAX_DOCUMENT_BYTES)
        roots = [
            own.get("full-path", "")
            for own in elements(opened, path, "META-INF/container.xml", "rootfile")
        ]
        package, items, spine = (roots or [""])[0], {}, []
        for own in elements(opened, path, package, "item", "itemref"):
            if own.get("idref"):
                spine.append(own.get("idref"))
            elif (
                "html" in own.get("media-type", "html")
                and "nav" not in own.get("properties", "").split()
            ):
                items[own.get("id")] = beside(package, own.get("href", ""))
        chapters = [items[own] for own in dict.fromkeys(spine) if own in items]
        require_few_pages(path, len(chapters), "chapters")
        require_unpackable(path, list(map(opened.getinfo, chapters)), MAX_DOCUMENT_BYTES)
        if (listing := "META-INF/encryption.xml") in opened.NameToInfo:
            locked = {
                beside("", own.get("URI", ""))
                for own in elements(opened, path, listing, "CipherReference")
            }
            if locked & {*chapters}:
                raise InputError(f"{path}: the book is encrypted")
        for chapter in chapters:
            try:
                text = b"".join(as_utf8(iter([opened.read(chapter)]), None)).decode()
            except (UnreadableError, UnicodeError):
                raise InputError(f"{path}: {chapter} is neither UTF-8 nor UTF-16") from None
            yield from html_paragraphs(
                _HEAD.sub("", _EMPTY.sub(r"<\1\2></\1>", text), 1), f"{path}: {chapter}"
            )


EPUB = DocumentFormat(read_epub, (".epub",))
