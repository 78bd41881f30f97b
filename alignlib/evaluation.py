"""Precision, recall and alignment error rate against gold links (Och and Ney 2003)."""

from dataclasses import dataclass

import numpy as np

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
