"""Pairs that were not translated."""

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array
from alignlib.filters.base import Candidates, Filter
from alignlib.options import Filtering
from alignlib.text.normalize import fold


def _copies(rows: Candidates, left: Array, asked: Filtering) -> Array | bool:
    return not asked.keep_copies and are_copies(rows, left)


def are_copies(rows: Candidates, left: Array) -> Array:
    n, m = rows.lengths
    alike = np.flatnonzero(left & (abs(n - m) <= 4 + n // 3))
    e, f = (
        pc.replace_substring_regex(own.take(alike), r"[^\pL\pN\pM]", "").to_pylist()
        for own in rows.texts
    )
    is_copy = np.zeros(len(n), np.bool_)
    is_copy[alike] = [fold(a) == fold(b) for a, b in zip(e, f, strict=True)]
    return is_copy


COPY = Filter("the two sides are the same text", _copies)
