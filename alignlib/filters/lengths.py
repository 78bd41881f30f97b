"""Pairs whose lengths do not go together."""

import numpy as np

from alignlib.arrays import Array
from alignlib.filters.base import Candidates, Filter
from alignlib.options import MAX_RATIO, Filtering

_SHORT = 10  # characters added to each side, so that the ratio of short ones is not extreme


def _lopsided(rows: Candidates, left: Array, asked: Filtering) -> Array | bool:
    longer, shorter = np.maximum(*rows.lengths), np.minimum(*rows.lengths)
    return (longer + _SHORT) / (shorter + _SHORT) > (asked.max_ratio or MAX_RATIO)


LENGTH_RATIO = Filter("one side is far longer than the other", _lopsided)
