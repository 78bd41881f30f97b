"""An XLIFF file held whole, so that its plain targets can be given their sources' tags."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.lines import read_blocks
from alignlib.formats.pairs.xliff_segments import (
    UNIT_TAGS,
    SegmentElements,
    segments_of,
    unsegmented,
)
from alignlib.formats.xml import MAX_ELEMENT_BYTES, escaped, whole_tree
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

# The content of these codes is the original's markup, and no text.
_TEXT_NODES = (
    ".//text()[not(parent::*[contains(' ph bpt ept it ', concat(' ', local-name(), ' '))])]"
)


@dataclass(frozen=True)
class XliffTargets:
    root: "Element"
    segments: list[tuple["Element", "Element"]]  # each source with its target

    @staticmethod
    def read(path: AnyPath) -> "XliffTargets":
        root = whole_tree(_blocks_within_limit(path), str(path))
        units = root.iter(*(f"{{*}}{tag}" for tag in UNIT_TAGS))
        return XliffTargets(root, [sides for unit in units for sides in _translated(unit)])

    def pairs(self) -> list[tuple[str, str]]:
        """Give each source as XML, with its tags unless its target has some, and the plain target."""
        return [
            (escaped(_text(source)) if len(target) else _inner_xml(source), _text(target))
            for source, target in self.segments
        ]

    def filled(self, targets: list[str]) -> bytes:
        """Write the file anew, given each segment's target as XML."""
        from lxml import etree

        for (source, target), xml in zip(self.segments, targets, strict=True):
            # A blank target is untranslated, unless its source has nothing but placeholders.
            is_translated = (target.text or "").strip() or not _text(source).strip()
            if len(source) and not len(target) and is_translated:
                tagged = etree.fromstring(f"<target{_namespaces(source)}>{xml}</target>")
                target.text = tagged.text
                target.extend(tagged)
        document = etree.tostring(self.root.getroottree(), encoding="UTF-8", xml_declaration=True)
        return bytes(document) + b"\n"


def _blocks_within_limit(path: AnyPath) -> Iterator[bytes]:
    size = 0
    for block in read_blocks(path):
        size += len(block)
        if size > MAX_ELEMENT_BYTES:
            raise InputError(
                f"{path}: `project` takes XLIFF files of up to {MAX_ELEMENT_BYTES >> 20} MB"
            )
        yield block


def _translated(unit: "Element") -> list[tuple["Element", "Element"]]:
    """List a unit's sources with their targets. If no segment has both, the unit counts as one."""
    return _sides(segments_of(unit)) or _sides([unsegmented(unit, "", {})])


def _sides(segments: list[SegmentElements]) -> list[tuple["Element", "Element"]]:
    return [
        (segment.source, target)
        for segment in segments
        if segment.source is not None
        for target in segment.targets
    ]


def _namespaces(element: "Element") -> str:
    """Declare the namespaces that hold at an element."""
    return "".join(
        f' xmlns:{prefix}="{escaped(uri)}"' if prefix else f' xmlns="{escaped(uri)}"'
        for prefix, uri in element.nsmap.items()
    )


def _text(element: "Element") -> str:
    return "".join(element.xpath(_TEXT_NODES))


def _inner_xml(element: "Element") -> str:
    """Give an element's content, without comments and declarations of the default namespace."""
    from lxml import etree

    parts = (
        etree.tostring(child, encoding="unicode")
        if isinstance(child.tag, str)
        else escaped(child.tail)
        for child in element
    )
    return escaped(element.text) + re.sub(r'(<[\w:.-]+) xmlns="[^"]*"', r"\1", "".join(parts))
