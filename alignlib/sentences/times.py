"""What the times of subtitles say: the two sides of a bead start together, and end together.

How closely they do is learned from the beads of the pass before, for each pair of files. Times
that fit those beads no better than chance are not used.
"""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, offsets_of, row_of_items
from alignlib.beads import Beads
from alignlib.sentences.band import Band
from alignlib.sentences.clocks import FEWEST_MATCHES, on_target_clock
from alignlib.sentences.lattice import NodeOdds

_START, _END = range(2)  # the edges of a sentence
_TRUSTED = 0.5  # the confidence at which a bead is learned from
# The difference of two edges' times is a mixture of Laplace distributions with these scales.
_SCALES = np.array([0.1, 0.3, 1.0, 3.0])  # seconds
_PRIOR_BEADS = 2.0  # for each scale
_ITERATIONS = 10
_LEAST_LIFT = 0.005  # so that a cue with a wrong time can still be matched by its words


class SideTimes(NamedTuple):
    """When one side's sentences start and end. Both arrays are [sentences, 2]."""

    seconds: Array  # NaN where unknown
    is_at_pause: Array  # so that the time is a cue's own, and no estimate within the cue

    @staticmethod
    def of(seconds: Array) -> "SideTimes":
        pauses = ~np.isclose(seconds[1:, _START], seconds[:-1, _END], rtol=0, atol=1e-3)
        return SideTimes(
            seconds, np.column_stack([np.append(True, pauses), np.append(pauses, True)])
        )

    def between(self, start: int, stop: int) -> "SideTimes":
        return SideTimes(self.seconds[start:stop], self.is_at_pause[start:stop])


class TimeEvidence(NamedTuple):
    """Two sides' times on one clock, and how closely they agree in a bead."""

    source: SideTimes
    target: SideTimes
    spacing: float  # the usual seconds between two sentences' starts; it sets the level of chance
    shares: Array  # float64[edge, whether both sides pause there, _SCALES]

    @staticmethod
    def fitted(source_seconds: Array, target_seconds: Array, beads: Beads) -> "TimeEvidence | None":
        """Learn from filled beads in the source's order. Give None if the times tell nothing."""
        beads = beads.where(beads.confidence > _TRUSTED)
        if len(beads) < FEWEST_MATCHES or np.isnan(source_seconds.sum() + target_seconds.sum()):
            return None
        spacing = float(np.median(np.diff(target_seconds[:, _START])))
        if spacing <= 0:
            return None
        firsts = beads.start.T
        lasts = (beads.start + beads.size - 1).T
        converted = on_target_clock(source_seconds, firsts[0], target_seconds[firsts[1], _START])
        if converted is None:
            return None
        source = SideTimes.of(source_seconds)._replace(seconds=converted)
        shares = np.zeros((2, 2, len(_SCALES)))
        evidence = TimeEvidence(source, SideTimes.of(target_seconds), spacing, shares)
        for edge, sentences in ((_START, firsts), (_END, lasts)):
            apart, are_at_pauses = evidence._compared(edge, *sentences)
            shares[edge] = _shares(apart[~are_at_pauses]), _shares(apart[are_at_pauses])
        return evidence

    def between(self, first: list[int], last: list[int]) -> "TimeEvidence":
        """Take the sentences between two nodes."""
        return self._replace(
            source=self.source.between(first[0], last[0]),
            target=self.target.between(first[1], last[1]),
        )

    def at_nodes(self, band: Band) -> NodeOdds:
        """Give the log-odds that a bead gains by starting at each node, and by ending there."""
        rows = row_of_items(offsets_of(band.high - band.low + 1))
        columns = np.arange(band.nodes) - band.base[rows]
        # No bead starts in the last row or column, or ends in the first, so any value serves there.
        next_rows = np.minimum(rows, len(self.source.seconds) - 1)
        next_columns = np.minimum(columns, len(self.target.seconds) - 1)
        starting = self._log_lifts(_START, next_rows, next_columns)
        ending = self._log_lifts(_END, rows - 1, columns - 1)
        return NodeOdds(starting, ending)

    def _compared(self, edge: int, sources: Array, targets: Array) -> tuple[Array, Array]:
        """Give the seconds between these sentences' edges, and whether both are at pauses."""
        apart = abs(self.source.seconds[sources, edge] - self.target.seconds[targets, edge])
        return apart, self.source.is_at_pause[sources, edge] & self.target.is_at_pause[
            targets, edge
        ]

    def _log_lifts(self, edge: int, sources: Array, targets: Array) -> Array:
        apart, are_at_pauses = self._compared(edge, sources, targets)
        shares = self.shares[edge, are_at_pauses.astype(np.int64)]
        lifts = self.spacing * (shares * _densities(apart)).sum(1)
        return np.nan_to_num(np.log(lifts + _LEAST_LIFT))


def _densities(apart: Array) -> Array:
    return np.exp(-apart[:, None] / _SCALES) / (2 * _SCALES)


def _shares(apart: Array) -> Array:
    """Estimate by EM how many of these differences each scale explains."""
    densities = _densities(apart[apart < 10 * _SCALES[-1]])
    shares = np.full(len(_SCALES), 1 / len(_SCALES))
    for _ in range(_ITERATIONS):
        joint = shares * densities
        counts = (joint / joint.sum(1, keepdims=True)).sum(0) + _PRIOR_BEADS
        shares = counts / counts.sum()
    return shares
