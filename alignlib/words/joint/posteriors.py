"""Link posteriors of both directions for a batch: the shared core of the E-step and decoding."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.words.bitext import Sentences, sentence
from alignlib.words.joint.hmm import Trellis, cell, clear, count_jumps, forward_backward, trellis
from alignlib.words.joint.lifts import Columns, Lifts, Types, columns, lift_row, set_column

_CELLS_AT_ONCE = 2**16


class Text(NamedTuple):
    """One side of a batch, with the HMM whose states are its words."""

    sentences: Sentences
    types: Types
    classes: Array  # int32[types]: each type's row of `jumps`
    jumps: Array  # float32[classes, WIDTH + 1]; the last row is for the start of the sentence
    jump_counts: Array  # int64, like `jumps`; has no rows when jumps are not being counted


class Inference(NamedTuple):
    hmm: bool  # else IBM1
    null: float
    diagonal: float
    agreed_floor: float  # a cell is kept if the product of its posteriors is above this,
    either_floor: float  # or if one of them is above this


class Cells(NamedTuple):
    """The likely cells of consecutive pairs, sorted by source and then target position."""

    offsets: Array  # int64[pairs + 1]
    source: Array  # int32[cells]
    target: Array  # int32[cells]
    forward: Array  # float32[cells]: p(the target word comes from the source word)
    reverse: Array  # float32[cells]: p(the source word comes from the target word)
    log_lift: Array  # float64[pairs]: both directions' log-likelihood, above that of chance


class _Scratch(NamedTuple):
    forward: Trellis
    reverse: Trellis
    columns: Columns
    order: Array  # int32[m]: the target position of each of `columns`
    classes: Array  # int32[n + 1]


def posteriors(
    lifts: Lifts, source: Text, target: Text, inference: Inference
) -> Iterator[tuple[int, Cells]]:
    """The batch in slices of bounded size: each slice's first pair, and its cells."""
    n, m = np.diff(source.sentences.offsets), np.diff(target.sentences.offsets)
    longest = max(n.max(initial=0), m.max(initial=0))
    scratch = _Scratch(
        trellis(n, m),
        trellis(m, n),
        columns(target.types, longest),
        *np.empty((2, longest + 1), np.int32),
    )
    room = int((n * m).max(initial=0)) + min(_CELLS_AT_ONCE, int(n @ m))
    first = 0
    while True:
        pairs = min(len(n) - first, _CELLS_AT_ONCE)
        positions, values = np.empty((2, room), np.int32), np.empty((2, room), np.float32)
        out = Cells(np.zeros(pairs + 1, np.int64), *positions, *values, np.zeros(pairs))
        pairs = _infer(lifts, source, target, inference, scratch, first, out)
        found = out.offsets[pairs]
        filled = (column[:found] for column in out[1:5])
        yield first, Cells(out.offsets[: pairs + 1], *filled, out.log_lift[:pairs])
        first += pairs
        if first == len(n):
            return


@kernel
def _infer(
    lifts: Lifts,
    source: Text,
    target: Text,
    inference: Inference,
    s: _Scratch,
    first: int,
    out: Cells,
) -> int:
    """Work on from pair `first` for as long as `out` surely has room. Returns the pairs done."""
    found = 0
    for done in range(len(out.log_lift)):
        e, f = sentence(source.sentences, first + done), sentence(target.sentences, first + done)
        n, m = len(e), len(f)
        if found + n * m > len(out.source):
            return done
        if n * m:
            _emit(lifts, source.types, e, target.types, f, s)
            out.log_lift[done] = _direction(s.forward, source, e, m, inference, s.classes)
            out.log_lift[done] += _direction(s.reverse, target, f, n, inference, s.classes)
            found = _collect(s.forward, s.reverse, n, m, inference, out, found)
        out.offsets[done + 1] = found
    return len(out.log_lift)


@kernel
def _emit(lifts: Lifts, source: Types, e: Array, target: Types, f: Array, s: _Scratch) -> None:
    """Write every cell's lift into both trellises."""
    n, m = len(e), len(f)
    forward, reverse, order, row = s.forward.emission, s.reverse.emission, s.order, s.columns.lift
    clear(forward, n, m + 1)
    clear(reverse, m, n + 1)
    # The frequent target words go first, so that a frequent source word can copy those lifts.
    frequent, rare = 0, m - 1
    for j in range(m):
        is_frequent = target.units[f[j], 0] < lifts.frequent.shape[1]
        k = frequent if is_frequent else rare
        order[k] = j
        set_column(s.columns, k, target, f[j])
        frequent += is_frequent
        rare -= not is_frequent
    words, linkable = s.columns.units[0], s.columns.linkable
    for i in range(n):
        word = source.units[e[i], 0]
        known = frequent if word < len(lifts.frequent) else 0
        for k in range(known):
            row[k] = lifts.frequent[np.uint64(word), np.uint64(words[k])]
        lift_row(lifts, source, e[i], s.columns, known, m)
        own = source.linkable[e[i]]
        for k in range(m):
            forward[cell(n, order[k], i)] = row[k] * linkable[k]
            reverse[cell(m, i, order[k])] = row[k] * own


@kernel
def _direction(
    t: Trellis, given: Text, words: Array, m: int, inference: Inference, scratch: Array
) -> float:
    """One direction's posteriors and log-likelihood."""
    if not inference.hmm:
        return _ibm1(t, len(words), m, inference)
    classes = scratch[: len(words) + 1]
    classes[0] = len(given.jumps) - 1
    for i in range(len(words)):
        classes[i + 1] = given.classes[words[i]]
    log_likelihood = forward_backward(t, given.jumps, classes, m, inference.null)
    if len(given.jump_counts):
        count_jumps(t, classes, m, given.jump_counts)
    return log_likelihood


@inlined
def _ibm1(t: Trellis, n: int, m: int, inference: Inference) -> float:
    """IBM Model 1 (Brown et al. 1993), with a prior that falls linearly away from the diagonal."""
    log_likelihood, spacing = 0.0, 1 / n
    for j in range(m):
        place, priors, mass = (j + 0.5) / m, 0.0, 0.0
        for i in range(n):
            prior = 1 - inference.diagonal * abs((i + 0.5) * spacing - place)
            t.posterior[cell(n, j, i)] = joint = prior * t.emission[cell(n, j, i)]
            priors += prior
            mass += joint
        share = (1 - inference.null) / priors
        evidence = mass * share + inference.null
        for i in range(n):
            t.posterior[cell(n, j, i)] *= np.float32(share / evidence)
        log_likelihood += math.log(evidence)
    return log_likelihood


@kernel
def _collect(
    forward: Trellis, reverse: Trellis, n: int, m: int, inference: Inference, out: Cells, found: int
) -> int:
    agreed_floor, either_floor = np.float32(inference[3]), np.float32(inference[4])
    for i in range(n):
        for j in range(m):
            p, q = forward.posterior[cell(n, j, i)], reverse.posterior[cell(m, i, j)]
            at = np.uint64(found)  # always written and only sometimes kept: no branch to miss
            out.source[at], out.target[at], out.forward[at], out.reverse[at] = i, j, p, q
            found += (p * q > agreed_floor) | (max(p, q) > either_floor)
    return found
