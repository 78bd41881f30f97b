"""Plain text, and its paragraphs."""

import statistics
from itertools import groupby, pairwise

from alignlib.formats.documents.base import DocumentFormat, Paragraph, lines_within_limit
from alignlib.formats.documents.wrapping import BULLET, CLOSED, Wrapping
from alignlib.storage.paths import AnyPath
from alignlib.text.scripts import UNSPACED

_NARROWEST, _WIDEST = 20, 130  # margins, in characters


def paragraphs_of(lines: list[str]) -> list[str]:
    """Each line is a paragraph, unless the text was wrapped at a margin."""
    lines = [line.strip() for line in lines]
    blocks = [list(own) for is_text, own in groupby(lines, bool) if is_text]
    usual = _margin([ends for block in blocks for ends in pairwise(block)])
    paragraphs: list[list[str]] = []
    for block in blocks:
        margin = _margin(list(pairwise(block))) if len(block) > 2 else None
        margin = max(margin or 0, usual or 0) if not margin or len(block) < 5 else margin
        for before, line in pairwise(["", *block]):
            if margin and before and _goes_on(before, line, margin):
                paragraphs[-1].append(line)
            else:
                paragraphs.append([line])
    if all(len(own) == 1 for own in paragraphs):
        return [own[0] for own in paragraphs]
    return list(map(Wrapping(lines).joined, paragraphs))


def _margin(ends: list[tuple[str, str]]) -> int | None:
    """Where most of the longer lines break off in mid-sentence, if they do. Short ones say nothing."""
    lengths = [len(a) for a, _ in ends if len(a) >= _NARROWEST]
    if not lengths:
        return None
    width = int(statistics.quantiles(lengths, n=10)[-1]) if len(lengths) > 10 else max(lengths)
    long = [(a, b) for a, b in ends if len(a) > width / 2]
    broken = sum(
        _is_full(a, b, width) and not CLOSED.search(a) and (len(a) > 40 or not b[0].isupper())
        for a, b in long
    )
    return width if width <= _WIDEST and 2 * broken > len(long) else None


def _is_full(line: str, following: str, margin: int) -> bool:
    word = 1 if UNSPACED.match(following) else len(following.split()[0][:20])
    return len(line) + word >= 0.8 * margin


def _goes_on(line: str, following: str, margin: int) -> bool:
    if BULLET.match(following) or len(line) > 1.5 * margin:
        return False
    return _is_full(line, following, margin) or (following[0].islower() and len(line) > margin / 3)


def read_text(path: AnyPath, encoding: str | None) -> list[Paragraph]:
    return list(map(Paragraph, paragraphs_of(lines_within_limit(path, encoding))))


TEXT = DocumentFormat(read_text, (".txt", ".text"), has_lines=True)
