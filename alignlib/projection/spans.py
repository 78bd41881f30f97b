"""Where a stretch of the source is in the target.

A target token gains by the probability of its links into the stretch, and loses by that of its
links elsewhere. The best span is the run of tokens with the greatest sum.
"""

import re
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array

Span = tuple[int, int]
_TOKEN_PENALTY = 0.03  # on each token, so that unlinked ones at an edge stay out
_EDGE_BONUS = 0.45  # for reaching a sentence's edge as the source does
_OUTSIDE_WEIGHT = 0.7  # of links elsewhere
_PUNCTUATION_WEIGHT = 0.4  # of the links of a token that is no word
_WEAKLY_LINKED = 0.4  # a token whose links add up to less may go with its neighbour
_MOST_UNLINKED_TOKENS = 2000  # on each side of a pair that has no links, as it may be huge
# What a place for a lone tag costs or gains, beside the links that cross it.
_SAME_TOKEN_BONUS = 0.3  # the token before it is the same as in the source
_DISTANCE_PENALTY = 0.01  # for each token from the diagonal
_SAME_END_BONUS = 9  # it is at the sentence's start or end, as in the source
_HOLE_BONUS = 12  # the target's spacing shows that something was taken out there
_BRACKETS = {"(": ")", "{": "}", "[": "]", "\uff08": "\uff09", "\u300c": "\u300d"}
_QUOTES = frozenset("„“ “” „” ”” \"\" '' ‘’ ‚‘ «» »« ‹›".split())  # noqa: RUF001
_LIKE_HOLE_BONUS = 12  # it is in brackets or quotes if, and only if, it is so in the source
_REACH = 4  # tokens by which a span may grow to close a bracket


class ProjectedSpan(NamedTuple):
    """A stretch of the target, in tokens or in characters."""

    start: int
    end: int
    confidence: float


class Frame(NamedTuple):
    """The tokens of the tag, or the whole sentence, that holds a stretch."""

    source: Span
    target: Span


class _TokenRun(NamedTuple):
    """The best tokens within one free stretch of the target."""

    score: float
    span: Span
    room: Span


@dataclass(frozen=True)
class LinkedPair:
    """A sentence pair with its tokens and the probabilities of their links."""

    source: str
    target: str
    source_spans: list[Span]  # of the tokens, in characters
    target_spans: list[Span]
    weights: Array  # float[source tokens, target tokens]

    @staticmethod
    def of(
        source: str,
        target: str,
        spans: list[list[Span] | None],
        links: list[tuple[int, int, float]],
    ) -> "LinkedPair":
        """Make one from each side's tokens. A side with no spans was cut at its spaces."""
        source_spans, target_spans = (
            given or [token.span() for token in re.finditer(r"\S+", text)]
            for given, text in zip(spans, (source, target), strict=True)
        )
        if not links:
            source_spans = source_spans[:_MOST_UNLINKED_TOKENS]
            target_spans = target_spans[:_MOST_UNLINKED_TOKENS]
        weights = np.zeros((len(source_spans), len(target_spans)), np.float32)
        for i, j, probability in links:
            weights[i, j] = probability
        return LinkedPair(source, target, source_spans, target_spans, weights)

    @property
    def whole(self) -> Frame:
        return Frame((0, len(self.source_spans)), (0, len(self.target_spans)))

    def tokens(self, start: int, end: int) -> Span:
        """Find the source tokens that these characters touch."""
        first = sum(token_end <= start for _, token_end in self.source_spans)
        if end <= start:
            return first, first
        stop = sum(token_start < end for token_start, _ in self.source_spans)
        return first, max(stop, first)

    def characters(self, start: int, end: int) -> Span:
        """Find the characters that these target tokens cover."""
        first, _ = self.target_spans[start]
        _, stop = self.target_spans[end - 1]
        return first, stop

    def best(self, stretch: Span, rooms: list[Span], frame: Frame) -> ProjectedSpan | None:
        """Find the target tokens for some source tokens, within one of the free `rooms`.

        Gives None if nothing is linked to them.
        """
        first, stop = stretch
        inside = self.weights[first:stop].sum(0)
        outside = self.weights.sum(0) - inside
        frame_first, frame_stop = frame.source
        opens = not self._has_source_word(frame_first, first)
        closes = not self._has_source_word(stop, frame_stop)
        run = max(self._runs(inside, outside, rooms, frame, opens, closes), default=None)
        if run is None:
            return None
        start, end = run.room if opens and closes else run.span
        if not (opens or closes or inside[start:end].any()):
            return None
        start, end = self._with_edges(stretch, (start, end), run.room, inside + outside)
        if _unpaired([self._source_token(i) for i in range(first, stop)]) is None:
            start, end = self._with_brackets_whole((start, end), run.room)
        kept = inside[start:end].sum()
        purity = kept / max(inside.sum() + outside[start:end].sum(), 1e-6)
        coverage = min(kept / max(min(stop - first, end - start), 1), 1)
        return ProjectedSpan(start, end, round(float(purity * coverage), 4))

    def _runs(
        self,
        inside: Array,
        outside: Array,
        rooms: list[Span],
        frame: Frame,
        opens: bool,
        closes: bool,
    ) -> Iterator[_TokenRun]:
        """Give each room's best run, for a stretch that perhaps `opens` or `closes` its frame."""
        is_word = np.array([self._is_target_word(j) for j in range(len(inside))], np.bool_)
        token_weights = np.where(is_word, 1, _PUNCTUATION_WEIGHT)
        gains = (inside - _OUTSIDE_WEIGHT * outside) * token_weights - _TOKEN_PENALTY
        is_outermost = frame.source == self.whole.source
        start_bonus = _EDGE_BONUS if is_outermost and opens else 0.0
        end_bonus = _EDGE_BONUS if is_outermost and closes else 0.0
        frame_first, frame_stop = frame.target
        words_before = np.append(0, is_word[frame_first:frame_stop].cumsum())
        for low, high in rooms:
            if high <= low:
                continue
            sums = np.append(0, gains[low:high].cumsum())
            words = words_before[np.arange(low, high + 1) - frame_first]
            start_scores = -sums + start_bonus * (words == 0)
            end_scores = sums + end_bonus * (words == words_before[-1])
            totals = np.maximum.accumulate(start_scores[:-1]) + end_scores[1:]
            end = int(totals.argmax()) + 1
            start = int(start_scores[:end].argmax())
            yield _TokenRun(float(totals.max()), (low + start, low + end), (low, high))

    def _with_edges(self, stretch: Span, span: Span, room: Span, linked: Array) -> Span:
        """Let marks at the edges go as the source's do, and cut no word at a hyphen unless it is."""
        source_first, source_stop = stretch
        start, end = span
        start = self._moved_edge(start, end - 1, -1, source_first, room, linked)
        last = self._moved_edge(end - 1, start, 1, source_stop - 1, room, linked)
        return start, last + 1

    def _with_brackets_whole(self, span: Span, room: Span) -> Span:
        """Let a span hold both of two brackets, or neither. One at its edge is left out."""
        start, end = span
        low, high = room
        tokens = [self._target_token(j) for j in range(high)]
        while end - start > 1 and (lone := _unpaired(tokens[start:end])) is not None:
            lone += start
            opens = tokens[lone] in _BRACKETS
            if opens:
                wider = [(start, stop) for stop in range(end + 1, min(end + _REACH, high) + 1)]
            else:
                wider = [
                    (first, end) for first in range(start - 1, max(start - _REACH, low) - 1, -1)
                ]
            whole = [each for each in wider if _unpaired(tokens[slice(*each)]) is None]
            if lone in (start, end - 1):
                start, end = (start + 1, end) if lone == start else (start, end - 1)
            elif whole:
                start, end = whole[0]
            else:
                start, end = (start, lone) if opens else (lone + 1, end)
        return start, end

    def _moved_edge(
        self, edge: int, other_edge: int, outwards: int, source_edge: int, room: Span, linked: Array
    ) -> int:
        """Move a span's first or last token. `outwards` is the step that leads out of the span."""
        low, high = room
        ends_in_mark = not self._has_source_word(source_edge, source_edge + 1)
        while edge != other_edge and not ends_in_mark and not self._is_target_word(edge):
            edge -= outwards
        beyond = edge + outwards
        if not low <= beyond < high or self._is_target_word(beyond):
            return edge
        if ends_in_mark and self._is_target_word(edge):
            return beyond
        further = beyond + outwards
        is_hyphen = self._target_token(beyond) == "-"
        if is_hyphen and low <= further < high and linked[further] < _WEAKLY_LINKED:
            _, end_before = self.target_spans[beyond - 1]
            start_after, _ = self.target_spans[beyond + 1]
            if start_after - end_before == len("-"):
                return further
        return edge

    def boundary(self, at: int, places: list[int], holes: Container[int] = ()) -> int:
        """Choose among places between target tokens for the place before source token `at`.

        The best is a hole that was left for a placeholder, or else the one that the fewest links cross.
        """
        before = self.weights[:at].sum(0)
        after = self.weights[at:].sum(0)
        crossing = [0.0, *accumulate((after - before).tolist())]
        source_size, target_size = self.weights.shape
        diagonal = at * target_size / max(source_size, 1)

        was_enclosed = _enclose(self._source_token(at - 1), self._source_token(at))

        def cost(j: int) -> float:
            total = crossing[j]
            if self._source_token(at - 1) == self._target_token(j - 1):
                total -= _SAME_TOKEN_BONUS
            total += _DISTANCE_PENALTY * abs(j - diagonal)
            if (at, j) in ((0, 0), (source_size, target_size)):
                total -= _SAME_END_BONUS
            if j in holes:
                is_enclosed = _enclose(self._target_token(j - 1), self._target_token(j))
                total -= _HOLE_BONUS + _LIKE_HOLE_BONUS * (is_enclosed == was_enclosed)
            return total

        return min(places, key=cost)

    def holes(self) -> Counter[int]:
        """Count, before each target token and the end, the placeholders that spacing shows were there."""
        ends = [0, *(end for _, end in self.target_spans)]
        starts = [*(start for start, _ in self.target_spans), len(self.target)]
        holes = Counter[int]()
        for j, (end, start) in enumerate(zip(ends, starts, strict=True)):
            before, after = self._target_token(j - 1), self._target_token(j)
            follows_opening = before in ("", *_BRACKETS)
            precedes_closing = after in ("", ".", ",", *_BRACKETS.values())
            takes_no_space = follows_opening or precedes_closing
            spaces = self.target.count(" ", end, start)
            if _enclose(before, after):
                holes[j] = 1
            elif takes_no_space:
                holes[j] = spaces
            elif before not in ".!?" or ".  " not in self.source:  # some write two after a stop
                holes[j] = spaces - 1
        return holes

    def _source_token(self, i: int) -> str:
        return _token(self.source, self.source_spans, i)

    def _target_token(self, j: int) -> str:
        return _token(self.target, self.target_spans, j)

    def _has_source_word(self, first: int, stop: int) -> bool:
        return any(_is_word(self._source_token(i)) for i in range(first, stop))

    def _is_target_word(self, j: int) -> bool:
        return _is_word(self._target_token(j))


def _token(text: str, spans: list[Span], position: int) -> str:
    """Give a token's text, which is empty beyond the sentence's ends."""
    return text[slice(*spans[position])] if 0 <= position < len(spans) else ""


def _enclose(before: str, after: str) -> bool:
    """Tell whether two tokens are a pair of brackets or of quotation marks."""
    return _BRACKETS.get(before) == after or before + after in _QUOTES


def _unpaired(tokens: list[str]) -> int | None:
    """Find a bracket whose partner is not among some tokens."""
    opened = []
    for position, token in enumerate(tokens):
        if token in _BRACKETS:
            opened.append(position)
        elif token in _BRACKETS.values():
            if not opened:
                return position
            opened.pop()
    return opened[0] if opened else None


def _is_word(token: str) -> bool:
    return any(map(str.isalnum, token))


def project_span(pair: LinkedPair, start: int, end: int) -> ProjectedSpan | None:
    """Find the target's characters for some of the source's."""
    first, stop = pair.tokens(start, end)
    tokens = pair.best((first, stop), [pair.whole.target], pair.whole) if stop > first else None
    if tokens is None:
        return None
    return ProjectedSpan(*pair.characters(tokens.start, tokens.end), tokens.confidence)
