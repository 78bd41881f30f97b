"""Pairs whose numbers differ."""

import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.filters.base import Candidates, Filter
from alignlib.options import Filtering
from alignlib.text.numbers import numbers_differ


def _differing(rows: Candidates, left: Array, asked: Filtering) -> Array | bool:
    if asked.keep_number_mismatches:
        return False
    has_digits = pc.or_(*(pc.match_substring_regex(own, r"\p{Nd}") for own in rows.texts))
    differ = to_numpy(has_digits) & left
    e, f = (own.filter(differ).to_pylist() for own in rows.texts)
    differ[differ] = list(map(numbers_differ, e, f))
    return differ


NUMBERS = Filter("the numbers differ", _differing)
