"""The HMM of Peng's "Word Alignment Implementation", after Vogel, Ney and Tillmann (1996).

    p(NULL | any state) = EPSILON
    p(k | i)            = (1 - EPSILON) * jump[|k - i|] / sum of jump[|k' - i|] over the words k'
    p(k | NULL)         = (1 - EPSILON) / n
    p(NULL at the start) = opening, which is learned
    p(k at the start)   = (1 - opening) * first[k] / sum of first[k'] over the words k'

The paper divides by the sum of jump[0:n] instead, which does not make a distribution.
"""

import math
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.native.simd import LANES, fma, load, maximum, splat, store
from alignlib.options import LONGEST_SENTENCE
from alignlib.words.classic.grid import NULL, Grid
from alignlib.words.counts import ONE

EPSILON = 0.2
# The rows of one direction's weights, float32[3, LONGEST_SENTENCE]. OPENING has only two: for
# starting at a word, and at NULL.
JUMP, FIRST, OPENING = range(3)
ROWS = "jump", "first_position", "opening"
_LEAST_WEIGHT = 1e-6


class Lattice(NamedTuple):
    """Working memory. State `n` is NULL. Columns past it only have to be finite."""

    transition: Array  # float32[n + 2, n + 1]: from each state, and last from the start
    transposed: Array  # float32[n + 1, n + 1]
    flow: Array  # float32[n + 1, n + 1]: expected transitions, once multiplied by `transition`
    alpha: Array  # float32[m, n + 1], each row scaled to sum to 1
    vectors: Array  # float32[3, n + 1]


def lattice(longest: int) -> Lattice:
    squares = np.zeros((4, longest + 2, longest + 1 + LANES), np.float32)
    vectors = np.zeros((3, longest + 1 + LANES), np.float32)
    return Lattice(squares[0], squares[1], squares[2], squares[3], vectors)


def uniform_weights() -> Array:
    weights = np.ones((len(ROWS), LONGEST_SENTENCE), np.float32)
    weights[OPENING, :2] = 1 - EPSILON, EPSILON
    return weights


def estimated_weights(counts: Array) -> Array:
    """The M-step, from int64[3, 2, LONGEST_SENTENCE]: how often each was taken, and was open.

    Because each sentence has its own normaliser there is no closed form. Dividing by the
    exposure is one minorise-maximise step (Hunter 2004), so the likelihood still never falls.
    """
    weights = counts[:, 0] / np.maximum(counts[:, 1], 1)
    weights /= np.maximum(weights.max(1, keepdims=True), _LEAST_WEIGHT)
    return np.maximum(weights, _LEAST_WEIGHT).astype(np.float32)


@inlined
def _set_transitions(t: Lattice, n: int, weights: Array) -> None:
    for i in range(n + 2):
        row, mass = t.transition[i], np.float32(0)
        for k in range(n):
            row[k] = weights[JUMP, abs(k - i)] if i < n else weights[FIRST, k] if i > n else 1
            mass += row[k]
        row[n] = (
            EPSILON if i <= n else weights[OPENING, 1] / (weights[OPENING, 0] + weights[OPENING, 1])
        )
        for k in range(n):
            row[k] *= (np.float32(1) - row[n]) / mass


@inlined
def _multiply(vector: Array, matrix: Array, states: int, out: Array) -> None:
    width = matrix.shape[1]
    for k in range(0, states, LANES):
        reach, other = splat(0), splat(0)
        for i in range(states):
            reach, other = other, fma(splat(vector[i]), load(matrix, i * width + k), reach)
        store(out, k, reach + other)


@inlined
def _emit(g: Grid, n: int, j: int, reach: Array, out: Array) -> np.float32:
    """out = reach * emission, scaled to sum to 1. Returns what it summed to before."""
    out[n] = mass = reach[n] * g.null_emission[j]
    for k in range(n):
        out[k] = reach[k] * g.emission[j, k]
        mass += out[k]
    for k in range(n + 1):
        out[k] /= mass
    return mass


@kernel
def baum_welch(g: Grid, t: Lattice, n: int, m: int, weights: Array, counts: Array) -> float:
    """Fill the posteriors and return the log-likelihood. Adds to `counts` unless it is empty."""
    _set_transitions(t, n, weights)
    reach, beta, arrival = t.vectors[0], t.vectors[1], t.vectors[2]
    log_likelihood = math.log(_emit(g, n, 0, t.transition[n + 1], t.alpha[0]))
    for j in range(1, m):
        _multiply(t.alpha[j - 1], t.transition, n + 1, reach)
        log_likelihood += math.log(_emit(g, n, j, reach, t.alpha[j]))
    for i in range(n + 1):
        beta[i] = 1
        for k in range(n + 1):
            t.transposed[k, i], t.flow[i, k] = t.transition[i, k], 0
    for j in range(m - 1, -1, -1):
        mass = np.float32(0)
        for i in range(n + 1):
            mass += t.alpha[j, i] * beta[i]
        for i in range(n):
            g.posterior[j, i] = t.alpha[j, i] * beta[i] / mass
        g.null_posterior[j] = t.alpha[j, n] * beta[n] / mass
        if len(counts) and j < m - 1:
            for i in range(n):
                row, share = t.flow[i], splat(t.alpha[j, i] / mass)
                for k in range(0, n, LANES):
                    store(row, k, fma(share, load(arrival, k), load(row, k)))
        _emit(g, n, j, beta, arrival)
        _multiply(arrival, t.transposed, n + 1, beta)
    if len(counts):
        _count(g, t, n, weights, counts)
    return log_likelihood


@inlined
def _count(g: Grid, t: Lattice, n: int, weights: Array, counts: Array) -> None:
    for i in range(n):
        leaving = mass = 0.0
        for k in range(n):
            taken = t.flow[i, k] * t.transition[i, k]
            counts[JUMP, 0, abs(k - i)] += np.int64(taken * ONE)
            leaving += taken
            mass += weights[JUMP, abs(k - i)]
        exposure = np.int64(leaving / mass * ONE)
        for k in range(n):
            counts[JUMP, 1, abs(k - i)] += exposure
    at_word, mass = max(1 - g.null_posterior[0], 0), 0.0
    counts[OPENING, 0, 0] += np.int64(at_word * ONE)
    counts[OPENING, 0, 1] += np.int64(g.null_posterior[0] * ONE)
    for k in range(n):
        mass += weights[FIRST, k]
    for k in range(n):
        counts[FIRST, 0, k] += np.int64(g.posterior[0, k] * ONE)
        counts[FIRST, 1, k] += np.int64(at_word / mass * ONE)


@kernel
def viterbi(g: Grid, t: Lattice, n: int, m: int, weights: Array, ends_tied: bool) -> None:
    """Fill `g.best` with the likeliest path; if `ends_tied`, of those that end on the last word."""
    _set_transitions(t, n, weights)
    reach, width = t.vectors[0], t.transition.shape[1]
    _emit(g, n, 0, t.transition[n + 1], t.alpha[0])
    for j in range(1, m):
        for k in range(0, n + 1, LANES):
            top = splat(0)
            for i in range(n + 1):
                top = maximum(top, splat(t.alpha[j - 1, i]) * load(t.transition, i * width + k))
            store(reach, k, top)
        _emit(g, n, j, reach, t.alpha[j])
    state = n
    for j in range(m - 1, -1, -1):
        following, likeliest = state, np.float32(-1)
        for i in range(n, -1, -1):
            p = t.alpha[j, i] * (t.transition[i, following] if j < m - 1 else np.float32(1))
            if p > likeliest:
                state, likeliest = i, p
        if ends_tied and j == m - 1:
            state = n - 1
        g.best[j] = state if state < n else NULL
