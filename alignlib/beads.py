"""Beads: groups of source sentences with the groups of target sentences that translate them."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array

Bead = tuple[tuple[int, ...], tuple[int, ...]]
_BEAD_COLUMNS = {
    "document": pa.string(),
    "source_sentences": pa.list_(pa.int32()),
    "target_sentences": pa.list_(pa.int32()),
    "confidence": pa.float32(),
}


@dataclass(frozen=True)
class Beads:
    """Beads whose sides are runs of sentences. One side of a bead may be empty."""

    start: Array  # int64[beads, 2]: the first source and the first target sentence
    size: Array  # int64[beads, 2]
    confidence: Array  # float64[beads], 0..1
    scores: Array = field(default_factory=lambda: np.zeros(0))  # log-odds against chance, if known

    def __post_init__(self) -> None:
        if len(self.scores) != len(self):
            object.__setattr__(self, "scores", np.zeros(len(self)))

    def __len__(self) -> int:
        return len(self.confidence)

    @property
    def is_filled(self) -> Array:
        return self.size.min(1) > 0

    def where(self, keep: Array | slice) -> "Beads":
        return Beads(self.start[keep], self.size[keep], self.confidence[keep], self.scores[keep])

    def cover(self, side: int, sentences: int) -> Array:
        """bool[sentences]: those of that side which are in these beads."""
        start, size = self.start[:, side], self.size[:, side]
        steps = np.bincount(start, size > 0, sentences + 1) - np.bincount(
            start + size, size > 0, sentences + 1
        )
        return steps.cumsum()[:-1] > 0

    @property
    def nodes(self) -> Array:
        """Of beads that follow each other on both sides: where each starts, and the last ends."""
        return np.vstack([self.start, self.start[-1] + self.size[-1]])

    def completed(self, first: Array, stop: Array, alone: "Beads") -> "Beads":
        """These filled beads, and one for each other sentence from node `first` to `stop`, in the
        source's order.

        A lone sentence has the confidence that it has in `alone`, or else a half.
        """
        parts, places = [self], [self.start[:, 0].astype(np.float64)]
        for side, size in enumerate(np.eye(2, dtype=np.int64)):
            count, known = stop[side] - first[side], alone.where((alone.size == size).all(1))
            lone = np.flatnonzero(~self.moved(*-first).cover(side, count))
            confidence = np.full(count, 0.5)
            confidence[known.start[:, side] - first[side]] = known.confidence
            parts.append(
                Beads(np.outer(lone, size) + first, np.tile(size, (len(lone), 1)), confidence[lone])
            )
            order = np.argsort(
                self.start[:, 1]
            )  # a lone target sentence follows its neighbour's bead
            before = np.append(first[0] - 1, (self.start + self.size - 1)[order, 0])
            places.append(
                before[self.start[order, 1].searchsorted(lone + first[1])] + 0.5
                if side
                else lone + first[0]
            )
        return Beads.concatenate(parts).where(np.argsort(np.concatenate(places), kind="stable"))

    def keys(self) -> Array:
        """One integer for each filled bead, equal for equal beads."""
        (i, j), (a, b) = (own[self.is_filled].T for own in (self.start, self.size))
        return (i << 27 | j) << 8 | (a << 4 | b) & 0xFF

    def moved(self, source: int, target: int) -> "Beads":
        return Beads(
            self.start + np.array([source, target]), self.size, self.confidence, self.scores
        )

    @staticmethod
    def concatenate(parts: list["Beads"]) -> "Beads":
        none = np.zeros((0, 2), np.int64)
        return Beads(
            np.concatenate([none, *(part.start for part in parts)]),
            np.concatenate([none, *(part.size for part in parts)]),
            np.concatenate([np.zeros(0), *(part.confidence for part in parts)]),
            np.concatenate([np.zeros(0), *(part.scores for part in parts)]),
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
    """Whether the pairs came from documents. A user's columns may have the names, so types count."""
    types = dict(zip(results.column_names, results.schema.types, strict=True))
    return all(name in types and types[name] == kind for name, kind in _BEAD_COLUMNS.items())
