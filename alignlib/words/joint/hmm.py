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
FAR = WIDTH  # the column of `jumps` after the band
KINDS = WIDTH + 1  # the number of columns
PAD = 8  # state `i` lies at `PAD + i`, between zeros that the jumps of the band may read


class Lanes(NamedTuple):
    """One side of the pairs that are in the lanes."""

    length: Array  # int64
    classes: Array  # int32[n + 1]: each state's row of `jumps`
    linkable: Array  # float32[n]: a factor on the lifts of a word when it is emitted
    is_goal: Array  # float32[PAD + states]: 1 for the states 1 .. length + 1, else 0
    posterior: Array  # float32[cells], like the lifts: p(the other side's word comes from this)


class Trellis(NamedTuple):
    """The working memory of the forward and backward passes, all float32."""

    band: Array  # [(PAD + states) * KINDS]: p(jump | state)
    taken: Array  # [states * KINDS]: how often it is taken, divided by that
    alphas: Array  # [(m + 1) * (n + 1)]: `alpha` before each step, if jumps are counted
    alpha: Array  # [PAD + states]: p(state | words so far)
    beta: Array  # [states]
    arrival: Array  # [PAD + states]: lift times beta, for a jump into each state
    scale: Array  # [m + 1]: 1 / p(word j | words before it)


class CellLayout(NamedTuple):
    """The place of given word `i` and emitted word `j`, both from 0: `i * along + j * across`."""

    n: int
    m: int
    along: int
    across: int


def empty_lanes(longest: int, cells: int, pairs: int) -> Lanes:
    """Make room for that many pairs at once: LANES, or 1."""
    states = longest + 2 + 2 * PAD
    return Lanes(
        length=np.zeros(LANES, np.int64),
        classes=vectors(states, dtype=np.int32),
        linkable=vectors(states),
        is_goal=vectors(states),
        posterior=vectors(cells, pairs),
    )


def empty_trellis(longest: int, cells: int, pairs: int) -> Trellis:
    states = longest + 2 + 2 * PAD
    return Trellis(
        band=vectors(states * KINDS),
        taken=vectors(states * KINDS),
        alphas=vectors(cells + 2 * states, pairs),
        alpha=vectors(states),
        beta=vectors(states),
        arrival=vectors(states),
        scale=vectors(states),
    )


@inlined
def clear(array: Array, count: int) -> None:
    for at in range(count):
        put(array, at, splat(0))


@inlined
def _stay(emitted: Lanes, j: int, null: float) -> Any:
    """Give the weight of NULL in step `j`, or 1 in a step that is padding."""
    is_word = get(emitted.is_goal, PAD + j + 2)
    return fma(is_word, splat(null), splat(1) - is_word)


@inlined
def _is_end(given: Lanes, state: int) -> Any:
    return get(given.is_goal, PAD + state) - get(given.is_goal, PAD + state + 1)


@part
def set_band(trellis: Trellis, given: Lanes, n: int, jumps: Array, null: float) -> None:
    goals = splat(0)
    for i in range(n + 1):
        goals = goals + get(given.is_goal, PAD + i + 1)
        for lane in range(LANES):
            word_class = np.uint64(given.classes[i, lane])
            for jump in range(KINDS):
                trellis.band[np.uint64((PAD + i) * KINDS + jump), lane] = jumps[word_class, jump]
    for i in range(n + 1):
        at = (PAD + i) * KINDS
        mass = get(trellis.band, at + FAR)
        for jump in range(WIDTH):
            mass = fma(
                get(trellis.band, at + jump), get(given.is_goal, PAD + i + jump + MIN_JUMP), mass
            )
        share = splat(1 - null) / mass
        for jump in range(KINDS):
            put(trellis.band, at + jump, get(trellis.band, at + jump) * share)
        put(trellis.band, at + FAR, get(trellis.band, at + FAR) / goals)


@inlined
def _reach(trellis: Trellis, state: int, far: Any) -> Any:
    """Give the mass that jumps to a state. With two running sums, each need not wait for the last."""
    reach, other = far, splat(0)
    for jump in range(WIDTH):
        origin = PAD + state - jump - MIN_JUMP
        reach, other = (
            other,
            fma(get(trellis.alpha, origin), get(trellis.band, origin * KINDS + jump), reach),
        )
    return reach + other


@part
def forward(
    trellis: Trellis,
    lifts: Array,
    layout: CellLayout,
    given: Lanes,
    emitted: Lanes,
    null: float,
    is_counting: bool,
) -> None:
    """Fill `trellis.scale`, and leave in the posteriors the unscaled mass that jumps to each state."""
    counted_states = layout.n + 1 if is_counting else 0
    clear(trellis.alpha, layout.n + 2 + 2 * PAD)
    put(trellis.alpha, PAD, splat(1))
    far = get(trellis.band, PAD * KINDS + FAR)
    for j in range(layout.m + 1):
        for i in range(counted_states):
            put(trellis.alphas, j * (layout.n + 1) + i, get(trellis.alpha, PAD + i))
        if j == layout.m:
            break
        evidence = stay = _stay(emitted, j, null)
        linkable = get(emitted.linkable, j)
        for i in range(layout.n):
            cell = i * layout.along + j * layout.across
            jumped = _reach(trellis, i + 1, far) * (get(lifts, cell) * linkable)
            put(given.posterior, cell, jumped)
            evidence = evidence + jumped
        scale = splat(1) / evidence
        put(trellis.scale, j, scale)
        put(trellis.alpha, PAD, get(trellis.alpha, PAD) * stay * scale)
        far = get(trellis.alpha, PAD) * get(trellis.band, PAD * KINDS + FAR)
        for i in range(layout.n):
            jumped = get(given.posterior, i * layout.along + j * layout.across)
            alpha = fma(get(trellis.alpha, PAD + i + 1), stay, jumped) * scale
            put(trellis.alpha, PAD + i + 1, alpha)
            far = fma(alpha, get(trellis.band, (PAD + i + 1) * KINDS + FAR), far)
    ending = splat(0)
    for state in range(1, layout.n + 2):
        ending = fma(_reach(trellis, state, far), _is_end(given, state), ending)
    put(trellis.scale, layout.m, splat(1 - null) / ending)  # the last step always jumps


@part
def backward(
    trellis: Trellis,
    lifts: Array,
    layout: CellLayout,
    given: Lanes,
    emitted: Lanes,
    null: float,
    is_counting: bool,
) -> None:
    """Complete the posteriors after `forward`, and fill `trellis.taken` if jumps are counted."""
    counted_states = layout.n + 1 if is_counting else 0
    clear(trellis.beta, layout.n + 1)
    clear(trellis.arrival, layout.n + 2 + 2 * PAD)
    clear(trellis.taken, counted_states * KINDS)
    arrivals = get(trellis.scale, layout.m) / splat(1 - null)
    stay = splat(0)
    for state in range(1, layout.n + 2):
        put(trellis.arrival, PAD + state, _is_end(given, state) * arrivals)
    for j in range(layout.m, -1, -1):
        for i in range(counted_states):
            alpha = get(trellis.alphas, j * (layout.n + 1) + i)
            kinds = i * KINDS
            for jump in range(KINDS):
                arrival = (
                    arrivals if jump == FAR else get(trellis.arrival, PAD + i + jump + MIN_JUMP)
                )
                put(
                    trellis.taken,
                    kinds + jump,
                    fma(alpha, arrival, get(trellis.taken, kinds + jump)),
                )
        if j == 0:
            break
        for i in range(layout.n + 1):
            kinds = (PAD + i) * KINDS
            beta, other = get(trellis.beta, i) * stay, get(trellis.band, kinds + FAR) * arrivals
            for jump in range(WIDTH):
                arrival = get(trellis.arrival, PAD + i + jump + MIN_JUMP)
                beta, other = other, fma(arrival, get(trellis.band, kinds + jump), beta)
            put(trellis.beta, i, (beta + other) * get(trellis.scale, j - 1))
        arrivals = splat(0)
        stay = _stay(emitted, j - 1, null)
        linkable = get(emitted.linkable, j - 1)
        put(trellis.arrival, PAD + layout.n + 1, splat(0))
        for i in range(layout.n):
            cell = i * layout.along + (j - 1) * layout.across
            beta = get(trellis.beta, i + 1)
            put(given.posterior, cell, get(given.posterior, cell) * beta)
            arrival = get(lifts, cell) * linkable * beta
            put(trellis.arrival, PAD + i + 1, arrival)
            arrivals = arrivals + arrival


@part
def count_jumps(trellis: Trellis, given: Lanes, pairs: int, counts: Array) -> None:
    """After `backward`, add the first lanes' expected jumps to `counts[class, jump]`."""
    for lane in range(pairs):
        for i in range(given.length[lane] + 1):
            word_class = np.uint64(given.classes[i, lane])
            for jump in range(KINDS):
                at = np.uint64(i * KINDS + jump)
                taken = trellis.taken[at, lane] * trellis.band[at + np.uint64(PAD * KINDS), lane]
                counts[word_class, jump] += np.int64(taken * np.float32(ONE))


@part
def ibm1(
    trellis: Trellis,
    lifts: Array,
    layout: CellLayout,
    given: Lanes,
    emitted: Lanes,
    null: float,
    diagonal: float,
) -> None:
    """Run IBM Model 1 in place of both passes, with a prior that falls away from the diagonal."""
    for lane in range(LANES):
        trellis.beta[0, lane] = max(given.length[lane], 1)
        trellis.beta[1, lane] = max(emitted.length[lane], 1)
    spacing = splat(diagonal) / get(trellis.beta, 0)
    pace = splat(diagonal) / get(trellis.beta, 1)
    for j in range(layout.m):
        priors = mass = splat(0)
        for i in range(layout.n):
            cell = i * layout.along + j * layout.across
            off = splat(i + 0.5) * spacing - splat(j + 0.5) * pace
            prior = (splat(1) - maximum(off, splat(0) - off)) * get(given.is_goal, PAD + i + 2)
            put(given.posterior, cell, prior * get(lifts, cell))
            priors = priors + prior
            mass = mass + get(given.posterior, cell)
        share = splat(1 - null) * get(emitted.linkable, j) / maximum(priors, splat(1e-9))
        put(trellis.scale, j, splat(1) / fma(mass, share, _stay(emitted, j, null)))
        for i in range(layout.n):
            cell = i * layout.along + j * layout.across
            put(given.posterior, cell, get(given.posterior, cell) * (share * get(trellis.scale, j)))
    put(trellis.scale, layout.m, splat(1))
