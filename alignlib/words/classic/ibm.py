"""IBM Models 1 and 2 (Brown et al. 1993): each emitted word chooses its source by itself."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.native.jit import inlined, kernel, part
from alignlib.words.classic.grid import Grid
from alignlib.words.counts import ONE

LONGEST = 100  # longer sentences always use the diagonal prior
# The prior of Dyer, Chahuneau and Smith (2013)
_NULL_PRIOR = 0.08
_TENSION = 4.0


@dataclass(frozen=True)
class Positions:
    """Model 2's a(i | j, n, m) for one direction: a block [m, n + 1], NULL last, per (n, m)."""

    has_block: Array  # bool[LONGEST + 1, LONGEST + 1], by n and m
    values: Array  # float32: the blocks, one after another

    @staticmethod
    def diagonal(has_block: Array) -> "Positions":
        positions = Positions(has_block, np.empty(_block_sizes(has_block).sum(), np.float32))
        _fill_diagonal(positions.starts, positions.values)
        return positions

    @cached_property
    def starts(self) -> Array:
        """Give where each block starts, or -1 where there is none."""
        starts = offsets_of(_block_sizes(self.has_block).ravel())[:-1]
        return np.where(self.has_block, starts.reshape(self.has_block.shape), -1)

    def estimated(self, counts: Array, smoothing: float) -> "Positions":
        """Run the M-step, with `smoothing` pairs' worth of the diagonal prior."""
        n, m = self.has_block.nonzero()
        widths = np.repeat(n + 1, m)
        weights = counts / ONE + smoothing * Positions.diagonal(self.has_block).values
        totals = np.add.reduceat(weights, offsets_of(widths)[:-1]) if len(widths) else widths
        return Positions(self.has_block, (weights / np.repeat(totals, widths)).astype(np.float32))


def _block_sizes(has_block: Array) -> Array:
    n, m = np.indices(has_block.shape)
    return has_block * m * (n + 1)


@inlined
def _diagonal_row(n: int, m: int, j: int, row: Array) -> None:
    """Set row[i] in proportion to exp(-tension * |i / n - j / m|), leaving NULL its share."""
    ratio = math.exp(_TENSION * (0.5 / n - (j + 0.5) / m))
    step = math.exp(_TENSION / n)
    mass = 0.0
    for i in range(n):
        row[i] = min(ratio, 1 / ratio)
        mass += row[i]
        ratio *= step
    for i in range(n):
        row[i] *= (1 - _NULL_PRIOR) / mass


@kernel
def _fill_diagonal(starts: Array, values: Array) -> None:
    for n in range(LONGEST + 1):
        for m in range(LONGEST + 1):
            if starts[n, m] < 0:
                continue
            for j in range(m):
                at = starts[n, m] + j * (n + 1)
                _diagonal_row(n, m, j, values[at:])
                values[at + n] = _NULL_PRIOR


@inlined
def _normalize_row(grid: Grid, n: int, j: int, null_prior: float) -> float:
    """Turn the priors in row `j` into posteriors, and return the log of the word's probability."""
    row = grid.posterior[j]
    emission = grid.emission[j]
    evidence = np.float64(null_prior * grid.null_emission[j])
    for i in range(n):
        row[i] *= emission[i]
        evidence += row[i]
    scale = np.float32(1 / evidence)
    for i in range(n):
        row[i] *= scale
    grid.null_posterior[j] = null_prior * grid.null_emission[j] / evidence
    return math.log(evidence)


@kernel
def model1(grid: Grid, n: int, m: int) -> float:
    """Fill the posteriors, and return the log-likelihood."""
    log_likelihood = 0.0
    for j in range(m):
        for i in range(n):
            grid.posterior[j, i] = 1 / (n + 1)
        log_likelihood += _normalize_row(grid, n, j, 1 / (n + 1))
    return log_likelihood


@part
def model2(grid: Grid, n: int, m: int, starts: Array, values: Array, counts: Array) -> float:
    """Fill the posteriors, and return the log-likelihood. Add to `counts` unless it is empty."""
    start = starts[n, m] if max(n, m) <= LONGEST else -1
    log_likelihood = 0.0
    for j in range(m):
        if start < 0:
            _diagonal_row(n, m, j, grid.posterior[j])
            log_likelihood += _normalize_row(grid, n, j, _NULL_PRIOR)
            continue
        at = start + j * (n + 1)
        for i in range(n):
            grid.posterior[j, i] = values[at + i]
        log_likelihood += _normalize_row(grid, n, j, values[at + n])
        if len(counts):
            for i in range(n):
                counts[at + i] += np.int64(grid.posterior[j, i] * ONE)
            counts[at + n] += np.int64(grid.null_posterior[j] * ONE)
    return log_likelihood
