"""The numbers of a list that runs on inside a paragraph, as in `Take: 1. A key, 2. A rag`."""

import re
from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

_ROMAN = "i ii iii iv v vi vii viii ix x".split()
_COUNTINGS = (
    [str(number) for number in range(1, 100)],
    list(ascii_lowercase),
    list(ascii_uppercase),
    _ROMAN,
    [numeral.upper() for numeral in _ROMAN],
)
_MARKER = re.compile(
    r"(?<![^\s(\uff1a\uff0c\uff1b\u3001\u3002])(\d\d?|[a-zA-Z]|[ivxIVX]{2,4})\.(?!\d)"
)
_LONGEST_ITEM = 400  # characters
_CONTEXT = 12  # characters before a marker that are looked at
_INTRODUCES = re.compile(r"(?:^|[:.!?(\u2013\u2014\uff1a\u3002])\s*$")
_COMMA = re.compile(r"[,;\uff0c\uff1b\u3001]\s*$")
# This list of the words for "and" and "or" is model-written.
_CONJUNCTIONS = """and or und oder sowie et ou y o e ed och eller og ja tai i lub oraz nebo és vagy ve
    și sau и или""".split()
_SEPARATES = re.compile(rf"(?:[.!?\u3002]|\s(?:{'|'.join(_CONJUNCTIONS)}))\s*$")


class _Marker(NamedTuple):
    """A number or letter with a full stop, and what stands before it."""

    name: str
    end: int
    is_introduced: bool  # by a colon, or by the start of a sentence
    follows_comma: bool
    is_separated: bool  # by punctuation or a conjunction


def list_marker_ends(paragraph: str) -> set[int]:
    """Find where each number of a list ends, with its full stop."""
    markers = list(map(_marker, _MARKER.finditer(paragraph)))
    if len(markers) < 2:
        return set()
    runs = (run for counting in _COUNTINGS for run in _runs(markers, counting))
    return {marker.end for run in runs if _is_list(run) for marker in run}


def _marker(match: re.Match[str]) -> _Marker:
    before = match.string[max(match.start() - _CONTEXT, 0) : match.start()]
    follows_comma = bool(_COMMA.search(before))
    is_separated = follows_comma or bool(_SEPARATES.search(before))
    is_introduced = bool(_INTRODUCES.search(before))
    return _Marker(match[1], match.end(), is_introduced, follows_comma, is_separated)


def _runs(markers: list[_Marker], counting: list[str]) -> list[list[_Marker]]:
    """Group the markers that count up from the start."""
    runs: list[list[_Marker]] = [[]]
    for marker in markers:
        run = runs[-1]
        if run and marker.end - run[-1].end > _LONGEST_ITEM:
            run = []
            runs.append(run)
        if marker.name == counting[0] and (marker.is_introduced or not _is_under_way(run)):
            runs.append([marker])
        elif _continues(marker, run, counting):
            run.append(marker)
    return runs


def _continues(marker: _Marker, run: list[_Marker], counting: list[str]) -> bool:
    if not 0 < len(run) < len(counting) or marker.name != counting[len(run)]:
        return False
    # Where the items are separated, a number inside of one is not the next item's.
    return marker.is_separated or len(run) == 1 or not run[1].is_separated


def _is_under_way(run: list[_Marker]) -> bool:
    return bool(run) and run[0].is_introduced


def _is_list(run: list[_Marker]) -> bool:
    """Tell a list from sentences that end in numbers, such as `See step 1. Then do step 2.`"""
    if len(run) < 2:
        return False
    first, second = run[:2]
    if second.follows_comma:
        return True
    return first.is_introduced and (second.is_separated or len(run) > 2)
