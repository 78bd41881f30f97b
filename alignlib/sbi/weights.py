"""The weights of the SBI aligner's log-linear model.

Equations and sections are those of Esplà-Gomis, Sánchez-Martínez and Forcada (2012); the model is
their equation 1. The *pressure* on a pair of words is the sum, over the translated pairs of
sub-segments that cover it, of one over the number of word pairs that each covers.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from alignlib.arrays import Array

# Who can vouch for a pair of sub-segments. Each has one bit in a table entry's `sources`.
SOURCES = (
    "dictionary",
    "phrases",
    "apertium",
    "amazon",
    "libretranslate",
    "identical",
    "like-spelt",
    "inflected",
)

# Features of a cell's surroundings, which the paper does not have. Pressures are capped at 1.
_SURROUNDINGS = (
    "bias",
    "distance",  # from the diagonal, as a share of the sentence
    "diagonal",  # the pressure on the cells before and after it
    "crossing",  # the pressure on its other two corners
    "beside",  # the pressure on the four cells that share a side with it
    "further",  # the pressure on the three cells beyond each diagonal neighbour
    "outranked",  # how far its row's and its column's highest pressures exceed its own
    "alone",  # how far the lower of those two does
)
BIAS, DISTANCE, DIAGONAL, CROSSING, BESIDE, FURTHER, OUTRANKED, ALONE = range(len(_SURROUNDINGS))
# A cell that no pair of sub-segments covers has weights of its own, if a cell near it is covered.
CONTEXT = tuple(f"{kind} {name}" for kind in ("covered", "uncovered") for name in _SURROUNDINGS)


def source_bit(name: str) -> int:
    return 1 << SOURCES.index(name)


@dataclass(frozen=True)
class Weights:
    """What a pair of sub-segments adds to the cells that it covers, and what their surroundings add."""

    # float64[1 + sources, L, L], by source length and target length less 1. A pair of
    # sub-segments weighs the first matrix's entry, plus that of each source that vouches for it.
    cover: Array
    context: Array  # float64[CONTEXT]

    @property
    def longest(self) -> int:
        return int(self.cover.shape[1])

    @classmethod
    def pressure(cls, longest: int) -> Self:
        """Give the weights of section 2.1, which need no training: one over the area covered."""
        lengths = np.arange(1, longest + 1)
        cover = np.zeros((1 + len(SOURCES), longest, longest))
        cover[0] = 1 / np.outer(lengths, lengths)
        return cls(cover, np.zeros(len(CONTEXT)))

    def up_to(self, longest: int) -> Self:
        return type(self)(self.cover[:, :longest, :longest].copy(), self.context)

    def flat(self) -> Array:
        return np.concatenate([self.cover.ravel(), self.context])

    def like(self, flat: Array) -> Self:
        """Make weights of this shape from what `flat` gives."""
        cover, context = np.split(flat, [self.cover.size])
        return type(self)(cover.reshape(self.cover.shape), context)
