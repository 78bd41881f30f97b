"""A text in which each line is followed by its translation."""

import pytest

from alignlib.formats.pairs.alternating import read_alternating
from alignlib.formats.pairs.detect import format_of_last_resort
from alignlib.options import Reading
from tests.formats.pairs.support import pairs_in, read_with, written

ENGLISH, RUSSIAN = "The pump is in the house.", "Этот насос уже был в доме."
PAIR = ENGLISH, RUSSIAN


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (PAIR * 3, "alternating"),
        (PAIR * 2 + (ENGLISH,), "text"),
        ((ENGLISH,) * 6, "text"),
        (PAIR * 9 + PAIR[::-1], "alternating"),
        (PAIR * 8 + PAIR[::-1], "text"),
    ],
)
def test_nine_tenths_of_at_least_six_lines_must_be_in_turn(tmp_path, lines, expected):
    assert format_of_last_resort(written(tmp_path / "a", "\n".join(lines)), Reading()) == expected


def test_a_line_out_of_turn_gets_a_row_to_itself(tmp_path):
    lines = [*PAIR * 20, RUSSIAN, ENGLISH, *PAIR, "7", "8", ENGLISH]
    pairs = pairs_in(read_with(read_alternating, tmp_path / "a", " \n\n".join(lines)))
    assert pairs[20:] == [(None, RUSSIAN), (ENGLISH, None), PAIR, ("7", "8"), (ENGLISH, None)]


@pytest.mark.parametrize(
    ("flags", "pair"),
    [
        ({}, PAIR),
        ({"source_lang": "en"}, PAIR),
        ({"source_lang": "ru"}, PAIR[::-1]),
        ({"target_lang": "en-GB"}, PAIR[::-1]),
    ],
)
def test_stop_words_show_which_lines_are_the_source(tmp_path, flags, pair):
    assert pairs_in(read_with(read_alternating, tmp_path / "a", "\n".join(PAIR), **flags)) == [pair]
