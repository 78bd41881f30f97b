"""Bold, links and the like as the inline codes of a memory's units, where both sides have them."""

import json
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import pyarrow as pa

from alignlib.beads import Beads
from alignlib.formats.documents.base import Style
from alignlib.formats.xml import attributes, escaped
from alignlib.pipelines.sentences.shards import DocumentShard


class _StyleEdge(NamedTuple):
    """One end of a style. Sorted, they are in the order in which they nest."""

    place: int
    opens: bool  # at one place, closing ones come first
    nesting: tuple[int, int]
    code: str


def marked_segments(
    shard: DocumentShard, beads: Beads, texts: pa.Table
) -> dict[str, list[str | None]]:
    """Give each side's segments with codes, for beads whose joined text is `texts`, if any have them."""
    sides = [shard.sentences(side).select(["text", "space", "styles"]) for side in (0, 1)]
    if any(table["styles"].null_count == len(table) for table in sides):
        return {}
    source_rows, target_rows = (
        list(zip(*table.to_pydict().values(), strict=True)) for table in sides
    )
    sources: list[str | None] = []
    targets: list[str | None] = []
    starts = beads.start.tolist()
    stops = (beads.start + beads.size).tolist()
    for (i, j), (stop_i, stop_j), source, target in zip(
        starts, stops, texts["source"].to_pylist(), texts["target"].to_pylist(), strict=True
    ):
        shared = list(_shared(_styles(source_rows[i:stop_i]), _styles(target_rows[j:stop_j])))
        sources.append(_marked(source, [style for style, _ in shared]) if shared else None)
        targets.append(_marked(target, [style for _, style in shared]) if shared else None)
    return {"source_segment": sources, "target_segment": targets}


def _styles(sentences: list[tuple[str, str, str | None]]) -> list[Style]:
    """List the styles of joined sentences in order, with outer ones before those that they hold."""
    shifted = []
    at = 0
    for text, space, styles in sentences:
        shifted += [
            Style(at + start, at + end, *rest) for start, end, *rest in json.loads(styles or "[]")
        ]
        at += len(text) + len(space)
    return sorted(shifted, key=lambda style: (-style.start, style.end))[::-1]


def _shared(source: list[Style], target: list[Style]) -> Iterator[tuple[Style, Style]]:
    """Pair styles with the same markup, and then those of one kind in their order."""
    left = list(target)
    partners = {}
    for trait in (attrgetter("kind", "opening"), attrgetter("kind")):
        for number, style in enumerate(source):
            if number in partners:
                continue
            if partner := next((other for other in left if trait(other) == trait(style)), None):
                partners[number] = partner
                left.remove(partner)
    return ((source[number], partners[number]) for number in sorted(partners))


def _marked(text: str, styles: list[Style]) -> str:
    edges = []
    for number, style in enumerate(styles, 1):
        described = attributes({"i": number, "x": number, "type": style.kind})
        opening = f"<bpt{described}>{escaped(style.opening)}</bpt>"
        closing = f'<ept i="{number}">{escaped(style.closing)}</ept>'
        edges.append(_StyleEdge(style.start, True, (-style.end, number), opening))
        edges.append(_StyleEdge(style.end, False, (-style.start, -number), closing))
    pieces = []
    at = 0
    for edge in sorted(edges):
        pieces += [escaped(text[at : edge.place]), edge.code]
        at = edge.place
    return "".join([*pieces, escaped(text[at:])])
