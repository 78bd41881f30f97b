"""Inline XML-style tags: taken out of a source, and put into its target, well nested."""

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from alignlib.projection.spans import LinkedPair, Span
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
    opening: str
    start: int  # in the plain text
    end: int
    closing: str = ""  # none for a tag that stands alone
    inner: list["Tag"] = field(default_factory=list)


def untagged(text: str) -> tuple[str, list[Tag]]:
    """The plain text, and its outermost tags. One that is not closed in its turn stands alone."""
    plain, at, stack = "", 0, [root := Tag("", 0, 0)]
    for match in _TAG.finditer(text):
        plain, at, name = (
            plain + html.unescape(text[at : match.start()]),
            match.end(),
            _name(match[0]),
        )
        is_closing, is_empty = (
            match[0].startswith("</") or name in _OPENED_BY,
            match[0].endswith("/>") or bool(match[1]),
        )
        wanted = _OPENED_BY.get(name, name)
        depth = (
            next((k for k in range(len(stack) - 1, 0, -1) if _name(stack[k].opening) == wanted), 0)
            if is_closing
            else 0
        )
        if depth and (name not in _OPENED_BY or depth == len(stack) - 1):
            _leave_open(stack, depth + 1)
            own = stack.pop()
            own.end, own.closing = len(plain), match[0]
            continue
        stack[-1].inner.append(own := Tag(match[0], len(plain), len(plain)))
        if (
            not is_closing
            and (not is_empty or name in _OPENED_BY.values())
            and len(stack) < _DEEPEST
            and name != "br"
        ):
            stack.append(own)
        elif plain[-1:].isalnum() and text[at : at + 1].isalnum():
            plain += " "
    _leave_open(stack, 1)
    return plain + html.unescape(text[at:]), root.inner


def _name(tag: str) -> str:
    return found[1] if (found := _NAME.match(tag)) else ""


def _leave_open(stack: list[Tag], depth: int) -> None:
    while len(stack) > depth:
        own = stack.pop()
        stack[-1].inner += own.inner
        own.inner = []


def tagged(pair: LinkedPair, tags: list[Tag], escape: Callable[[str], str] = str) -> str:
    """The target, with every tag once."""
    pieces, at = [], 0
    frame = (0, len(pair.source_spans)), (0, len(pair.target_spans))
    for place, markup in _placed(pair, tags, frame):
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


def _placed(
    pair: LinkedPair, tags: list[Tag], frame: tuple[Span, Span]
) -> Iterator[tuple[int, str]]:
    """Tags of one level do not overlap. The surest choose first."""
    own = [pair.tokens(tag.start, tag.end) for tag in tags]
    rooms, spans = [frame[1]], dict[int, Span]()
    first = {k: pair.best(own[k], rooms, frame) for k in range(len(tags)) if own[k][1] > own[k][0]}
    for k in sorted(first, key=lambda k: -found.confidence if (found := first[k]) else 0):
        if found := pair.best(own[k], rooms, frame) if spans else first[k]:
            spans[k] = start, end = found[:2]
            rooms = [
                part
                for a, b in rooms
                for part in ([(a, start), (end, b)] if a <= start and end <= b else [(a, b)])
            ]
    for k in (k for k in range(len(tags)) if k not in spans):
        at = pair.boundary(own[k][0], [j for a, b in rooms for j in range(a, b + 1)])
        is_free = own[k][1] > own[k][0] and any(
            a <= at < b for a, b in rooms
        )  # its words have no link
        size = (
            min(own[k][1] - own[k][0], next(b for a, b in rooms if a <= at < b) - at)
            if is_free
            else 0
        )
        spans[k] = at, at + size
        rooms = [
            part
            for a, b in rooms
            for part in ([(a, at), (at + size, b)] if a <= at and at + size <= b else [(a, b)])
        ]
    for k in sorted(spans, key=lambda k: (*spans[k], k)):
        (start, end), tag = spans[k], tags[k]
        a, b = (
            pair.characters(start, end)
            if end > start
            else (_point(pair, tag, start, frame[1]),) * 2
        )
        yield a, tag.opening
        yield from (
            (min(max(at, a), b), markup)
            for at, markup in _placed(pair, tag.inner, (own[k], (start, end)))
        )
        if tag.closing:
            yield b, tag.closing


def _point(pair: LinkedPair, tag: Tag, at: int, bounds: Span) -> int:
    """Before a token if the source has it after a space, and else right after the token before."""
    if not pair.target_spans:
        return 0
    leads = pair.source[tag.start - 1 : tag.start].isspace() or at <= bounds[0]
    return (
        pair.target_spans[at][0]
        if (leads and at < bounds[1]) or not at
        else pair.target_spans[at - 1][1]
    )
