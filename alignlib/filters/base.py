"""What a filter is, and what it is shown."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, whole
from alignlib.options import Filtering
from alignlib.text.normalize import text_lengths


@dataclass(frozen=True)
class Candidates:
    """Aligned rows."""

    table: pa.Table
    are_scored: bool = True  # false if the text was too little for scores to mean anything

    @cached_property
    def texts(self) -> list[pa.StringArray]:
        return [whole(self.table[side]).fill_null("") for side in ("source", "target")]

    @cached_property
    def visible(self) -> list[pa.StringArray]:
        """Without spaces and control characters."""
        return [
            pc.replace_substring_regex(own, r"[\x00-\x20\pZ\x{fffe}\x{ffff}]", "")
            for own in self.texts
        ]

    @cached_property
    def lengths(self) -> list[Array]:
        return list(map(text_lengths, self.visible))


class Filter(NamedTuple):
    meaning: str
    # bool[rows], or False for none. It need only judge the rows that the mask says are left.
    rejects: Callable[[Candidates, Array, Filtering], Array | bool]
