"""Passages and paragraphs that have changed places, which no single path can follow."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from alignlib.arrays import Array, runs_of
from alignlib.beads import Beads
from alignlib.sentences.anchors import NO_KEY, key_count
from alignlib.sentences.documents import Section
from alignlib.sentences.paths import SectionScorer
from alignlib.sentences.relatedness import is_strong, typical_score

_ROUNDS = 5
_CANDIDATES = 2  # partners that are tried for a passage in each round
_LEAST_GAIN = 12.0  # log-odds, for a passage to count as moved
_SWAP_COST = 4.0  # log-odds against two neighbouring paragraphs having changed places
_FEW_BEADS = 40  # in a shorter path, every paragraph counts as weak
_LONGEST_PARAGRAPH = 12  # sentences
_MOST_HOLDERS = 30  # a key in more passages proposes no partner
# Shares of a typical bead's score
_WEAK_SHARE = 0.4  # below this, a stretch of the path may be in the wrong place
_MOVED_SHARE = 0.45  # a moved passage has to reach this
_EDGE_PENALTY = 1.5
_LEAST_GAIN_SHARE = 0.4  # of a moved passage's score, that it has to gain over what it displaces
_PRIOR_KEYS = 20  # added to a passage's own, so that a short one is not favoured
_GAP_REFUND = 0.4  # for each lone sentence of a rough path, whose gaps do not count against it
_LEAST_ROUGH_SCORE = -8
_LONE_COST = 3  # log-odds

_Run = tuple[int, int]  # the start and the stop of a passage's sentences


class _Swap(NamedTuple):
    """Two neighbouring paragraphs, aligned crosswise."""

    log_odds: float
    replaced: slice  # of the path's beads
    beads: Beads


def with_moves(scorer: SectionScorer, path: Beads) -> Beads:
    typical = typical_score(path)
    stop = path.nodes[-1]
    beads = _with_swapped_paragraphs(scorer, path, typical)
    settled = path.where(is_strong(path, typical, _WEAK_SHARE, _EDGE_PENALTY))
    covered = [settled.cover(side, stop[side]) for side in (0, 1)]
    tried: set[tuple[_Run, _Run]] = set()
    for _ in range(_ROUNDS):
        passages = [
            _strong_part(scorer, nodes, typical) for nodes in _partners(scorer, covered, tried)
        ]
        before = beads
        for new in sorted(filter(len, passages), key=lambda passage: -passage.scores.sum()):
            claimed = [new.cover(side, stop[side]) for side in (0, 1)]
            is_displaced = _touch(beads, 0, claimed[0]) | _touch(beads, 1, claimed[1])
            gain = new.scores.sum() - beads.scores[is_displaced].clip(0).sum()
            if gain > max(_LEAST_GAIN, _LEAST_GAIN_SHARE * new.scores.sum()):
                beads = Beads.concatenate([beads.where(~is_displaced), new])
                covered = [earlier | now for earlier, now in zip(covered, claimed, strict=True)]
        if beads is before:
            break
    return beads.completed(np.zeros(2, np.int64), stop, path)


def _touch(beads: Beads, side: int, marked: Array) -> Array:
    return beads.sums(side, np.append(0, marked.cumsum())) > 0


def _partners(
    scorer: SectionScorer, covered: list[Array], tried: set[tuple[_Run, _Run]]
) -> Iterator[Array]:
    """Yield rough paths from each passage that is left to those with which it shares most rare words."""
    source_runs, target_runs = (
        [(start, stop) for start, stop in runs_of(~side) if stop - start > 1] for side in covered
    )
    if not (source_runs and target_runs):
        return
    source = _bags(scorer, 0, source_runs)
    target = _bags(scorer, 1, target_runs)
    holders = np.maximum(source.sum(0), target.sum(0))
    weights = np.where(holders <= _MOST_HOLDERS, np.log1p(len(target_runs) / holders.clip(1)), 0)
    scaled_target = target / np.sqrt(target.sum(1) + _PRIOR_KEYS)[:, None]
    shared = ((source * weights) @ scaled_target.T.tocsr()).tocsr()
    for number, source_run in enumerate(source_runs):
        span = slice(shared.indptr[number], shared.indptr[number + 1])
        likeliest = shared.indices[span][np.argsort(-shared.data[span], kind="stable")].tolist()
        fallbacks = range(min(len(target_runs), _CANDIDATES))
        for candidate in list(dict.fromkeys([*likeliest, *fallbacks]))[:_CANDIDATES]:
            target_run = target_runs[candidate]
            if (source_run, target_run) in tried:
                continue
            tried.add((source_run, target_run))
            nodes, score = scorer.rough(Section(slice(*source_run), slice(*target_run)))
            lone = (np.diff(nodes, axis=0).min(1) == 0).sum()
            if score + _GAP_REFUND * lone > _LEAST_ROUGH_SCORE:
                yield nodes


def _bags(scorer: SectionScorer, side: int, runs: list[_Run]) -> Any:
    """Make a sparse matrix of which keys each passage has."""
    from scipy.sparse import csr_array

    bags = [np.unique(scorer.keys[side][scorer.sentences(side, *run).ids]) for run in runs]
    bags = [keys[keys != NO_KEY] for keys in bags]
    bounds = np.cumsum([0, *map(len, bags)])
    shape = len(runs), key_count(scorer.keys)
    return csr_array((np.ones(bounds[-1]), np.concatenate(bags), bounds), shape)


def _strong_part(scorer: SectionScorer, nodes: Array, typical: float) -> Beads:
    path = scorer.refined(nodes, margins=())
    return path.where(is_strong(path, typical, _MOVED_SHARE, _EDGE_PENALTY))


def _with_swapped_paragraphs(scorer: SectionScorer, path: Beads, typical: float) -> Beads:
    """Give the path's filled beads, with paragraphs swapped where that is likelier.

    The doubt that is left lowers their confidence.
    """
    swaps = sorted(_swaps(scorer, path, typical), key=lambda swap: -swap.log_odds)
    path = replace(path, confidence=path.confidence.copy())
    is_kept = np.ones(len(path), np.bool_)
    swapped = []
    for swap in swaps:
        if not is_kept[swap.replaced].all():
            continue
        chance = 0.5 + 0.5 * np.tanh(swap.log_odds / 2)
        if swap.log_odds > 0:
            is_kept[swap.replaced] = False
            swapped.append(replace(swap.beads, confidence=swap.beads.confidence * chance))
        else:
            path.confidence[swap.replaced] *= 1 - chance
    every = Beads.concatenate([path.where(is_kept), *swapped])
    return every.where(every.is_filled)


def _swaps(scorer: SectionScorer, path: Beads, typical: float) -> Iterator[_Swap]:
    """Try each two weak paragraphs that are neighbours crosswise."""
    nodes = path.nodes
    source_ends, target_ends = scorer.paragraph_ends
    ends = np.flatnonzero(source_ends[nodes[1:-1, 0] - 1] & target_ends[nodes[1:-1, 1] - 1]) + 1
    running = np.append(0, path.scores.cumsum())
    weak_score = np.inf if len(path) < _FEW_BEADS else _WEAK_SHARE * typical

    def is_weak(start: int, stop: int) -> bool:
        return bool(running[stop] - running[start] < weak_score * (stop - start))

    for (start, middle), (_, stop) in pairwise(pairwise([0, *ends.tolist(), len(path)])):
        corners = nodes[[start, middle, stop]]
        sizes = np.diff(corners, axis=0)
        are_short = sizes.min() > 0 and sizes.max() <= _LONGEST_PARAGRAPH
        if not (are_short and is_weak(start, middle) and is_weak(middle, stop)):
            continue
        source_cuts, target_cuts = corners.T
        first_with_second = scorer.near(np.column_stack([source_cuts[:2], target_cuts[1:]]))
        second_with_first = scorer.near(np.column_stack([source_cuts[1:], target_cuts[:2]]))
        crossed = Beads.concatenate([first_with_second, second_with_first])
        replaced = slice(start, stop)
        log_odds = _total_score(crossed) - _total_score(path.where(replaced)) - _SWAP_COST
        yield _Swap(log_odds, replaced, crossed)


def _total_score(beads: Beads) -> float:
    return float(beads.scores.sum() - _LONE_COST * (~beads.is_filled).sum())
