"""The XML parts of EPUB and Office files, and how they refer to each other."""

import posixpath
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING
from urllib.parse import unquote

from alignlib.formats.xml import events, stream_blocks
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


def elements(opened: zipfile.ZipFile, path: AnyPath, part: str, *names: str) -> Iterator["Element"]:
    """Give a part's elements with those local names, each as it ends."""
    with opened.open(member(opened, part)) as stream:
        yield from events(stream_blocks(stream), f"{path}: {part}", (), names)


def member(opened: zipfile.ZipFile, part: str) -> str:
    """Give the name under which a part is packed, or its own if there is none.

    Tools pack the whole folder, with backslashes, in another case, or without marking UTF-8.
    """
    if part in opened.NameToInfo:
        return part
    wanted = _comparable(part)
    names = (name for name in opened.NameToInfo if not name.startswith("__MACOSX/"))
    matches = (name for name in names if f"/{_comparable(name)}".endswith(f"/{wanted}"))
    return min(matches, key=len, default=part)


def has_part(opened: zipfile.ZipFile, part: str) -> bool:
    return member(opened, part) in opened.NameToInfo


@lru_cache(2**12)
def _comparable(name: str) -> str:
    with suppress(UnicodeError):
        name = name.encode("cp437").decode()
    return unicodedata.normalize("NFC", unquote(name)).replace("\\", "/").lower()


def beside(part: str, reference: str) -> str:
    """Give the name of the part that a relative URL in `part` refers to."""
    joined = posixpath.join(posixpath.dirname(part), unquote(reference.partition("#")[0]))
    return posixpath.normpath(joined).lstrip("/")


def relations(opened: zipfile.ZipFile, path: AnyPath, part: str) -> dict[str, str]:
    """Give an Office part's targets, by their ids."""
    listing = posixpath.join(posixpath.dirname(part), "_rels", f"{posixpath.basename(part)}.rels")
    if not has_part(opened, listing):
        return {}
    return {
        relation.get("Id", ""): relation.get("Target", "")
        for relation in elements(opened, path, listing, "Relationship")
    }
