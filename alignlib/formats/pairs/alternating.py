"""One text file in which each paragraph is followed by its translation."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.batch import Batch, PairFormat, text_tables
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import primary
from alignlib.text.stop_words import stop_lists

_SAMPLE, _FEWEST = 40, 6  # lines
_SURE = 8.0  # log-odds of being in the other language, for a line to be out of turn


def _grams(line: str) -> Counter[str]:
    text = f" {line[:500].lower()} "
    return Counter(text[k : k + size] for size in (1, 3) for k in range(len(text) - size + 1))


def _leaning(line: Counter[str], sides: list[Counter[str]]) -> float:
    """Above 0 if its letters are more like the second side's."""
    totals = [own.total() + 1 for own in sides]
    scale = [sum(totals) / 2 / own for own in totals]
    return (
        sum(
            math.log((sides[1][own] * scale[1] + 1) / (sides[0][own] * scale[0] + 1))
            for own in line
        )
        / 2
    )


def alternates(lines: list[str]) -> bool:
    """Whether nearly every line is more like the others of its turn than like its neighbours."""
    grams = list(map(_grams, lines[: min(len(lines) // 2 * 2, _SAMPLE)]))
    sides, right = [sum(grams[k::2], Counter[str]()) for k in (0, 1)], 0
    for k in range(0, len(grams), 2):
        others = [sides[side] - grams[k + side] for side in (0, 1)]
        right += (_leaning(grams[k], others) < -1) + (_leaning(grams[k + 1], others) > 1)
    return len(grams) >= _FEWEST and right >= 0.9 * len(grams)


def read_alternating(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    """A line that is out of turn gets a row of its own, so that no later pair is shifted."""
    lines = (line.strip() for _, line in numbered_lines(path, reading.encoding) if line.strip())
    head = list(islice(lines, _SAMPLE))
    sides = [sum(map(_grams, head[k::2]), Counter[str]()) for k in (0, 1)]

    def rows() -> Iterator[tuple[str | None, str | None]]:
        waiting = None
        for line in chain(head, lines):
            leaning = _leaning(_grams(line), sides)
            if waiting is None and leaning < _SURE:
                waiting = line
            elif leaning < -_SURE:
                yield waiting, None
                waiting = line
            else:
                yield waiting, line
                waiting = None
        if waiting is not None:
            yield waiting, None

    names = ["target", "source"] if _starts_with_the_target(head, reading) else ["source", "target"]
    return (Batch(table.select(["source", "target"])) for table in text_tables(rows(), names))


def _starts_with_the_target(head: list[str], reading: Reading) -> bool:
    words = [re.findall(r"\w+", " ".join(head[k::2]).lower()) for k in (0, 1)]
    lists = [stop_lists().get(primary(own) or "", frozenset()) for own in reading.languages]
    fits = [[sum(word in own for word in side) for side in words] for own in lists]
    return fits[0][1] + fits[1][0] > fits[0][0] + fits[1][1]


ALTERNATING = PairFormat(read_alternating)
