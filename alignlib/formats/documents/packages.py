"""The XML parts of EPUB and Office files, and how they refer to each other."""

import posixpath
import zipfile
from collections.abc import Iterator
from typing import TYPE_CHECKING
from urllib.parse import unquote

from alignlib.formats.xml import events, stream_blocks
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


def elements(opened: zipfile.ZipFile, path: AnyPath, part: str, *names: str) -> Iterator["Element"]:
    """Give a part's elements with those local names, each as it ends."""
    with opened.open(part) as stream:
        yield from events(stream_blocks(stream), f"{path}: {part}", (), names)


def beside(part: str, reference: str) -> str:
    """Give the name of the part that a relative URL in `part` refers to."""
    joined = posixpath.join(posixpath.dirname(part), unquote(reference))
    return posixpath.normpath(joined).lstrip("/")


def relations(opened: zipfile.ZipFile, path: AnyPath, part: str) -> dict[str, str]:
    """Give an Office part's targets, by their ids."""
    listing = f"{posixpath.dirname(part)}/_rels/{posixpath.basename(part)}.rels"
    if listing not in opened.NameToInfo:
        return {}
    return {
        relation.get("Id", ""): relation.get("Target", "")
        for relation in elements(opened, path, listing, "Relationship")
    }
