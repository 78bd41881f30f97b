"""Where a stretch of the source is in the target.

A target token gains by the probability of its links into the stretch, and loses by that of its
links elsewhere. The best span is the run of tokens with the greatest sum.
"""

import re
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array

Span = tuple[int, int]
_TOLL = 0.03  # on each token, so that unlinked ones at an edge stay out
_EDGE = 0.45  # for reaching a sentence's edge as the source does
_OUTSIDE = 0.7  # the weight of links elsewhere


class Found(NamedTuple):
    start: int  # tokens
    end: int
    confidence: float


@dataclass(frozen=True)
class LinkedPair:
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
        """A side with no spans was cut at its spaces."""
        e, f = (
            own or [m.span() for m in re.finditer(r"\S+", text)]
            for own, text in zip(spans, (source, target), strict=True)
        )
        weights = np.zeros(
            (len(e), len(f)) if links else (min(len(e), 2000), min(len(f), 2000)), np.float32
        )
        for i, j, probability in links:
            weights[i, j] = probability
        return LinkedPair(source, target, e[: len(weights)], f[: weights.shape[1]], weights)

    def tokens(self, start: int, end: int) -> Span:
        """The source tokens that these characters touch."""
        first = sum(b <= start for _, b in self.source_spans)
        return first, max(
            sum(a < end for a, _ in self.source_spans), first
        ) if end > start else first

    def word(self, side: int, k: int) -> str:
        text, spans = ((self.source, self.source_spans), (self.target, self.target_spans))[side]
        return text[slice(*spans[k])] if 0 <= k < len(spans) else ""

    def best(
        self, own: Span, rooms: list[Span], frame: tuple[Span, Span] | None = None
    ) -> Found | None:
        """Within one of the rooms. `frame` is what holds it, on each side. None if nothing is
        linked to it.
        """
        (a, b), (outer, bounds) = own, frame or ((0, len(self.weights)), (0, self.weights.shape[1]))
        inside = self.weights[a:b].sum(0)
        outside = self.weights.sum(0) - inside
        is_word = np.array(
            [any(map(str.isalnum, self.word(1, j))) for j in range(len(inside))], np.bool_
        )
        gains = (inside - _OUTSIDE * outside) * np.where(is_word, 1, 0.4) - _TOLL
        opens, closes = (
            not any(any(map(str.isalnum, self.word(0, i))) for i in range(*span))
            for span in ((outer[0], a), (b, outer[1]))
        )
        found, edge = [], _EDGE * (outer == (0, len(self.weights)))
        for low, high in (room for room in rooms if room[1] > room[0]):
            sums, words = (
                np.append(0, gains[low:high].cumsum()),
                np.append(0, is_word[bounds[0] : bounds[1]].cumsum()),
            )
            at = np.arange(low, high + 1) - bounds[0]
            starts, ends = (
                -sums + edge * opens * (words[at] == 0),
                sums + edge * closes * (words[at] == words[-1]),
            )
            totals = np.maximum.accumulate(starts[:-1]) + ends[1:]
            end = int(totals.argmax()) + 1
            found.append(
                (float(totals.max()), low + int(starts[:end].argmax()), low + end, low, high)
            )
        if not found:
            return None
        _, start, end, low, high = max(found)
        if opens and closes:
            start, end = low, high
        elif not inside[start:end].any() and not (opens or closes):
            return None
        start, end = self._with_edges(own, (start, end), (low, high), inside + outside)
        kept = inside[start:end].sum()
        purity = kept / max(inside.sum() + outside[start:end].sum(), 1e-6)
        return Found(
            start, end, round(float(purity * min(kept / max(min(b - a, end - start), 1), 1)), 4)
        )

    def _with_edges(self, own: Span, found: Span, room: Span, linked: Array) -> Span:
        """A word is not cut at its hyphen unless the source is; and marks at the edges go as the
        source's do.
        """
        edges = list(found)
        for k, step in enumerate((-1, 1)):
            is_mark = not any(map(str.isalnum, self.word(0, own[k] - k)))
            while (
                edges[1] - edges[0] > 1
                and not is_mark
                and not any(map(str.isalnum, self.word(1, edges[k] - k)))
            ):
                edges[k] -= step
            beyond = edges[k] + k - 1
            is_open = room[0] <= beyond < room[1] and not any(
                map(str.isalnum, self.word(1, beyond))
            )
            if is_mark and is_open and any(map(str.isalnum, self.word(1, edges[k] - k))):
                edges[k] += step
            elif (
                is_open
                and self.word(1, beyond) == "-"
                and room[0] <= beyond + step < room[1]
                and linked[beyond + step] < 0.4
            ):
                touching = self.target_spans[beyond - 1][1] == self.target_spans[beyond + 1][0] - 1
                edges[k] += 2 * step * touching
        return edges[0], edges[1]

    def boundary(self, at: int, places: list[int]) -> int:
        """Of those places between target tokens, the one that fewest links cross to get to the
        other side of `at`.
        """
        before, after = self.weights[:at].sum(0), self.weights[at:].sum(0)
        crossing = [0.0, *accumulate((after - before).tolist())]
        n, m = self.weights.shape

        def cost(j: int) -> float:
            is_alike = self.word(0, at - 1) == self.word(1, j - 1)
            return (
                crossing[j]
                - 0.3 * is_alike
                + 0.01 * abs(j - at * m / max(n, 1))
                - 9 * ((at, j) in ((0, 0), (n, m)))
            )

        return min(places, key=cost)

    def characters(self, start: int, end: int) -> Span:
        return self.target_spans[start][0], self.target_spans[end - 1][1]


def project_span(pair: LinkedPair, start: int, end: int) -> tuple[int, int, float] | None:
    """In characters, with a confidence."""
    own = pair.tokens(start, end)
    found = pair.best(own, [(0, len(pair.target_spans))]) if own[1] > own[0] else None
    return (*pair.characters(found.start, found.end), found.confidence) if found else None
