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
# The rows of one direction's weights, float32[3, LONGEST_SENTENCE].
JUMP, FIRST, OPENING = range(3)
_AT_WORD, _AT_NULL = range(2)  # the only two columns of OPENING
_TAKEN, _EXPOSURE = range(2)  # what is counted for each weight
ROWS = "jump", "first_position", "opening"
_LEAST_WEIGHT = 1e-6


class Lattice(NamedTuple):
    """The HMM's working memory. State `n` is NULL. Columns past it only have to be finite."""

    transition: Array  # float32[n + 2, n + 1]: from each state, and last from the start
    transposed: Array  # float32[n + 1, n + 1]
    flow: Array  # float32[n + 1, n + 1]: expected transitions, once multiplied by `transition`
    alpha: Array  # float32[m, n + 1], each row scaled to sum to 1
    vectors: Array  # float32[3, n + 1]


def empty_lattice(longest: int) -> Lattice:
    transition, transposed, flow, alpha = np.zeros(
        (4, longest + 2, longest + 1 + LANES), np.float32
    )
    vectors = np.zeros((3, longest + 1 + LANES), np.float32)
    return Lattice(transition, transposed, flow, alpha, vectors)


def uniform_weights() -> Array:
    weights = np.ones((len(ROWS), LONGEST_SENTENCE), np.float32)
    weights[OPENING, :2] = 1 - EPSILON, EPSILON
    return weights


def estimated_weights(counts: Array) -> Array:
    """Run the M-step on int64[3, 2, LONGEST_SENTENCE]: how often each was taken, and was open.

    Because each sentence has its own normaliser there is no closed form. Dividing by the
    exposure is one minorise-maximise step (Hunter 2004), so the likelihood still never falls.
    """
    weights = counts[:, _TAKEN] / np.maximum(counts[:, _EXPOSURE], 1)
    weights /= np.maximum(weights.max(1, keepdims=True), _LEAST_WEIGHT)
    return np.maximum(weights, _LEAST_WEIGHT).astype(np.float32)


@inlined
def _set_transitions(lattice: Lattice, n: int, weights: Array) -> None:
    for i in range(n + 2):
        row = lattice.transition[i]
        mass = np.float32(0)
        for to in range(n):
            if i < n:
                row[to] = weights[JUMP, abs(to - i)]
            elif i == n:  # from NULL
                row[to] = 1
            else:  # from the start
                row[to] = weights[FIRST, to]
            mass += row[to]
        if i <= n:
            row[n] = EPSILON
        else:
            opening = weights[OPENING]
            row[n] = opening[_AT_NULL] / (opening[_AT_WORD] + opening[_AT_NULL])
        for to in range(n):
            row[to] *= (np.float32(1) - row[n]) / mass


@inlined
def _multiply(vector: Array, matrix: Array, states: int, out: Array) -> None:
    """Multiply a vector by a matrix. With two running sums, each need not wait for the last."""
    width = matrix.shape[1]
    for to in range(0, states, LANES):
        reach, other = splat(0), splat(0)
        for i in range(states):
            reach, other = other, fma(splat(vector[i]), load(matrix, i * width + to), reach)
        store(out, to, reach + other)


@inlined
def _emit(grid: Grid, n: int, j: int, reach: Array, out: Array) -> np.float32:
    """Set `out` to reach * emission, scaled to sum to 1. Return what it summed to before."""
    out[n] = mass = reach[n] * grid.null_emission[j]
    for state in range(n):
        out[state] = reach[state] * grid.emission[j, state]
        mass += out[state]
    for state in range(n + 1):
        out[state] /= mass
    return mass


@kernel
def baum_welch(
    grid: Grid, lattice: Lattice, n: int, m: int, weights: Array, counts: Array
) -> float:
    """Fill the posteriors and return the log-likelihood. Adds to `counts` unless it is empty."""
    _set_transitions(lattice, n, weights)
    reach = lattice.vectors[0]
    beta = lattice.vectors[1]
    arrival = lattice.vectors[2]
    log_likelihood = math.log(_emit(grid, n, 0, lattice.transition[n + 1], lattice.alpha[0]))
    for j in range(1, m):
        _multiply(lattice.alpha[j - 1], lattice.transition, n + 1, reach)
        log_likelihood += math.log(_emit(grid, n, j, reach, lattice.alpha[j]))
    for i in range(n + 1):
        beta[i] = 1
        for to in range(n + 1):
            lattice.transposed[to, i] = lattice.transition[i, to]
            lattice.flow[i, to] = 0
    for j in range(m - 1, -1, -1):
        mass = np.float32(0)
        for i in range(n + 1):
            mass += lattice.alpha[j, i] * beta[i]
        for i in range(n):
            grid.posterior[j, i] = lattice.alpha[j, i] * beta[i] / mass
        grid.null_posterior[j] = lattice.alpha[j, n] * beta[n] / mass
        if len(counts) and j < m - 1:
            for i in range(n):
                row = lattice.flow[i]
                share = splat(lattice.alpha[j, i] / mass)
                for to in range(0, n, LANES):
                    store(row, to, fma(share, load(arrival, to), load(row, to)))
        _emit(grid, n, j, beta, arrival)
        _multiply(arrival, lattice.transposed, n + 1, beta)
    if len(counts):
        _count(grid, lattice, n, weights, counts)
    return log_likelihood


@inlined
def _count(grid: Grid, lattice: Lattice, n: int, weights: Array, counts: Array) -> None:
    for i in range(n):
        leaving = mass = 0.0
        for to in range(n):
            taken = lattice.flow[i, to] * lattice.transition[i, to]
            counts[JUMP, _TAKEN, abs(to - i)] += np.int64(taken * ONE)
            leaving += taken
            mass += weights[JUMP, abs(to - i)]
        exposure = np.int64(leaving / mass * ONE)
        for to in range(n):
            counts[JUMP, _EXPOSURE, abs(to - i)] += exposure
    at_word = max(1 - grid.null_posterior[0], 0)
    mass = 0.0
    counts[OPENING, _TAKEN, _AT_WORD] += np.int64(at_word * ONE)
    counts[OPENING, _TAKEN, _AT_NULL] += np.int64(grid.null_posterior[0] * ONE)
    for to in range(n):
        mass += weights[FIRST, to]
    for to in range(n):
        counts[FIRST, _TAKEN, to] += np.int64(grid.posterior[0, to] * ONE)
        counts[FIRST, _EXPOSURE, to] += np.int64(at_word / mass * ONE)


@kernel
def viterbi(grid: Grid, lattice: Lattice, n: int, m: int, weights: Array, ends_tied: bool) -> None:
    """Fill `grid.best` with the likeliest path, which ends on the last word if `ends_tied`."""
    _set_transitions(lattice, n, weights)
    reach = lattice.vectors[0]
    width = lattice.transition.shape[1]
    _emit(grid, n, 0, lattice.transition[n + 1], lattice.alpha[0])
    for j in range(1, m):
        for to in range(0, n + 1, LANES):
            top = splat(0)
            for i in range(n + 1):
                top = maximum(
                    top, splat(lattice.alpha[j - 1, i]) * load(lattice.transition, i * width + to)
                )
            store(reach, to, top)
        _emit(grid, n, j, reach, lattice.alpha[j])
    state = n
    for j in range(m - 1, -1, -1):
        following = state
        likeliest = np.float32(-1)
        for i in range(n, -1, -1):
            onward = lattice.transition[i, following] if j < m - 1 else np.float32(1)
            probability = lattice.alpha[j, i] * onward
            if probability > likeliest:
                state = i
                likeliest = probability
        if ends_tied and j == m - 1:
            state = n - 1
        grid.best[j] = state if state < n else NULL
