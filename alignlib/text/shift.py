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
_ENOUGH, _ENOUGH_UNRELATED = 12.0, 60.0
_UNRELATED = 0.6  # of the distance between lengths of sentences that have nothing in common
_TRUSTED = 0.4  # a corpus must start closer than this for "unrelated" to mean a change


class Shift(NamedTuple):
    row: int
    lag: int | None  # source row r goes with target row r + lag; None if that is not near


class ShiftFinder:
    def __init__(self, was_close: bool = False) -> None:
        """`was_close` says that earlier rows, which this finder does not see, went together."""
        self.found: Shift | None = None
        self._rows = 0  # that have been judged
        self._held = np.zeros((2, 0))
        self._sums, self._starts = np.zeros(len(_LAGS) + 1), np.zeros(len(_LAGS) + 1, np.int64)
        self.was_close = was_close

    def add(self, source_lengths: Array, target_lengths: Array) -> None:
        """The next rows. The last few wait for those that follow them."""
        if self.found:
            return
        lengths = np.hstack([self._held, [source_lengths, target_lengths]])
        first = _FARTHEST if self._rows else 0
        if (last := lengths.shape[1] - _FARTHEST) < first + 20:
            self._held = lengths
            return
        x, y = np.sqrt(lengths / lengths.mean(1, keepdims=True).clip(1))
        usual = 1.13 * (x.std() + y.std()) / 2  # the mean distance of two independent draws
        rows, gains = np.arange(first, last), np.zeros((len(self._sums), last - first))
        if usual > 0.1:  # else all are of a length, and lengths say nothing

            def apart(lag: int) -> Array:
                return np.minimum(abs(x[rows] - y[np.maximum(rows + lag, 0)]) / usual, 1.5)

            own, is_filled = apart(0), (x[rows] > 0) & (y[rows] > 0)
            gains[:-1] = [(own - apart(lag) - _MARGIN) * is_filled for lag in _LAGS]
            self.was_close |= bool(np.median(own[:200]) < _TRUSTED)
            gains[-1] = (own - _UNRELATED) * is_filled * self.was_close
        self._judge(gains)
        self._rows, self._held = self._rows + last - first, lengths[:, last - _FARTHEST :]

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
        self._sums, self._starts = sums[:, -1], starts
