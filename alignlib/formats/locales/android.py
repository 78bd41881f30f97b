"""Android's string resources, such as `res/values-de/strings.xml`."""

import re
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from alignlib.formats.locales.android_text import segment_of
from alignlib.formats.locales.entries import Entry, LocaleFile, LocaleFormat
from alignlib.formats.locales.loading import fault, has_root, load_xml
from alignlib.formats.locales.plurals import plural_key
from alignlib.formats.xml import children, local_name
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_REFERENCE = re.compile(r"\s*(?:@[*+]?[\w.:]+/[\w.]+|@null|@empty|\?[\w.:/]+)\s*", re.A)


def read_android(path: AnyPath, encoding: str | None) -> LocaleFile:
    root = load_xml(path, encoding, "resources")
    entries: list[Entry] = []
    for resource in root:
        is_typed_string = local_name(resource) == "item" and resource.get("type") == "string"
        if is_typed_string or local_name(resource) in ("string", "plurals", "string-array"):
            entries += _entries(resource, path)
    return LocaleFile(entries)


def _entries(resource: "Element", path: AnyPath) -> Iterator[Entry]:
    """Give a string, or else the items of an array or of a set of plural forms."""
    key = _attribute(resource, "name", path)
    if resource.get("product", "default") != "default":
        key = f"{key}@{resource.get('product')}"
    items = children(resource, "item")
    if local_name(resource) == "plurals":
        for item in items:
            form = _attribute(item, "quantity", path)
            yield _entry(plural_key(key, form), item, resource, path)
    elif local_name(resource) == "string-array":
        for position, item in enumerate(items):
            entry = _entry(f"{key}[{position}]", item, resource, path)
            yield entry._replace(list_lengths=(len(items),))
    else:
        yield _entry(key, resource, resource, path)


def _attribute(element: "Element", name: str, path: AnyPath) -> str:
    if not element.get(name):
        raise fault(path, element.sourceline, f"<{local_name(element)}> has no {name}")
    return str(element.get(name))


def _entry(key: str, element: "Element", resource: "Element", path: AnyPath) -> Entry:
    segment = segment_of(element, path)
    holders = element, resource, resource.getparent()
    is_marked = any(holder.get("translatable") == "false" for holder in holders)
    is_reference = _REFERENCE.fullmatch("".join(element.itertext())) is not None
    return Entry(
        key,
        segment.text,
        comment=_comment_on(element) or _comment_on(resource),
        segment=segment.markup,
        is_translatable=not (is_marked or is_reference),
    )


def _comment_on(element: "Element") -> str | None:
    """Give the comment that ends an element's line, or else the one on the line above it."""
    after = element.getnext()
    if _is_comment(after) and _ends_a_line(after):
        return str(after.text).strip()
    before = element.getprevious()
    if _is_comment(before) and not _ends_a_line(before):
        return str(before.text).strip()
    return None


def _is_comment(node: "Element | None") -> bool:
    from lxml import etree

    return node is not None and node.tag is etree.Comment


def _ends_a_line(comment: "Element") -> bool:
    """Tell whether a comment follows one element on its line, with a break before the next."""
    previous = comment.getprevious()
    follows_element = previous is not None and "\n" not in (previous.tail or "")
    return follows_element and "\n" in (comment.tail or "")


ANDROID = LocaleFormat(read_android, (".xml",), partial(has_root, "resources"))
