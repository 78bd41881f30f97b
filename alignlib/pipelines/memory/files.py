"""The TMX files and rejected.tsv, joined inside the store from each shard's text.

That text is in a scratch file if the shard was formatted now, and else in the earlier run's files.
"""

from bisect import bisect_right
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from typing import Any

from alignlib.arrays import Array, offsets_of, to_numpy
from alignlib.engine.base import no_progress
from alignlib.formats.exports.tmx import TMX_TAIL, tmx_head
from alignlib.formats.files import read_table
from alignlib.pipelines.memory.selection import REJECTED_COLUMNS, SelectedShard, Selection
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
        """Find the text, or give None if anyone has moved or edited those files."""
        layout = run.manifest.memory
        stamps = run.manifest.stamps.items()
        if not layout or any(output_stamp(run.file(name)) != stamp for name, stamp in stamps):
            return None
        rejected = run.file(REJECTED)
        header = Range(rejected, 0, min(len(_HEADER), rejected.stat().st_size)).read()
        if header != _HEADER:  # it has the fewer columns of an earlier release
            return None

        def body(name: str, head: int, tail: int) -> Range:
            return Range(run.file(name), head, run.file(name).stat().st_size - tail)

        def by_shard(ranges: Ranges, sizes: list[int]) -> list[list[Range]]:
            spans = pairwise(accumulate(sizes, initial=0))
            return [ranges.between(start, end) for start, end in spans]

        bodies = {name: body(name, layout.head, len(TMX_TAIL)) for name in layout.files}
        return EarlierText(
            bodies,
            units=by_shard(Ranges(list(bodies.values())), layout.shard_bytes),
            rejected=by_shard(Ranges([body(REJECTED, len(_HEADER), 0)]), layout.rejected_bytes),
        )

    def has_file(self, name: str, head: bytes, body: list[Range]) -> bool:
        """Tell whether the TMX file of this name is just what would be written."""
        stored = self.bodies.get(name)
        if not stored or body != [stored]:
            return False
        return stored._replace(start=0, end=stored.start).read() == head


def write_files(
    selection: Selection,
    shards: list[SelectedShard],
    verdicts: list[AnyPath],
    earlier: EarlierText | None,
    most_bytes: int | None,
    work: Work,
) -> tuple[MemoryLayout, list[str]]:
    """Write the files. Returns their layout, and the earlier run's files that stay as they are."""
    head = tmx_head(selection.codes)
    unit_bytes = [shard.summary.unit_bytes for shard in shards]
    rejected_bytes = [shard.summary.rejected_bytes for shard in shards]
    units: list[Range] = []
    rejected = [_all_of(_HEADER)]
    for number, (summary, is_formatted) in enumerate(shards):
        if is_formatted:
            units.append(Range(selection.scratch_file(number, "units"), 0, summary.unit_bytes))
            rejected.append(
                Range(selection.scratch_file(number, "rejected"), 0, summary.rejected_bytes)
            )
        else:
            assert earlier
            units += earlier.units[number]
            rejected += earlier.rejected[number]
    all_units = Ranges(units)
    if most_bytes is None:
        cuts = [0, all_units.size]
        names = [WHOLE_TMX]
    else:
        room = max(most_bytes - len(head) - len(TMX_TAIL), 0)
        (cuts,) = work.engine.map(partial(_cuts, verdicts), unit_bytes, [room], no_progress)
        names = [tmx_part_name(number) for number in range(1, len(cuts))]
    contents = {REJECTED: rejected}
    kept = []
    for name, (start, end) in zip(names, pairwise(cuts), strict=True):
        body = all_units.between(start, end)
        if earlier and earlier.has_file(name, head, body):
            kept.append(name)
        else:
            contents[name] = [_all_of(head), *body, _all_of(TMX_TAIL)]
    _join(contents, selection.out, work)
    return MemoryLayout(len(head), names, unit_bytes, rejected_bytes), kept


def _join(contents: dict[str, list[Range]], folder: AnyPath, work: Work) -> None:
    """Write each named file from its ranges, with tasks filling the parts of all side by side."""
    with ExitStack() as stack:
        files = [
            stack.enter_context(joining(folder / name, Ranges(ranges)))
            for name, ranges in contents.items()
        ]
        parts = [part for file in files for part in file.parts]
        receipts = iter(work.engine.map(_fill, None, parts, no_progress))
        for file in files:
            file.receipts.extend(next(receipts) for _ in file.parts)


def _all_of(data: bytes) -> Range:
    return Range(data, 0, len(data))


def _fill(_: None, part: Filling) -> Any:
    return part.fill()


def _cuts(verdicts: list[AnyPath], shard_bytes: list[int], room: int) -> list[int]:
    """Give where each file's units start and end. Only a single oversized unit overfills a file."""
    shard_starts = list(accumulate(shard_bytes, initial=0))
    total = shard_starts[-1]

    @lru_cache(maxsize=1)
    def unit_bounds(shard: int) -> Array:
        sizes = to_numpy(read_table(verdicts[shard], ["bytes"])["bytes"])
        return shard_starts[shard] + offsets_of(sizes)

    cuts = [0]
    while (limit := cuts[-1] + room) < total:
        bounds = unit_bounds(bisect_right(shard_starts, limit) - 1)
        beyond = bounds.searchsorted(limit, "right")
        has_room_for_a_unit = bounds[beyond - 1] != cuts[-1]
        cut = int(bounds[beyond - 1] if has_room_for_a_unit else bounds[beyond])
        if cut == total:
            break
        cuts.append(cut)
    return [*cuts, total]
