"""What sentence lengths say, after Gale and Church (1993).

The square root of a length has much the same spread for short and for long sentences. So a bead
is judged by the difference of its sides' roots, against the chance of those roots in any text.
"""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, offsets_of

LONGEST_RUN = 5  # sentences on one side of a bead
_MOST_SURPRISE = 4.0
# A few made-up sentences keep the estimates sane in a very short document.
_PRIOR_CHARACTERS = 100  # of one sentence, for the mean
_PRIOR_SENTENCES = 3  # for the variance
_PRIOR_VARIANCE = 10


class Lengths(NamedTuple):
    """Two float64[LONGEST_RUN + 1, n + 1], whose [a, i] is for the `a` sentences before node i."""

    root: Array
    surprise: Array  # half of minus the log-density of that root


def lengths_of(characters: Array, scale: float) -> Lengths:
    ends = offsets_of(characters) * scale
    runs = np.arange(LONGEST_RUN + 1)[:, None]
    starts = np.arange(len(ends)) - runs
    is_run = (starts >= 0) & (runs > 0)
    root = np.sqrt(ends - ends[np.maximum(starts, 0)]) * is_run
    mean = (ends[-1] + _PRIOR_CHARACTERS) / len(ends)
    off = root[1, 1:] - root[1].sum() / max(len(characters), 1)
    squares = (off * off).sum() + _PRIOR_SENTENCES * _PRIOR_VARIANCE
    # Among lines of one length, a fitting length would speak against a pair if this were below 1.
    variance = max(squares / (len(characters) + _PRIOR_SENTENCES), 1)
    expected = np.sqrt(np.maximum(runs * mean - variance, 1))
    distance = np.minimum((root - expected) ** 2 / (2 * variance), _MOST_SURPRISE)
    return Lengths(root, 0.5 * (distance + 0.5 * np.log(2 * np.pi * variance)) * is_run)
