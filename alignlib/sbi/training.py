"""Fitting the weights to gold links: by likelihood (equations 5 and 6), or by error rate."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from alignlib.arrays import Array, offsets_of, row_of_items, take_rows
from alignlib.evaluation import LinkScores
from alignlib.links import Links, link_keys
from alignlib.options import Decoding, Fitting
from alignlib.sbi.cover import Scored, score_cells
from alignlib.sbi.model import SbiModel, decode
from alignlib.sbi.weights import CONTEXT, SOURCES, Weights
from alignlib.words.bitext import Bitext

_PULL = 1.0  # towards the pressure weights, which rare lengths then keep
_EVALUATIONS = 24  # for each direction of search
# The simplex shrinks onto the steps of the error surface, so it starts again at each of these
# sizes, as multiples of the weights. The first can change a weight's sign.
_SIZES = (-1.2, 0.4, -0.2)


@dataclass(frozen=True)
class Examples:
    """Gold pairs, with the features of every cell that has any."""

    cells: Scored
    features: sparse.csr_array  # [cells, free weights]
    n: Array
    m: Array
    gold: Links

    def take(self, pairs: Array) -> "Examples":
        offsets, picks = take_rows(self.cells.offsets, pairs)
        cells = Scored(
            offsets, self.cells.source[picks], self.cells.target[picks], self.cells.score[picks]
        )
        return Examples(
            cells, self.features[picks], self.n[pairs], self.m[pairs], self.gold.take(pairs)
        )

    def links(self, free: Array, symmetrize: str | None) -> Links:
        return decode(self.cells._replace(score=self.features @ free), self.n, self.m, symmetrize)[
            0
        ]


class Trainer:
    def __init__(
        self, model: SbiModel, batch: Bitext, gold: Links, training: Fitting, decoding: Decoding
    ) -> None:
        """Scores are linear in the weights, so scoring with one weight of 1 gives one feature."""
        self._training, self._symmetrize = training, decoding.symmetrize
        self._start = Weights.pressure(model.weights.longest)
        spans, context = model.spans(batch), training.context is not False
        may_change = self._start.like(np.zeros_like(self._start.flat()))
        may_change.cover[: 1 + len(SOURCES) * bool(training.per_source)] = 1
        may_change.context[:] = context
        columns, free = [], []
        for weight in np.flatnonzero(may_change.flat()).tolist():
            unit = self._start.like(np.eye(1, len(self._start.flat()), weight)[0])
            slices = [cells for _, cells in score_cells(model.table, batch, spans, unit, context)]
            column = np.concatenate([cells.score for cells in slices])
            if column.any():
                columns.append(sparse.csc_array(column[:, None]))
                free.append(weight)
        self._free = np.array(free, np.int64)
        offsets = offsets_of(np.concatenate([np.diff(cells.offsets) for cells in slices]))
        i, j = (np.concatenate([cells[k] for cells in slices]) for k in (1, 2))
        features = sparse.hstack(columns, "csr") if columns else sparse.csr_array((len(i), 0))
        cells = Scored(offsets, i, j, np.zeros(len(i)))
        self.examples = Examples(cells, features, batch.source.lengths, batch.target.lengths, gold)

    def weights(self) -> Weights:
        """Fitted on all the pairs."""
        flat = self._start.flat()
        flat[self._free] = self._fit(self.examples)
        return self._start.like(flat.round(5))

    def cross_validated(self, folds: int) -> Links:
        """Each pair's links, by weights that were fitted on the other folds."""
        pairs, found = np.arange(len(self.examples.n)), []
        for held_out in np.array_split(pairs, folds):
            free = self._fit(self.examples.take(np.setdiff1d(pairs, held_out)))
            found.append(self.examples.take(held_out).links(free, self._symmetrize))
        return Links.concatenate(found)

    def _fit(self, examples: Examples) -> Array:
        """The error rate is searched from the likeliest weights or the pressures, whichever errs less."""
        pressure, training = self._start.flat()[self._free], self._training
        reference = (
            examples.gold if training.links == "all" else examples.gold.where(examples.gold.sure)
        )
        likelihood = Likelihood(examples, reference)

        def penalised(free: Array) -> tuple[float, Array]:
            value, gradient = likelihood(free)
            return _PULL * (free - pressure) @ (free - pressure) / 2 - value, _PULL * (
                free - pressure
            ) - gradient

        free = optimize.minimize(penalised, pressure, jac=True, method="L-BFGS-B").x
        if training.objective == "likelihood":
            return free

        # AER has its own use for possible links; F counts whichever links are the reference.
        all_sure = Links(
            reference.offsets,
            reference.source,
            reference.target,
            reference.probability,
            np.ones_like(reference.sure),
        )
        gold = examples.gold if training.objective != "f" and training.links != "all" else all_sure

        def error(free: Array) -> float:
            return LinkScores.of(gold, examples.links(free, self._symmetrize)).aer

        # Likelihood sets the bar for a link high, so other biases are tried first.
        is_bias = np.isin(self._free - self._start.cover.size, (0, len(CONTEXT) // 2))
        free = min(
            pressure, *(free + shift * is_bias for shift in np.arange(-1, 3, 0.25)), key=error
        )
        for size in _SIZES:
            free = _simplex_search(error, free, self._directions(free) * size)
        return free

    def _directions(self, free: Array) -> Array:
        """A step for each weight, but one for all of a source's: the simplex is poor in many dimensions."""
        matrix = self._free // self._start.cover[0].size
        is_sources = (matrix > 0) & (self._free < self._start.cover.size)
        alone = np.diag(np.maximum(abs(free), abs(free).mean()))[~is_sources]
        return np.vstack(
            [alone, *(free * (is_sources & (matrix == k)) for k in np.unique(matrix[is_sources]))]
        )


def _simplex_search(error: Callable[[Array], float], start: Array, directions: Array) -> Array:
    """Nelder-Mead, from the simplex of `start` and one step in each direction."""
    size = len(directions)
    options = {
        "initial_simplex": np.eye(size + 1, size, -1),
        "maxfev": _EVALUATIONS * size // len(_SIZES),
    }
    found = optimize.minimize(
        lambda x: error(start + x @ directions),
        np.zeros(size),
        method="Nelder-Mead",
        options=options,
    )
    return start + found.x @ directions


class Likelihood:
    """Equation 5 and its gradient. A word without a reference link counts as linked to NULL.

    The expectation in the gradient runs over all valid pairs of positions. The paper's
    equation 6 prints it as running over the reference's only.
    """

    def __init__(self, examples: Examples, reference: Links) -> None:
        cells, n, m = examples.cells, examples.n, examples.m
        self._features, self._pair = examples.features, row_of_items(cells.offsets)
        is_reference = np.isin(link_keys(self._pair, cells.source, cells.target), reference.keys())
        self._observed = examples.features.T @ is_reference.astype(np.float64)
        self._events = np.diff(reference.offsets) + n + m
        for positions in (reference.source, reference.target):
            linked = np.unique(link_keys(row_of_items(reference.offsets), positions, 0 * positions))
            self._events -= np.bincount(linked >> 32, minlength=len(n))
        self._featureless = np.maximum(n * m + n + m - np.diff(cells.offsets), 1)

    def __call__(self, free: Array) -> tuple[float, Array]:
        scores, shift = self._features @ free, np.zeros(len(self._events))
        np.maximum.at(shift, self._pair, scores)
        odds = np.exp(scores - shift[self._pair])
        total = np.bincount(self._pair, odds, len(shift)) + self._featureless * np.exp(-shift)
        expected = self._features.T @ (odds * (self._events / total)[self._pair])
        return self._observed @ free - self._events @ (
            np.log(total) + shift
        ), self._observed - expected
