"""From the classifier's probabilities in a band to links (section 4 of the paper)."""

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.sentences.band import Band

THRESHOLDS = (0.99, 0.90, 0.85, 0.75, 0.65, 0.50, 0.35, 0.10)
_FIRST_BONUS = 0.23
_LAST_BONUS = 0.1
_BONUS_DECAY = 0.9
_CROSSING = 0.1
# The paper leaves this open. It was chosen on the dev set.
_BESIDE = 0.1  # a candidate next to a link loses this much, divided by its probability
_GONE = -np.inf


def select(band: Band, probability: Array) -> Array:
    """Mark the cells that become links, greedily, down the ladder of thresholds."""
    scores = probability.copy()
    chosen = np.zeros(band.nodes, np.bool_)
    first_cells = band.base + band.low
    for threshold in THRESHOLDS:
        bonus = float(
            np.interp(threshold, [THRESHOLDS[-1], THRESHOLDS[0]], [_LAST_BONUS, _FIRST_BONUS])
        )
        while len(cells := np.flatnonzero(scores > threshold)):
            cells = cells[np.argsort(-scores[cells], kind="stable")]
            rows = first_cells.searchsorted(cells, "right") - 1
            _accept(
                band, rows, cells - band.base[rows], threshold, bonus, probability, scores, chosen
            )
            bonus *= _BONUS_DECAY
    return chosen


@inlined
def _has(band: Band, i: int, j: int) -> bool:
    return 0 <= i < len(band.low) - 1 and band.low[i] <= j < band.high[i]


@inlined
def _add(band: Band, i: int, j: int, amount: float, scores: Array) -> None:
    if _has(band, i, j):
        scores[band.base[i] + j] += amount


@kernel
def _accept(
    band: Band,
    rows: Array,
    columns: Array,
    threshold: float,
    bonus: float,
    probability: Array,
    scores: Array,
    chosen: Array,
) -> None:
    """Take each of these candidates that is still above the threshold, and rescore around it."""
    for candidate in range(len(rows)):
        i, j = rows[candidate], columns[candidate]
        if scores[band.base[i] + j] <= threshold:
            continue
        chosen[band.base[i] + j] = True
        scores[band.base[i] + j] = _GONE
        for column in range(band.low[i], band.high[i]):
            if abs(column - j) > 1:
                scores[band.base[i] + column] = _GONE
        for way in (-1, 1):
            _add(band, i + way, j + way, bonus, scores)
            _add(band, i + 2 * way, j + 2 * way, bonus / 2, scores)
            for row, column in ((i, j + way), (i + way, j)):
                if _has(band, row, column):
                    cell = band.base[row] + column
                    scores[cell] -= _BESIDE / max(probability[cell], 1e-6)
            row = i + way
            while _has(band, row, j):
                if abs(row - i) > 1:
                    scores[band.base[row] + j] = _GONE
                first, last = (j + 1, band.high[row]) if way < 0 else (band.low[row], j)
                for column in range(first, last):
                    scores[band.base[row] + column] -= _CROSSING
                row += way
