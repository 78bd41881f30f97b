"""Inline XML-style tags: taken out of a source, and put into its target, well nested."""

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from alignlib.projection.spans import Frame, LinkedPair, Span
from alignlib.text.scripts import UNSPACED

# XLIFF's codes hold the original's markup, which is no text.
_TAG = re.compile(
    r"""<(ph|bpt|ept|it)(?:\s[^<>]*)?(?<!/)>.*?</\1>|</?(?:[^\W_][\w:.-]*)(?:\s(?:[^<>"']|"[^"<]*"|'[^'<]*')*)?/?>""",
    re.S,
)
_NAME = re.compile(r"</?([\w:.-]+)")
_OPENED_BY = {"ex": "bx", "ept": "bpt", "ec": "sc"}
_DEEPEST = 200  # tags beyond that are placed singly


@dataclass
class Tag:
    """A tag that stands alone, or a pair of them with the tags that it holds."""

    opening: str
    start: int  # in the plain text
    end: int
    closing: str = ""  # none for a tag that stands alone
    inner: list["Tag"] = field(default_factory=list)


class UntaggedText(NamedTuple):
    text: str
    tags: list[Tag]  # the outermost ones


def untagged(text: str) -> UntaggedText:
    """Take the tags out of a text. One that is not closed in its turn stands alone."""
    root = Tag("", 0, 0)
    stack = [root]
    plain = ""
    at = 0
    for match in _TAG.finditer(text):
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
            continue
        tag = Tag(markup, len(plain), len(plain))
        stack[-1].inner.append(tag)
        is_empty = markup.endswith("/>") or bool(match[1]) or name == "br"
        opens = not is_closing and (not is_empty or name in _OPENED_BY.values())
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
    pieces = []
    at = 0
    for place, markup in _placed(pair, tags, pair.whole):
        place = max(_outside_words(pair.target, place, markup.startswith("</")), at)
        pieces += [escape(pair.target[at:place]), markup]
        at = place
    return "".join([*pieces, escape(pair.target[at:])])


def _outside_words(text: str, at: int, is_closing: bool) -> int:
    """A token may end inside a word, as before 's. A tag moves outwards from there."""
    while (
        0 < at < len(text)
        and re.fullmatch(r"\w\w|\w['\u2019](?=\w)", text[at - 1 : at + 1])
        and not UNSPACED.search(text[at - 1 : at + 1])
    ):
        at += 1 if is_closing else -1
    return at


def _placed(pair: LinkedPair, tags: list[Tag], frame: Frame) -> Iterator[tuple[int, str]]:
    """Give the markup of these tags and those inside them in order, each with its character."""
    stretches = [pair.tokens(tag.start, tag.end) for tag in tags]
    spans = _target_spans(pair, stretches, frame)
    for number in sorted(spans, key=lambda number: (spans[number], number)):
        tag = tags[number]
        first, stop = spans[number]
        if stop > first:
            start, end = pair.characters(first, stop)
        else:
            start = end = _point(pair, tag, first, frame.target)
        yield start, tag.opening
        for at, markup in _placed(pair, tag.inner, Frame(stretches[number], spans[number])):
            yield min(max(at, start), end), markup
        if tag.closing:
            yield end, tag.closing


def _target_spans(pair: LinkedPair, stretches: list[Span], frame: Frame) -> dict[int, Span]:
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
    for number, stretch in enumerate(stretches):
        if number not in spans:
            spans[number] = _unlinked_span(pair, stretch, rooms)
            rooms = _without(rooms, spans[number])
    return spans


def _unlinked_span(pair: LinkedPair, stretch: Span, rooms: list[Span]) -> Span:
    """Place a tag that has no words, or none with a link. It gets as many tokens as are free."""
    first, stop = stretch
    at = pair.boundary(first, [j for low, high in rooms for j in range(low, high + 1)])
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
