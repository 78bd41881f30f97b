"""Writing markup into a target. A placeholder is a word on the screen, so it needs its spaces."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from alignlib.text.scripts import UNSPACED


class Placed(NamedTuple):
    """Markup, with the character of the target before which it goes."""

    place: int
    markup: str
    is_placeholder: bool = False  # or a tag around nothing but placeholders
    follows_space: bool = False  # in the source
    precedes_space: bool = False


def written(target: str, placed: Iterable[Placed], escape: Callable[[str], str]) -> str:
    """Put markup into a target, in order. Only spaces beside placeholders are ever added."""
    pieces = []
    at = 0
    last = ""  # the character that is shown last, with a letter for a placeholder
    owes_space = False
    for each in placed:
        place = max(each.place, at)
        if each.is_placeholder:
            place = _place_in_gap(target, at, place, each, is_first=not last)
        text = target[at:place]
        if owes_space and _takes_space(text[:1]):
            text = f" {text}"
        last = text[-1:] or last
        if each.follows_space and (_takes_space(last) or last in tuple(".,:;!?")):
            text += " "
        pieces += [escape(text), each.markup]
        owes_space = each.precedes_space or (owes_space and not text and not each.is_placeholder)
        if each.is_placeholder:
            last = "x"
        at = place
    rest = target[at:]
    return "".join([*pieces, " " * (owes_space and _takes_space(rest[:1])), escape(rest)])


def _takes_space(character: str) -> bool:
    return character.isalnum() and not UNSPACED.match(character)


def _place_in_gap(target: str, earliest: int, place: int, tag: Placed, is_first: bool) -> int:
    """Choose a placeholder's place among the spaces at a place: after one of them, or before all."""
    start = earliest + len(target[earliest:place].rstrip())
    end = len(target) - len(target[place:].lstrip())
    if start == end or (is_first and start == earliest):
        return start
    is_hole = end - start > 1 or not target[end : end + 1].isalnum()
    return start + 1 if is_hole or tag.follows_space else start
