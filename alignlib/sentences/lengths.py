"""What sentence lengths say, after Gale and Church (1993).

The square root of a length has much the same spread for short and for long sentences. So a bead
is judged by the difference of its sides' roots, against the chance of those roots in any text.
"""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, offsets_of

LONGEST_RUN = 5  # sentences on one side of a bead
_MOST_SURPRISE = 4.0


class Lengths(NamedTuple):
    """Both are float64[LONGEST_RUN + 1, n + 1]. At [a, i]: of the `a` sentences before node i."""

    root: Array
    surprise: Array  # half of minus the log-density of that root


def lengths_of(characters: Array, scale: float) -> Lengths:
    ends = offsets_of(characters) * scale
    root, surprise = np.zeros((2, LONGEST_RUN + 1, len(ends)))
    single = np.sqrt(characters * scale)
    # A few made-up sentences keep the estimate sane in a very short document.
    mean = (ends[-1] + 100) / (len(characters) + 1)
    variance = (((single - single.mean()) ** 2).sum() + 30) / (len(characters) + 3)
    variance = max(
        variance, 1
    )  # else, among lines of one length, a fitting length would speak against a pair
    for run in range(1, min(LONGEST_RUN, len(characters)) + 1):
        root[run, run:] = np.sqrt(ends[run:] - ends[:-run])
        expected = np.sqrt(max(run * mean - variance, 1))
        distance = np.minimum((root[run] - expected) ** 2 / (2 * variance), _MOST_SURPRISE)
        surprise[run] = 0.5 * (distance + 0.5 * np.log(2 * np.pi * variance))
    return Lengths(root, surprise)
