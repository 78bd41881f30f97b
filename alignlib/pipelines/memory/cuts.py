"""Which of a shard's rows the corrections join or split.

Cutting changes neither side's text, spaces aside. So the rows are a path of boundaries through two
fixed texts, and a stretch replaces the part of the path that lies between two of those.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from alignlib.formats.stored.correction_entries import Pair, Row, unspaced_text

Boundary = tuple[int, int]  # how many source and target characters come before it, spaces aside
Span = tuple[Boundary, Boundary]
_NEARBY_ROWS = 10  # how far later cuts may have moved a stretch's target from its source


class Cut(NamedTuple):
    """The rows that take the place of the old ones from `first` up to `stop`."""

    first: int
    stop: int
    rows: list[Row]


def plan_cuts(pairs: list[Pair], stretches: list[list[Row]]) -> tuple[list[Cut], set[int]]:
    """Give the cuts that are still to be made, and the numbers of the stretches that fit.

    Each stretch is laid over those before it, as on the review pages.
    """
    if not stretches:
        return [], set()
    old_path = _Path([Row(source, target, (0, 0)) for source, target in pairs])
    new_path, found = _laid_over(old_path, stretches)
    cuts = []
    for span in pairwise(sorted({*old_path.boundaries} & {*new_path.boundaries})):
        first, stop = old_path.rows_within(span)
        rows = new_path.rows[slice(*new_path.rows_within(span))]
        if pairs[first:stop] != [(row.source, row.target) for row in rows]:
            cuts.append(Cut(first, stop, rows))
    return cuts, found


def _laid_over(old_path: "_Path", stretches: list[list[Row]]) -> tuple["_Path", set[int]]:
    """Give the path that the stretches make, and the numbers of those that have a place on it.

    Where a stretch no longer fits because a later one has moved its ends, an earlier run has made
    both. The stretches before them are not made again there, as nothing would then undo them.

    For example, stretch 0 splits the row `A B` in two, and stretch 1 joins `B` to `C`. On rows that
    are `A` and `B C` already, stretch 0 finds its text only across a part of a row, where stretch 1
    lies. So it counts as made. If a still earlier stretch was laid there, all are laid again
    without that.
    """
    already_made: list[set[Span]] = [set() for _ in stretches]
    while True:
        path = _Path(old_path.rows)
        laid = list(map(path.lay, stretches, already_made))
        found = set()
        later_spans: list[Span] = []
        later_overlaid: list[Span] = []
        is_settled = True
        for number in reversed(range(len(stretches))):
            for span in laid[number]:
                if any(_overlap(span, other) for other in later_overlaid):
                    already_made[number].add(span)
                    is_settled = False
            stretch = stretches[number]
            overlaid = [
                place
                for place in old_path.places_around(stretch, apart_from=laid[number])
                if any(_overlap(place, other) for other in later_spans)
            ]
            # Where it fits the rows as they are, no earlier stretch may keep it from being laid.
            if not laid[number]:
                overlaid += old_path.spans_of(stretch)
            if laid[number] or overlaid:
                found.add(number)
            later_spans += laid[number] + overlaid
            later_overlaid += overlaid
        if is_settled:
            return path, found


def _overlap(first: Span, second: Span) -> bool:
    return first[0] < second[1] and second[0] < first[1]


class _Path:
    """Rows, and the boundaries before, between and after them."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = list(rows)
        self._text = unspaced_text(rows)
        self.boundaries = _boundaries(rows, (0, 0))

    def rows_within(self, span: Span) -> tuple[int, int]:
        """Give a span's first row and the one after its last, without blank rows at its ends."""
        start, end = span
        return bisect_right(self.boundaries, start) - 1, bisect_left(self.boundaries, end)

    def spans_of(self, stretch: list[Row]) -> list[Span]:
        """Find the places where whole rows have the stretch's text, of which none overlap."""
        text = unspaced_text(stretch)
        spans: list[Span] = []
        for side, offset in self._occurrences(text):
            for start in self._boundaries_at(side, offset):
                end = start[0] + len(text[0]), start[1] + len(text[1])
                is_free = not spans or spans[-1][1] <= start
                if is_free and self._has((start, end), text):
                    spans.append((start, end))
        return spans

    def lay(self, stretch: list[Row], apart_from: set[Span]) -> list[Span]:
        """Cut the rows as the stretch says wherever it fits, and return those places."""
        rows = [row for row in stretch if any(unspaced_text([row]))]
        spans = [span for span in self.spans_of(stretch) if span not in apart_from]
        for span in spans:
            first, stop = self.rows_within(span)
            self.rows[first:stop] = rows
            self.boundaries[first : stop + 1] = _boundaries(rows, span[0])
        return spans

    def places_around(self, stretch: list[Row], apart_from: list[Span]) -> Iterator[Span]:
        """Find the runs of rows that hold the stretch's text, though perhaps more text too."""
        text = unspaced_text(stretch)
        for side, offset in self._occurrences(text):
            if any(start[side] == offset for start, _ in apart_from):
                continue
            first, stop = self._rows_around(side, offset, len(text[side]))
            if all(text):
                low = self.boundaries[max(first - _NEARBY_ROWS, 0)]
                high = self.boundaries[min(stop + _NEARBY_ROWS, len(self.rows))]
                target_offset = self._text[1].find(text[1], low[1], high[1])
                if target_offset < 0:
                    continue
                target_first, target_stop = self._rows_around(1, target_offset, len(text[1]))
                first = min(first, target_first)
                stop = max(stop, target_stop)
            yield self.boundaries[first], self.boundaries[stop]

    def _rows_around(self, side: int, offset: int, length: int) -> tuple[int, int]:
        first = bisect_right(self.boundaries, offset, key=itemgetter(side)) - 1
        return first, bisect_left(self.boundaries, offset + length, key=itemgetter(side))

    def _occurrences(self, text: Pair) -> Iterator[tuple[int, int]]:
        """Give the side and offset of each place with the source, or with the target if that is all."""
        side = 0 if text[0] else 1
        offset = -1
        while text[side] and (offset := self._text[side].find(text[side], offset + 1)) >= 0:
            yield side, offset

    def _boundaries_at(self, side: int, offset: int) -> list[Boundary]:
        first = bisect_left(self.boundaries, offset, key=itemgetter(side))
        stop = bisect_right(self.boundaries, offset, key=itemgetter(side))
        return self.boundaries[first:stop]

    def _has(self, span: Span, text: Pair) -> bool:
        start, end = span
        _, stop = self.rows_within(span)
        return self.boundaries[stop : stop + 1] == [end] and all(
            self._text[side].startswith(text[side], start[side]) for side in (0, 1)
        )


def _boundaries(rows: list[Row], start: Boundary) -> list[Boundary]:
    boundaries = [start]
    for row in rows:
        source, target = unspaced_text([row])
        last = boundaries[-1]
        boundaries.append((last[0] + len(source), last[1] + len(target)))
    return boundaries
