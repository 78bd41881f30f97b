"""What a filter is, and what it is shown."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pyarrow as pa

from alignlib.arrays import Array, whole
from alignlib.options import Filtering
from alignlib.text.normalize import visible_lengths


@dataclass(frozen=True)
class Candidates:
    """Aligned rows."""

    table: pa.Table
    are_scored: bool = True  # false if the text was too little for scores to mean anything

    @cached_property
    def texts(self) -> list[pa.StringArray]:
        return [whole(self.table[side]).fill_null("") for side in ("source", "target")]

    @cached_property
    def lengths(self) -> list[Array]:
        """Without spaces and control characters."""
        return list(map(visible_lengths, self.texts))


class Filter(NamedTuple):
    meaning: str
    # bool[rows], or False for none. It need only judge the rows that the mask says are left.
    rejects: Callable[[Candidates, Array, Filtering], Array | bool]
