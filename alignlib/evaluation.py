"""Scores against gold: for links as in Och and Ney (2003), and for beads."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from alignlib.arrays import Array
from alignlib.beads import Bead
from alignlib.links import Links


@dataclass(frozen=True)
class LinkScores:
    """Counts of predicted links A, sure gold links S, and gold links P that are sure or possible."""

    pairs: int
    predicted: int  # |A|
    sure: int  # |S|
    predicted_sure: int  # |A & S|
    predicted_possible: int  # |A & P|
    # int64[2, pairs]: each pair's part in the numerator and the denominator of 1 - AER
    by_pair: Array = field(compare=False, repr=False)

    @staticmethod
    def of(gold: Links, predicted: Links) -> "LinkScores":
        proposed = predicted.keys()
        possible = gold.keys()
        sure = possible[gold.sure]
        sure_hits = _among(proposed, sure)
        possible_hits = _among(proposed, possible)

        def by_pair(*keys: Array) -> Array:
            return np.bincount(np.concatenate(keys) >> 32, minlength=len(gold))

        return LinkScores(
            pairs=len(gold),
            predicted=len(proposed),
            sure=len(sure),
            predicted_sure=len(sure_hits),
            predicted_possible=len(possible_hits),
            by_pair=np.stack([by_pair(sure_hits, possible_hits), by_pair(proposed, sure)]),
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
        """Give the 95% interval, by the bootstrap over pairs. It costs far more than the scores do."""
        right, links = self.by_pair
        if not links.any():
            return 0.0, 0.0
        rng = np.random.default_rng(0)
        rounds = 1000 if len(links) < 10**5 else 100
        draws = (rng.integers(len(links), size=len(links)) for _ in range(rounds))
        rates = [1 - right[pairs].sum() / max(links[pairs].sum(), 1) for pairs in draws]
        low, high = np.quantile(rates, [0.025, 0.975])
        return round(float(low), 4), round(float(high), 4)


def _among(keys: Array, sorted_keys: Array) -> Array:
    nearest = np.append(sorted_keys, -1)[sorted_keys.searchsorted(keys)]
    return keys[nearest == keys]


@dataclass(frozen=True)
class BeadScores:
    """Counts of the beads with both sides filled, of which only an exact match is right."""

    documents: int
    predicted: int
    gold: int
    right: int

    @staticmethod
    def of(documents: Iterable[tuple[list[Bead], list[Bead]]]) -> "BeadScores":
        """Score each document's predicted beads, which come second, against its gold ones."""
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
