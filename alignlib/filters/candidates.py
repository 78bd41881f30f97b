"""The aligned rows that filters are shown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.filters.classifier.coverage import Coverage
from alignlib.text.identifier.pairs import SideEvidence, evidence_of_pairs
from alignlib.text.languages import Languages
from alignlib.text.normalize import visible_lengths


@dataclass(frozen=True)
class Candidates:
    """A shard's results, with what several filters need worked out once."""

    table: pa.Table
    are_scored: bool = True  # false if the text was too little for scores to mean anything
    are_classified: bool = False  # the scores are the pair classifier's, not the word aligner's
    languages: Languages = (None, None)  # of the sides that the language identifier can judge
    coverage: Coverage | None = None  # by which a low score is explained

    @cached_property
    def texts(self) -> list[pa.StringArray]:
        """The sources and the targets."""
        return [whole(self.table[side]).fill_null("") for side in ("source", "target")]

    @cached_property
    def lengths(self) -> list[Array]:
        """The lengths of the sources and of the targets, without spaces and control characters."""
        return list(map(visible_lengths, self.texts))

    @cached_property
    def language_evidence(self) -> list[SideEvidence]:
        """What the sources and the targets say of their languages."""
        return evidence_of_pairs(*self.texts)

    @property
    def pairs(self) -> Iterator[tuple[str, str]]:
        return zip(*(texts.to_pylist() for texts in self.texts), strict=True)

    def unit_field(self, name: str) -> pa.StringArray:
        """Give a field of the column `tmx`, which is null for rows from no translation tool."""
        if "tmx" not in self.table.column_names:
            return pa.nulls(len(self.table), pa.string())
        return whole(pc.struct_field(self.table["tmx"], name))

    def where(self, keep: Array) -> "Candidates":
        return replace(self, table=self.table.filter(keep))

    def below(self, column: str, least: float) -> Array:
        """Tell for each row whether it has a value in that column, and one below `least`."""
        return to_numpy(pc.less(self.table[column], least).fill_null(False))
