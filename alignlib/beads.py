"""Beads: groups of source sentences with the groups of target sentences that translate them."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array

Bead = tuple[tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True)
class Beads:
    """Beads whose sides are runs of sentences. One side of a bead may be empty."""

    start: Array  # int64[beads, 2]: the first source and the first target sentence
    size: Array  # int64[beads, 2]
    confidence: Array  # float64[beads], 0..1

    def __len__(self) -> int:
        return len(self.confidence)

    @property
    def is_filled(self) -> Array:
        return self.size.min(1) > 0

    def where(self, keep: Array) -> "Beads":
        return Beads(self.start[keep], self.size[keep], self.confidence[keep])

    def keys(self) -> Array:
        """One integer for each filled bead, equal for equal beads."""
        (i, j), (a, b) = (own[self.is_filled].T for own in (self.start, self.size))
        return (i << 27 | j) << 8 | (a << 4 | b) & 0xFF

    def moved(self, source: int, target: int) -> "Beads":
        return Beads(self.start + np.array([source, target]), self.size, self.confidence)

    @staticmethod
    def concatenate(parts: list["Beads"]) -> "Beads":
        none = np.zeros((0, 2), np.int64)
        return Beads(
            np.concatenate([none, *(part.start for part in parts)]),
            np.concatenate([none, *(part.size for part in parts)]),
            np.concatenate([np.zeros(0), *(part.confidence for part in parts)]),
        )

    @staticmethod
    def unaligned(n: int, m: int) -> "Beads":
        size = np.repeat(np.eye(2, dtype=np.int64), [n, m], axis=0)
        return Beads(np.cumsum(size, 0) - size, size, np.ones(n + m))

    def listed(self) -> list[Bead]:
        return [
            (tuple(range(i, i + a)), tuple(range(j, j + b)))
            for (i, j), (a, b) in zip(self.start.tolist(), self.size.tolist(), strict=True)
        ]


def has_beads(results: pa.Table) -> bool:
    """Whether the pairs came from documents."""
    return {"document", "source_sentences", "target_sentences", "confidence"} <= {
        *results.column_names
    }
