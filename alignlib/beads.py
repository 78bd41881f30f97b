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
        """Tell for each sentence of that side whether it is in one of these beads."""
        start = self.start[:, side]
        size = self.size[:, side]
        opened = np.bincount(start, size > 0, sentences + 1)
        closed = np.bincount(start + size, size > 0, sentences + 1)
        return (opened - closed).cumsum()[:-1] > 0

    def sums(self, side: int, running: Array) -> Array:
        """Give each bead's sum of something, from its running sum over that side's sentences."""
        start = self.start[:, side]
        return running[start + self.size[:, side]] - running[start]

    @property
    def nodes(self) -> Array:
        """Give where each bead starts and the last ends, if they follow each other on both sides."""
        return np.vstack([self.start, self.start[-1] + self.size[-1]])

    def completed(self, first: Array, stop: Array, alone: "Beads") -> "Beads":
        """Add to these filled beads one for each other sentence from node `first` to `stop`.

        The result is in the source's order. A lone sentence has the confidence that it has in
        `alone`, or else a half.
        """
        lone_source, lone_target = (self._lone(side, first, stop, alone) for side in (0, 1))
        # A lone target sentence follows the bead of the target sentence before it.
        order = np.argsort(self.start[:, 1])
        last_sources = np.append(first[0] - 1, (self.start + self.size - 1)[order, 0])
        follows = last_sources[self.start[order, 1].searchsorted(lone_target.start[:, 1])]
        places = np.concatenate([self.start[:, 0], lone_source.start[:, 0], follows + 0.5])
        every = Beads.concatenate([self, lone_source, lone_target])
        return every.where(np.argsort(places, kind="stable"))

    def _lone(self, side: int, first: Array, stop: Array, alone: "Beads") -> "Beads":
        """Make a bead of each sentence of that side which these beads leave out."""
        size = np.eye(2, dtype=np.int64)[side]
        count = stop[side] - first[side]
        known = alone.where((alone.size == size).all(1))
        confidence = np.full(count, 0.5)
        confidence[known.start[:, side] - first[side]] = known.confidence
        lone = np.flatnonzero(~self.moved(*-first).cover(side, count))
        return Beads(np.outer(lone, size) + first, np.tile(size, (len(lone), 1)), confidence[lone])

    def keys(self) -> Array:
        """Give one integer for each filled bead, equal for equal beads."""
        i, j = self.start[self.is_filled].T
        sources, targets = self.size[self.is_filled].T
        return (i << 27 | j) << 8 | (sources << 4 | targets) & 0xFF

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
    def unaligned(sources: int, targets: int) -> "Beads":
        size = np.repeat(np.eye(2, dtype=np.int64), [sources, targets], axis=0)
        return Beads(np.cumsum(size, 0) - size, size, np.ones(sources + targets))

    def listed(self) -> list[Bead]:
        return [
            (tuple(range(i, i + sources)), tuple(range(j, j + targets)))
            for (i, j), (sources, targets) in zip(
                self.start.tolist(), self.size.tolist(), strict=True
            )
        ]


def has_beads(results: pa.Table) -> bool:
    """Tell whether the pairs came from documents. A user's columns may have the names, so types count."""
    types = dict(zip(results.column_names, results.schema.types, strict=True))
    return all(name in types and types[name] == kind for name, kind in _BEAD_COLUMNS.items())
