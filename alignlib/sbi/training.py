"""Fitting the weights to gold links: by likelihood (equations 5 and 6), or by error rate."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, sparse

from alignlib.arrays import Array, offsets_of, row_of_items, take_rows
from alignlib.evaluation import LinkScores
from alignlib.links import Links, link_keys
from alignlib.options import Decoding, Fitting
from alignlib.sbi.cover import Scored, score_cells
from alignlib.sbi.model import SbiModel, decode
from alignlib.sbi.weights import BIAS, CONTEXT, SOURCES, Weights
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
    source_lengths: Array
    target_lengths: Array
    gold: Links

    def take(self, pairs: Array) -> "Examples":
        offsets, picks = take_rows(self.cells.offsets, pairs)
        cells = Scored(
            offsets, self.cells.source[picks], self.cells.target[picks], self.cells.score[picks]
        )
        lengths = self.source_lengths[pairs], self.target_lengths[pairs]
        return Examples(cells, self.features[picks], *lengths, self.gold.take(pairs))

    def links(self, free: Array, symmetrize: str | None) -> Links:
        """Link the pairs with these values of the free weights."""
        cells = self.cells._replace(score=self.features @ free)
        links, _ = decode(cells, self.source_lengths, self.target_lengths, symmetrize)
        return links


class Trainer:
    """Fits the weights whose features occur in the gold pairs. The others stay the pressures."""

    def __init__(
        self, model: SbiModel, batch: Bitext, gold: Links, training: Fitting, decoding: Decoding
    ) -> None:
        self._training = training
        self._symmetrize = decoding.symmetrize
        self._start = Weights.pressure(model.weights.longest)
        self._with_context = training.context is not False
        spans = model.spans(batch)
        columns = []
        free = []
        for weight in self._trainable():
            # Scores are linear in the weights, so scoring with one weight of 1 gives one feature.
            unit = self._start.like(np.eye(1, len(self._start.flat()), weight)[0])
            slices = score_cells(model.table, batch, spans, unit, self._with_context)
            cells = _joined([cells for _, cells in slices])
            if cells.score.any():
                columns.append(sparse.csc_array(cells.score[:, None]))
                free.append(weight)
        self._free = np.array(free, np.int64)
        features = (
            sparse.hstack(columns, "csr") if columns else sparse.csr_array((len(cells.score), 0))
        )
        self.examples = Examples(cells, features, batch.source.lengths, batch.target.lengths, gold)

    def _trainable(self) -> list[int]:
        """List the positions of the weights that the options let change."""
        may_change = self._start.like(np.zeros_like(self._start.flat()))
        matrices = 1 + len(SOURCES) if self._training.per_source else 1
        may_change.cover[:matrices] = 1
        may_change.context[:] = self._with_context
        return np.flatnonzero(may_change.flat()).tolist()

    def weights(self) -> Weights:
        """Fit the weights on all the pairs."""
        flat = self._start.flat()
        flat[self._free] = self._fit(self.examples)
        return self._start.like(flat.round(5))

    def cross_validated(self, folds: int) -> Links:
        """Link each pair by weights that were fitted on the other folds."""
        pairs = np.arange(len(self.examples.gold))
        links = []
        for held_out in np.array_split(pairs, folds):
            free = self._fit(self.examples.take(np.setdiff1d(pairs, held_out)))
            links.append(self.examples.take(held_out).links(free, self._symmetrize))
        return Links.concatenate(links)

    def _fit(self, examples: Examples) -> Array:
        """Search for the least error, from the likeliest weights or the pressures if those err less."""
        training = self._training
        pressures = self._start.flat()[self._free]
        gold = examples.gold
        reference = gold if training.links == "all" else gold.where(gold.sure)
        free = _likeliest(Likelihood(examples, reference), pressures)
        if training.objective == "likelihood":
            return free
        # AER has its own use for possible links; F counts whichever links are the reference.
        if training.objective == "f" or training.links == "all":
            gold = replace(reference, sure=np.ones_like(reference.sure))

        def error(free: Array) -> float:
            return LinkScores.of(gold, examples.links(free, self._symmetrize)).aer

        # Likelihood sets the bar for a link high, so other biases are tried first.
        is_bias = np.isin(self._free - self._start.cover.size, (BIAS, len(CONTEXT) // 2 + BIAS))
        shifted = (free + shift * is_bias for shift in np.arange(-1, 3, 0.25))
        free = min(pressures, *shifted, key=error)
        for size in _SIZES:
            free = _simplex_search(error, free, self._directions(free) * size)
        return free

    def _directions(self, free: Array) -> Array:
        """Give a step for each weight, but one for all of a source's, to keep the simplex small."""
        matrix_of = self._free // self._start.cover[0].size
        is_of_a_source = (matrix_of > 0) & (self._free < self._start.cover.size)
        alone = np.diag(np.maximum(abs(free), abs(free).mean()))[~is_of_a_source]
        matrices = np.unique(matrix_of[is_of_a_source])
        together = [free * (is_of_a_source & (matrix_of == matrix)) for matrix in matrices]
        return np.vstack([alone, *together])


def _joined(slices: list[Scored]) -> Scored:
    return Scored(
        offsets=offsets_of(np.concatenate([np.diff(cells.offsets) for cells in slices])),
        source=np.concatenate([cells.source for cells in slices]),
        target=np.concatenate([cells.target for cells in slices]),
        score=np.concatenate([cells.score for cells in slices]),
    )


def _likeliest(likelihood: "Likelihood", pressures: Array) -> Array:
    def penalised(free: Array) -> tuple[float, Array]:
        value, gradient = likelihood(free)
        pull = _PULL * (free - pressures)
        return pull @ (free - pressures) / 2 - value, pull - gradient

    return optimize.minimize(penalised, pressures, jac=True, method="L-BFGS-B").x


def _simplex_search(error: Callable[[Array], float], start: Array, directions: Array) -> Array:
    """Run Nelder-Mead from the simplex of `start` and one step in each direction."""
    size = len(directions)
    options = {
        "initial_simplex": np.eye(size + 1, size, -1),
        "maxfev": _EVALUATIONS * size // len(_SIZES),
    }

    def error_after(steps: Array) -> float:
        return error(start + steps @ directions)

    best = optimize.minimize(error_after, np.zeros(size), method="Nelder-Mead", options=options)
    return start + best.x @ directions


class Likelihood:
    """Equation 5 and its gradient. A word without a reference link counts as linked to NULL.

    The expectation in the gradient runs over all valid pairs of positions. The paper's
    equation 6 prints it as running over the reference's only.
    """

    def __init__(self, examples: Examples, reference: Links) -> None:
        cells = examples.cells
        self._features = examples.features
        self._pair = row_of_items(cells.offsets)  # of each cell
        is_reference = np.isin(link_keys(self._pair, cells.source, cells.target), reference.keys())
        self._observed = examples.features.T @ is_reference.astype(np.float64)
        words = examples.source_lengths + examples.target_lengths
        self._events = np.diff(reference.offsets) + words  # links, and words that have none
        for positions in (reference.source, reference.target):
            linked = np.unique(link_keys(row_of_items(reference.offsets), positions, 0 * positions))
            self._events -= np.bincount(linked >> 32, minlength=len(words))
        possible = examples.source_lengths * examples.target_lengths + words
        self._featureless = np.maximum(possible - np.diff(cells.offsets), 1)

    def __call__(self, free: Array) -> tuple[float, Array]:
        scores = self._features @ free
        shift = np.zeros(len(self._events))  # each pair's highest score, so that nothing overflows
        np.maximum.at(shift, self._pair, scores)
        odds = np.exp(scores - shift[self._pair])
        total = np.bincount(self._pair, odds, len(shift)) + self._featureless * np.exp(-shift)
        expected = self._features.T @ (odds * (self._events / total)[self._pair])
        value = self._observed @ free - self._events @ (np.log(total) + shift)
        return value, self._observed - expected
