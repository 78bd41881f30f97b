"""Bold, links and the like as the inline codes of a memory's units, where both sides have them."""

import json
from collections.abc import Iterator

import pyarrow as pa

from alignlib.beads import Beads
from alignlib.formats.documents.base import Style
from alignlib.formats.units import FIELDS, TYPE
from alignlib.formats.xml import attributes, escaped
from alignlib.pipelines.sentences.shards import DocumentShard


def unit_column(shard: DocumentShard, beads: Beads, texts: pa.Table) -> pa.StructArray | None:
    """The column `tmx` for these beads, whose `texts` are joined. None if no sentence has a style."""
    sides = [shard.sentences(side).select(["text", "space", "styles"]) for side in (0, 1)]
    if any(own["styles"].null_count == len(own) for own in sides):
        return None
    rows, found = [list(zip(*own.to_pydict().values(), strict=True)) for own in sides], []
    pairs = zip(texts["source"].to_pylist(), texts["target"].to_pylist(), strict=True)
    for starts, sizes, pair in zip(beads.start.tolist(), beads.size.tolist(), pairs, strict=True):
        e, f = (
            _styles(own[at : at + size]) for own, at, size in zip(rows, starts, sizes, strict=True)
        )
        shared = list(_shared(e, f))
        found.append(
            [
                _marked(text, [own[k] for own in shared]) if shared else None
                for k, text in enumerate(pair)
            ]
        )
    segments = dict(
        zip(("source_segment", "target_segment"), zip(*found, strict=True), strict=True)
    )
    fields = [pa.array(segments.get(name, [None] * len(found)), pa.string()) for name in FIELDS]
    return pa.StructArray.from_arrays(fields, fields=list(TYPE))


def _styles(sentences: list[tuple[str, str, str | None]]) -> list[Style]:
    """In order, with outer ones before those that they hold."""
    found, at = [], 0
    for text, space, styles in sentences:
        found += [
            Style(at + start, at + end, *rest) for start, end, *rest in json.loads(styles or "[]")
        ]
        at += len(text) + len(space)
    return sorted(found, key=lambda own: (-own.start, own.end))[::-1]


def _shared(source: list[Style], target: list[Style]) -> Iterator[tuple[Style, Style]]:
    """Styles with the same markup go together, and then those of one kind in their order."""
    left, partners = list(target), {}
    for same in (slice(2, 4), slice(2, 3)):
        for k, own in enumerate(source):
            if k not in partners and (
                other := next((o for o in left if o[same] == own[same]), None)
            ):
                partners[k] = left.pop(left.index(other))
    return ((source[k], partners[k]) for k in sorted(partners))


def _marked(text: str, styles: list[Style]) -> str:
    marks = []
    for k, own in enumerate(styles, 1):
        opening = (
            f"<bpt{attributes({'i': k, 'x': k, 'type': own.kind})}>{escaped(own.opening)}</bpt>"
        )
        marks += [
            (own.start, 1, -own.end, k, opening),
            (own.end, 0, -own.start, -k, f'<ept i="{k}">{escaped(own.closing)}</ept>'),
        ]
    pieces, at = [], 0
    for place, *_, code in sorted(marks):
        pieces += [escaped(text[at:place]), str(code)]
        at = place
    return "".join([*pieces, escaped(text[at:])])
