"""The first path, against a plain search of all paths."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from alignlib.sentences.anchors import AnchorIndex, spelling_keys
from alignlib.sentences.lengths import lengths_of
from alignlib.sentences.rough import rough_path
from tests.sentences.support import documents_of

PRIORS = {(1, 1): 0.8, (1, 2): 0.07, (2, 1): 0.07, (1, 3): 0.015, (3, 1): 0.015}
OPEN, CONTINUE, SPREAD = -4.5, -0.4, 0.7


def best_path(source, target, bonus):
    """Give the score and the nodes. `bonus` is by the two sentences that share an anchor."""

    def bead_score(i, j, sources, targets):
        cells = [(a, b) for a in range(i - sources, i) for b in range(j - targets, j)]
        shared = (sum(bonus[cell] for cell in cells) + bonus[i - 1, j - 1]) / 2
        surprise = source.surprise[sources, i] + target.surprise[targets, j]
        apart = abs(source.root[sources, i] - target.root[targets, j]) / SPREAD
        return np.log(PRIORS[sources, targets] / (2 * SPREAD)) + shared + surprise - apart

    @cache
    def best(i, j, in_gap):
        if i < 0 or j < 0:
            return -np.inf, []
        if i == j == 0:
            return (-np.inf if in_gap else 0.0), [[0, 0]]
        ways = [
            (best(*before, goes_on), CONTINUE if goes_on else OPEN)
            for before in ((i, j - 1), (i - 1, j))
            for goes_on in (False, True)
        ]
        if not in_gap:
            shapes = [(a, b) for a, b in PRIORS if a <= i and b <= j]
            ways += [(best(i - a, j - b, False), bead_score(i, j, a, b)) for a, b in shapes]
        score, nodes = max((score + step, nodes) for (score, nodes), step in ways)
        return score, [*nodes, [i, j]]

    return best(*bonus.shape, False)


@pytest.mark.parametrize("seed", range(25))
def test_the_rough_path_is_the_best_of_all(seed):
    """The target is the source with sentences joined, split and dropped. Numbers are the anchors."""
    rng = np.random.default_rng(seed)
    source, target, shared = [], [], []
    for number in range(6):
        sizes = [*PRIORS, (0, 3), (3, 0)][rng.integers(7)]
        length = rng.integers(30, 200)
        for side, letter, size in zip((source, target), "ab", sizes, strict=True):
            side += [letter * (length // size + rng.integers(5)) for _ in range(size)]
        if all(sizes):
            i, j = (
                len(source) - 1 - rng.integers(sizes[0]),
                len(target) - 1 - rng.integers(sizes[1]),
            )
            source[i] += f" {number}"
            target[j] += f" {number}"
            shared.append((i, j))
    texts = documents_of(source, target).texts
    sides = [text.side for text in texts]
    lengths = [lengths_of(text.characters, 1.0) for text in texts]
    bonus = np.zeros((len(source), len(target)))
    bonus[tuple(zip(*shared, strict=True))] = np.log1p(len(target) / 2) / 2

    anchors = AnchorIndex(*(side.sentences for side in sides), spelling_keys(*sides))
    path = rough_path(anchors, *lengths)
    score, nodes = best_path(*lengths, bonus)
    assert path.score == pytest.approx(score)
    assert filled_steps(path.nodes.tolist()) == filled_steps(nodes)


def filled_steps(nodes):
    """The order of the steps inside a gap is free."""
    steps = pairwise(nodes)
    return [(first, last) for first, last in steps if first[0] < last[0] and first[1] < last[1]]
