"""An RBF support vector machine as plain arrays. Only fitting one needs scikit-learn."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import kernel

_PLATT_FOLDS = 5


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
        """C-SVC with LIBSVM's defaults."""
        from sklearn.linear_model import LogisticRegression
        from sklearn.model_selection import cross_val_predict

        machine, mean, deviation = _machine(), examples.mean(0), examples.std(0).clip(1e-3)
        x = (examples - mean) / deviation
        held_out = cross_val_predict(
            machine, x, is_good, cv=_folds(_PLATT_FOLDS), method="decision_function"
        )
        platt = LogisticRegression(C=100).fit(held_out[:, None], is_good)
        slope, shift = platt.coef_[0, 0], platt.intercept_[0]
        machine.fit(x, is_good)
        arrays = mean, deviation, machine.support_vectors_, slope * machine.dual_coef_[0]
        a, b, c, d = (values.round(5) for values in arrays)
        return Classifier(
            a, b, c, d, round(float(slope * machine.intercept_[0] + shift), 5), features
        )

    def probabilities(self, examples: Array) -> Array:
        x, out = (
            ((examples - self.mean) / self.deviation).astype(np.float32),
            np.empty(len(examples)),
        )
        vectors = np.ascontiguousarray(self.vectors.T, np.float32)
        _decide(x, vectors, self.weights, self.bias, np.empty(len(self.weights), np.float32), out)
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
    """Not shuffled: neighbouring examples share their context, and so must share a fold."""
    from sklearn.model_selection import StratifiedKFold

    return StratifiedKFold(count)


@kernel
def _decide(
    x: Array, vectors: Array, weights: Array, bias: float, apart: Array, out: Array
) -> None:
    gamma = np.float32(1 / x.shape[1])
    for k in range(len(x)):
        for v in range(len(apart)):
            apart[v] = 0
        for attribute in range(x.shape[1]):
            value, own = x[k, attribute], vectors[attribute]
            for v in range(len(apart)):
                apart[v] += (value - own[v]) * (value - own[v])
        margin = bias
        for v in range(len(apart)):
            margin += weights[v] * math.exp(-gamma * apart[v])
        out[k] = 1 / (1 + math.exp(-margin))
