"""The TMX files and rejected.tsv, joined inside the store from each shard's text.

That text is in a scratch file if the shard was formatted now, and else in the earlier run's files.
"""

from bisect import bisect_right
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from alignlib.arrays import to_numpy
from alignlib.formats.exports.tmx import TMX_TAIL, tmx_head
from alignlib.formats.files import read_table
from alignlib.formats.stored.verdicts import Summary
from alignlib.pipelines.memory.selection import REJECTED_COLUMNS, Selection
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import REJECTED, WHOLE_TMX, tmx_part_name
from alignlib.runs.manifest import MemoryLayout
from alignlib.runs.work import Work
from alignlib.storage.inputs import output_stamp
from alignlib.storage.joining import Filling, Range, Ranges, joining
from alignlib.storage.paths import AnyPath

_HEADER = ("\t".join(REJECTED_COLUMNS) + "\n").encode()


@dataclass(frozen=True)
class EarlierText:
    """Where each shard's text lies in the files of a memory."""

    bodies: dict[str, Range]  # of each TMX file
    units: list[list[Range]]
    rejected: list[list[Range]]

    @staticmethod
    def of(run: FinishedRun) -> "EarlierText | None":
        """None if anyone has moved or edited those files."""
        layout, stamps = run.manifest.memory, run.manifest.stamps
        if not layout or any(output_stamp(run.file(name)) != own for name, own in stamps.items()):
            return None

        def body(name: str, head: int, tail: int) -> Range:
            return Range(run.file(name), head, run.file(name).stat().st_size - tail)

        def by_shard(ranges: Ranges, sizes: list[int]) -> list[list[Range]]:
            return [ranges.between(*own) for own in pairwise(accumulate(sizes, initial=0))]

        bodies = {name: body(name, layout.head, len(TMX_TAIL)) for name in layout.files}
        return EarlierText(
            bodies,
            by_shard(Ranges(list(bodies.values())), layout.shard_bytes),
            by_shard(Ranges([body(REJECTED, len(_HEADER), 0)]), layout.rejected_bytes),
        )


def write_files(
    selection: Selection,
    shards: list[tuple[Summary, bool]],
    verdicts: list[AnyPath],
    earlier: EarlierText | None,
    most_bytes: int | None,
    work: Work,
) -> tuple[MemoryLayout, list[str]]:
    """Returns the earlier run's files that stay as they are, too."""
    head = tmx_head(selection.codes)
    unit_bytes = [summary.unit_bytes for summary, _ in shards]
    rejected_bytes = [summary.rejected_bytes for summary, _ in shards]

    def text(kind: str, sizes: list[int]) -> list[Range]:
        ranges: list[Range] = []
        for k, (_, is_formatted) in enumerate(shards):
            own = [Range(selection.text(k, kind), 0, sizes[k])]
            ranges += own if is_formatted else getattr(earlier, kind)[k]
        return ranges

    body, names = Ranges(text("units", unit_bytes)), [WHOLE_TMX]
    cuts = [0, body.size]
    if most_bytes is not None:
        room = most_bytes - len(head) - len(TMX_TAIL)
        (cuts,) = work.engine.map(partial(_cuts, verdicts), unit_bytes, [room], lambda: None)
        names = [tmx_part_name(number) for number in range(1, len(cuts))]
    files, kept = {REJECTED: [_all_of(_HEADER), *text("rejected", rejected_bytes)]}, []
    for name, span in zip(names, pairwise(cuts), strict=True):
        own, before = body.between(*span), earlier and earlier.bodies.get(name)
        if before and own == [before] and before._replace(start=0, end=before.start).read() == head:
            kept.append(name)
        else:
            files[name] = [_all_of(head), *own, _all_of(TMX_TAIL)]
    with ExitStack() as stack:
        joined = [
            stack.enter_context(joining(selection.out / n, Ranges(own))) for n, own in files.items()
        ]
        parts = [part for own in joined for part in own.parts]
        receipts = iter(work.engine.map(_fill, None, parts, lambda: None))
        for file in joined:
            file.receipts.extend(next(receipts) for _ in file.parts)
    return MemoryLayout(len(head), names, unit_bytes, rejected_bytes), kept


def _all_of(data: bytes) -> Range:
    return Range(data, 0, len(data))


def _fill(_: None, part: Filling) -> Any:
    return part.fill()


def _cuts(verdicts: list[AnyPath], shard_bytes: list[int], room: int) -> list[int]:
    """Where each file's units start and end. Only a single unit that is too large overfills one."""
    starts, cuts = list(accumulate(shard_bytes, initial=0)), [0]
    ends: dict[int, Any] = {}  # of the units of the shard in hand

    def ends_around(at: int) -> Any:
        if (shard := bisect_right(starts, at) - 1) not in ends:
            ends.clear()
            sizes = to_numpy(read_table(verdicts[shard], ["bytes"])["bytes"])
            ends[shard] = starts[shard] + np.append(0, sizes.cumsum(dtype=np.int64))
        return ends[shard]

    while cuts[-1] + max(room, 0) < starts[-1]:
        own = ends_around(limit := cuts[-1] + max(room, 0))
        if (cut := int(own[own.searchsorted(limit, "right") - 1])) == cuts[-1]:
            cut = int(own[own.searchsorted(limit, "right")])
        if cut == starts[-1]:
            break
        cuts.append(cut)
    return [*cuts, starts[-1]]
