"""The times of one file of subtitles on the clock of another.

Two files of one film differ by an offset, by a drift where their frame rates differ, and by a jump
wherever one lacks a scene or a break. All three are fitted to sentences that are known to match.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from alignlib.arrays import Array

FEWEST_MATCHES = 8
_REACH = 10  # matches on either side that give a place its offset
_CHECKED_REACH = 3  # matches on either side that have to bear that offset out
_JUMP = 1.0  # seconds; the least change of the offset that is no noise
_NOISE_IN_A_JUMP = 4  # the same, in median errors
_QUANTILE = 0.3  # of the changes of the offset; it is low because some matches are wrong
_MOST_GROWTH = 1.8  # of that change over `_REACH` matches; a random walk's is about 3
_PRECISION = 0.05  # seconds, about one frame


def on_target_clock(source_times: Array, matched: Array, target_starts: Array) -> Array | None:
    """Convert the source's times, float64[sentences, 2], or give None if the clocks are unrelated.

    The source sentences with the rising numbers `matched` start at `target_starts` in the target.
    Times become NaN where the fit is unsure.
    """
    source_starts = source_times[matched, 0]
    reach = min(_REACH, len(matched) // 2)
    rate = _rate(source_starts, target_starts, reach)
    offsets = target_starts - rate * source_starts
    if not _is_steady(offsets, reach):
        return None
    fitted = _medians_of_neighbours(offsets, reach)
    is_sure = _is_sure(fitted, abs(offsets - fitted))
    sentences = np.arange(len(source_times))
    shifts = np.interp(sentences, matched, np.where(is_sure, fitted, np.nan))
    return rate * source_times + shifts[:, None]


def _rate(source_starts: Array, target_starts: Array, reach: int) -> float:
    """Estimate the target's seconds in one of the source's. A median is blind to a few jumps."""
    source_spans = source_starts[reach:] - source_starts[:-reach]
    target_spans = target_starts[reach:] - target_starts[:-reach]
    has_length = source_spans > 0
    if not has_length.any():
        return np.nan
    return float(np.median(target_spans[has_length] / source_spans[has_length]))


def _is_steady(offsets: Array, reach: int) -> bool:
    """Tell noise around one offset from the random walk that unrelated times make."""
    near, far = (np.quantile(abs(offsets[lag:] - offsets[:-lag]), _QUANTILE) for lag in (1, reach))
    return bool(far < _MOST_GROWTH * near + _PRECISION)


def _medians_of_neighbours(values: Array, reach: int) -> Array:
    """Smooth the values. Each is left out of its own median, so that it cannot vouch for itself."""
    windows = sliding_window_view(np.pad(values, reach, "reflect"), 2 * reach + 1)
    return np.median(np.delete(windows, reach, axis=1), axis=1)


def _is_sure(fitted: Array, errors: Array) -> Array:
    """Mark the matches that are neither beside a jump nor among others that the fit misses."""
    tolerance = max(_JUMP, _NOISE_IN_A_JUMP * float(np.median(errors)))
    jumps = abs(np.diff(fitted)) > tolerance
    is_beside_jump = np.append(jumps, False) | np.append(False, jumps)
    return ~is_beside_jump & (_medians_of_neighbours(errors, _CHECKED_REACH) <= tolerance)
