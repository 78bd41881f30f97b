"""Arabic, Hebrew and their like, from the order in which they stand to that of reading.

This undoes Unicode's bidirectional algorithm. Where two texts look the same, it gives the likelier.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

RIGHT_TO_LEFT = re.compile("[\u05d0-\u05f2\u0620-\u064a\u066e-\u06d3\u06fa-\u08d2\ufb1d-\ufb4f]")
_MIRRORED = str.maketrans("()[]{}<>\xab\xbb\u2039\u203a", ")(][}{><\xbb\xab\u203a\u2039")
# A glyph's kind is R or A for a Hebrew or an Arabic letter, L for any other, and D for a digit.
# The others are: a sign within numbers (:), plus and minus (-), one beside them (%), brackets,
# spaces (_) and all else (?).
_KINDS = {"R": "R", "AL": "A", "L": "L", "EN": "D", "AN": "D", "CS": ":", "ES": "-", "ET": "%"}
_LATIN = r"(?:D+(?::D+)*)?L(?:[^RA]*[LD])?"
# After an Arabic letter, a hyphen or a currency does not hold to a number.
_AMONG_ARABIC = re.compile(rf"{_LATIN}(?:(?<=D)%)?|D+(?::D+)*")
_AMONG_HEBREW = re.compile(rf"{_LATIN}(?:(?<=D)%)?|%?D+(?:[-:]D+)*%?")
_AMONG_LATIN = re.compile(r"(?:D[D:]*_)?[RA](?:[^L]*[RA])?")
_BETWEEN_WORDS = [[mark] for mark in "-,./?:;"]
_ENDS_ON_THE_LEFT = re.compile(r"^[.,:;!?\u060c\u061b\u061f]|[\u2022\u2014]$")
_ENDS_ON_THE_RIGHT = re.compile(r"[A-Za-z][.!]$|^\u2022")
# Where its neighbours show which a bracket is, they decide, for a page's fonts may disagree.
_OPENING = re.compile(r"(?<=[RALD])[()](?=_|$)")
_CLOSING = re.compile(r"(?<![RALD()])[()](?=[RALD])")
_AS_OPENING = str.maketrans(")]}\xbb", "([{\xab")
_AS_CLOSING = str.maketrans("([{\xab", ")]}\xbb")
_AS_SHAPED = re.compile(r"(?<![RALD])\([RA]|[RA]\)(?![RALD])")
_AS_WRITTEN = re.compile(r"(?<![RALD()?:])\)[RALD]|[RALD]\((?![RALD()?:])")


@cache
def _kind(text: str) -> str:
    if text in ("(", "[", "{", "\xab"):
        return "("
    if text in (")", "]", "}", "\xbb"):
        return ")"
    if text.isspace():
        return "_"
    if unicodedata.category(text[0]).startswith("P") and text[0] > "\u05ff":
        return {"\u066a": "%", "\u066b": ":", "\u066c": ":", "\u060c": ":"}.get(text[0], "?")
    kinds = (_KINDS.get(unicodedata.bidirectional(character)) for character in text)
    return next(filter(None, kinds), "?")


def _kinds(glyphs: list[str]) -> str:
    return "".join(map(_kind, glyphs))


class Direction:
    """What the lines of a page show of how it is to be read."""

    def __init__(self, lines: Iterable[list[str]]) -> None:
        kinds = "_".join(map(_kinds, lines))
        words = kinds.split("_")
        leftward_words = sum("R" in word or "A" in word for word in words)
        self.is_right_to_left = 2 * leftward_words > sum("L" in word for word in words)
        self._has_arabic = kinds.count("A") > kinds.count("R")
        # A bracket is drawn mirrored. Some files give it as it was written, and some as it looks.
        self._gives_shapes = len(_AS_SHAPED.findall(kinds)) >= len(_AS_WRITTEN.findall(kinds))

    def runs_leftwards(self, line: list[str]) -> bool | None:
        """Tell the direction of a line's paragraph, unless its characters do not show it."""
        kinds = _kinds(line)
        leftward_letters = kinds.count("R") + kinds.count("A")
        if leftward_letters > kinds.count("L"):
            return True
        if not self.is_right_to_left:
            return False
        text = "".join(line).strip()
        if _ENDS_ON_THE_LEFT.search(text):
            return True
        if _ENDS_ON_THE_RIGHT.search(text):
            return False
        return True if leftward_letters else None

    def read(self, line: list[str], runs_leftwards: bool) -> list[str]:
        """Put a line's glyphs, which are given from left to right, in the order of reading."""
        if runs_leftwards:
            return self._read_leftwards(line)
        read = list(line)
        for words in _AMONG_LATIN.finditer(_kinds(line)):
            read[slice(*words.span())] = self._read_leftwards(line[slice(*words.span())])
        return read

    def _read_leftwards(self, line: list[str]) -> list[str]:
        kinds = _kinds(line)
        turned = (
            [glyph.translate(_MIRRORED) for glyph in line] if self._gives_shapes else list(line)
        )
        for bracket in _OPENING.finditer(kinds):
            turned[bracket.start()] = line[bracket.start()].translate(_AS_OPENING)
        for bracket in _CLOSING.finditer(kinds):
            turned[bracket.start()] = line[bracket.start()].translate(_AS_CLOSING)
        pattern = _AMONG_ARABIC if self._has_arabic else _AMONG_HEBREW
        for rightward in pattern.finditer(kinds):
            start, end = rightward.span()
            # Where Latin words go on in the next line, a mark between them stays on their right.
            if start == 0 and kinds[end - 1] == "L" and line[end : end + 1] in _BETWEEN_WORDS:
                end += 1
            # Brackets that open among Latin words close with them.
            while kinds[end : end + 1] == ")" and _is_open(kinds[start:end]):
                end += 1
            turned[start:end] = line[start:end][::-1]
        return turned[::-1]


def _is_open(kinds: str) -> bool:
    return kinds.rfind("(") > kinds.rfind(")") or kinds.count("(") > kinds.count(")")
