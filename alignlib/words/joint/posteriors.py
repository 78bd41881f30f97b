"""Link posteriors of both directions for a batch: the shared core of the E-step and decoding."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.words.bitext import Sentences, sentence
from alignlib.words.joint.hmm import Trellis, cell, clear, count_jumps, forward_backward, trellis
from alignlib.words.joint.lifts import (
    Lifts,
    Types,
    WordColumns,
    columns,
    lift_row,
    set_column,
    warm_row,
)

_CELLS_AT_ONCE = 2**16


class HmmSide(NamedTuple):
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
    source: WordColumns
    target: WordColumns
    classes: Array  # int32[n + 1]


def posteriors(
    lifts: Lifts, source: HmmSide, target: HmmSide, inference: Inference
) -> Iterator[tuple[int, Cells]]:
    """The batch in slices of bounded size: each slice's first pair, and its cells."""
    n, m = np.diff(source.sentences.offsets), np.diff(target.sentences.offsets)
    longest = max(n.max(initial=0), m.max(initial=0))
    words = columns(source.types, longest), columns(target.types, longest)
    scratch = _Scratch(trellis(n, m), trellis(m, n), *words, np.empty(longest + 1, np.int32))
    room = int((n * m).max(initial=0)) + min(_CELLS_AT_ONCE, int(n @ m))
    first = 0
    while True:
        pairs = min(len(n) - first, _CELLS_AT_ONCE)
        (i, j), (p, q) = np.empty((2, room), np.int32), np.empty((2, room), np.float32)
        out = Cells(np.zeros(pairs + 1, np.int64), i, j, p, q, np.zeros(pairs))
        pairs = _infer(lifts, source, target, inference, scratch, first, out)
        offsets, k = out.offsets[: pairs + 1], out.offsets[pairs]
        yield first, Cells(offsets, i[:k], j[:k], p[:k], q[:k], out.log_lift[:pairs])
        first += pairs
        if first == len(n):
            return


@kernel
def _infer(
    lifts: Lifts,
    source: HmmSide,
    target: HmmSide,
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
            out.log_lift[done] = -_emit(lifts, source.types, e, target.types, f, s)
            out.log_lift[done] += _direction(s.forward, source, e, m, inference, s.classes)
            out.log_lift[done] += _direction(s.reverse, target, f, n, inference, s.classes)
            found = _collect(s.forward, s.reverse, n, m, inference, out, found)
        out.offsets[done + 1] = found
    return len(out.log_lift)


@kernel
def _emit(lifts: Lifts, source: Types, e: Array, target: Types, f: Array, s: _Scratch) -> float:
    """Write every cell's lift into both trellises, and return the log of the factors put in.

    NULL emits a word with a lift of 1 / linkable. Multiplying the word's whole row by
    `linkable` gives the same posteriors, and leaves NULL's weight the same for every word.
    """
    n, m = len(e), len(f)
    forward, reverse = s.forward.emission, s.reverse.emission
    clear(forward, n, m + 1)
    clear(reverse, m, n + 1)
    frequent_e = _lay_out(source, e, lifts.frequent.shape[0], s.source)
    frequent_f = _lay_out(target, f, lifts.frequent.shape[1], s.target)
    for k in range(frequent_e, n):
        warm_row(lifts.by_source, s.source, k, s.target, m)
    for k in range(frequent_f, m):
        warm_row(lifts.by_target, s.target, k, s.source, frequent_e)
    for k in range(frequent_e):
        known, words = lifts.frequent[s.source.forms[0, k]], s.target.forms[0]
        for other in range(frequent_f):
            s.target.lift[other] = known[np.uint64(words[other])]
        _spread(s.source, k, n, s.target, frequent_f, m, forward, reverse)
    for k in range(frequent_e, n):
        lift_row(lifts, lifts.by_source, source, e[s.source.position[k]], s.target, m)
        _spread(s.source, k, n, s.target, m, m, forward, reverse)
    for k in range(frequent_f, m):
        lift_row(lifts, lifts.by_target, target, f[s.target.position[k]], s.source, frequent_e)
        _spread(s.target, k, m, s.source, frequent_e, n, reverse, forward)
    return _log_product(s.source.linkable[:n]) + _log_product(s.target.linkable[:m])


@inlined
def _lay_out(types: Types, words: Array, frequent_words: int, c: WordColumns) -> int:
    """Put a sentence into `c` with its frequent words first, and return how many those are."""
    frequent, rare = 0, len(words) - 1
    for position in range(len(words)):
        is_frequent = types.forms[words[position], 0] < frequent_words
        k = frequent if is_frequent else rare
        c.position[k] = position
        set_column(c, k, types, words[position])
        frequent += is_frequent
        rare -= not is_frequent
    return frequent


@inlined
def _spread(
    own: WordColumns,
    k: int,
    n: int,
    other: WordColumns,
    count: int,
    m: int,
    given: Array,
    emitted: Array,
) -> None:
    """Copy word `k`'s lifts to the trellis where it is `given`, and the one where it is `emitted`."""
    i, linkable = own.position[k], own.linkable[k]
    for column in range(count):
        j, lift = other.position[column], other.lift[column]
        given[cell(n, j, i)] = lift * other.linkable[column]
        emitted[cell(m, i, j)] = lift * linkable


@inlined
def _log_product(factors: Array) -> float:
    log_product, product = 0.0, 1.0
    for factor in factors:
        product *= factor
        if not 1e-200 < product < 1e200:
            log_product, product = log_product + math.log(product), 1.0
    return log_product + math.log(product)


@kernel
def _direction(
    t: Trellis, given: HmmSide, words: Array, m: int, inference: Inference, scratch: Array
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
    agreed_floor, either_floor = (
        np.float32(inference.agreed_floor),
        np.float32(inference.either_floor),
    )
    for i in range(n):
        for j in range(m):
            p, q = forward.posterior[cell(n, j, i)], reverse.posterior[cell(m, i, j)]
            at = np.uint64(found)  # always written and only sometimes kept: no branch to miss
            out.source[at], out.target[at], out.forward[at], out.reverse[at] = i, j, p, q
            found += (p * q > agreed_floor) | (max(p, q) > either_floor)
    return found
