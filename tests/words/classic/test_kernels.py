"""The kernels against enumeration."""

import math
from itertools import pairwise, product

import numpy as np
import pytest

from alignlib.words.classic import compositional, hmm, ibm
from alignlib.words.classic.grid import NULL, empty_grid
from alignlib.words.counts import ONE

SIZES = [(1, 1), (1, 4), (9, 3), (3, 5), (4, 4), (8, 2)]


def random_grid(n, m, seed=0):
    rng, g = np.random.default_rng([n, m, seed]), empty_grid(12)
    g.emission[:], g.null_emission[:] = rng.random(g.emission.shape) ** 4, rng.random(12) ** 4 / 4
    return g


def paths(g, n, m, weights):
    def move(state, to):
        word, null = weights[hmm.OPENING, :2].tolist()
        null = null / (word + null) if state is None else hmm.EPSILON
        if to == NULL:
            return null
        if state is None:
            choices = weights[hmm.FIRST, :n]
        else:
            choices = np.ones(n) if state == NULL else weights[hmm.JUMP, abs(np.arange(n) - state)]
        return (1 - null) * float(choices[to] / choices.sum())

    return {
        path: math.prod(move(*step) for step in pairwise((None, *path)))
        * math.prod(
            float(g.null_emission[j] if i == NULL else g.emission[j, i]) for j, i in enumerate(path)
        )
        for path in product(range(NULL, n), repeat=m)
    }


@pytest.mark.parametrize(("n", "m"), SIZES)
def test_baum_welch_and_viterbi(n, m):
    g, t = random_grid(n, m), hmm.empty_lattice(12)
    weights = np.random.default_rng(n).random((3, 12), np.float32)
    every = paths(g, n, m, weights)
    total, posterior, jumps = sum(every.values()), np.zeros((m, n + 1)), np.zeros(12)
    for path, p in every.items():
        posterior[range(m), path] += p / total
        for a, b in pairwise(path):
            jumps[abs(a - b)] += p / total * (NULL not in (a, b))

    counts = np.zeros((3, 2, 12), np.int64)
    assert hmm.baum_welch(g, t, n, m, weights, counts) == pytest.approx(math.log(total), abs=1e-4)
    np.testing.assert_allclose(
        np.c_[g.posterior[:m, :n], g.null_posterior[:m]], posterior, atol=1e-5
    )
    np.testing.assert_allclose(counts[hmm.JUMP, 0] / ONE, jumps, atol=1e-5)
    opening = 1 - posterior[0, NULL], posterior[0, NULL]
    np.testing.assert_allclose(counts[hmm.OPENING, 0, :2] / ONE, opening, atol=1e-5)
    for tied in (False, True):
        hmm.viterbi(g, t, n, m, weights, tied)
        allowed = (p for path, p in every.items() if not tied or path[-1] == n - 1)
        assert every[tuple(g.best[:m])] == pytest.approx(max(allowed), rel=1e-5)
        assert not tied or g.best[m - 1] == n - 1


def viterbi_score(g, words, partners):
    return sum(math.log(max([g.null_posterior[w], *g.posterior[w, partners]])) for w in words)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("n", "m"), [(2, 2), (7, 4), (5, 9)])
@pytest.mark.parametrize(
    "mode", [compositional.SOURCE_WORDS, compositional.TARGET_WORDS, compositional.BOTH]
)
def test_the_best_split_and_the_partition(n, m, mode, seed):
    forward, reverse, s = (
        random_grid(n, m, seed),
        random_grid(m, n, seed + 9),
        compositional.split_tables(12),
    )
    ibm.model1(forward, n, m)
    ibm.model1(reverse, m, n)
    by_source, by_target = mode & 1, mode >> 1
    out = np.zeros((n + m, 4), np.int32)
    segments = out[: compositional.partition(forward, reverse, n, m, mode, s, out)].tolist()
    assert [i for a, b, _, _ in segments for i in range(a, b)] == list(range(n))
    assert sorted(j for _, _, c, d in segments for j in range(c, d)) == list(range(m))
    for a, b, c, d in segments:
        assert (by_source and b - a == 1) or (by_target and d - c == 1)
        assert b - a >= by_source
        assert d - c >= by_target
        assert set(forward.best[c:d]) <= {NULL, *range(a, b)}
        assert set(reverse.best[a:b]) <= {NULL, *range(c, d)}

    for a, b, c, d in {(0, n, 0, m), (min(1, n - 2), n, 0, max(m - 1, 2))}:

        def score(i, j, direction, a=a, b=b, c=c, d=d):
            halves = zip(
                [range(a, i), range(i, b)], [range(c, j), range(j, d)][::direction], strict=True
            )
            return sum(
                by_source * viterbi_score(reverse, e, f) + by_target * viterbi_score(forward, f, e)
                for e, f in halves
            )

        splits = product(
            range(a + by_source, b + 1 - by_source),
            range(c + by_target, d + 1 - by_target),
            (1, -1),
        )
        found = compositional.best_split(s, n, m, (a, b), (c, d), mode)
        assert score(*found) == pytest.approx(max(score(*split) for split in splits), abs=1e-4)
