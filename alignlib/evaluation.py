"""Scores against gold: for links as in Och and Ney (2003), and for beads."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from alignlib.arrays import Array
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
    # int64[2, pairs]: each pair's part in the numerator and the denominator of 1 - AER
    by_pair: Array = field(compare=False, repr=False)

    @staticmethod
    def of(gold: Links, predicted: Links) -> "LinkScores":
        possible, proposed = gold.keys(), predicted.keys()
        sure = possible[gold.sure]
        hits = [
            proposed[np.append(keys, -1)[keys.searchsorted(proposed)] == proposed]
            for keys in (sure, possible)
        ]
        by_pair = [
            np.bincount(np.concatenate(own) >> 32, minlength=len(gold))
            for own in (hits, (proposed, sure))
        ]
        return LinkScores(
            len(gold), len(proposed), len(sure), len(hits[0]), len(hits[1]), np.stack(by_pair)
        )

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

    def aer_interval(self) -> tuple[float, float]:
        """95%, by the bootstrap over pairs. It costs far more than the scores do."""
        right, links = self.by_pair
        if not links.any():
            return 0.0, 0.0
        rng = np.random.default_rng(0)
        draws = (
            rng.integers(len(links), size=len(links))
            for _ in range(1000 if len(links) < 10**5 else 100)
        )
        low, high = np.quantile(
            [1 - right[own].sum() / max(links[own].sum(), 1) for own in draws], [0.025, 0.975]
        )
        return round(float(low), 4), round(float(high), 4)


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
