"""Re-estimating the candidates' probabilities by EM. The paper gives only the five iterations.

Each sentence in turn is taken to choose a partner, by the classifier's odds times the chance of
the jump from the last sentence's partner: a hidden Markov model, whose jump distribution is what
EM learns. Short backward jumps allow crossing links. Both directions' posteriors are averaged.
"""

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import kernel
from alignlib.sentences.band import Band, band_between, cells_of

_ITERATIONS = 5
_BACK = 2
_JUMPS = np.array([0.002, 0.004, 0.1, 0.78, 0.1, 0.01, 0.004])  # from -_BACK on
_PRIOR_JUMPS = 30.0
_FAR = 1e-6  # the chance of a jump to anywhere
_UNLINKED = 0.03  # the odds of having no partner


def reestimated(band: Band, probability: Array) -> Array:
    n, m = len(band.low) - 1, int(band.high[-1])
    cells, i, j = cells_of(band)
    columns = np.arange(m + 1)
    turned = band_between(
        band.high[:n].searchsorted(columns, "right"), band.low[:n].searchsorted(columns, "right"), n
    )
    odds, result = probability[cells] / (1 - probability[cells]).clip(1e-3), np.zeros(band.nodes)
    for own, places in ((band, cells), (turned, turned.base[j] + i)):
        emission, jumps = np.zeros(own.nodes), _JUMPS
        emission[places] = odds + _UNLINKED
        for _ in range(_ITERATIONS):
            posterior, counts = np.zeros(own.nodes), _PRIOR_JUMPS * _JUMPS
            scales = np.ones(len(own.low))
            _forward_backward(own, emission, jumps, scales, posterior, np.zeros(own.nodes), counts)
            jumps = counts / counts.sum()
        result[cells] += 0.5 * posterior[places] * odds / (odds + _UNLINKED)
    return result


@kernel
def _forward_backward(
    band: Band,
    emission: Array,
    jumps: Array,
    scales: Array,
    alpha: Array,
    beta: Array,
    counts: Array,
) -> None:
    """Leaves the posteriors in `alpha`, and adds the expected jumps to `counts`."""
    rows = len(band.low) - 1
    for i in range(rows):
        total = 0.0
        for j in range(band.low[i], band.high[i]):
            arriving = _FAR
            for k in range(len(jumps)):
                before = j - k + _BACK
                if i == 0:
                    arriving += jumps[k] * (before == -1)
                elif band.low[i - 1] <= before < band.high[i - 1]:
                    arriving += jumps[k] * alpha[band.base[i - 1] + before]
            alpha[band.base[i] + j] = arriving * emission[band.base[i] + j]
            total += alpha[band.base[i] + j]
        scales[i] = total
        for j in range(band.low[i], band.high[i]):
            alpha[band.base[i] + j] /= total
    far = 1.0
    for i in range(rows - 1, -1, -1):
        onward = 0.0
        for j in range(band.low[i], band.high[i]):
            cell, rest = band.base[i] + j, far
            for k in range(len(jumps) * (i < rows - 1)):
                after = j + k - _BACK
                if band.low[i + 1] <= after < band.high[i + 1]:
                    step = jumps[k] * beta[band.base[i + 1] + after]
                    rest, counts[k] = rest + step, counts[k] + alpha[cell] * step
            alpha[cell] *= rest
            beta[cell] = rest * emission[cell] / scales[i]  # with its own emission
            onward += beta[cell]
        far = _FAR * onward
