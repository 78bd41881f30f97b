"""One pass over a batch with a classic model: to count, or to link."""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel, part
from alignlib.words.bitext import Sentences, sentence
from alignlib.words.classic.compositional import Splitter, partition
from alignlib.words.classic.grid import Grid, choose, grid
from alignlib.words.classic.hmm import Lattice, baum_welch, lattice, viterbi
from alignlib.words.classic.ibm import model1, model2
from alignlib.words.classic.table import Lookup, look_up
from alignlib.words.counts import ONE

IBM1, IBM2, HMM = 1, 2, 3


class Order(NamedTuple):
    """One direction's model of word order. Empty counts are not added to."""

    kind: int
    starts: Array  # for Model 2, see `Positions`
    positions: Array
    position_counts: Array
    weights: Array  # for the HMM
    weight_counts: Array


class Scratch(NamedTuple):
    forward: Grid
    reverse: Grid
    lattice: Lattice
    numbers: Array  # int32[n, m]: each cell's row of the translation table


def scratch(longest: int, kind: int) -> Scratch:
    numbers = np.zeros((longest, longest), np.int32)
    return Scratch(grid(longest), grid(longest), lattice(longest * (kind == HMM)), numbers)


class Found(NamedTuple):
    """The links that either direction proposes, and the segment pairs if any."""

    offsets: Array  # int64[pairs + 1]
    positions: Array  # int32[2, links]: source and target
    proposed: Array  # bool[2, links]: by the forward direction, and by the reverse
    probability: Array  # float32[links]: the mean of the two posteriors
    log_likelihood: Array  # float64[pairs]
    segment_offsets: Array  # int64[pairs + 1]
    segments: Array  # int32[segments, 4]


def room_for(pairs: int, tokens: int) -> Found:
    return Found(
        np.zeros(pairs + 1, np.int64),
        np.zeros((2, tokens), np.int32),
        np.zeros((2, tokens), np.bool_),
        np.zeros(tokens, np.float32),
        np.zeros(pairs),
        np.zeros(pairs + 1, np.int64),
        np.zeros((tokens, 4), np.int32),
    )


@part
def _infer(table: Lookup, e: Array, f: Array, forward: Order, reverse: Order, s: Scratch) -> float:
    look_up(table, e, f, s.forward, s.reverse, s.numbers)
    log_likelihood = _direction(s.forward, s.lattice, len(e), len(f), forward)
    return log_likelihood + _direction(s.reverse, s.lattice, len(f), len(e), reverse)


@part
def _direction(g: Grid, t: Lattice, n: int, m: int, order: Order) -> float:
    if order.kind == HMM:
        return baum_welch(g, t, n, m, order.weights, order.weight_counts)
    if order.kind == IBM2:
        return model2(g, n, m, order.starts, order.positions, order.position_counts)
    return model1(g, n, m)


@kernel
def count(
    table: Lookup,
    source: Sentences,
    target: Sentences,
    forward: Order,
    reverse: Order,
    s: Scratch,
    counts: Array,
    null_source: Array,
    null_target: Array,
    log_likelihood: Array,
) -> None:
    """Add each direction's own posteriors to `counts`, which is shaped like `table.values`."""
    for pair in range(len(log_likelihood)):
        e, f = sentence(source, pair), sentence(target, pair)
        if len(e) == 0:
            continue
        log_likelihood[pair] = _infer(table, e, f, forward, reverse, s)
        for i in range(len(e)):
            null_source[e[i]] += np.int64(s.reverse.null_posterior[i] * ONE)
            for j in range(len(f)):
                number = np.uint64(s.numbers[i, j])
                counts[number, 0] += np.int64(s.forward.posterior[j, i] * ONE)
                counts[number, 1] += np.int64(s.reverse.posterior[i, j] * ONE)
        for j in range(len(f)):
            null_target[f[j]] += np.int64(s.forward.null_posterior[j] * ONE)


@kernel
def link(
    table: Lookup,
    source: Sentences,
    target: Sentences,
    forward: Order,
    reverse: Order,
    s: Scratch,
    ends_tied: Array,
    split_mode: int,
    splitter: Splitter,
    out: Found,
) -> None:
    """Both Viterbi alignments: of the whole pair, or within segments if `split_mode` is not 0."""
    links = segments = 0
    for pair in range(len(out.log_likelihood)):
        e, f = sentence(source, pair), sentence(target, pair)
        n, m = len(e), len(f)
        if n:
            out.log_likelihood[pair] = _infer(table, e, f, forward, reverse, s)
            if split_mode:
                free = out.segments[segments:]
                segments += partition(s.forward, s.reverse, n, m, split_mode, splitter, free)
            else:
                _decode(s.forward, s.lattice, n, m, forward, ends_tied[pair])
                _decode(s.reverse, s.lattice, m, n, reverse, ends_tied[pair])
            links = _collect(s.forward, s.reverse, n, m, out, links)
        out.offsets[pair + 1], out.segment_offsets[pair + 1] = links, segments


@part
def _decode(g: Grid, t: Lattice, n: int, m: int, order: Order, ends_tied: bool) -> None:
    if order.kind == HMM:
        viterbi(g, t, n, m, order.weights, ends_tied)
        return
    for j in range(m):
        choose(g, n, m, j, 0, n)


@inlined
def _collect(forward: Grid, reverse: Grid, n: int, m: int, out: Found, links: int) -> int:
    for i in range(n):
        for j in range(m):
            if forward.best[j] == i or reverse.best[i] == j:
                out.positions[0, links], out.positions[1, links] = i, j
                out.proposed[0, links], out.proposed[1, links] = (
                    forward.best[j] == i,
                    reverse.best[i] == j,
                )
                out.probability[links] = min(
                    (forward.posterior[j, i] + reverse.posterior[i, j]) / 2, 1
                )
                links += 1
    return links
