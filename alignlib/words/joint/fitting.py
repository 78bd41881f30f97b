"""Fitting the link probabilities to gold links."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from alignlib.arrays import Array, row_of_items
from alignlib.links import Links, link_keys
from alignlib.options import Decoding
from alignlib.words.bitext import Bitext
from alignlib.words.joint.decoding import THRESHOLD, probabilities
from alignlib.words.joint.refining import Describer, Refiner, link_rates

if TYPE_CHECKING:
    from alignlib.words.joint.model import JointModel

_PULL = 1.0  # of the weights towards their defaults; decides when there are few gold pairs
_NEWTON_STEPS = 50
_THRESHOLDS = np.arange(30, 71, 2) / 100
# Among thresholds that do about equally well, the middle ones carry over best.
_THRESHOLD_PENALTY = 0.05 * (_THRESHOLDS - 0.46) ** 2
_FOLDS = 3
_TREE_PAIRS = 25  # trees need this many gold pairs,
_MOST_PAIRS = 5000  # and gain little beyond these
_TREE_CANDIDATES = 100  # they need this many right candidates too, and as many wrong ones
_NO_TREES = 0.0  # as a trust in trees: the weights are fitted instead
_TREE_TRUSTS = (0.5, 1.0)
_SURE = (
    1.3  # standard errors by which a fit must beat the plain model on pairs that it has not seen
)

Model = TypeVar("Model", bound="JointModel")


class _AerTerms(NamedTuple):
    """The numerator and the denominator of one less the AER, each float[thresholds, pairs]."""

    right: Array
    links: Array

    def at(self, threshold: int) -> "_AerTerms":
        return _AerTerms(self.right[threshold], self.links[threshold])


def fit_to_gold(model: Model, batch: Bitext, gold: Links) -> tuple[Model, float]:
    """Give the variant of the model that does best in cross-validation, and the threshold for it.

    The variants are: as it is, with its weights fitted, and with trees. A link that the gold marks
    as only possible counts as half right, as it does in the AER.
    """
    rows = np.flatnonzero(batch.source.lengths)[:_MOST_PAIRS]
    batch = batch.take(rows)
    gold = gold.take(rows)
    model = replace(model, refiner=None)
    if len(batch) < _FOLDS:
        return model, THRESHOLD
    tallies = _cross_validated(model, batch, gold)
    scores = {
        trust: tally.right.sum(1) / tally.links.sum(1).clip(1) - _THRESHOLD_PENALTY
        for trust, tally in tallies.items()
    }
    best_trust = max(scores, key=lambda trust: scores[trust].max())
    best_threshold = int(scores[best_trust].argmax())
    plain = _tally(model, batch, gold).at(int(abs(_THRESHOLDS - THRESHOLD).argmin()))
    if not _is_surely_better(tallies[best_trust].at(best_threshold), plain):
        return model, THRESHOLD
    if best_trust != _NO_TREES and (refiner := _fitted_refiner(model, batch, gold)):
        fitted = _with_trees(model, refiner, best_trust)
    else:
        fitted = _with_weights(model, batch, gold)
    return fitted, float(_THRESHOLDS[best_threshold])


def _cross_validated(model: "JointModel", batch: Bitext, gold: Links) -> dict[float, _AerTerms]:
    """Tally each pair by models that were fitted without it, for each trust in trees."""
    tries_trees = len(batch) >= _TREE_PAIRS
    trusts = [_NO_TREES, *_TREE_TRUSTS] if tries_trees else [_NO_TREES]
    tallies = {trust: _AerTerms(*np.zeros((2, len(_THRESHOLDS), len(batch)))) for trust in trusts}
    folds = np.arange(len(batch)) % _FOLDS
    for fold in range(_FOLDS):
        held = np.flatnonzero(folds == fold)
        rest = np.flatnonzero(folds != fold)
        training = batch.take(rest), gold.take(rest)
        weighted = _with_weights(model, *training)
        refiner = _fitted_refiner(model, *training) if tries_trees else None
        for trust, tally in tallies.items():
            fitted = weighted
            if refiner and trust != _NO_TREES:
                fitted = _with_trees(model, refiner, trust)
            tally.right[:, held], tally.links[:, held] = _tally(
                fitted, batch.take(held), gold.take(held)
            )
    return tallies


def _is_surely_better(fitted: _AerTerms, plain: _AerTerms) -> bool:
    plain_score = plain.right.sum() / max(plain.links.sum(), 1)
    gains = (fitted.right - plain.right) - plain_score * (fitted.links - plain.links)
    return bool(gains.mean() > _SURE * gains.std() / np.sqrt(len(gains)))


def _credit(keys: Array, gold: Links) -> Array:
    possible = gold.keys()
    return 0.5 * np.isin(keys, possible) + 0.5 * np.isin(keys, possible[gold.sure])


def _tally(model: "JointModel", batch: Bitext, gold: Links) -> _AerTerms:
    links = model.align(batch, Decoding(float(_THRESHOLDS[0]))).links
    pair = row_of_items(links.offsets)
    credit = _credit(links.keys(), gold)
    sure = np.diff(gold.where(gold.sure).offsets)
    by_threshold = links.probability >= _THRESHOLDS[:, None]
    right = [np.bincount(pair, is_kept * (2 * credit), len(batch)) for is_kept in by_threshold]
    proposed = [np.bincount(pair, is_kept, len(batch)) for is_kept in by_threshold]
    return _AerTerms(np.array(right), np.array(proposed) + sure)


def _with_weights(model: Model, batch: Bitext, gold: Links) -> Model:
    keys = []
    described = []
    for first, cells, features in model.candidates(batch):
        keys.append(link_keys(first + row_of_items(cells.offsets), cells.source, cells.target))
        described.append(features)
    examples = np.concatenate(described).astype(np.float64)
    credit = _credit(np.concatenate(keys), gold)
    weights = _logistic_regression(examples, credit, np.array(model.weights))
    return replace(model, weights=tuple(weights.round(4).tolist()))


def _with_trees(model: Model, refiner: Refiner, trust: float) -> Model:
    return replace(model, refiner=replace(refiner, trust=trust))


def _fitted_refiner(model: "JointModel", batch: Bitext, gold: Links) -> Refiner | None:
    """Fit trees, unless the gold gives too little to tell apart."""
    rates = link_rates(model.table, batch, gold)
    describer = Describer(model.table, rates, batch)
    slices = [
        describer.candidates(first, cells, probabilities(features, model.weights))
        for first, cells, features in model.candidates(batch)
    ]
    credit = _credit(Links.concatenate([links for links, _ in slices]).keys(), gold)
    if min((credit > 0).sum(), (credit == 0).sum()) < _TREE_CANDIDATES:
        return None
    return Refiner.fit(rates, np.vstack([features for _, features in slices]), credit)


def _logistic_regression(examples: Array, labels: Array, prior: Array) -> Array:
    """Fit soft labels under a Gaussian centred on `prior`, by a trust-region Newton method."""
    from scipy.optimize import minimize
    from scipy.special import expit

    def loss(weights: Array) -> tuple[float, Array]:
        log_odds = examples @ weights
        away = weights - prior
        value = (np.logaddexp(0, log_odds) - labels * log_odds).sum() + _PULL * away @ away / 2
        return value, examples.T @ (expit(log_odds) - labels) + _PULL * away

    def hessian(weights: Array) -> Array:
        predicted = expit(examples @ weights)
        return (examples.T * (predicted * (1 - predicted))) @ examples + _PULL * np.eye(
            len(weights)
        )

    options = {"maxiter": _NEWTON_STEPS}
    return minimize(loss, prior, jac=True, hess=hessian, method="trust-exact", options=options).x
