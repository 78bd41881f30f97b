"""The dynamic programme against an enumeration of every path."""

import math
from collections import defaultdict

import numpy as np
import pytest

from alignlib.sentences.band import band_around, band_between, cells_of
from alignlib.sentences.lattice import NEVER, SHAPES, Odds, to_posteriors

ODDS = Odds(np.zeros(len(SHAPES)), np.zeros((1, 1)), 1.0, 1.0, -2.0, -0.7)


def paths(band, scores, skipped, i=0, j=0, in_gap=False):
    """Each path from node (i, j) to the end, as its log-weight and its filled beads."""
    n, m = map(len, skipped)
    if (i, j) == (n, m):
        yield 0.0, []
    for shape, (a, b) in [*enumerate(SHAPES.tolist()), (None, (1, 0)), (None, (0, 1))]:
        if i + a > n or not band.low[i + a] <= j + b <= band.high[i + a]:
            continue
        if shape is None:
            step = (ODDS.gap_continue if in_gap else ODDS.gap_open) + skipped[b][(i, j)[b]]
            bead = []
        else:
            step, bead = scores[band.base[i + a] + j + b, shape], [(i + a, j + b, shape)]
        for weight, rest in paths(band, scores, skipped, i + a, j + b, shape is None):
            yield step + weight, bead + rest


@pytest.mark.parametrize(("n", "m", "reach"), [(1, 1, 9), (3, 4, 9), (5, 2, 9), (5, 5, 1)])
def test_posteriors_are_sums_over_all_paths(n, m, reach):
    rng, rows = np.random.default_rng(n), np.arange(n + 1)
    band = band_between(rows - reach, rows + reach, m)
    scores = np.full((band.nodes, len(SHAPES)), NEVER, np.float32)
    for i in rows:
        for j in range(band.low[i], band.high[i] + 1):
            for shape, (a, b) in enumerate(SHAPES):
                if a <= i and band.low[i - a] <= j - b <= band.high[i - a]:
                    scores[band.base[i] + j, shape] = rng.normal(-2, 1)
    skipped = rng.normal(size=n), rng.normal(size=m)
    total, mass = 0.0, defaultdict(float)
    for weight, beads in paths(band, scores, skipped):
        total += math.exp(weight)
        for bead in beads:
            mass[bead] += math.exp(weight)
    expected, covered = np.zeros(scores.shape), np.zeros(n)
    for (i, j, shape), weight in mass.items():
        expected[band.base[i] + j, shape] = weight / total
        covered[i - SHAPES[shape, 0] : i] += weight / total

    found, _ = to_posteriors(band, *skipped, ODDS, scores)
    assert scores == pytest.approx(expected, abs=1e-5)
    assert found == pytest.approx(covered, abs=1e-5)


def test_a_band_holds_its_path_and_grows_linearly():
    def band_of(repeats):
        steps = np.tile([(1, 1), (0, 1), (0, 1), (2, 1), (1, 0), (1, 3)], (repeats, 1))
        path = np.vstack([[0, 0], steps.cumsum(0)])
        band = band_around(path, 2)
        assert all(band.low[i] <= j <= band.high[i] for i, j in path)
        assert len(set(cells_of(band)[0])) == (band.high - band.low)[:-1].sum()
        return band.nodes

    assert band_of(1000) / band_of(100) == pytest.approx(10, rel=0.02)
