"""A band always holds a path through both documents, and is no wider than that takes."""

import numpy as np
import pytest

from alignlib.sentences.band import band_between


@pytest.mark.parametrize(
    ("low", "high", "mended_low", "mended_high"),
    [
        pytest.param([1, 1, 2], [1, 2, 2], [0, 1, 2], [1, 2, 5], id="it reaches both corners"),
        pytest.param([0, 3, 5], [0, 3, 5], [0, 3, 5], [3, 5, 5], id="rows touch"),
        pytest.param([0, 3, 2], [4, 3, 5], [0, 2, 2], [4, 4, 5], id="bounds never fall"),
        pytest.param([-2, 0, 0], [9, 9, 9], [0, 0, 0], [5, 5, 5], id="it stays inside"),
    ],
)
def test_bounds_are_widened(low, high, mended_low, mended_high):
    band = band_between(np.array(low), np.array(high), m=5)
    assert (band.low.tolist(), band.high.tolist()) == (mended_low, mended_high)
    assert band.nodes == (band.high - band.low + 1).sum()
