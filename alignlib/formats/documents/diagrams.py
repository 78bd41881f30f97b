"""SmartArt, whose text lies in a part of its own."""

import zipfile
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING

from alignlib.formats.documents.base import Part
from alignlib.formats.documents.packages import elements
from alignlib.formats.xml import local_name
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


def diagram_parts(
    opened: zipfile.ZipFile, path: AnyPath, part: str, read: Callable[["Element"], list[Part]]
) -> list[Part]:
    """Read a diagram's boxes in the order of its outline, and then any that the outline lacks."""
    boxes: dict[str, list[Part]] = {}
    children: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for element in elements(opened, path, part, "pt", "cxn"):
        if local_name(element) == "pt":
            boxes.setdefault(element.get("modelId", ""), []).extend(read(element))
        elif element.get("type", "parOf") == "parOf":
            order = element.get("srcOrd", "")
            child = int(order) if order.isdecimal() else 0, element.get("destId", "")
            children[element.get("srcId", "")].append(child)
    nested = {name for group in children.values() for _, name in group}
    waiting = sorted(boxes, key=lambda name: name in nested)[::-1]
    parts = []
    while waiting:
        name = waiting.pop()
        parts += boxes.pop(name, [])
        waiting += [child for _, child in sorted(children.pop(name, []), reverse=True)]
    return parts
