"""Glyphs that stand side by side. A wide gap, as between cells or columns, ends a stretch of them."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from alignlib.formats.documents.pdf.glyphs import Glyph

# These are in the font's size.
_WIDE_GAP = 1.0
_UNFILLED_GAP = 0.3  # that spaces leave of a wide gap
_SAME_LINE = 0.6
_NEXT_ROW = 0.45  # by which text that starts further left is lower
_KERNING = 0.35  # by which a glyph may reach back into the one before it
_OVERPRINT = 0.12
_DRAWN_APART_GAP = 0.5
_SAME_EDGE = 0.25
_EQUAL_GAPS = 0.45
_NEXT_LINE = 2.6
_FULL_LINE = 8.0
_LEAST_TRACKING = 0.1
_LEAST_SPACE = 0.19

_COLUMN_LINES = 3  # that start at one place
_MOST_SPACES = 2  # between two words or sentences
_FIRST_ASIAN = "\u2e80"


@dataclass
class Stretch:
    """Glyphs on one line, from left to right. Its measures leave out the spaces at its ends."""

    glyphs: list[Glyph]
    left: float
    right: float
    base: float
    size: float

    @staticmethod
    def of(glyphs: list[Glyph]) -> "Stretch":
        inked = [glyph for glyph in glyphs if not glyph.text.isspace()]
        # The line's own size is not that of a bullet, an initial or a note's number.
        sample = inked[:: len(inked) // 8 + 1]
        # Latin letters within Asian text are often larger, but narrow.
        asian = [glyph for glyph in sample if glyph.text >= _FIRST_ASIAN]
        by_size = sorted(sample + asian, key=lambda glyph: glyph.size)
        usual = by_size[len(by_size) // 2]
        if len(inked) <= 4 or usual.text.isdigit():
            usual = by_size[-1]
        right = max(glyph.right for glyph in inked)
        return Stretch(glyphs, inked[0].left, right, usual.base, usual.size)


def stretches_of(glyphs: list[Glyph]) -> list[Stretch]:
    """Find the stretches of a page, in the order in which they are drawn."""
    rows = [list(map(Stretch.of, _cut_at_wide_gaps(row))) for row in _rows(glyphs)]
    return _with_neighbours_joined(_with_loose_lines_joined(rows))


def _rows(glyphs: list[Glyph]) -> list[list[Glyph]]:
    """Group glyphs that are drawn one after the other at one height, each group from its left."""
    rows: list[list[list[Glyph]]] = []  # each has runs of glyphs that are drawn rightwards
    level = previous = glyphs[0]
    run: list[Glyph] = []
    for glyph in glyphs:
        is_level = glyph.base == level.base or _are_level(glyph, level)
        # Beside a cell that is centred, two lines of the next may both be about level with it.
        is_below = (
            previous.base - glyph.base > _NEXT_ROW * glyph.size and glyph.left < previous.left
        )
        if not rows or not is_level or is_below:
            level = glyph
            run = []
            rows.append([run])
        elif not -_KERNING * glyph.size < glyph.left - previous.right < glyph.size or (
            glyph.left < previous.left + _OVERPRINT * glyph.size and glyph.text == previous.text
        ):
            run = []
            rows[-1].append(run)
        if glyph.size > level.size:
            level = glyph
        run.append(glyph)
        previous = glyph
    return list(map(_from_the_left, rows))


def _are_level(one: Glyph, other: Glyph) -> bool:
    smaller, larger = sorted((one.size, other.size))
    return abs(one.base - other.base) < min(_SAME_LINE * larger, smaller) and larger < 2.4 * smaller


def _from_the_left(runs: list[list[Glyph]]) -> list[Glyph]:
    """Put runs in order, without the glyphs that are drawn a second time to look bold."""
    row: list[Glyph] = []
    for run in sorted(runs, key=lambda run: run[0].left):
        if not row or run[0].left > row[-1].right - _OVERPRINT * run[0].size:
            row += run
            continue
        covered = row[bisect_left(row, run[0].left - run[0].size, key=lambda glyph: glyph.left) :]
        places = defaultdict(list)
        for glyph in covered:
            if abs(glyph.base - run[0].base) < _NEXT_ROW * glyph.size:
                places[glyph.text].append(glyph.left)
        fresh = [glyph for glyph in run if not _is_at(glyph, places[glyph.text])]
        middles = sorted(_middle(glyph) for glyph in covered if not glyph.text.isspace())
        if not any(_covers(glyph, middles) for glyph in fresh):
            # It fills a gap that was left for it, as glyphs of another font may.
            row[len(row) - len(covered) :] = _interleaved(covered, fresh)
        elif not all(glyph.text.isspace() for glyph in fresh):
            row += fresh
    return row


def _interleaved(covered: list[Glyph], run: list[Glyph]) -> list[Glyph]:
    """Sort a run in among other glyphs, without a row of spaces that it is drawn over."""
    spaces = [glyph for glyph in covered if glyph.text.isspace()]
    padding = [space for space in spaces if run and run[0].left <= _middle(space) <= run[-1].right]
    if len(padding) > 1:
        covered = [glyph for glyph in covered if glyph not in padding]
    return sorted(covered + run, key=_middle)


def _middle(glyph: Glyph) -> float:
    return (glyph.left + glyph.right) / 2


def _is_at(glyph: Glyph, lefts: list[float]) -> bool:
    reach = min(_OVERPRINT * glyph.size, (glyph.right - glyph.left) / 2)
    return any(abs(glyph.left - left) < reach for left in lefts)


def _covers(glyph: Glyph, places: list[float]) -> bool:
    """Tell whether the middle half of a glyph lies over one of some sorted places."""
    quarter = (glyph.right - glyph.left) / 4
    return bisect_left(places, glyph.left + quarter) < bisect_left(places, glyph.right - quarter)


def _cut_at_wide_gaps(row: list[Glyph]) -> list[list[Glyph]]:
    parts: list[list[Glyph]] = []
    start = 0
    last_inked = -1
    tracking = 0.0  # the gap between the last two letters, which a word's gap has twice more
    for position, glyph in enumerate(row):
        if glyph.text.isspace():
            continue
        inked = row[last_inked]
        gap = glyph.left - inked.right
        if gap > _WIDE_GAP * glyph.size and last_inked >= 0:
            spaces = row[last_inked + 1 : position]
            if tracking > _LEAST_TRACKING * glyph.size and row[last_inked - 1].text.isalpha():
                gap -= 2 * tracking
            unfilled = gap - sum(space.right - space.left for space in spaces)
            is_wide = gap > _WIDE_GAP * max(glyph.size, inked.size)
            if is_wide and (len(spaces) > _MOST_SPACES or unfilled > _UNFILLED_GAP * glyph.size):
                # A space goes with the glyph that it is nearer to.
                cut = position - sum(space.left - inked.right > gap / 2 for space in spaces)
                parts.append(row[start:cut])
                start = cut
        tracking = gap if last_inked == position - 1 and gap < _SAME_LINE * glyph.size else 0
        last_inked = position
    return [*parts, row[start:]] if last_inked >= 0 else []


def _joined(stretches: list[Stretch]) -> Stretch:
    return Stretch.of([glyph for stretch in stretches for glyph in stretch.glyphs])


def _with_loose_lines_joined(rows: list[list[Stretch]]) -> list[Stretch]:
    """Join the words of justified lines whose spaces are as wide as the gaps of a table."""
    lines = [stretch for row in rows for stretch in row]
    if len(lines) == len(rows):
        return lines
    margins = _Margins(lines)
    joined = []
    for row in rows:
        start = 0
        while start < len(row):
            end = _end_of_loose_line(row, start, margins)
            joined.append(_joined(row[start:end]) if end > start + 1 else row[start])
            start = end
    return joined


class _Margins:
    """The unbroken lines of a page, as evidence of where justified text stands."""

    def __init__(self, stretches: list[Stretch]) -> None:
        full = [each for each in stretches if each.right - each.left > _FULL_LINE * each.size]
        self._by_right = sorted(full, key=lambda line: line.right)
        self._rights = [line.right for line in self._by_right]
        self._by_base = sorted(stretches, key=lambda line: line.base)
        self._bases = [line.base for line in self._by_base]

    def frame(self, first: Stretch, last: Stretch) -> bool:
        """Tell whether other lines reach from about the first's left just to the last's right."""
        reach = _SAME_EDGE * last.size
        start = bisect_left(self._rights, last.right - reach)
        end = bisect_right(self._rights, last.right + reach)
        return any(
            abs(line.left - first.left) < 4 * line.size and line.base != last.base
            for line in self._by_right[start:end]
        )

    def is_gutter(self, before: Stretch, after: Stretch) -> bool:
        """Tell whether the line above or below also has an edge where a gap ends."""
        reach = _NEXT_LINE * after.size
        start = bisect_left(self._bases, after.base - reach)
        end = bisect_right(self._bases, after.base + reach)
        near = [line for line in self._by_base[start:end] if line.base != after.base]
        middle = (before.right + after.left) / 2
        if any(line.left < middle < line.right for line in near):
            return False
        return not near or any(abs(line.left - after.left) < 0.5 for line in near)


def _end_of_loose_line(row: list[Stretch], start: int, margins: _Margins) -> int:
    """Find where a justified line ends that begins with a stretch. It may be that one alone."""
    gaps = []
    line_end = start + 1
    for end, (before, after) in enumerate(pairwise(row[start : start + 100]), start + 2):
        gaps.append(after.left - before.right)
        is_even = max(gaps) - min(gaps) < _EQUAL_GAPS * max(after.size, min(gaps))
        if not is_even or _has_narrow_space(after, gaps[-1]):
            break
        # The first stretch may hold a label, so it tells only where there is no other gap.
        if len(gaps) == 1 and _has_narrow_space(before, gaps[0]):
            continue
        is_page_number = len(gaps) == 1 and all(glyph.text.isdigit() for glyph in after.glyphs)
        if margins.frame(row[start], after) and not is_page_number:
            is_table = all(margins.is_gutter(*pair) for pair in pairwise(row[start:end]))
            line_end = line_end if is_table else end
    return line_end


def _has_narrow_space(stretch: Stretch, gap: float) -> bool:
    """Tell whether a stretch has a space that was not widened to about a gap's width."""
    glyphs = stretch.glyphs
    inked = [position for position, glyph in enumerate(glyphs) if glyph.text != " "]
    for before, after in pairwise(inked):
        # Layout also leaves room beside Asian letters, which is no space.
        is_asian = max(glyphs[before].text, glyphs[after].text) >= _FIRST_ASIAN
        width = glyphs[after].left - glyphs[before].right
        if (after > before + 1 or not is_asian) and _LEAST_SPACE * stretch.size < width < gap / 2:
            return True
    return False


def _with_neighbours_joined(stretches: list[Stretch]) -> list[Stretch]:
    """Join stretches that touch but are not drawn in turn, and drop those that are drawn twice."""
    levels: list[list[int]] = []
    for index in sorted(range(len(stretches)), key=lambda index: stretches[index].base):
        stretch = stretches[index]
        if not levels or stretch.base - stretches[levels[-1][0]].base > _OVERPRINT * stretch.size:
            levels.append([])
        levels[-1].append(index)
    starts = Counter(round(stretch.left) for stretch in stretches)
    groups: list[list[int]] = []
    for level in levels:
        level.sort(key=lambda index: stretches[index].left)
        groups.append(level[:1])
        for index in level[1:]:
            before, after = stretches[groups[-1][-1]], stretches[index]
            size = min(before.size, after.size)
            is_alike = max(before.size, after.size) < 1.5 * size
            gap = (after.left - before.right) / size
            opens_column = starts[round(after.left)] >= _COLUMN_LINES
            if is_alike and -_KERNING < gap < _DRAWN_APART_GAP and not opens_column:
                groups[-1].append(index)
            elif not _is_copy(before, after):
                groups.append([index])
    return [
        _joined([stretches[index] for index in group]) if group[1:] else stretches[group[0]]
        for group in sorted(groups, key=min)
    ]


def _is_copy(one: Stretch, other: Stretch) -> bool:
    is_over = abs(one.left - other.left) < _OVERPRINT * one.size
    return is_over and [glyph.text for glyph in one.glyphs] == [
        glyph.text for glyph in other.glyphs
    ]
