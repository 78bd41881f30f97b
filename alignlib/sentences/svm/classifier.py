"""An RBF support vector machine as plain arrays. Only fitting one needs scikit-learn."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import kernel

_PLATT_FOLDS = 5
_DECIMALS = 5


@dataclass(frozen=True)
class Classifier:
    """p(good) = logistic(bias + sum of weights[v] * exp(-|x - vectors[v]|^2 / attributes)).

    `x` is standardised. Platt's scaling is multiplied into the weights and the bias.
    """

    mean: Array  # float64[attributes]
    deviation: Array  # float64[attributes]
    vectors: Array  # float64[support vectors, attributes]
    weights: Array  # float64[support vectors]
    bias: float
    features: tuple[str, ...] = ()  # that its attributes belong to

    @staticmethod
    def fit(examples: Array, is_good: Array, features: tuple[str, ...] = ()) -> "Classifier":
        """Fit a C-SVC with LIBSVM's defaults."""
        from sklearn.linear_model import LogisticRegression
        from sklearn.model_selection import cross_val_predict

        machine = _machine()
        mean = examples.mean(0)
        deviation = examples.std(0).clip(1e-3)
        standardised = (examples - mean) / deviation
        held_out = cross_val_predict(
            machine, standardised, is_good, cv=_folds(_PLATT_FOLDS), method="decision_function"
        )
        platt = LogisticRegression(C=100).fit(held_out[:, None], is_good)
        slope = platt.coef_[0, 0]
        shift = platt.intercept_[0]
        machine.fit(standardised, is_good)
        return Classifier(
            mean.round(_DECIMALS),
            deviation.round(_DECIMALS),
            machine.support_vectors_.round(_DECIMALS),
            (slope * machine.dual_coef_[0]).round(_DECIMALS),
            round(float(slope * machine.intercept_[0] + shift), _DECIMALS),
            features,
        )

    def probabilities(self, examples: Array) -> Array:
        standardised = ((examples - self.mean) / self.deviation).astype(np.float32)
        out = np.empty(len(examples))
        vectors = np.ascontiguousarray(self.vectors.T, np.float32)
        _decide(
            standardised,
            vectors,
            self.weights,
            self.bias,
            np.empty(len(self.weights), np.float32),
            out,
        )
        return out


def cross_validated_accuracy(examples: Array, is_good: Array, folds: int) -> float:
    from sklearn.model_selection import cross_val_score
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    machine = make_pipeline(StandardScaler(), _machine())
    return float(cross_val_score(machine, examples, is_good, cv=_folds(folds)).mean())


def _machine() -> Any:
    from sklearn.svm import SVC

    return SVC(C=1, kernel="rbf", gamma="auto")


def _folds(count: int) -> Any:
    """Make folds without shuffling: neighbouring examples share their context, and so must share a fold."""
    from sklearn.model_selection import StratifiedKFold

    return StratifiedKFold(count)


@kernel
def _decide(
    examples: Array, vectors: Array, weights: Array, bias: float, apart: Array, out: Array
) -> None:
    gamma = np.float32(1 / examples.shape[1])
    for row in range(len(examples)):
        for vector in range(len(apart)):
            apart[vector] = 0
        for attribute in range(examples.shape[1]):
            value = examples[row, attribute]
            of_vectors = vectors[attribute]
            for vector in range(len(apart)):
                apart[vector] += (value - of_vectors[vector]) * (value - of_vectors[vector])
        margin = bias
        for vector in range(len(apart)):
            margin += weights[vector] * math.exp(-gamma * apart[vector])
        out[row] = 1 / (1 + math.exp(-margin))
