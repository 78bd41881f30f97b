"""The best path through two runs of sentences, in a band that widens where the path is weak."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from alignlib.arrays import Array, runs_of
from alignlib.beads import Beads
from alignlib.sentences.anchors import Anchors
from alignlib.sentences.band import band_around
from alignlib.sentences.documents import Section
from alignlib.sentences.evidence import Words, evidence_of
from alignlib.sentences.lattice import Marks, Odds, best_beads
from alignlib.sentences.rough import rough_path
from alignlib.words.bitext import Sentences
from alignlib.words.joint.lifts import Lifts

_NARROW, _WIDE = 2, (8, 30)  # sentences on either side of the path so far
_SURE, _WINDOW, _WEAK_SHARE = 0.8, 11, 0.4  # see `_weak_stretches`
_PIECE = 1000  # steps of the rough path that are refined at once

Spread = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]  # a map, perhaps on threads


@dataclass(frozen=True)
class Grid:
    """One section, with all that scores its beads."""

    lifts: Lifts
    words: tuple[Words, Words]
    marks: tuple[Marks, Marks]
    keys: tuple[Array, Array]
    odds: Odds
    paragraph_ends: tuple[Array, Array]  # bool[sentences]

    def sentences(self, side: int, start: int, stop: int) -> Sentences:
        offsets, ids = self.words[side].sentences
        return Sentences(
            offsets[start : stop + 1] - offsets[start], ids[offsets[start] : offsets[stop]]
        )

    def rough(self, part: Section) -> tuple[Array, float]:
        """Nodes, and their path's score."""
        source, target = (self.sentences(k, span.start, span.stop) for k, span in enumerate(part))
        e, f = (
            own.between(span.start, span.stop).lengths
            for own, span in zip(self.marks, part, strict=True)
        )
        nodes, score = rough_path(Anchors(source, target, self.keys), e, f)
        return nodes + np.array([part.source.start, part.target.start]), score

    def refined(
        self, nodes: Array, margins: tuple[int, ...] = _WIDE, spread: Spread = map
    ) -> Beads:
        cuts = [
            0,
            *(_firm(nodes, at) for at in range(_PIECE, len(nodes) - _PIECE // 2, _PIECE)),
            len(nodes) - 1,
        ]
        path = Beads.concatenate(
            list(spread(lambda own: self.near(nodes[own[0] : own[1] + 1]), pairwise(cuts)))
        )
        for margin in margins:
            path = self._widened(path, margin, spread)
        return path

    def _widened(self, path: Beads, margin: int, spread: Spread) -> Beads:
        nodes, stretches = path.nodes, _weak_stretches(path, margin)
        again = spread(lambda own: self.near(nodes[own[0] : own[1] + 1], margin), stretches)
        parts, at = [], 0
        for (first, last), new in zip(stretches, again, strict=True):
            parts += [path.where(slice(at, first)), new]
            at = last
        return Beads.concatenate([*parts, path.where(slice(at, None))])

    def near(self, nodes: Array, margin: int = _NARROW) -> Beads:
        first, last = nodes[0].tolist(), nodes[-1].tolist()
        if first[0] == last[0] or first[1] == last[1]:
            return Beads.unaligned(last[0] - first[0], last[1] - first[1]).moved(*first)
        band = band_around(nodes - nodes[0], margin)
        source, target = (
            self.words[k]._replace(sentences=self.sentences(k, first[k], last[k])) for k in (0, 1)
        )
        e, f = (self.marks[k].between(first[k], last[k]) for k in (0, 1))
        return best_beads(
            band, e, f, evidence_of(self.lifts, source, target, band), self.odds
        ).moved(*first)


def _firm(nodes: Array, near: int) -> int:
    """A node thereabouts in the middle of the longest run of 1-1 steps."""
    is_plain = (np.diff(nodes[near - 100 : near + 100], axis=0) == 1).all(1)
    return near - 100 + int(np.convolve(is_plain, np.bartlett(21), "same").argmax())


def _weak_stretches(path: Beads, reach: int) -> list[tuple[int, int]]:
    """Ranges of beads around each place where many are unsure, alone, or no better than chance.

    A path that presses against its band's edge shows in just those ways.
    """
    weak = np.where(path.is_filled, (path.confidence < _SURE) | (path.scores < 0), 0.5)
    is_weak = _sums(weak, _WINDOW // 2) > _WEAK_SHARE * _WINDOW
    return [
        own
        for first, last in runs_of(_sums(is_weak, reach) > 0)
        if path.is_filled[first:last].any()
        for own in pairwise([*range(first, max(last - _PIECE, first + 1), 2 * _PIECE), last])
    ]


def _sums(values: Array, reach: int) -> Array:
    running, at = np.append(0, values.cumsum()), np.arange(len(values))
    return running[np.minimum(at + reach + 1, len(values))] - running[np.maximum(at - reach, 0)]
