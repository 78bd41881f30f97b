"""Forward-backward for one direction of the alignment HMM (Vogel, Ney and Tillmann 1996).

The states are the `n` words of the given sentence, numbered 1 to n, with 0 for its start and
n + 1 for its end. Each of the `m` steps emits one word of the other sentence, and one more
step jumps to the end. With probability `null` a step emits from NULL and keeps its state
(Och and Ney 2003). Otherwise it jumps from `i` to `k` with a weight of

    jumps[class of word i, k - i - MIN_JUMP]   (inside the band)   +   jumps[class, FAR] / (n + 1)

normalised over k = 1 .. n + 1. Because the far part is the same for every `k`, a step costs
`n * WIDTH`, not `n * n`.

LANES pairs are worked on at once, one in each lane of a vector, so the last axis of every array
here is the lane. `n` and `m` are the longest lengths. A shorter pair is padded with words whose
lifts are 0 and steps that change nothing, so its result does not depend on the pairs beside it.
"""

from typing import Any, NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, part
from alignlib.native.simd import LANES, fma, get, maximum, put, splat, vectors
from alignlib.words.counts import ONE

MIN_JUMP, MAX_JUMP = -4, 6
WIDTH = MAX_JUMP - MIN_JUMP + 1
FAR, KINDS = WIDTH, WIDTH + 1  # the column of `jumps` after the band, and the number of columns
PAD = 8  # state `i` lies at `PAD + i`, between zeros that the jumps of the band may read


class Lanes(NamedTuple):
    """One side of the pairs."""

    length: Array  # int64
    classes: Array  # int32[n + 1]: each state's row of `jumps`
    linkable: Array  # float32[n]: a factor on the lifts of a word when it is emitted
    is_goal: Array  # float32[PAD + states]: 1 for the states 1 .. length + 1, else 0
    posterior: Array  # float32[cells], like the lifts: p(the other side's word comes from this)


class Trellis(NamedTuple):
    """Working memory, all float32."""

    band: Array  # [(PAD + states) * KINDS]: p(jump | state)
    taken: Array  # [states * KINDS]: how often it is taken, divided by that
    alphas: Array  # [(m + 1) * (n + 1)]: `alpha` before each step, if jumps are counted
    alpha: Array  # [PAD + states]: p(state | words so far)
    beta: Array  # [states]
    arrival: Array  # [PAD + states]: lift times beta, for a jump into each state
    scale: Array  # [m + 1]: 1 / p(word j | words before it)


class Layout(NamedTuple):
    """Given word `i` and emitted word `j`, both from 0, have the cell `i * along + j * across`."""

    n: int
    m: int
    along: int
    across: int


def lanes(longest: int, cells: int, pairs: int) -> Lanes:
    """For that many pairs at once: LANES, or 1."""
    states = longest + 2 + 2 * PAD
    floats = vectors(states), vectors(states), vectors(cells, pairs)
    return Lanes(np.zeros(LANES, np.int64), vectors(states, dtype=np.int32), *floats)


def trellis(longest: int, cells: int, pairs: int) -> Trellis:
    states = longest + 2 + 2 * PAD
    band, taken, *rows = map(vectors, [states * KINDS] * 2 + [states] * 4)
    return Trellis(band, taken, vectors(cells + 2 * states, pairs), *rows)


@inlined
def clear(array: Array, count: int) -> None:
    for k in range(count):
        put(array, k, splat(0))


@inlined
def _stay(emitted: Lanes, j: int, null: float) -> Any:
    """The weight of NULL in step `j`; 1 in a step that is padding."""
    is_word = get(emitted.is_goal, PAD + j + 2)
    return fma(is_word, splat(null), splat(1) - is_word)


@inlined
def _is_end(given: Lanes, k: int) -> Any:
    return get(given.is_goal, PAD + k) - get(given.is_goal, PAD + k + 1)


@part
def set_band(t: Trellis, given: Lanes, n: int, jumps: Array, null: float) -> None:
    goals = splat(0)
    for i in range(n + 1):
        goals = goals + get(given.is_goal, PAD + i + 1)
        for lane in range(LANES):
            own = np.uint64(given.classes[i, lane])
            for d in range(KINDS):
                t.band[np.uint64((PAD + i) * KINDS + d), lane] = jumps[own, d]
    for i in range(n + 1):
        at = (PAD + i) * KINDS
        mass = get(t.band, at + FAR)
        for d in range(WIDTH):
            mass = fma(get(t.band, at + d), get(given.is_goal, PAD + i + d + MIN_JUMP), mass)
        share = splat(1 - null) / mass
        for d in range(KINDS):
            put(t.band, at + d, get(t.band, at + d) * share)
        put(t.band, at + FAR, get(t.band, at + FAR) / goals)


@inlined
def _reach(t: Trellis, k: int, far: Any) -> Any:
    """The mass that jumps to state `k`. With two running sums, each need not wait for the last."""
    reach, other = far, splat(0)
    for d in range(WIDTH):
        origin = PAD + k - d - MIN_JUMP
        reach, other = other, fma(get(t.alpha, origin), get(t.band, origin * KINDS + d), reach)
    return reach + other


@part
def forward(
    t: Trellis, lifts: Array, at: Layout, given: Lanes, emitted: Lanes, null: float, counts: bool
) -> None:
    """Fills `t.scale`. Leaves in the posteriors the unscaled mass that jumps to each state."""
    clear(t.alpha, at.n + 2 + 2 * PAD)
    put(t.alpha, PAD, splat(1))
    far = get(t.band, PAD * KINDS + FAR)
    for j in range(at.m + 1):
        for i in range((at.n + 1) * counts):
            put(t.alphas, j * (at.n + 1) + i, get(t.alpha, PAD + i))
        if j == at.m:
            break
        evidence = stay = _stay(emitted, j, null)
        linkable = get(emitted.linkable, j)
        for i in range(at.n):
            cell = i * at.along + j * at.across
            jumped = _reach(t, i + 1, far) * (get(lifts, cell) * linkable)
            put(given.posterior, cell, jumped)
            evidence = evidence + jumped
        scale = splat(1) / evidence
        put(t.scale, j, scale)
        put(t.alpha, PAD, get(t.alpha, PAD) * stay * scale)
        far = get(t.alpha, PAD) * get(t.band, PAD * KINDS + FAR)
        for i in range(at.n):
            jumped = get(given.posterior, i * at.along + j * at.across)
            alpha = fma(get(t.alpha, PAD + i + 1), stay, jumped) * scale
            put(t.alpha, PAD + i + 1, alpha)
            far = fma(alpha, get(t.band, (PAD + i + 1) * KINDS + FAR), far)
    ending = splat(0)
    for k in range(1, at.n + 2):
        ending = fma(_reach(t, k, far), _is_end(given, k), ending)
    put(t.scale, at.m, splat(1 - null) / ending)  # the last step always jumps


@part
def backward(
    t: Trellis, lifts: Array, at: Layout, given: Lanes, emitted: Lanes, null: float, counts: bool
) -> None:
    """After `forward`. Completes the posteriors, and fills `t.taken` if it `counts`."""
    clear(t.beta, at.n + 1)
    clear(t.arrival, at.n + 2 + 2 * PAD)
    clear(t.taken, (at.n + 1) * KINDS * counts)
    arrivals, stay = get(t.scale, at.m) / splat(1 - null), splat(0)
    for k in range(1, at.n + 2):
        put(t.arrival, PAD + k, _is_end(given, k) * arrivals)
    for j in range(at.m, -1, -1):
        for i in range((at.n + 1) * counts):
            alpha, kinds = get(t.alphas, j * (at.n + 1) + i), i * KINDS
            for d in range(KINDS):
                arrival = arrivals if d == FAR else get(t.arrival, PAD + i + d + MIN_JUMP)
                put(t.taken, kinds + d, fma(alpha, arrival, get(t.taken, kinds + d)))
        if j == 0:
            break
        for i in range(at.n + 1):
            kinds = (PAD + i) * KINDS
            beta, other = get(t.beta, i) * stay, get(t.band, kinds + FAR) * arrivals
            for d in range(WIDTH):
                arrival = get(t.arrival, PAD + i + d + MIN_JUMP)
                beta, other = other, fma(arrival, get(t.band, kinds + d), beta)
            put(t.beta, i, (beta + other) * get(t.scale, j - 1))
        arrivals, stay = splat(0), _stay(emitted, j - 1, null)
        linkable = get(emitted.linkable, j - 1)
        put(t.arrival, PAD + at.n + 1, splat(0))
        for i in range(at.n):
            cell, beta = i * at.along + (j - 1) * at.across, get(t.beta, i + 1)
            put(given.posterior, cell, get(given.posterior, cell) * beta)
            arrival = get(lifts, cell) * linkable * beta
            put(t.arrival, PAD + i + 1, arrival)
            arrivals = arrivals + arrival


@part
def count_jumps(t: Trellis, given: Lanes, pairs: int, counts: Array) -> None:
    """After `backward`, add the first lanes' expected jumps to `counts[class, jump]`."""
    for lane in range(pairs):
        for i in range(given.length[lane] + 1):
            own = np.uint64(given.classes[i, lane])
            for d in range(KINDS):
                at = np.uint64(i * KINDS + d)
                taken = t.taken[at, lane] * t.band[at + np.uint64(PAD * KINDS), lane]
                counts[own, d] += np.int64(taken * np.float32(ONE))


@part
def ibm1(
    t: Trellis, lifts: Array, at: Layout, given: Lanes, emitted: Lanes, null: float, diagonal: float
) -> None:
    """In place of both passes: IBM Model 1, with a prior that falls away from the diagonal."""
    for lane in range(LANES):
        t.beta[0, lane] = max(given.length[lane], 1)
        t.beta[1, lane] = max(emitted.length[lane], 1)
    spacing, pace = splat(diagonal) / get(t.beta, 0), splat(diagonal) / get(t.beta, 1)
    for j in range(at.m):
        priors = mass = splat(0)
        for i in range(at.n):
            cell, off = (
                i * at.along + j * at.across,
                splat(i + 0.5) * spacing - splat(j + 0.5) * pace,
            )
            prior = (splat(1) - maximum(off, splat(0) - off)) * get(given.is_goal, PAD + i + 2)
            put(given.posterior, cell, prior * get(lifts, cell))
            priors, mass = priors + prior, mass + get(given.posterior, cell)
        share = splat(1 - null) * get(emitted.linkable, j) / maximum(priors, splat(1e-9))
        put(t.scale, j, splat(1) / fma(mass, share, _stay(emitted, j, null)))
        for i in range(at.n):
            cell = i * at.along + j * at.across
            put(given.posterior, cell, get(given.posterior, cell) * (share * get(t.scale, j)))
    put(t.scale, at.m, splat(1))
