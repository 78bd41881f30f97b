"""Passages and paragraphs that have changed places, which no single path can follow."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from alignlib.arrays import Array, runs_of
from alignlib.beads import Beads
from alignlib.sentences.anchors import NO_KEY
from alignlib.sentences.documents import Section
from alignlib.sentences.paths import Grid
from alignlib.sentences.relatedness import is_strong, typical_score

_ROUNDS, _CANDIDATES = 5, 2  # partners that are tried for a passage in each round
_LEAST_GAIN = 12.0  # log-odds, for a passage to count as moved
_SWAP_COST = 4.0  # log-odds against two neighbouring paragraphs having changed places
_FEW_BEADS, _LONGEST_PARAGRAPH = 40, 12


def with_moves(grid: Grid, path: Beads) -> Beads:
    typical, stop = typical_score(path), path.nodes[-1]
    beads = _with_swapped_paragraphs(grid, path, typical)
    settled = path.where(is_strong(path, typical, 0.4, 1.5))
    covered = [settled.cover(side, stop[side]) for side in (0, 1)]
    tried: set[tuple[int, ...]] = set()
    for _ in range(_ROUNDS):
        found = [_strong_part(grid, own, typical) for own in _partners(grid, covered, tried)]
        before = beads
        for new in sorted(filter(len, found), key=lambda own: -own.scores.sum()):
            claimed = [new.cover(side, stop[side]) for side in (0, 1)]
            is_displaced = _touch(beads, 0, claimed[0]) | _touch(beads, 1, claimed[1])
            gain = new.scores.sum() - beads.scores[is_displaced].clip(0).sum()
            if gain > max(_LEAST_GAIN, 0.4 * new.scores.sum()):
                beads = Beads.concatenate([beads.where(~is_displaced), new])
                covered = [a | b for a, b in zip(covered, claimed, strict=True)]
        if beads is before:
            break
    return beads.completed(np.zeros(2, np.int64), stop, path)


def _touch(beads: Beads, side: int, marked: Array) -> Array:
    running, start = np.append(0, marked.cumsum()), beads.start[:, side]
    return running[start + beads.size[:, side]] > running[start]


def _partners(grid: Grid, covered: list[Array], tried: set[tuple[int, ...]]) -> Iterator[Array]:
    """For each passage that is left, the rough path to the one with which it shares most rare words."""
    runs = [[own for own in runs_of(~side) if own[1] - own[0] > 1] for side in covered]
    if not all(runs):
        return
    width = int(max(own.max(initial=0) for own in grid.keys)) + 1
    source, target = (_bags(grid, side, runs[side], width) for side in (0, 1))
    holders = np.maximum(source.sum(0), target.sum(0))
    weights = np.where(holders <= 30, np.log1p(len(runs[1]) / holders.clip(1)), 0)
    shared = (source * weights) @ (target / np.sqrt(target.sum(1) + 20)[:, None]).T.tocsr()
    shared = shared.tocsr()
    for k, own in enumerate(runs[0]):
        span = slice(shared.indptr[k], shared.indptr[k + 1])
        likeliest = shared.indices[span][np.argsort(-shared.data[span], kind="stable")].tolist()
        others = [
            runs[1][at] for at in dict.fromkeys([*likeliest, *range(len(runs[1]))[:_CANDIDATES]])
        ]
        for other in [other for other in others[:_CANDIDATES] if own + other not in tried]:
            tried.add(own + other)
            nodes, score = grid.rough(Section(slice(*own), slice(*other)))
            lone = (np.diff(nodes, axis=0).min(1) == 0).sum()
            if score + 0.4 * lone > -8:  # what its gaps cost does not count against it
                yield nodes


def _bags(grid: Grid, side: int, runs: list[tuple[int, int]], width: int) -> Any:
    """A sparse matrix: which keys each passage has."""
    from scipy.sparse import csr_array

    keys = [np.unique(grid.keys[side][grid.sentences(side, *own).ids]) for own in runs]
    keys = [own[own != NO_KEY] for own in keys]
    bounds = np.cumsum([0, *map(len, keys)])
    return csr_array((np.ones(bounds[-1]), np.concatenate(keys), bounds), (len(runs), width))


def _strong_part(grid: Grid, nodes: Array, typical: float) -> Beads:
    path = grid.refined(nodes, margins=())
    return path.where(is_strong(path, typical, 0.45, 1.5))


def _with_swapped_paragraphs(grid: Grid, path: Beads, typical: float) -> Beads:
    """Its filled beads. Two weak paragraphs are tried crosswise, and the doubt that is left lowers
    their confidence.
    """
    nodes, (e, f) = path.nodes, grid.paragraph_ends
    ends = np.flatnonzero(e[nodes[1:-1, 0] - 1] & f[nodes[1:-1, 1] - 1]) + 1
    cuts, running = [0, *ends.tolist(), len(path)], np.append(0, path.scores.cumsum())
    bound = np.inf if len(path) < _FEW_BEADS else 0.4 * typical
    path = replace(path, confidence=path.confidence.copy())
    offers = []
    for (a, b), (_, c) in pairwise(pairwise(cuts)):
        sizes = np.diff(nodes[[a, b, c]], axis=0)
        is_weak = running[b] - running[a] < bound * (b - a) and running[c] - running[b] < bound * (
            c - b
        )
        if is_weak and sizes.min() > 0 and sizes.max() <= _LONGEST_PARAGRAPH:
            (i, j), (k, m), (p, q) = nodes[[a, b, c]]
            crossed = Beads.concatenate(
                [grid.near(np.array(own)) for own in ([(i, m), (k, q)], [(k, j), (p, m)])]
            )
            odds = _worth(crossed) - _worth(path.where(slice(a, c))) - _SWAP_COST
            offers.append((odds, a, c, crossed))
    is_kept, swapped = np.ones(len(path), np.bool_), []
    for odds, a, c, crossed in sorted(offers, key=lambda own: -own[0]):
        chance = 0.5 + 0.5 * np.tanh(odds / 2)
        if odds > 0 and is_kept[a:c].all():
            is_kept[a:c] = False
            swapped.append(replace(crossed, confidence=crossed.confidence * chance))
        elif is_kept[a:c].all():
            path.confidence[a:c] *= 1 - chance
    every = Beads.concatenate([path.where(is_kept), *swapped])
    return every.where(every.is_filled)


def _worth(beads: Beads) -> float:
    return float(beads.scores.sum() - 3 * (~beads.is_filled).sum())
