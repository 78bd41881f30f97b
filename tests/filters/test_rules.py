"""The filters that need no model, at their boundaries."""

import pyarrow as pa
import pytest

from alignlib.filters.copies import Copy
from alignlib.filters.lengths import LengthRatio
from alignlib.filters.numbers import Numbers
from alignlib.filters.score import LowScore
from alignlib.filters.states import Unapproved
from tests.filters.support import rejected


def test_a_copy_has_the_same_letters_and_digits():
    pairs = [("Open it!", "OPEN IT"), ("Page 1", "Page 2"), ("a, b, c, d, e", "a b c d e")]
    assert rejected(Copy(), pairs) == [True, False, True]
    assert not any(rejected(Copy(keep_copies=True), pairs))


def test_lengths_are_compared_with_ten_characters_added_to_each():
    pairs = [("a" * 50, "b" * 10), ("a" * 51, "b" * 10), ("a" * 10, "b " * 51)]
    assert rejected(LengthRatio(), pairs) == [False, True, True]
    assert rejected(LengthRatio(max_ratio=2.9), pairs) == [True, True, True]


def test_numbers_are_compared_even_if_only_one_side_has_any():
    pairs = [("No digit", "Keine"), ("In 1984", "Damals"), ("Then", "Um 1984"), ("7 m", "7 m")]
    assert rejected(Numbers(), pairs) == [False, True, True, False]
    assert not any(rejected(Numbers(keep_number_mismatches=True), pairs))


@pytest.mark.parametrize(
    ("options", "are_scored", "verdicts"),
    [
        ({}, True, [True, False, False, True]),
        ({}, False, [False, False, False, False]),
        ({"min_score": 0.7}, False, [True, True, False, True]),
        ({"min_score": 0}, True, [False, False, False, False]),
        ({"keep_copies": True}, True, [True, False, False, False]),
    ],
)
def test_the_cut_off_for_scores(options, are_scored, verdicts):
    pairs = [("a", "b"), ("a", "b"), ("a", "b"), ("a", "a")]
    assert rejected(LowScore(**options), pairs, are_scored, score=[0.5, 0.6, None, 0.1]) == verdicts


def test_a_state_counts_only_beside_a_translation_tools_unit():
    pairs = [("a", "b")] * 3
    states = ["fuzzy", "translated", "fuzzy"]
    units = pa.array([{"tuid": "1"}, {"tuid": "2"}, None])
    assert rejected(Unapproved(), pairs, state=states, tmx=units) == [True, False, False]
    assert not any(rejected(Unapproved(keep_unapproved=True), pairs, state=states, tmx=units))
    assert not any(rejected(Unapproved(), pairs, state=states, tmx=["x"] * 3))
    assert not any(rejected(Unapproved(), pairs, state=states))
    assert not any(rejected(Unapproved(), pairs, tmx=units))
