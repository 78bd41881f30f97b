"""Fitting the link probabilities to gold links."""

from dataclasses import replace

import numpy as np

from alignlib.arrays import Array, row_of_items
from alignlib.links import Links, link_keys
from alignlib.words.bitext import Bitext
from alignlib.words.joint.decoding import probabilities
from alignlib.words.joint.model import JointModel

_PULL = 1.0  # of the weights towards their defaults; decides when there are few gold pairs
_NEWTON_STEPS = 50
_THRESHOLDS = np.arange(30, 71, 2) / 100


def fit_to_gold(model: JointModel, batch: Bitext, gold: Links) -> tuple[JointModel, float]:
    """The model with fitted weights, and the threshold that gives the lowest AER on `gold`.

    A link that the gold marks as only possible counts as half right, as it does in the AER.
    """
    keys, described, first = [], [], 0
    for cells, features in model.candidates(batch):
        keys.append(link_keys(first + row_of_items(cells.offsets), cells.source, cells.target))
        described.append(features)
        first += len(cells.log_lift)
    proposed, features, possible = np.concatenate(keys), np.concatenate(described), gold.keys()
    credit = 0.5 * np.isin(proposed, possible) + 0.5 * np.isin(proposed, possible[gold.sure])
    weights = _logistic_regression(features.astype(np.float64), credit, np.array(model.weights))
    fitted = replace(model, weights=tuple(weights.round(4).tolist()))
    kept = probabilities(features, fitted.weights) >= _THRESHOLDS[:, None]
    accuracy = 2 * (kept @ credit) / np.maximum(kept.sum(1) + gold.sure.sum(), 1)
    nearest_half_first = np.argsort(abs(_THRESHOLDS - 0.5), kind="stable")
    return fitted, float(_THRESHOLDS[nearest_half_first[accuracy[nearest_half_first].argmax()]])


def _logistic_regression(x: Array, y: Array, prior: Array) -> Array:
    """Soft labels and a Gaussian prior that is not centred on zero, by a trust-region Newton method."""
    from scipy.optimize import minimize
    from scipy.special import expit

    def loss(w: Array) -> tuple[float, Array]:
        z, away = x @ w, w - prior
        value = (np.logaddexp(0, z) - y * z).sum() + _PULL * away @ away / 2
        return value, x.T @ (expit(z) - y) + _PULL * away

    def hessian(w: Array) -> Array:
        p = expit(x @ w)
        return (x.T * (p * (1 - p))) @ x + _PULL * np.eye(len(w))

    options = {"maxiter": _NEWTON_STEPS}
    return minimize(loss, prior, jac=True, hess=hessian, method="trust-exact", options=options).x
