"""The syntax of ICU's messages, such as `{count, plural, one {# file} other {# files}}`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

CHOICE = re.compile(
    r"\{\s*(?P<name>[\w.]+)\s*,\s*(?:plural|select|selectordinal)\s*,(?:\s*offset:\s*\d+)?"
)
_BRANCH = re.compile(r"\s*=?[\w-]+\s*\{")
_END = re.compile(r"\s*\}")
_IN_BRANCH = re.compile(rf"{CHOICE.pattern}|\{{[^{{}}]*\}}|[#}}]")


class Syntax(NamedTuple):
    """A stretch of a message that is no text."""

    start: int
    end: int
    argument: str | None = None  # that it opens a choice on
    is_broken: bool = False  # that choice never closes


def syntax_of(text: str) -> Iterator[Syntax]:
    """Find the syntax of a text's choices, in order. Plain arguments such as `{name}` are none."""
    open_choices: list[str] = []
    position = 0
    while mark := (_IN_BRANCH if open_choices else CHOICE).search(text, position):
        position = mark.end()
        if mark[0] == "#":
            yield Syntax(*mark.span())
        elif mark["name"] or mark[0] == "}":
            if mark["name"]:
                open_choices.append(mark["name"])
            following = _BRANCH.match(text, position) or _END.match(text, position)
            if not following:
                yield Syntax(*mark.span(), open_choices.pop(), is_broken=True)
                continue
            if following[0].endswith("}"):
                open_choices.pop()
            position = following.end()
            yield Syntax(mark.start(), position, mark["name"])
    for name in open_choices:
        yield Syntax(len(text), len(text), name, is_broken=True)
