"""Forward-backward for one direction of the alignment HMM (Vogel, Ney and Tillmann 1996).

The states are the `n` words of the given sentence, numbered 1 to n, with 0 for its start and
n + 1 for its end. Each of the `m` steps emits one word of the other sentence, and one more
step jumps to the end. With probability `null` a step emits from NULL and keeps its state
(Och and Ney 2003). Otherwise it jumps from `i` to `k` with a weight of

    jumps[class of word i, k - i - MIN_JUMP]   (inside the band)   +   jumps[class, FAR] / (n + 1)

normalised over k = 1 .. n + 1. Because the far part is the same for every `k`, a step costs
`n * WIDTH`, not `n * n`.

Matrices are flat. Row `r` starts at `MARGIN + r * stride(n)`, and is followed by zeros that
the shifted loads of the band may read.
"""

import math
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, aligned_zeros
from alignlib.native.jit import inlined, kernel
from alignlib.native.simd import LANES, fma, load, splat, store, total
from alignlib.words.counts import ONE

MIN_JUMP, MAX_JUMP = -4, 6  # with the far jump, a multiple of four kinds
WIDTH = MAX_JUMP - MIN_JUMP + 1
FAR = WIDTH  # the column of `jumps` after the band
MARGIN = LANES  # at least the longest jump in the band


class Trellis(NamedTuple):
    """Working memory for one direction, used again for pair after pair."""

    emission: Array  # float32[m + 1, stride]: the caller fills in rows 0 .. m - 1
    posterior: Array  # float32[m + 1, stride]: p(step j emits from word i) at [j, i + 1]
    alpha: Array  # float32[m + 2, stride]: p(state before step j | words so far)
    arrival: Array  # float32[m + 1, stride]: emission times beta, for a jump into each state
    beta: Array  # float32[stride]
    band: Array  # float32[WIDTH + 1, stride]: p(jump | state), the far jump last
    scale: Array  # float32[m + 1]: 1 / p(word j | words before it)
    arrivals: Array  # float32[m + 1]: the sum of each row of `arrival`


def trellis(n: Array, m: Array) -> Trellis:
    """Room for the largest of the pairs with these lengths."""
    strides = (n + 1) // LANES * LANES + LANES + MARGIN
    widest, steps = int(strides.max(initial=0)), int(m.max(initial=0)) + 1
    cells = int((strides * (m + 2)).max(initial=0))
    sizes = (cells, cells, cells, cells, widest, widest * (WIDTH + 1), steps, steps)
    return Trellis(*(aligned_zeros(MARGIN + size, np.float32) for size in sizes))


@inlined
def stride(n: int) -> int:
    return (n + 1) // LANES * LANES + LANES + MARGIN


@inlined
def cell(n: int, j: int, i: int) -> np.uint64:
    """Where step `j` and word `i` (both from 0) lie in a matrix."""
    return np.uint64(MARGIN + j * stride(n) + i + 1)


@inlined
def clear(matrix: Array, n: int, rows: int) -> None:
    for at in range(MARGIN, MARGIN + rows * stride(n), LANES):
        store(matrix, at, splat(0))


@kernel
def forward_backward(t: Trellis, jumps: Array, classes: Array, m: int, null: float) -> float:
    """Fill `t.posterior` and return the log-likelihood. `classes` has one entry per state 0..n."""
    n = len(classes) - 1
    _set_band(t, jumps, classes, null)
    t.emission[cell(n, m, n)] = 1 / (1 - null)  # the last step always jumps
    log_likelihood = _forward(t, n, m, np.float32(null))
    _backward(t, n, m, np.float32(null))
    return log_likelihood


@inlined
def _set_band(t: Trellis, jumps: Array, classes: Array, null: float) -> None:
    n = len(classes) - 1
    clear(t.band, n, WIDTH + 1)
    for i in range(n + 1):
        weights = jumps[classes[i]]
        first, end = max(0, 1 - i - MIN_JUMP), min(WIDTH, n + 2 - i - MIN_JUMP)
        mass = weights[FAR]
        for d in range(first, end):
            mass += weights[np.uint64(d)]
        share = np.float32(1 - null) / mass
        for d in range(first, end):
            t.band[cell(n, d, i - 1)] = weights[np.uint64(d)] * share
        t.band[cell(n, FAR, i - 1)] = weights[FAR] * share / np.float32(n + 1)


@inlined
def _forward(t: Trellis, n: int, m: int, null: np.float32) -> float:
    """Scaled forward pass. Leaves in `t.posterior` the unscaled mass that jumps to each state."""
    step = stride(n)
    clear(t.alpha, n, 1)
    t.alpha[MARGIN] = 1
    far = t.band[cell(n, FAR, -1)]
    log_likelihood, likelihood = 0.0, 1.0
    for j in range(m + 1):
        row, stay = MARGIN + j * step, null if j < m else np.float32(0)
        mass = splat(0)
        for i in range(0, step - MARGIN, LANES):
            # Two running sums, so that each fused multiply-add need not wait for the last.
            reach, other = splat(0), splat(0)
            for d in range(WIDTH):
                origin = i - d - MIN_JUMP
                jump = load(t.band, MARGIN + d * step + origin)
                reach, other = other, fma(load(t.alpha, row + origin), jump, reach)
            jumped = (reach + other + splat(far)) * load(t.emission, row + i)
            store(t.posterior, row + i, jumped)
            mass = mass + jumped
        evidence = total(mass) + stay
        t.scale[j] = scale = np.float32(1) / evidence
        leaving = splat(0)
        for i in range(0, step - MARGIN, LANES):
            alpha = fma(load(t.alpha, row + i), splat(stay), load(t.posterior, row + i))
            store(t.alpha, row + step + i, alpha * splat(scale))
            leaving = fma(alpha, load(t.band, MARGIN + FAR * step + i), leaving)
        store(t.alpha, row + 2 * step - MARGIN, splat(0))
        far = total(leaving) * scale
        likelihood *= evidence
        if not 1e-200 < likelihood < 1e200:
            log_likelihood, likelihood = log_likelihood + math.log(likelihood), 1.0
    return log_likelihood + math.log(likelihood)


@inlined
def _backward(t: Trellis, n: int, m: int, null: np.float32) -> None:
    step = stride(n)
    for i in range(0, step - MARGIN, LANES):
        store(t.beta, i, splat(1))
    for j in range(m, -1, -1):
        row, scale = MARGIN + j * step, splat(t.scale[j])
        stay = splat(null if j < m else np.float32(0)) * scale
        mass = splat(0)
        for i in range(0, step - MARGIN, LANES):
            beta = load(t.beta, i) * scale
            arrival = load(t.emission, row + i) * beta
            store(t.posterior, row + i, load(t.posterior, row + i) * beta)
            store(t.arrival, row + i, arrival)
            mass = mass + arrival
        store(t.arrival, row - MARGIN, splat(0))
        store(t.arrival, row + step - MARGIN, splat(0))
        t.arrivals[j] = arrivals = total(mass)
        for i in range(0, step - MARGIN, LANES):
            reach, other = load(t.beta, i) * stay, splat(0)
            for d in range(WIDTH):
                jump = load(t.band, MARGIN + d * step + i)
                reach, other = other, fma(load(t.arrival, row + i + d + MIN_JUMP), jump, reach)
            far = load(t.band, MARGIN + FAR * step + i)
            store(t.beta, i, fma(far, splat(arrivals), reach + other))


@kernel
def count_jumps(t: Trellis, classes: Array, m: int, counts: Array) -> None:
    """After `forward_backward`, add the expected jumps to `counts[class, jump]`. Spoils `t.band`."""
    n = len(classes) - 1
    step = stride(n)
    for i in range(0, step - MARGIN, LANES):
        for d in range(0, WIDTH + 1, 4):  # four running sums at a time
            w = x = y = z = splat(0)
            for j in range(m + 1):
                alpha, at = (
                    load(t.alpha, MARGIN + j * step + i),
                    MARGIN + j * step + i + d + MIN_JUMP,
                )
                w = fma(alpha, load(t.arrival, at), w)
                x = fma(alpha, load(t.arrival, at + 1), x)
                y = fma(alpha, load(t.arrival, at + 2), y)
                z = fma(alpha, splat(t.arrivals[j]) if d + 3 == FAR else load(t.arrival, at + 3), z)
            for k, taken in enumerate((w, x, y, z)):
                at = MARGIN + (d + k) * step + i
                store(t.band, at, load(t.band, at) * taken)
    for i in range(n + 1):
        row = counts[classes[i]]
        for d in range(WIDTH + 1):
            row[d] += np.int64(t.band[cell(n, d, i - 1)] * np.float32(ONE))
