"""Plain text, and its paragraphs."""

import re
import statistics
from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    pass

from alignlib.formats.documents.base import DocumentFormat, lines_within_limit

_CLOSED = re.compile(r"""[.!?:。！？][\s"'”’»)\]]*$""")  # noqa: RUF001
_BULLET = re.compile(r"\s*(?:[-*•]|\(?\w{1,2}[.)])\s")
_UNSPACED = re.compile("[\u0e00-\u0eff\u3000-\u9fff\uff00-\uffef]")


def paragraphs_of(lines: list[str]) -> list[str]:
    """Each line is a paragraph, unless the text was wrapped at a margin."""
    lines = [line.strip() for line in lines]
    inner = [a for a, b in pairwise(lines) if a and b]
    width = max(map(len, inner), default=0)
    if len(inner) > 10:
        width = int(statistics.quantiles(map(len, inner), n=10)[-1])

    def is_full(line: str, following: str) -> bool:
        return len(line) + len(following.split()[0][:20]) >= 0.8 * width

    open_ends = sum(
        is_full(a, b) and not _CLOSED.search(a) and (len(a) > 40 or not b[0].isupper())
        for a, b in pairwise(lines)
        if a and b
    )
    is_wrapped = 20 <= width <= 130 and 2 * open_ends > len(inner)
    paragraphs: list[list[str]] = []
    for before, line in pairwise(["", *lines]):
        goes_on = is_wrapped and before and line and not _BULLET.match(line)
        if goes_on and (is_full(before, line) or line[0].islower()):
            paragraphs[-1] += [space_between(before, line), line]
        elif line:
            paragraphs.append([line])
    return ["".join(parts) for parts in paragraphs]


def space_between(before: str, after: str) -> str:
    return "" if _UNSPACED.match(before[-1:]) and _UNSPACED.match(after[:1]) else " "


TEXT = DocumentFormat(lines_within_limit, (".txt", ".text", ".md"))
