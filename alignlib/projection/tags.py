"""Inline XML-style tags: taken out of a source, and put into its target, well nested."""

import html
import re
from collections import Counter
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from alignlib.projection.spacing import Placed, written
from alignlib.projection.spans import Frame, LinkedPair, Span
from alignlib.text.scripts import UNSPACED

# XLIFF's codes hold the original's markup, which is no text.
_XLIFF_CODE = r"<(bpt|ept|ph|it)(?:\s[^<>]*)?(?<!/)>.*?</\1>"
# Elsewhere, as in DITA, `ph` holds a phrase. It is a code only if it has an id, and no plain words.
_CODE = (
    r"<(bpt|ept|(?:ph|it)(?=[^<>]*\s(?:id|x|pos)\s*=))(?:\s[^<>]*)?(?<!/)>"
    r"(?![^<&{%$\[\\]*[a-z]{2}[^<&{%$\[\\]*</ph>).*?</\1>"
)
_ELEMENT = r"""</?(?:[^\W_][\w:.-]*)(?:\s(?:[^<>"']|"[^"<]*"|'[^'<]*')*)?/?>"""
_TAG = re.compile(f"{_CODE}|{_ELEMENT}", re.S)
_XLIFF_TAG = re.compile(f"{_XLIFF_CODE}|{_ELEMENT}", re.S)
_NAME = re.compile(r"</?([\w:.-]+)")
_ANGULAR_END = re.compile(r"""<x(?:\s[^<>]*?)?\sid=["'](START|CLOSE)_""")
_OPENED_BY = {"ex": "bx", "ept": "bpt", "ec": "sc", "em": "sm"}
_DEEPEST = 200  # tags beyond that are placed singly


@dataclass
class Tag:
    """A tag that stands alone, or a pair of them with the tags that it holds."""

    opening: str
    start: int  # in the plain text
    end: int
    closing: str = ""  # none for a tag that stands alone
    inner: list["Tag"] = field(default_factory=list)
    is_empty: bool = False  # it stands for something that a program puts in
    follows_space: bool = False
    precedes_space: bool = False

    @property
    def is_placeholder(self) -> bool:
        holds_no_text = self.start == self.end
        return self.is_empty or (holds_no_text and any(tag.is_placeholder for tag in self.inner))


class UntaggedText(NamedTuple):
    text: str
    tags: list[Tag]  # the outermost ones


def untagged(text: str, is_xliff: bool = False) -> UntaggedText:
    """Take the tags out of a text. One that is not closed in its turn stands alone."""
    root = Tag("", 0, 0)
    stack = [root]
    plain = ""
    at = 0
    for match in (_XLIFF_TAG if is_xliff else _TAG).finditer(text):
        plain += html.unescape(text[at : match.start()])
        at = match.end()
        markup = match[0]
        name = _name(markup)
        is_closing = markup.startswith("</") or name in _OPENED_BY
        if is_closing and (depth := _depth_of_opening(stack, name)):
            _leave_open(stack, depth + 1)
            tag = stack.pop()
            tag.end = len(plain)
            tag.closing = markup
            tag.precedes_space = text[at : at + 1].isspace()
            continue
        tag = Tag(markup, len(plain), len(plain))
        stack[-1].inner.append(tag)
        is_empty = markup.endswith("/>") or bool(match[1]) or name == "br"
        opens = not is_closing and (not is_empty or name in _OPENED_BY.values())
        tag.is_empty = is_empty and not opens and not is_closing and name != "br"
        tag.follows_space = text[match.start() - 1 : match.start()].isspace()
        tag.precedes_space = text[at : at + 1].isspace()
        if opens and len(stack) < _DEEPEST:
            stack.append(tag)
        elif plain[-1:].isalnum() and text[at : at + 1].isalnum():
            plain += " "
    _leave_open(stack, 1)
    return UntaggedText(plain + html.unescape(text[at:]), root.inner)


def share_a_tag(source: str, target: str) -> bool:
    """Tell whether the two texts have a tag of the same name."""
    source_names, target_names = (
        {_name(match[0]) for match in _TAG.finditer(text)} for text in (source, target)
    )
    return bool(source_names & target_names)


def _name(markup: str) -> str:
    """Give a tag's name. Angular writes the two ends of a pair as placeholders."""
    if end := _ANGULAR_END.match(markup):
        return "bx" if end[1] == "START" else "ex"
    name = _NAME.match(markup)
    return name[1] if name else ""


def _depth_of_opening(stack: list[Tag], closing: str) -> int:
    """Find the open tag that one of this name closes, or give 0.

    XLIFF's codes may overlap, so one of them closes only the innermost tag.
    """
    depths = range(len(stack) - 1, 0, -1)
    if closing in _OPENED_BY:
        depths = depths[:1]
    wanted = _OPENED_BY.get(closing, closing)
    return next((depth for depth in depths if _name(stack[depth].opening) == wanted), 0)


def _leave_open(stack: list[Tag], depth: int) -> None:
    """Let the tags from that depth on stand alone. What they held follows them."""
    while len(stack) > depth:
        tag = stack.pop()
        stack[-1].inner += tag.inner
        tag.inner = []


def tagged(pair: LinkedPair, tags: list[Tag], escape: Callable[[str], str] = str) -> str:
    """Give the target with every tag once."""
    placed = (
        each._replace(place=_outside_words(pair.target, each.place, each.markup.startswith("</")))
        for each in _placed(pair, tags, pair.whole)
    )
    return written(pair.target, placed, escape)


def _outside_words(text: str, at: int, is_closing: bool) -> int:
    """A token may end inside a word, as before 's. A tag moves outwards from there."""
    while (
        0 < at < len(text)
        and re.fullmatch(r"\w\w|\w['\u2019](?=\w)", text[at - 1 : at + 1])
        and not UNSPACED.search(text[at - 1 : at + 1])
    ):
        at += 1 if is_closing else -1
    return at


def _placed(pair: LinkedPair, tags: list[Tag], frame: Frame) -> Iterator[Placed]:
    """Give the markup of these tags and those inside them in order, each with its character."""
    stretches = [pair.tokens(tag.start, tag.end) for tag in tags]
    spans = _target_spans(pair, tags, stretches, frame)
    for number in sorted(spans, key=lambda number: (spans[number], number)):
        tag = tags[number]
        first, stop = spans[number]
        if stop > first:
            start, end = pair.characters(first, stop)
        else:
            start = end = _point(pair, tag, first, frame.target)
        inner = _placed(pair, tag.inner, Frame(stretches[number], spans[number]))
        if tag.is_placeholder:
            markup = "".join([tag.opening, *(each.markup for each in inner), tag.closing])
            yield Placed(start, markup, True, tag.follows_space, tag.precedes_space)
            continue
        yield Placed(start, tag.opening)
        for each in inner:
            yield each._replace(place=min(max(each.place, start), end))
        if tag.closing:
            yield Placed(end, tag.closing)


def _target_spans(
    pair: LinkedPair, tags: list[Tag], stretches: list[Span], frame: Frame
) -> dict[int, Span]:
    """Find target tokens for each stretch, by its number. None overlap, and the surest go first."""
    rooms = [frame.target]  # the stretches of the target that are still free
    unhindered = {
        number: pair.best((first, stop), rooms, frame)
        for number, (first, stop) in enumerate(stretches)
        if stop > first
    }
    confidences = {number: best.confidence if best else 0 for number, best in unhindered.items()}
    spans: dict[int, Span] = {}
    for number in sorted(unhindered, key=lambda number: -confidences[number]):
        best = pair.best(stretches[number], rooms, frame) if spans else unhindered[number]
        if best:
            spans[number] = best.start, best.end
            rooms = _without(rooms, spans[number])
    holes = pair.holes() if any(tag.is_placeholder for tag in tags) else Counter()
    for number, stretch in enumerate(stretches):
        if number not in spans:
            is_placeholder = tags[number].is_placeholder
            free_holes = set(holes.elements()) if is_placeholder else ()
            spans[number] = _unlinked_span(pair, stretch, rooms, free_holes)
            rooms = _without(rooms, spans[number])
            if is_placeholder:
                holes[spans[number][0]] -= 1
    return spans


def _unlinked_span(
    pair: LinkedPair, stretch: Span, rooms: list[Span], holes: Container[int]
) -> Span:
    """Place a tag that has no words, or none with a link. It gets as many tokens as are free."""
    first, stop = stretch
    at = pair.boundary(first, [j for low, high in rooms for j in range(low, high + 1)], holes)
    free_until = next((high for low, high in rooms if low <= at < high), at)
    return at, min(at + stop - first, free_until)


def _without(rooms: list[Span], taken: Span) -> list[Span]:
    start, end = taken
    left = []
    for low, high in rooms:
        if low <= start and end <= high:
            left += [(low, start), (end, high)]
        else:
            left.append((low, high))
    return left


def _point(pair: LinkedPair, tag: Tag, at: int, bounds: Span) -> int:
    """Place a lone tag before token `at` if it follows a space, else right after the token before."""
    if not pair.target_spans:
        return 0
    first, stop = bounds
    leads = pair.source[tag.start - 1 : tag.start].isspace() or at <= first
    if (leads and at < stop) or at == 0:
        start, _ = pair.target_spans[at]
        return start
    _, end = pair.target_spans[at - 1]
    return end
