"""The signs of a translation in two short texts, counted by hand."""

import numpy as np
import pytest

from alignlib.beads import Beads
from alignlib.sentences.word_support import WordSupport
from tests.sentences.support import text_of


def support_of(source, target):
    starts = np.repeat(np.arange(len(source))[:, None], 2, axis=1)
    beads = Beads(starts, np.ones_like(starts), np.ones(len(source)))
    return WordSupport.of(text_of(source), text_of(target), beads)


def test_cognates_and_numbers_count_only_inside_their_bead():
    source = ["the motor 12", "some filter"]
    assert support_of(source, ["der Motor 12", "kein Wort"]) == (2, pytest.approx(0.3))
    assert support_of(source, ["kein Wort", "der Motor 12"]).found == 0


def test_a_repetition_counts_if_the_other_side_has_one_in_the_same_beads():
    source = ["valve", "tank", "valves", "lamp"]
    assert support_of(source, ["кранчик", "бочка", "кранчики", "свет"]) == (1, 1)
    assert support_of(source, ["кранчик", "кранчики", "бочка", "свет"]) == (0, 1)


@pytest.mark.parametrize(
    ("found", "expected", "is_lacking", "is_ample", "log_odds"),
    [
        (0, 1, False, True, -0.5),
        (0, 4, False, False, -2),
        (0, 5, True, False, -2.5),
        (2, 13, False, False, -4.5),
        (2, 6, False, True, -1),
    ],
)
def test_what_support_counts_for(found, expected, is_lacking, is_ample, log_odds):
    support = WordSupport(found, expected)
    assert (support.is_lacking, support.is_ample) == (is_lacking, is_ample)
    assert support.log_odds == log_odds
