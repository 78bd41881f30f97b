"""Forward-backward against the sum over every path."""

import math
from itertools import product

import numpy as np
import pytest

from alignlib.words.counts import ONE
from alignlib.words.joint import hmm

NULL = 0.1


def enumerate_paths(emission, jumps, classes):
    m, n = emission.shape

    def parts(state, to):
        """The weight of a jump, by the column of `jumps` that it comes from."""
        column = to - state - hmm.MIN_JUMP
        near = {column: jumps[classes[state], column]} if 0 <= column < hmm.WIDTH else {}
        return {**near, hmm.FAR: jumps[classes[state], hmm.FAR] / (n + 1)}

    mass = [sum(sum(parts(i, k).values()) for k in range(1, n + 2)) for i in range(n + 1)]
    total, posterior, counts = 0.0, np.zeros((m, n)), np.zeros(jumps.shape)
    for path in product(range(n + 1), repeat=m):  # 0 is NULL
        states = [0, *(word for word in path if word), n + 1]
        moves = [(states[k], parts(*states[k : k + 2])) for k in range(len(states) - 1)]
        p = math.prod(sum(weights.values()) / mass[state] for state, weights in moves)
        p *= math.prod((1 - NULL) * emission[j, w - 1] if w else NULL for j, w in enumerate(path))
        total += p
        for j, word in enumerate(path):
            posterior[j, word - 1] += p * (word > 0)
        for state, weights in moves:
            for column, weight in weights.items():
                counts[classes[state], column] += p * weight / sum(weights.values())
    return math.log(total), posterior / total, counts / total


@pytest.fixture(scope="module")
def trellis():
    """One for all cases, so that anything a pair leaves behind would show."""
    return hmm.trellis(np.array([600]), np.array([600]))


def run(trellis, emission, jumps, classes):
    m, n = emission.shape
    cells = hmm.MARGIN + np.arange(m)[:, None] * hmm.stride(n) + np.arange(n) + 1
    hmm.clear(trellis.emission, n, m + 1)
    trellis.emission[cells] = emission
    counts = np.zeros(jumps.shape, np.int64)
    log_likelihood = hmm.forward_backward(trellis, jumps, classes, m, NULL)
    hmm.count_jumps(trellis, classes, m, counts)
    return log_likelihood, trellis.posterior[cells], counts / ONE


def random_model(n, m):
    rng = np.random.default_rng(100 * n + m)
    jumps = rng.dirichlet(np.ones(hmm.WIDTH + 1), 3).astype(np.float32)
    return rng.lognormal(0, 2, (m, n)), jumps, rng.integers(0, 3, n + 1, np.int32)


@pytest.mark.parametrize(
    ("n", "m"), [(23, 2), (1, 1), (15, 3), (1, 5), (6, 4), (14, 3), (3, 6), (7, 4), (9, 1)]
)
def test_equals_enumeration(trellis, n, m):
    model = random_model(n, m)
    for ours, expected in zip(run(trellis, *model), enumerate_paths(*model), strict=True):
        np.testing.assert_allclose(ours, expected, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("scale", [1e-7, 1e7])
def test_a_long_pair_neither_underflows_nor_overflows(trellis, scale):
    emission, jumps, classes = random_model(600, 600)
    log_likelihood, posterior, counts = run(trellis, emission * scale, jumps, classes)
    assert math.isfinite(log_likelihood)
    assert posterior.sum(1).max() < 1.001
    assert counts.sum() == pytest.approx(posterior.sum() + 1, rel=1e-3)
