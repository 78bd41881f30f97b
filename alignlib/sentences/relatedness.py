"""Which stretches of a path are a translation at all. Any two texts have a best path."""

import numpy as np

from alignlib.arrays import Array
from alignlib.beads import Beads

_FEWEST = 25  # sentences on a side, for the scores of a pair of documents to tell
# Tables that are learned from unrelated texts give their beads scores of 2 to 4, as the hardest
# translations have too. But a translation leaves few sentences of its shorter side alone.
_CHANCE, _COVERED = 4.5, 0.92
_LONE, _TOLL = -1.0, 60.0  # what a lone sentence counts, and the edge of a stretch
_SLOPE, _SHIFT, _HARD, _PER_POINT = 0.62, -0.3, 6.0, 0.4  # see `calibrated`


def best_stretches(gains: Array, toll: float) -> Array:
    """bool[items]: the stretches with the greatest sum of gains, if each edge inside costs a toll."""
    lead, leads = 0.0, []  # of being inside over being outside
    for gain in gains.tolist():
        leads.append(lead := min(max(lead, -toll), toll) + gain)
    is_inside, found = lead > 0, []
    for lead in reversed(leads):
        found.append(is_inside := lead > (-toll if is_inside else toll))
    return np.array(found[::-1], np.bool_)


def typical_score(path: Beads) -> float:
    """Of a right bead, even where many are wrong."""
    own = path.scores[path.is_filled]
    return max(float(np.quantile(own, 0.65)), 1.0) if len(own) else 1.0


def is_strong(path: Beads, typical: float, share: float, toll: float) -> Array:
    """bool[beads]: in stretches whose beads reach that share of the typical score. The toll counts
    such beads.
    """
    gains = np.where(path.is_filled, (path.scores / typical).clip(-0.5, 1.2) - share, -0.3)
    return best_stretches(gains, toll) & path.is_filled


def _mean_score(beads: Beads) -> float:
    own = beads.scores[beads.is_filled].clip(-2, 12)
    return float(own.mean()) if len(own) else 0.0


def related(beads: Beads) -> Array:
    """bool[beads], for one pair of documents: all filled ones, or only stretches that are no coincidence."""
    sentences, filled = beads.size.sum(0), beads.is_filled
    less, more = sorted(beads.size[filled].sum(0) / sentences)
    if sentences.min() < _FEWEST or (
        more >= _COVERED and (less >= _COVERED - 0.08 or _mean_score(beads) > _CHANCE)
    ):
        return filled
    gains = np.where(filled, beads.scores.clip(-2, 12) - _CHANCE, _LONE)
    own = best_stretches(np.r_[-_TOLL * 2, gains, -_TOLL * 2], _TOLL / 2)[1:-1] & filled
    return filled if own.sum() > 0.7 * filled.sum() and _mean_score(beads) > _CHANCE else own


def calibrated(beads: Beads) -> Array:
    """Posteriors are too sure of themselves, and more so in a document whose words say little."""
    sure = beads.confidence.clip(1e-4, 1 - 1e-4)
    doubt = _PER_POINT * max(_HARD - _mean_score(beads), 0) * np.clip(len(beads) / 50 - 1, 0, 1)
    return 1 / (1 + np.exp(doubt - _SHIFT - _SLOPE * np.log(sure / (1 - sure))))
