"""Scores against gold: for links as in Och and Ney (2003), and for beads."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from alignlib.beads import Bead
from alignlib.links import Links


@dataclass(frozen=True)
class LinkScores:
    """With predicted links A, sure gold links S, and gold links P that are sure or possible."""

    pairs: int
    predicted: int  # |A|
    sure: int  # |S|
    predicted_sure: int  # |A & S|
    predicted_possible: int  # |A & P|

    @staticmethod
    def of(gold: Links, predicted: Links) -> "LinkScores":
        possible, proposed = gold.keys(), predicted.keys()
        sure = possible[gold.sure]
        hits = [
            int((np.append(keys, -1)[keys.searchsorted(proposed)] == proposed).sum())
            for keys in (sure, possible)
        ]
        return LinkScores(len(gold), len(proposed), len(sure), *hits)

    @property
    def precision(self) -> float:
        return self.predicted_possible / max(self.predicted, 1)

    @property
    def recall(self) -> float:
        return self.predicted_sure / max(self.sure, 1)

    @property
    def f1(self) -> float:
        return 2 * self.precision * self.recall / (self.precision + self.recall or 1)

    @property
    def aer(self) -> float:
        links = self.predicted + self.sure
        return 1 - (self.predicted_sure + self.predicted_possible) / links if links else 0.0


@dataclass(frozen=True)
class BeadScores:
    """Strict: of the beads with both sides filled, only one that matches exactly is right."""

    documents: int
    predicted: int
    gold: int
    right: int

    @staticmethod
    def of(documents: Iterable[tuple[list[Bead], list[Bead]]]) -> "BeadScores":
        """From each document's gold and predicted beads."""
        sums = np.zeros(4, np.int64)
        for both in documents:
            gold, predicted = ({bead for bead in beads if all(bead)} for beads in both)
            sums += [1, len(predicted), len(gold), len(gold & predicted)]
        return BeadScores(*sums.tolist())

    @property
    def precision(self) -> float:
        return self.right / max(self.predicted, 1)

    @property
    def recall(self) -> float:
        return self.right / max(self.gold, 1)

    @property
    def f1(self) -> float:
        return 2 * self.right / max(self.predicted + self.gold, 1)
