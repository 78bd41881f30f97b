"""The aligned rows that filters are shown."""

from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.text.normalize import visible_lengths


@dataclass(frozen=True)
class Candidates:
    """A shard's results, with what several filters need worked out once."""

    table: pa.Table
    are_scored: bool = True  # false if the text was too little for scores to mean anything

    @cached_property
    def texts(self) -> list[pa.StringArray]:
        """The sources and the targets."""
        return [whole(self.table[side]).fill_null("") for side in ("source", "target")]

    @cached_property
    def lengths(self) -> list[Array]:
        """The lengths of the sources and of the targets, without spaces and control characters."""
        return list(map(visible_lengths, self.texts))

    def below(self, column: str, least: float) -> Array:
        """Tell for each row whether it has a value in that column, and one below `least`."""
        return to_numpy(pc.less(self.table[column], least).fill_null(False))
