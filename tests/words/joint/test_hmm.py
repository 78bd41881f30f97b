"""Forward-backward against the sum over every path."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.linalg import block_diag

from alignlib.arrays import offsets_of
from alignlib.native.sparse import sparse_matrix
from alignlib.words.bitext import Sentences
from alignlib.words.counts import ONE
from alignlib.words.joint import hmm
from alignlib.words.joint.lifts import Lifts, Types
from alignlib.words.joint.posteriors import HmmSide, Inference, posteriors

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


def run(emissions, jumps, classes, hmm_pass=True):
    """Pairs with these lifts, whose words are all distinct, as one batch.

    For each: both directions' log-likelihood, and the two matrices of posteriors. And the jump counts.
    """
    sides, counts = [], np.zeros((2, *jumps.shape), np.int64)
    for k, grids in enumerate(zip(*classes, strict=True)):
        offsets = offsets_of(np.array(list(map(len, grids))))
        ids, ones = np.arange(offsets[-1], dtype=np.int32), np.ones(offsets[-1], np.float32)
        types = Types(
            ids[:, None].copy(), ones[:, None].copy(), np.zeros((len(ids), 2), np.uint64), ones
        )
        sides.append(
            HmmSide(Sentences(offsets, ids), types, np.concatenate(grids), jumps, counts[k])
        )
    nothing = sparse_matrix(1, *np.zeros((3, 0), np.int64))
    table = block_diag(*(emission.T for emission in emissions)).astype(np.float32)
    lifts = Lifts(nothing, nothing, table, np.float32(0), np.float32(0))
    found = []
    for _, cells in posteriors(lifts, *sides, Inference(hmm_pass, NULL, 0.5, 0.0, 0.0)):
        for pair, log_lift in enumerate(cells.log_lift):
            grids, at = (
                np.zeros((2, *emissions[len(found)].shape)),
                slice(*cells.offsets[pair : pair + 2]),
            )
            grids[:, cells.target[at], cells.source[at]] = cells.forward[at], cells.reverse[at]
            found.append((log_lift, grids[0], grids[1].T))
    return found, counts / ONE


def random_pairs(*sizes):
    rng = np.random.default_rng(0)
    jumps = rng.dirichlet(np.ones(hmm.KINDS), 3).astype(np.float32)
    classes = [[rng.integers(0, 2, k, np.int32) for k in size] for size in sizes]
    return [rng.lognormal(0, 2, size[::-1]) for size in sizes], jumps, classes


SIZES = [
    (23, 2),
    (1, 1),
    (15, 3),
    (1, 5),
    (6, 4),
    (0, 3),
    (14, 3),
    (3, 6),
    (7, 4),
    (9, 1),
    (2, 0),
    (2, 7),
]


@pytest.mark.parametrize("side", [0, 1])
def test_equals_enumeration(side):
    """That of the other direction would take too long for some of these."""
    emissions, jumps, classes = random_pairs(*(size[:: 1 - 2 * side] for size in SIZES))
    found, counts = run(emissions, jumps, classes)
    expected_counts = 0
    for ours, emission, pair_classes in zip(found, emissions, classes, strict=True):
        if emission.size:
            _, posterior, taken = enumerate_paths(
                emission.T if side else emission, jumps, [2, *pair_classes[side]]
            )
            np.testing.assert_allclose(ours[1 + side], posterior, rtol=1e-4, atol=1e-5)
            expected_counts += taken
    np.testing.assert_allclose(counts[side], expected_counts, rtol=1e-4, atol=1e-5)


def test_the_likelihood_is_that_of_both_directions():
    emissions, jumps, classes = random_pairs((1, 1), (4, 3), (2, 5))
    for ours, emission, (e, f) in zip(
        run(emissions, jumps, classes)[0], emissions, classes, strict=True
    ):
        both = (
            enumerate_paths(emission, jumps, [2, *e]),
            enumerate_paths(emission.T, jumps, [2, *f]),
        )
        assert ours[0] == pytest.approx(both[0][0] + both[1][0], abs=1e-4)


def test_ibm1_equals_its_formula():
    emissions, jumps, classes = random_pairs(*(size for size in SIZES if all(size)))
    for ours, lifts in zip(run(emissions, jumps, classes, False)[0], emissions, strict=True):
        total = 0
        for posterior, emission in zip(ours[1:], (lifts, lifts.T), strict=True):
            j, i = ((np.arange(size) + 0.5) / size for size in emission.shape)
            prior = 1 - 0.5 * abs(j[:, None] - i)
            joint = (1 - NULL) * emission * prior / prior.sum(1, keepdims=True)
            evidence = joint.sum(1, keepdims=True) + NULL
            np.testing.assert_allclose(posterior, joint / evidence, rtol=1e-4)
            total += np.log(evidence).sum()
        assert ours[0] == pytest.approx(total, abs=1e-4)


@pytest.mark.parametrize("hmm_pass", [True, False])
def test_a_pairs_bits_do_not_depend_on_the_pairs_beside_it(hmm_pass, monkeypatch):
    emissions, jumps, classes = random_pairs(*SIZES, (40, 37), (38, 45))
    together, counts = run(emissions, jumps, classes, hmm_pass)
    monkeypatch.setattr("alignlib.words.joint.posteriors._GROUP_CELLS", 30)
    one_by_one, taken = run(emissions, jumps, classes, hmm_pass)
    np.testing.assert_equal((one_by_one, taken), (together, counts))
    for ours, emission, pair_classes in zip(together, emissions, classes, strict=True):
        (alone,), taken = run([emission], jumps, [pair_classes], hmm_pass)
        assert all(map(np.array_equal, ours, alone))
        counts -= taken
    assert not counts.any()


@pytest.mark.parametrize("scale", [1e-7, 1e7])
def test_a_long_pair_neither_underflows_nor_overflows(scale):
    emissions, jumps, classes = random_pairs((600, 600), (2, 3))
    found, counts = run([emission * scale for emission in emissions], jumps, classes)
    assert all(math.isfinite(result[0]) and result[1].sum(1).max() < 1.001 for result in found)
    assert counts[0].sum() == pytest.approx(sum(result[1].sum() + 1 for result in found), rel=1e-3)
