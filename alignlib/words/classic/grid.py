"""Working memory for one direction of one sentence pair.

A direction explains each of `m` emitted words by one of `n` given words, or by NULL. Forward,
the source is given and the target emitted. Rows are padded so that vector loads may overrun.
"""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined
from alignlib.native.simd import LANES

NULL = -1


class Grid(NamedTuple):
    emission: Array  # float32[m, n]: t(emitted word j | given word i)
    null_emission: Array  # float32[m]
    posterior: Array  # float32[m, n]: p(word j comes from word i)
    null_posterior: Array  # float32[m]
    best: Array  # int32[m]: the given word that each emitted word links to, or NULL


def empty_grid(longest: int) -> Grid:
    emission, posterior = np.zeros((2, longest, longest + LANES), np.float32)
    null_emission, null_posterior = np.zeros((2, longest), np.float32)
    return Grid(emission, null_emission, posterior, null_posterior, np.zeros(longest, np.int32))


@inlined
def choose(grid: Grid, n: int, m: int, j: int, start: int, end: int) -> None:
    """Link word `j` to the likeliest of the given words `start:end`, unless NULL is as likely.

    Of equally likely words the one nearest the diagonal wins.
    """
    best = NULL
    likeliest = grid.null_posterior[j]
    nearest = -1
    for i in range(start, end):
        if grid.posterior[j, i] >= likeliest:
            distance = abs((2 * i + 1) * m - (2 * j + 1) * n)
            if grid.posterior[j, i] > likeliest or distance < nearest:
                best = i
                likeliest = grid.posterior[j, i]
                nearest = distance
    grid.best[j] = best
