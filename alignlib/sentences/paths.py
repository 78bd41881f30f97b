"""The best path through two runs of sentences, in a band that widens where the path is weak."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from alignlib.arrays import Array, runs_of
from alignlib.beads import Beads
from alignlib.sentences.anchors import AnchorIndex
from alignlib.sentences.band import band_around
from alignlib.sentences.documents import Section
from alignlib.sentences.evidence import SectionWords, evidence_of
from alignlib.sentences.lattice import Marks, NodeOdds, Odds, best_beads
from alignlib.sentences.rough import RoughPath, rough_path
from alignlib.sentences.times import TimeEvidence
from alignlib.words.bitext import Sentences
from alignlib.words.joint.lifts import Lifts

_NARROW = 2  # sentences on either side of the path so far
_WIDE = (8, 30)  # the same in later tries, where the path is weak
_SURE = 0.8  # a bead with less confidence is weak
_WINDOW = 11  # beads
_WEAK_SHARE = 0.4  # of a window, for its place to be weak
_PIECE = 1000  # steps of the rough path that are refined at once
_CUT_REACH = 100  # steps by which a piece's end may move

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]  # a map, perhaps on threads


@dataclass(frozen=True)
class SectionScorer:
    """One section, with all that scores its beads."""

    lifts: Lifts
    words: tuple[SectionWords, SectionWords]
    marks: tuple[Marks, Marks]
    keys: tuple[Array, Array]
    odds: Odds
    paragraph_ends: tuple[Array, Array]  # bool[sentences]
    times: TimeEvidence | None = None

    def sentences(self, side: int, start: int, stop: int) -> Sentences:
        offsets, ids = self.words[side].sentences
        return Sentences(
            offsets[start : stop + 1] - offsets[start], ids[offsets[start] : offsets[stop]]
        )

    def rough(self, part: Section) -> RoughPath:
        source, target = (
            self.sentences(side, span.start, span.stop) for side, span in enumerate(part)
        )
        source_lengths, target_lengths = (
            marks.between(span.start, span.stop).lengths
            for marks, span in zip(self.marks, part, strict=True)
        )
        path = rough_path(AnchorIndex(source, target, self.keys), source_lengths, target_lengths)
        return RoughPath(path.nodes + np.array([part.source.start, part.target.start]), path.score)

    def refined(
        self, nodes: Array, margins: tuple[int, ...] = _WIDE, mapper: Mapper = map
    ) -> Beads:
        """Find beads near a rough path, and again with each margin where those are weak."""
        inner = [_firm(nodes, at) for at in range(_PIECE, len(nodes) - _PIECE // 2, _PIECE)]
        pieces = [nodes[first : last + 1] for first, last in pairwise([0, *inner, len(nodes) - 1])]
        path = Beads.concatenate(list(mapper(self.near, pieces)))
        for margin in margins:
            path = self._widened(path, margin, mapper)
        return path

    def _widened(self, path: Beads, margin: int, mapper: Mapper) -> Beads:
        nodes = path.nodes
        stretches = _weak_stretches(path, margin)
        pieces = [nodes[first : last + 1] for first, last in stretches]
        again = mapper(lambda piece: self.near(piece, margin), pieces)
        parts = []
        at = 0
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
            self.words[side]._replace(sentences=self.sentences(side, first[side], last[side]))
            for side in (0, 1)
        )
        source_marks, target_marks = (
            self.marks[side].between(first[side], last[side]) for side in (0, 1)
        )
        evidence = evidence_of(self.lifts, source, target, band)
        node_odds = NodeOdds(*np.zeros((2, band.nodes)))
        if self.times:
            node_odds = self.times.between(first, last).at_nodes(band)
        beads = best_beads(band, source_marks, target_marks, evidence, node_odds, self.odds)
        return beads.moved(*first)


def _firm(nodes: Array, near: int) -> int:
    """Find a node thereabouts in the middle of the longest run of 1-1 steps."""
    is_plain = (np.diff(nodes[near - _CUT_REACH : near + _CUT_REACH], axis=0) == 1).all(1)
    return near - _CUT_REACH + int(np.convolve(is_plain, np.bartlett(21), "same").argmax())


def _weak_stretches(path: Beads, reach: int) -> list[tuple[int, int]]:
    """Give ranges of beads around each place where many are unsure, alone, or no better than chance.

    A path that presses against its band's edge shows in just those ways.
    """
    weak = np.where(path.is_filled, (path.confidence < _SURE) | (path.scores < 0), 0.5)
    is_weak = _sums(weak, _WINDOW // 2) > _WEAK_SHARE * _WINDOW
    return [
        piece
        for first, last in runs_of(_sums(is_weak, reach) > 0)
        if path.is_filled[first:last].any()
        for piece in pairwise([*range(first, max(last - _PIECE, first + 1), 2 * _PIECE), last])
    ]


def _sums(values: Array, reach: int) -> Array:
    running = np.append(0, values.cumsum())
    at = np.arange(len(values))
    return running[np.minimum(at + reach + 1, len(values))] - running[np.maximum(at - reach, 0)]
