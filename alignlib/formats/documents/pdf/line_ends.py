"""What the end of a line stands for: a space, or nothing.

Korean, Thai, Chinese and Japanese may break anywhere, and few files draw the space at a break.
So the document's own spacing within its lines is the evidence.
"""

import math
import re
from collections import Counter
from functools import cached_property
from itertools import pairwise

from alignlib.formats.documents.pdf.order import PlacedLine
from alignlib.formats.documents.wrapping import Wrapping
from alignlib.text.scripts import UNSPACED, space_between

_HANGUL = re.compile("[\uac00-\ud7af]")
_IDEOGRAPHS = re.compile("[\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff]")
_LINK = re.compile(r"\]\(\w+://")  # as Markdown writes it
_OPEN_ADDRESS = re.compile(r"\bhttps?:(?://\S*[._=?-])?$")
_REST_OF_ADDRESS = re.compile(r"//|[a-z0-9_-]+[./_]\S*[\w/]")
_PART_OF_ADDRESS = re.compile(r"(?!https?://)\S*(?:[/_-]|\.\w)")
_DRAWN_SHARE = 0.15  # of the line ends, from which a file is taken to draw all their spaces
_ROOMY_SHARE = 0.2  # of the Korean line ends, from which a file is taken to keep words whole
_ROOMY = 1.35  # of the font's size: more than a syllable and a space
# The odds from which a space is put, where scripts usually have one and where they do not.
_USUAL_ODDS, _RARE_ODDS = -1.5, 1.0
_DISCOUNT = 0.75
_ALPHABET = 2000  # characters that may follow, about
_ORDER = 3


def _classed(text: str) -> str:
    """Write all Latin letters as one, and likewise digits and ideographs. Their kind is what counts."""
    text = re.sub("[A-Za-z]", "a", text)
    return _IDEOGRAPHS.sub("\u4e00", re.sub("[0-9]", "0", text))


class _SpacingModel:
    """A model of characters in threes, with Kneser-Ney smoothing, that knows where spaces stand."""

    def __init__(self, lines: list[str]) -> None:
        text = _classed("\n".join(lines))
        triples = Counter(map("".join, zip(text, text[1:], text[2:], strict=False)))
        pairs = Counter(triple[1:] for triple in triples)
        singles = Counter(pair[1:] for pair in pairs)
        self._counts = {**singles, **pairs, **triples}
        self._totals = Counter[str]()
        self._kinds = Counter[str]()
        for characters, count in self._counts.items():
            if "\n" not in characters[-1]:
                self._totals[characters[:-1]] += count
                self._kinds[characters[:-1]] += 1

    def odds_of_space(self, before: str, after: str) -> float:
        """Give the logarithm of the odds that a space stands between two texts."""
        before = _classed(before[1 - _ORDER :])
        after = _classed(after[: _ORDER - 1])
        return self._likelihood(before, f" {after}") - self._likelihood(before, after)

    def _likelihood(self, before: str, after: str) -> float:
        return sum(
            math.log(self._probability(before + after[:position], character))
            for position, character in enumerate(after)
        )

    def _probability(self, before: str, character: str) -> float:
        probability = 1 / _ALPHABET
        for context in ("", before[-1:], before[-2:]):
            if total := self._totals[context]:
                count = max(self._counts.get(context + character, 0) - _DISCOUNT, 0)
                probability = (count + _DISCOUNT * self._kinds[context] * probability) / total
        return probability


def _room(line: PlacedLine) -> float:
    """Measure the room that a line had left before it was justified, in the font's size."""
    piece = line.piece
    return (max(line.margin - piece.right, 0) + piece.spread) / piece.size


def _has_drawn_space(line: PlacedLine, following: PlacedLine) -> bool:
    return line.piece.ends_in_space or following.piece.starts_with_space


def _is_within_address(line: PlacedLine, after: str) -> bool:
    before = line.piece.text
    if " " not in before and "/" in before and _room(line) < 1 and _PART_OF_ADDRESS.match(after):
        return True
    goes_on = _OPEN_ADDRESS.search(before) and _REST_OF_ADDRESS.match(after)
    return bool(goes_on or _LINK.match(before[-1] + after))


class LineEnds:
    """A document's evidence of where its lines break between words, and where within one."""

    def __init__(self, paragraphs: list[list[PlacedLine]]) -> None:
        self._texts = [line.piece.text for lines in paragraphs for line in lines]
        self._wrapping = Wrapping(self._texts)
        breaks = [pair for lines in paragraphs for pair in pairwise(lines)]
        drawn = sum(_has_drawn_space(*pair) for pair in breaks)
        self._draws_spaces = drawn > _DRAWN_SHARE * len(breaks)
        korean = [line for line, _ in breaks if _HANGUL.match(line.piece.text[-1])]
        roomy = sum(_room(line) > _ROOMY for line in korean)
        is_ocr = any(line.piece.is_ocr for line in korean)
        self._keeps_words_whole = not is_ocr and roomy > _ROOMY_SHARE * len(korean)

    @cached_property
    def _model(self) -> _SpacingModel:
        return _SpacingModel(self._texts)

    def joined(self, lines: list[PlacedLine]) -> str:
        texts = [self._ending(line, following) for line, following in pairwise(lines)]
        return "".join([*texts, lines[-1].piece.text])

    def _ending(self, line: PlacedLine, following: PlacedLine) -> str:
        """Give a line's text as it is to stand before the next."""
        before, after = line.piece.text, following.piece.text
        edges = before[-1] + after[0]
        if edges[0] in "([" or edges[1] in ")]":
            return before
        if _HANGUL.search(edges) or UNSPACED.search(edges):
            return before + " " * self._is_at_space(line, following)
        if _is_within_address(line, after):
            return before
        return self._wrapping.ending(before, after)

    def _is_at_space(self, line: PlacedLine, following: PlacedLine) -> bool:
        if _has_drawn_space(line, following):
            return True
        before, after = line.piece.text, following.piece.text
        if _IDEOGRAPHS.match(before[-1]) and _IDEOGRAPHS.match(after[0]):
            return False
        is_usual = bool(space_between(before, after))
        if _HANGUL.search(before[-1] + after[0]):
            # Without a space before it, the next syllable would have fitted.
            had_room = _room(line) > 1.05 and re.match(r"[\uac00-\ud7af][\w ]", after)
            if self._keeps_words_whole:
                return True
            if had_room and not self._draws_spaces:
                return True
        if self._draws_spaces:
            return False
        return self._model.odds_of_space(before, after) > (_USUAL_ODDS if is_usual else _RARE_ODDS)
