"""Noticing, from lengths alone, that the two sides of a corpus slip against each other.

Each row is evidence for or against a hypothesis: that its source goes with the target some rows
on, or that it goes with no target nearby. A running sum that restarts at zero (Page's CUSUM)
finds the first long stretch in favour of one, and where that stretch began.
"""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array

_FARTHEST = 8
_LAGS = [lag for step in range(1, _FARTHEST + 1) for lag in (step, -step)]
_MARGIN = 0.15  # by how much of the usual distance a lag must do better, row for row
_ENOUGH = 12.0  # the sum at which a lag is reported
_ENOUGH_UNRELATED = 60.0
_FEWEST_ROWS = 20  # that are judged at once
_FIRST_ROWS = 200  # of those, whose distances show whether the sides go together
_LEAST_SPREAD = 0.1  # below it all sentences are of a length, and lengths say nothing
_FARTHEST_APART = 1.5  # of the usual distance; no row counts for more
_UNRELATED = 0.6  # of the distance between lengths of sentences that have nothing in common
_TRUSTED = 0.4  # a corpus must start closer than this for "unrelated" to mean a change


class Shift(NamedTuple):
    row: int
    lag: int | None  # source row r goes with target row r + lag; None if that is not near


class ShiftFinder:
    """A search for the first shift in rows that arrive a batch at a time."""

    def __init__(self, was_close: bool = False) -> None:
        """`was_close` says that earlier rows, which this finder does not see, went together."""
        self.found: Shift | None = None
        self._rows = 0  # that have been judged
        self._held = np.zeros((2, 0))
        self._sums = np.zeros(len(_LAGS) + 1)
        self._starts = np.zeros(len(_LAGS) + 1, np.int64)
        self.was_close = was_close

    def add(self, source_lengths: Array, target_lengths: Array) -> None:
        """Take the next rows. The last few wait for those that follow them."""
        if self.found:
            return
        lengths = np.hstack([self._held, [source_lengths, target_lengths]])
        first = _FARTHEST if self._rows else 0
        stop = lengths.shape[1] - _FARTHEST
        if stop < first + _FEWEST_ROWS:
            self._held = lengths
            return
        self._judge(self._gains(lengths, np.arange(first, stop)))
        self._rows += stop - first
        self._held = lengths[:, stop - _FARTHEST :]

    def _gains(self, lengths: Array, rows: Array) -> Array:
        """Weigh each row for each lag, and last for the sides' being unrelated."""
        source, target = np.sqrt(lengths / lengths.mean(1, keepdims=True).clip(1))
        usual = (
            1.13 * (source.std() + target.std()) / 2
        )  # the mean distance of two independent draws
        gains = np.zeros((len(self._sums), len(rows)))
        if usual <= _LEAST_SPREAD:
            return gains

        def distances(lag: int) -> Array:
            apart = abs(source[rows] - target[np.maximum(rows + lag, 0)])
            return np.minimum(apart / usual, _FARTHEST_APART)

        unshifted = distances(0)
        is_filled = (source[rows] > 0) & (target[rows] > 0)
        gains[:-1] = [(unshifted - distances(lag) - _MARGIN) * is_filled for lag in _LAGS]
        self.was_close |= bool(np.median(unshifted[:_FIRST_ROWS]) < _TRUSTED)
        if self.was_close:
            gains[-1] = (unshifted - _UNRELATED) * is_filled
        return gains

    def _judge(self, gains: Array) -> None:
        running = self._sums[:, None] + gains.cumsum(1)
        sums = running - np.minimum(np.minimum.accumulate(running, 1), 0)
        enough = np.array([_ENOUGH] * len(_LAGS) + [_ENOUGH_UNRELATED])[:, None]
        alarms = (sums > enough).any(0)
        at = alarms.argmax() if alarms.any() else len(alarms) - 1
        is_zero = sums[:, at::-1] <= 0
        starts = np.where(is_zero.any(1), self._rows + 1 + at - is_zero.argmax(1), self._starts)
        if alarms[at]:
            which = (sums[:, at] / enough[:, 0]).argmax()
            self.found = Shift(int(starts[which]), [*_LAGS, None][which])
        self._sums = sums[:, -1]
        self._starts = starts
