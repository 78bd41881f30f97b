"""Which beads count as a translation, and how sure they are, worked by hand from their scores."""

import numpy as np
import pytest

import alignlib
from alignlib.arrays import offsets_of
from alignlib.beads import Beads
from alignlib.sentences.relatedness import best_stretches, calibrated, is_strong, related

LONE = None


def path_of(scores, posterior=1.0):
    """Give one-to-one beads with these scores. Lone sentences are of each side in turn."""
    lone_sizes = iter([(1, 0), (0, 1)] * len(scores))
    size = np.array([next(lone_sizes) if score is LONE else (1, 1) for score in scores])
    start = np.stack([offsets_of(sizes)[:-1] for sizes in size.T], axis=1)
    values = np.array([score or 0.0 for score in scores])
    return Beads(start, size, np.full(len(scores), posterior), values)


@pytest.mark.parametrize(
    ("gains", "marks"),
    [
        ([3, -1, 3], [1, 1, 1]),
        ([3, -5, 3], [1, 0, 1]),
        ([-3, 1, -3], [0, 0, 0]),
        ([-3, 5, -3], [0, 1, 0]),
        ([3, 3, -3], [1, 1, 0]),
    ],
)
def test_a_stretch_has_to_pay_for_its_two_edges(gains, marks):
    assert best_stretches(np.array(gains, float), edge_penalty=2).tolist() == marks


def test_beads_are_strong_relative_to_the_typical_score():
    path = path_of([10] * 8 + [2] * 8 + [10, 10, 2, LONE, 10, 10, 10, 10])
    strong = is_strong(path, typical=10, share=0.5, edge_penalty=1)
    assert strong.tolist() == [1] * 8 + [0] * 8 + [1, 1, 1, 0, 1, 1, 1, 1]


@pytest.mark.parametrize(
    ("scores", "kept"),
    [
        pytest.param([3] * 50, 50, id="a hard translation leaves no sentence alone"),
        pytest.param([3, 3, LONE] * 25, 0, id="chance"),
        pytest.param([9, 9, LONE] * 25, 50, id="a translation with gaps"),
        pytest.param([9] * 20 + [2, LONE] * 40, 20, id="one chapter in common"),
        pytest.param([9] * 5 + [2, LONE] * 40, 0, id="a coincidence"),
    ],
)
def test_how_many_beads_are_related(scores, kept):
    assert related(path_of(scores)).sum() == kept


def log_odds(probability):
    return np.log(probability / (1 - probability))


@pytest.mark.parametrize(
    ("scores", "doubt"), [([9] * 100, 0), ([4] * 100, 0.8), ([4] * 75, 0.4), ([4] * 50, 0)]
)
def test_confidence_is_the_flattened_posterior_less_doubt_of_a_long_hard_text(scores, doubt):
    confidence = calibrated(path_of(scores, posterior=0.9))
    assert log_odds(confidence) == pytest.approx(0.62 * log_odds(0.9) - 0.3 - doubt)


def test_the_aligner_gives_calibrated_confidences_and_so_is_never_certain(corpus):
    """On this clean text most posteriors are 1, which counts as 0.9999."""
    beads = alignlib.align_sentences(corpus.source[:200], corpus.target[:200])
    highest = max(bead.confidence for bead in beads)
    assert log_odds(highest) == pytest.approx(0.62 * log_odds(0.9999) - 0.3, abs=0.01)
