"""Re-estimating the candidates' probabilities by EM. The paper gives only the five iterations.

A path through the band takes steps of one or two sentences a side, each weighed by the classifier's
odds for its joined sentences, or leaves a sentence out. EM learns how common each step is.
"""

import numpy as np

from alignlib.arrays import Array
from alignlib.sentences.band import Band, cells_of
from alignlib.sentences.lattice import NEVER, SHAPES, Odds, to_posteriors

Shape = tuple[int, int]
STEPS = {
    (1, 1): 0.8,
    (1, 2): 0.08,
    (2, 1): 0.08,
    (2, 2): 0.01,
    (1, 3): 0.01,
    (3, 1): 0.01,
}  # before EM
_ITERATIONS, _PRIOR_STEPS = 5, 30.0
_USUAL_ODDS = 3.5  # the log-odds of a right pair
_GAPS = Odds(np.zeros(0), np.zeros((0, 0)), 0.0, 0.0, -4.5, -2.0)


def candidates(band: Band, shape: Shape) -> tuple[Array, Array]:
    """The first cells of the steps of that shape which lie inside the band."""
    (_, i, j), (a, b), n = cells_of(band), shape, len(band.low) - 1
    fits = (i + a <= n) & (j + b <= band.high[i]) & (j >= band.low[np.minimum(i + a - 1, n)])
    fits &= j + b >= band.low[np.minimum(i + a, n)]
    return i[fits], j[fits]


def reestimated(band: Band, probabilities: dict[Shape, Array]) -> Array:
    """Each cell's chance of being a link, from the classifier's for each shape's `candidates`."""
    n, m, steps = len(band.low) - 1, int(band.high[-1]), []
    odds = {
        shape: np.log(own.clip(1e-4) / (1 - own).clip(1e-4)) for shape, own in probabilities.items()
    }
    # On text unlike its own, a classifier doubts every pair, and the path would take as few steps
    # as it could.
    best = np.sort(odds[1, 1])[-min(n, m) :]
    shift = max(_USUAL_ODDS - float(np.median(best)), 0)
    for (a, b), own in odds.items():
        i, j = candidates(band, (a, b))
        steps.append((band.base[i + a] + j + b, SHAPES.tolist().index([a, b]), own + shift))
    shares = prior = np.array([STEPS[shape] for shape in probabilities])
    for _ in range(_ITERATIONS if len(steps) > 1 else 1):
        scores = np.full((band.nodes, len(SHAPES)), NEVER, np.float32)
        for (ends, column, own), share in zip(steps, shares, strict=True):
            scores[ends, column] = own + np.log(share)
        to_posteriors(band, np.zeros(n), np.zeros(m), _GAPS, scores)
        counts = _PRIOR_STEPS * prior + [scores[ends, column].sum() for ends, column, _ in steps]
        shares = counts / counts.sum()
    linked = np.zeros(band.nodes)
    for shape, (ends, column, _) in zip(probabilities, steps, strict=True):
        i, j = candidates(band, shape)
        for down, across in np.ndindex(shape):
            linked[band.base[i + down] + j + across] += scores[ends, column]
    return linked.clip(0, 1)
