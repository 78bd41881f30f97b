"""Re-estimating the candidates' probabilities by EM. The paper gives only the five iterations.

A path through the band takes steps of one or two sentences a side, each weighed by the classifier's
odds for its joined sentences, or leaves a sentence out. EM learns how common each step is.
"""

import numpy as np

from alignlib.arrays import Array
from alignlib.sentences.band import Band, cells_of
from alignlib.sentences.lattice import NEVER, SHAPES, Odds, to_posteriors

Shape = tuple[int, int]
# The share of each shape of step before EM
STEPS = {
    (1, 1): 0.8,
    (1, 2): 0.08,
    (2, 1): 0.08,
    (2, 2): 0.01,
    (1, 3): 0.01,
    (3, 1): 0.01,
}
_ITERATIONS = 5
_PRIOR_STEPS = 30.0
_USUAL_ODDS = 3.5  # the log-odds of a right pair
_GAPS = Odds(np.zeros(0), np.zeros((0, 0)), 0.0, 0.0, -4.5, -2.0)


def candidates(band: Band, shape: Shape) -> tuple[Array, Array]:
    """Give the first cells of the steps of that shape which lie inside the band."""
    _, i, j = cells_of(band)
    sources, targets = shape
    n = len(band.low) - 1
    fits = (
        (i + sources <= n)
        & (j + targets <= band.high[i])
        & (j >= band.low[np.minimum(i + sources - 1, n)])
    )
    fits &= j + targets >= band.low[np.minimum(i + sources, n)]
    return i[fits], j[fits]


def reestimated(band: Band, probabilities: dict[Shape, Array]) -> Array:
    """Give each cell's chance of being a link, from the classifier's for each shape's `candidates`."""
    n, m = len(band.low) - 1, int(band.high[-1])
    steps = []
    odds = {
        shape: np.log(chance.clip(1e-4) / (1 - chance).clip(1e-4))
        for shape, chance in probabilities.items()
    }
    # On text unlike its own, a classifier doubts every pair, and the path would take as few steps
    # as it could.
    best = np.sort(odds[1, 1])[-min(n, m) :]
    shift = max(_USUAL_ODDS - float(np.median(best)), 0)
    for (sources, targets), log_odds in odds.items():
        i, j = candidates(band, (sources, targets))
        ends = band.base[i + sources] + j + targets
        steps.append((ends, SHAPES.tolist().index([sources, targets]), log_odds + shift))
    shares = prior = np.array([STEPS[shape] for shape in probabilities])
    for _ in range(_ITERATIONS if len(steps) > 1 else 1):
        scores = np.full((band.nodes, len(SHAPES)), NEVER, np.float32)
        for (ends, column, log_odds), share in zip(steps, shares, strict=True):
            scores[ends, column] = log_odds + np.log(share)
        to_posteriors(band, np.zeros(n), np.zeros(m), _GAPS, scores)
        counts = _PRIOR_STEPS * prior + [scores[ends, column].sum() for ends, column, _ in steps]
        shares = counts / counts.sum()
    linked = np.zeros(band.nodes)
    for shape, (ends, column, _) in zip(probabilities, steps, strict=True):
        i, j = candidates(band, shape)
        for down, across in np.ndindex(shape):
            linked[band.base[i + down] + j + across] += scores[ends, column]
    return linked.clip(0, 1)
