"""Scripts that are written without spaces between words."""

import re

# Thai, Lao, Burmese, Khmer, and Chinese and Japanese with their punctuation.
UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3000-\u9fff\uff00-\uffef\U00020000-\U0003ffff]"
)
_WIDE_MARK = re.compile("[\u3000-\u303f\uff01-\uff0f\uff1a-\uff1f]")
_QUOTES = "\u201c\u201d\u2018\u2019\u2026\u2014"


def space_between(before: str, after: str) -> str:
    """What a line end between two texts stands for."""
    ends = before[-1:], after[:1]
    unspaced = [bool(UNSPACED.match(own)) for own in ends]
    is_inside = all(unspaced) or (any(unspaced) and ends[unspaced[0]] in _QUOTES)
    return "" if is_inside or any(map(_WIDE_MARK.match, ends)) else " "
