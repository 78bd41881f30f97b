"""Plain text, and its paragraphs."""

import statistics
from itertools import groupby, pairwise

from alignlib.formats.documents.base import (
    DocumentFormat,
    Paragraph,
    ReadOptions,
    lines_within_limit,
)
from alignlib.formats.documents.wrapping import BULLET, CLOSED, Wrapping
from alignlib.storage.paths import AnyPath
from alignlib.text.scripts import UNSPACED

_NARROWEST, _WIDEST = 20, 130  # margins, in characters
_SURE_BLOCK = 5  # lines, for a block's own margin to overrule the document's
_LONGEST_HEADING = 40  # characters
_LONGEST_WORD = 20  # characters
_FULL = 0.8  # of the margin


def paragraphs_of(lines: list[str]) -> list[str]:
    """Each line is a paragraph, unless the text was wrapped at a margin."""
    lines = [line.strip() for line in lines]
    blocks = [list(block) for is_text, block in groupby(lines, bool) if is_text]
    usual = _margin([ends for block in blocks for ends in pairwise(block)])
    paragraphs: list[list[str]] = []
    for block in blocks:
        margin = _margin(list(pairwise(block))) if len(block) > 2 else 0
        if not margin or len(block) < _SURE_BLOCK:
            margin = max(margin, usual)
        for before, line in pairwise(["", *block]):
            if margin and before and _goes_on(before, line, margin):
                paragraphs[-1].append(line)
            else:
                paragraphs.append([line])
    if all(len(paragraph) == 1 for paragraph in paragraphs):
        return [line for (line,) in paragraphs]
    return list(map(Wrapping(lines).joined, paragraphs))


def _margin(ends: list[tuple[str, str]]) -> int:
    """Find the width at which most of the longer lines break off in mid-sentence, or give 0.

    `ends` has each line with the one that follows. Short lines say nothing.
    """
    lengths = [len(line) for line, _ in ends if len(line) >= _NARROWEST]
    if not lengths:
        return 0
    width = int(statistics.quantiles(lengths, n=10)[-1]) if len(lengths) > 10 else max(lengths)
    long = [(line, following) for line, following in ends if len(line) > width / 2]
    broken = sum(_breaks_off(line, following, width) for line, following in long)
    return width if width <= _WIDEST and 2 * broken > len(long) else 0


def _breaks_off(line: str, following: str, margin: int) -> bool:
    if not _is_full(line, following, margin) or CLOSED.search(line):
        return False
    return len(line) > _LONGEST_HEADING or not following[0].isupper()


def _is_full(line: str, following: str, margin: int) -> bool:
    """Tell whether the next word would have taken a line nearly to the margin."""
    word = 1 if UNSPACED.match(following) else len(following.split()[0][:_LONGEST_WORD])
    return len(line) + word >= _FULL * margin


def _goes_on(line: str, following: str, margin: int) -> bool:
    if BULLET.match(following) or len(line) > 1.5 * margin:
        return False
    return _is_full(line, following, margin) or (following[0].islower() and len(line) > margin / 3)


def read_text(path: AnyPath, options: ReadOptions) -> list[Paragraph]:
    return list(map(Paragraph, paragraphs_of(lines_within_limit(path, options.encoding))))


TEXT = DocumentFormat(read_text, extensions=(".txt", ".text"), has_lines=True, is_marked_up=False)
