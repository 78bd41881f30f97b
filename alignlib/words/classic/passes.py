"""One pass over a batch with a classic model: to count, or to link."""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel, part
from alignlib.words.bitext import Sentences, sentence
from alignlib.words.classic.compositional import SplitTables, partition
from alignlib.words.classic.grid import Grid, choose, empty_grid
from alignlib.words.classic.hmm import Lattice, baum_welch, empty_lattice, viterbi
from alignlib.words.classic.ibm import model1, model2
from alignlib.words.classic.table import FORWARD, REVERSE, Lookup, look_up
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


class PairMemory(NamedTuple):
    """The working memory for one sentence pair."""

    forward: Grid
    reverse: Grid
    lattice: Lattice
    numbers: Array  # int32[n, m]: each cell's row of the translation table


def pair_memory(longest: int, kind: int) -> PairMemory:
    numbers = np.zeros((longest, longest), np.int32)
    lattice = empty_lattice(longest if kind == HMM else 0)
    return PairMemory(empty_grid(longest), empty_grid(longest), lattice, numbers)


class Proposals(NamedTuple):
    """The links that either direction proposes, and the segment pairs if any."""

    offsets: Array  # int64[pairs + 1]
    source: Array  # int32[links]: positions
    target: Array
    by_forward: Array  # bool[links]: whether that direction proposes it
    by_reverse: Array
    probability: Array  # float32[links]: the mean of the two posteriors
    log_likelihood: Array  # float64[pairs]
    segment_offsets: Array  # int64[pairs + 1]
    segments: Array  # int32[segments, 4]


def empty_proposals(pairs: int, tokens: int) -> Proposals:
    return Proposals(
        offsets=np.zeros(pairs + 1, np.int64),
        source=np.zeros(tokens, np.int32),
        target=np.zeros(tokens, np.int32),
        by_forward=np.zeros(tokens, np.bool_),
        by_reverse=np.zeros(tokens, np.bool_),
        probability=np.zeros(tokens, np.float32),
        log_likelihood=np.zeros(pairs),
        segment_offsets=np.zeros(pairs + 1, np.int64),
        segments=np.zeros((tokens, 4), np.int32),
    )


@part
def _infer(
    table: Lookup,
    source_words: Array,
    target_words: Array,
    forward: Order,
    reverse: Order,
    memory: PairMemory,
) -> float:
    look_up(table, source_words, target_words, memory.forward, memory.reverse, memory.numbers)
    log_likelihood = _direction(
        memory.forward, memory.lattice, len(source_words), len(target_words), forward
    )
    return log_likelihood + _direction(
        memory.reverse, memory.lattice, len(target_words), len(source_words), reverse
    )


@part
def _direction(grid: Grid, lattice: Lattice, n: int, m: int, order: Order) -> float:
    if order.kind == HMM:
        return baum_welch(grid, lattice, n, m, order.weights, order.weight_counts)
    if order.kind == IBM2:
        return model2(grid, n, m, order.starts, order.positions, order.position_counts)
    return model1(grid, n, m)


@kernel
def count(
    table: Lookup,
    source: Sentences,
    target: Sentences,
    forward: Order,
    reverse: Order,
    memory: PairMemory,
    counts: Array,
    null_source: Array,
    null_target: Array,
    log_likelihood: Array,
) -> None:
    """Add each direction's own posteriors to `counts`, which is shaped like `table.values`."""
    for pair in range(len(log_likelihood)):
        source_words = sentence(source, pair)
        target_words = sentence(target, pair)
        if len(source_words) == 0:
            continue
        log_likelihood[pair] = _infer(table, source_words, target_words, forward, reverse, memory)
        for i in range(len(source_words)):
            null_source[source_words[i]] += np.int64(memory.reverse.null_posterior[i] * ONE)
            for j in range(len(target_words)):
                number = np.uint64(memory.numbers[i, j])
                counts[number, FORWARD] += np.int64(memory.forward.posterior[j, i] * ONE)
                counts[number, REVERSE] += np.int64(memory.reverse.posterior[i, j] * ONE)
        for j in range(len(target_words)):
            null_target[target_words[j]] += np.int64(memory.forward.null_posterior[j] * ONE)


@kernel
def link(
    table: Lookup,
    source: Sentences,
    target: Sentences,
    forward: Order,
    reverse: Order,
    memory: PairMemory,
    ends_tied: Array,
    split_mode: int,
    split_tables: SplitTables,
    out: Proposals,
) -> None:
    """Find both Viterbi alignments: of the whole pair, or within segments unless `split_mode` is 0."""
    links = segments = 0
    for pair in range(len(out.log_likelihood)):
        source_words = sentence(source, pair)
        target_words = sentence(target, pair)
        n, m = len(source_words), len(target_words)
        if n:
            out.log_likelihood[pair] = _infer(
                table, source_words, target_words, forward, reverse, memory
            )
            if split_mode:
                free = out.segments[segments:]
                segments += partition(
                    memory.forward, memory.reverse, n, m, split_mode, split_tables, free
                )
            else:
                _decode(memory.forward, memory.lattice, n, m, forward, ends_tied[pair])
                _decode(memory.reverse, memory.lattice, m, n, reverse, ends_tied[pair])
            links = _collect(memory.forward, memory.reverse, n, m, out, links)
        out.offsets[pair + 1] = links
        out.segment_offsets[pair + 1] = segments


@part
def _decode(grid: Grid, lattice: Lattice, n: int, m: int, order: Order, ends_tied: bool) -> None:
    if order.kind == HMM:
        viterbi(grid, lattice, n, m, order.weights, ends_tied)
        return
    for j in range(m):
        choose(grid, n, m, j, 0, n)


@inlined
def _collect(forward: Grid, reverse: Grid, n: int, m: int, out: Proposals, links: int) -> int:
    for i in range(n):
        for j in range(m):
            by_forward = forward.best[j] == i
            by_reverse = reverse.best[i] == j
            if by_forward or by_reverse:
                out.source[links] = i
                out.target[links] = j
                out.by_forward[links] = by_forward
                out.by_reverse[links] = by_reverse
                mean = (forward.posterior[j, i] + reverse.posterior[i, j]) / 2
                out.probability[links] = min(mean, 1)
                links += 1
    return links
