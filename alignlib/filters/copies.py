"""Pairs that were not translated."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.options import Options, option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates


@dataclass(frozen=True)
class KeepingCopies(Options):
    """The option of the copy filter, which the score filter has to heed too."""

    keep_copies: bool | None = option(None, bool, "keep pairs whose two sides are the same")


@dataclass(frozen=True)
class Copy(Filter, KeepingCopies):
    meaning = "the two sides are the same text"

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        return False if self.keep_copies else are_copies(rows, undecided)


def are_copies(rows: "Candidates", among: "Array") -> "Array":
    """Mark those of `among` whose sides have the same letters and digits, whatever their case."""
    import numpy as np

    from alignlib.text.normalize import bare_forms

    source_lengths, target_lengths = rows.lengths
    has_like_lengths = abs(source_lengths - target_lengths) <= 4 + source_lengths // 3
    compared = np.flatnonzero(among & has_like_lengths)
    sources, targets = (bare_forms(texts.take(compared), r"\pL\pN\pM") for texts in rows.texts)
    is_copy = np.zeros(len(among), np.bool_)
    pairs = zip(sources, targets, strict=True)
    is_copy[compared] = [source == target for source, target in pairs]
    return is_copy
