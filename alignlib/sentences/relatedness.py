"""Which stretches of a path are a translation at all. Any two texts have a best path."""

import numpy as np

from alignlib.arrays import Array
from alignlib.beads import Beads
from alignlib.sentences.clocks import on_target_clock
from alignlib.sentences.documents import Text
from alignlib.sentences.word_support import WordSupport

FEWEST_SENTENCES = 25  # sentences on a side, for the scores of a pair of documents to tell
# Tables that are learned from unrelated texts give their beads scores of 2 to 4, as the hardest
# translations have too. But a translation leaves few sentences of its shorter side alone.
_CHANCE = 4.5
_COVERED = 0.92  # the share of a side's sentences that have a counterpart
_OTHER_SIDE_COVERED = _COVERED - 0.08
_MOST_BEADS = 0.7  # if so many lie in good stretches, the whole counts
_SCORE_RANGE = -2, 12  # so that no single bead decides
_TYPICAL_QUANTILE = 0.65
_RELATIVE_RANGE = -0.5, 1.2  # of a bead's score over the typical one
_RELATIVE_LONE_GAIN = -0.3
_LONE_GAIN = -1.0  # what a lone sentence counts in a stretch
_EDGE_PENALTY = 30.0  # what it costs to start or end a stretch
_OUTSIDE = -4 * _EDGE_PENALTY  # a gain that no stretch takes, so that the ends are edges too
_SLOPE, _SHIFT = 0.62, -0.3  # from a posterior's log-odds to the confidence's
_HARD = 6.0  # a document with a lower mean score loses confidence:
_PER_POINT = 0.4  # these log-odds for each point
_BEADS_TO_DOUBT = 50  # a mean of fewer says nothing, and one of twice as many counts in full
_UNEVEN = 1.25  # the least ratio of a long step between two beads' times to a short one
_TOGETHER = 0.4  # of a short step
_TIMED_SHARE = 0.4  # of the shorter side's sentences


def best_stretches(gains: Array, edge_penalty: float) -> Array:
    """Mark the stretches with the greatest sum of gains, if each edge inside costs a penalty."""
    lead = 0.0  # of being inside over being outside
    leads = []
    for gain in gains.tolist():
        lead = min(max(lead, -edge_penalty), edge_penalty) + gain
        leads.append(lead)
    is_inside = lead > 0
    marks = []
    for lead in reversed(leads):
        is_inside = lead > (-edge_penalty if is_inside else edge_penalty)
        marks.append(is_inside)
    return np.array(marks[::-1], np.bool_)


def typical_score(path: Beads) -> float:
    """Estimate the score of a right bead, even where many are wrong."""
    scores = path.scores[path.is_filled]
    return max(float(np.quantile(scores, _TYPICAL_QUANTILE)), 1.0) if len(scores) else 1.0


def is_strong(path: Beads, typical: float, share: float, edge_penalty: float) -> Array:
    """Mark the beads of stretches that reach that share of the typical score.

    The penalty is in units of that score.
    """
    relative_scores = (path.scores / typical).clip(*_RELATIVE_RANGE)
    gains = np.where(path.is_filled, relative_scores - share, _RELATIVE_LONE_GAIN)
    return best_stretches(gains, edge_penalty) & path.is_filled


def _mean_score(beads: Beads) -> float:
    scores = beads.scores[beads.is_filled].clip(*_SCORE_RANGE)
    return float(scores.mean()) if len(scores) else 0.0


def related(beads: Beads) -> Array:
    """Mark a pair of documents' filled beads: all, or only stretches that are no coincidence."""
    sentences = beads.size.sum(0)
    filled = beads.is_filled
    less_covered, more_covered = sorted(beads.size[filled].sum(0) / sentences)
    beats_chance = _mean_score(beads) > _CHANCE
    is_covered = more_covered >= _COVERED and (less_covered >= _OTHER_SIDE_COVERED or beats_chance)
    if sentences.min() < FEWEST_SENTENCES or is_covered:
        return filled
    gains = np.where(filled, beads.scores.clip(*_SCORE_RANGE) - _CHANCE, _LONE_GAIN)
    in_stretch = best_stretches(np.r_[_OUTSIDE, gains, _OUTSIDE], _EDGE_PENALTY)[1:-1] & filled
    return filled if in_stretch.sum() > _MOST_BEADS * filled.sum() and beats_chance else in_stretch


def times_show_translation(path: Beads, source: Text, target: Text) -> bool:
    """Tell whether most sentences of two files of subtitles start together, once a clock is fitted.

    Their short lines score little and many are left out, so `related` would doubt them.
    """
    filled = path.where(path.is_filled)
    if len(filled) < FEWEST_SENTENCES:
        return False
    source_starts = source.times[filled.start[:, 0], 0]
    target_starts = target.times[filled.start[:, 1], 0]
    # Times at an even pace, which some converters write, fit any two texts.
    short_step, long_step = np.quantile(np.diff(source_starts), [0.25, 0.75])
    if not long_step > _UNEVEN * short_step:
        return False
    converted = on_target_clock(source_starts[:, None], np.arange(len(filled)), target_starts)
    if converted is None:
        return False
    together = (abs(converted[:, 0] - target_starts) < _TOGETHER * short_step).sum()
    return bool(together > _TIMED_SHARE * path.size.sum(0).min())


def is_unsupported(beads: Beads, source: Text, target: Text) -> bool:
    """Tell whether documents are too short for `related`, and neither scores nor words speak for them."""
    if beads.size.sum(0).min() >= FEWEST_SENTENCES or _mean_score(beads) > _HARD:
        return False
    return WordSupport.of(source, target, beads.where(beads.is_filled)).is_lacking


def calibrated(beads: Beads) -> Array:
    """Give confidences. Posteriors are too sure, and more so in a document whose words say little."""
    sure = beads.confidence.clip(1e-4, 1 - 1e-4)
    weight = np.clip(len(beads) / _BEADS_TO_DOUBT - 1, 0, 1)
    doubt = _PER_POINT * max(_HARD - _mean_score(beads), 0) * weight
    return 1 / (1 + np.exp(doubt - _SHIFT - _SLOPE * np.log(sure / (1 - sure))))
