"""One text file in which each paragraph is followed by its translation."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.batch import Batch, Clue, Detector, PairFormat, text_tables
from alignlib.formats.pairs.head import FileHead
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import primary
from alignlib.text.stop_words import stop_lists

_SAMPLE = 40  # lines
_FEWEST = 6  # lines
_LONGEST = 500  # characters of a line that count
_SURE = 8.0  # log-odds of being in the other language, for a line to be out of turn
_NEARLY_ALL = 0.9


def _ngrams(line: str) -> Counter[str]:
    """Count a line's characters, singly and in threes."""
    text = f" {line[:_LONGEST].lower()} "
    return Counter(text[at : at + size] for size in (1, 3) for at in range(len(text) - size + 1))


def _log_odds(line: Counter[str], first: Counter[str], second: Counter[str]) -> float:
    """Compare a line's n-grams with two languages'. Above 0, they are more like the second's."""
    first_total = first.total() + 1
    second_total = second.total() + 1
    mean_total = (first_total + second_total) / 2
    first_scale = mean_total / first_total
    second_scale = mean_total / second_total
    ratios = ((second[gram] * second_scale + 1) / (first[gram] * first_scale + 1) for gram in line)
    return sum(map(math.log, ratios)) / 2


def _alternates(head: FileHead) -> bool:
    """Tell whether nearly every line is more like the others of its turn than its neighbours."""
    count = min(len(head.lines) // 2 * 2, _SAMPLE)
    firsts = list(map(_ngrams, head.lines[0:count:2]))
    seconds = list(map(_ngrams, head.lines[1:count:2]))
    all_firsts = sum(firsts, Counter[str]())
    all_seconds = sum(seconds, Counter[str]())
    in_turn = 0
    for first, second in zip(firsts, seconds, strict=True):
        others = all_firsts - first, all_seconds - second
        in_turn += _log_odds(first, *others) < -1
        in_turn += _log_odds(second, *others) > 1
    return count >= _FEWEST and in_turn >= _NEARLY_ALL * count


def read_alternating(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    """A line that is out of turn gets a row of its own, so that no later pair is shifted."""
    lines = (line.strip() for _, line in numbered_lines(path, reading.encoding) if line.strip())
    head = list(islice(lines, _SAMPLE))
    first, second = (sum(map(_ngrams, head[turn::2]), Counter[str]()) for turn in (0, 1))

    def rows() -> Iterator[tuple[str | None, str | None]]:
        waiting = None
        for line in chain(head, lines):
            log_odds = _log_odds(_ngrams(line), first, second)
            if waiting is None and log_odds < _SURE:
                waiting = line
            elif log_odds < -_SURE:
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
    """Tell by their stop words whether the lines fit the languages better the other way round."""
    first, second = (re.findall(r"\w+", " ".join(head[turn::2]).lower()) for turn in (0, 1))

    def stop_words(words: list[str], language: str | None) -> int:
        stop_list = stop_lists().get(primary(language) or "", frozenset())
        return sum(word in stop_list for word in words)

    source, target = reading.languages
    straight = stop_words(first, source) + stop_words(second, target)
    turned = stop_words(second, source) + stop_words(first, target)
    return turned > straight


ALTERNATING = PairFormat(read_alternating, detector=Detector(Clue.LANGUAGE, _alternates))
