"""Fitting the link probabilities to gold links."""

from dataclasses import replace

import numpy as np

from alignlib.arrays import Array, row_of_items
from alignlib.links import Links, link_keys
from alignlib.options import Decoding
from alignlib.words.bitext import Bitext
from alignlib.words.joint.decoding import probabilities
from alignlib.words.joint.model import THRESHOLD, JointModel
from alignlib.words.joint.refining import Describer, Refiner, habits

_PULL = 1.0  # of the weights towards their defaults; decides when there are few gold pairs
_NEWTON_STEPS = 50
_THRESHOLDS = np.arange(30, 71, 2) / 100
_FOLDS, _TREE_PAIRS, _MOST_PAIRS = (
    3,
    25,
    5000,
)  # trees need that many gold pairs, and gain little beyond those
_SURE = (
    1.3  # standard errors by which a way must beat the plain model on pairs that it has not seen
)


def fit_to_gold(model: JointModel, batch: Bitext, gold: Links) -> tuple[JointModel, float]:
    """The model in the way that does best in cross-validation, and the threshold for that.

    The ways are: as it is, with its weights fitted, and with trees. A link that the gold marks as
    only possible counts as half right, as it does in the AER.
    """
    rows = np.flatnonzero(batch.source.lengths)[:_MOST_PAIRS]
    batch, gold, model = batch.take(rows), gold.take(rows), replace(model, refiner=None)
    if len(batch) < _FOLDS:
        return model, THRESHOLD
    fold, trusts = np.arange(len(batch)) % _FOLDS, (0.5, 1.0) if len(batch) >= _TREE_PAIRS else ()
    tallies: dict[float | None, Array] = {
        way: np.zeros((2, len(_THRESHOLDS), len(batch))) for way in (None, *trusts)
    }
    for held in (np.flatnonzero(fold == k) for k in range(_FOLDS)):
        rest = np.setdiff1d(np.arange(len(batch)), held)
        ways = {None: _with_weights(model, batch.take(rest), gold.take(rest))}
        refiner = _refiner(model, batch.take(rest), gold.take(rest)) if trusts else None
        for way in tallies:
            own = (
                replace(model, refiner=replace(refiner, trust=way))
                if way and refiner
                else ways[None]
            )
            tallies[way][:, :, held] = _tally(own, batch.take(held), gold.take(held))
    plain = _tally(model, batch, gold)[:, abs(_THRESHOLDS - THRESHOLD).argmin()]
    # Among thresholds that do about equally well, the middle ones carry over best.
    merits = {
        way: own[0].sum(1) / own[1].sum(1).clip(1) - 0.05 * (_THRESHOLDS - 0.46) ** 2
        for way, own in tallies.items()
    }
    way = max(merits, key=lambda own: merits[own].max())
    right, links = tallies[way][:, best := merits[way].argmax()]
    gains = (right - plain[0]) - plain[0].sum() / max(plain[1].sum(), 1) * (links - plain[1])
    if gains.mean() <= _SURE * gains.std() / np.sqrt(len(gains)):
        return model, THRESHOLD
    refiner = _refiner(model, batch, gold) if way else None
    fitted = (
        replace(model, refiner=replace(refiner, trust=way))
        if way and refiner
        else _with_weights(model, batch, gold)
    )
    return fitted, float(_THRESHOLDS[best])


def _credit(keys: Array, gold: Links) -> Array:
    possible = gold.keys()
    return 0.5 * np.isin(keys, possible) + 0.5 * np.isin(keys, possible[gold.sure])


def _tally(model: JointModel, batch: Bitext, gold: Links) -> Array:
    """float[2, thresholds, pairs]: the numerator and the denominator of one less the AER."""
    links = model.align(batch, Decoding(float(_THRESHOLDS[0]))).links
    pair, credit, sure = (
        row_of_items(links.offsets),
        _credit(links.keys(), gold),
        np.diff(gold.where(gold.sure).offsets),
    )
    kept = links.probability >= _THRESHOLDS[:, None]
    return np.array(
        [
            [np.bincount(pair, own * weight, len(batch)) + more for own in kept]
            for weight, more in ((2 * credit, 0), (1.0, sure))
        ]
    )


def _with_weights(model: JointModel, batch: Bitext, gold: Links) -> JointModel:
    keys, described = [], []
    for first, cells, features in model.candidates(batch):
        keys.append(link_keys(first + row_of_items(cells.offsets), cells.source, cells.target))
        described.append(features)
    x, credit = np.concatenate(described).astype(np.float64), _credit(np.concatenate(keys), gold)
    return replace(
        model,
        weights=tuple(_logistic_regression(x, credit, np.array(model.weights)).round(4).tolist()),
    )


def _refiner(model: JointModel, batch: Bitext, gold: Links) -> Refiner | None:
    """None if the gold gives too little to tell apart."""
    describer = Describer(model.table, known := habits(model.table, batch, gold), batch)
    found = [
        describer.candidates(first, cells, probabilities(own, model.weights))
        for first, cells, own in model.candidates(batch)
    ]
    credit = _credit(Links.concatenate([links for links, _ in found]).keys(), gold)
    is_telling = min((credit > 0).sum(), (credit == 0).sum()) >= 100
    return Refiner.fit(known, np.vstack([x for _, x in found]), credit) if is_telling else None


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
