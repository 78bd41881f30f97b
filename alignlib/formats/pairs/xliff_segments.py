"""Where an XLIFF unit has its segments, in version 1.2 and in version 2.

Both the reader of pairs and `alignlib project` find them here.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from alignlib.formats.xml import children, local_attributes, local_name

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

UNIT_TAGS = ("trans-unit", "unit")


class SegmentElements(NamedTuple):
    """The elements that hold one segment and its translation."""

    id_suffix: str  # follows the unit's id
    holder: "Element"  # the parent of `<source>` and `<target>`
    source: "Element | None"
    targets: list["Element"]  # a valid file has one at most; of several, the first is read
    attributes: dict[str, str]  # by their local names

    @property
    def target(self) -> "Element | None":
        return self.targets[0] if self.targets else None


def segments_of(unit: "Element") -> list[SegmentElements]:
    return _version_2(unit) if local_name(unit) == "unit" else _version_1(unit)


def unsegmented(holder: "Element", suffix: str, attributes: dict[str, str]) -> SegmentElements:
    """Take an element's whole `<source>` and `<target>` for one segment."""
    source = holder.find("{*}source")
    return SegmentElements(suffix, holder, source, children(holder, "target"), attributes)


def _version_2(unit: "Element") -> list[SegmentElements]:
    holders = children(unit, "segment")
    segments = []
    for number, holder in enumerate(holders, 1):
        suffix = f"/{holder.get('id', number)}" if len(holders) > 1 else ""
        segments.append(unsegmented(holder, suffix, local_attributes(holder)))
    return segments


def _version_1(unit: "Element") -> list[SegmentElements]:
    """Follow the marks in `<seg-source>`, unless the target has text and no such marks."""
    sources = {mark.get("mid"): mark for mark in _segment_marks(unit, "seg-source")}
    targets = defaultdict[str | None, list["Element"]](list)
    for mark in _segment_marks(unit, "target"):
        targets[mark.get("mid")].insert(0, mark)  # as in the source, the last with an id counts
    definitions = _trados_definitions(unit)
    if not sources or (not targets and _has_text(unit.find("{*}target"))):
        return [unsegmented(unit, "", next(iter(definitions.values()), {}))]
    return [
        SegmentElements(f"/{mark_id}", unit, source, targets[mark_id], definitions.get(mark_id, {}))
        for mark_id, source in sources.items()
    ]


def _segment_marks(unit: "Element", side: str) -> Iterator["Element"]:
    for element in children(unit, side):
        yield from (mark for mark in element.iter("{*}mrk") if mark.get("mtype") == "seg")


def _has_text(element: "Element | None") -> bool:
    return element is not None and bool("".join(element.itertext()).strip())


def _trados_definitions(unit: "Element") -> dict[str | None, dict[str, str]]:
    """Give what SDLXLIFF says about each segment, by the id of its mark."""
    definitions = {}
    for segment in unit.iterfind("{*}seg-defs/{*}seg"):
        values = {value.get("key", ""): value.text or "" for value in children(segment, "value")}
        mark_id = segment.get("id", "").replace(" ", "_x0020_")
        definitions[mark_id] = local_attributes(segment) | values
    return definitions
