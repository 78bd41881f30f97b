"""Scripts that are written without spaces between words."""

import re

# Thai, Lao, Burmese, Khmer, and Chinese and Japanese with their punctuation.
UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3000-\u9fff\uff00-\uffef\U00020000-\U0003ffff]"
)
_WIDE_MARK = re.compile("[\u3000-\u303f\uff01-\uff0f\uff1a-\uff1f]")
_QUOTES = "\u201c\u201d\u2018\u2019\u2026\u2014"


def space_between(before: str, after: str) -> str:
    """Give what a line end between two texts stands for: a space, or nothing."""
    last, first = before[-1:], after[:1]
    if _WIDE_MARK.match(last) or _WIDE_MARK.match(first):
        return ""
    if UNSPACED.match(last):
        return "" if UNSPACED.match(first) or first in _QUOTES else " "
    return "" if UNSPACED.match(first) and last in _QUOTES else " "
