"""Joins and splits that are laid over each other. A letter stands for a sentence."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alignlib.formats.stored.correction_entries import Row
from alignlib.pipelines.memory.cuts import plan_cuts


def cut(sources, stretches):
    """The sources after the cuts, the stretches that were found, and how many cuts were made."""
    rows = [[Row(text, text.upper(), (1, 1)) for text in stretch] for stretch in stretches]
    cuts, found = plan_cuts([(text, text.upper()) for text in sources], rows)
    sources = list(sources)
    for first, stop, new_rows in reversed(cuts):
        sources[first:stop] = [row.source for row in new_rows]
    return sources, found, len(cuts)


@pytest.mark.parametrize(
    ("before", "stretch", "after"),
    [
        (["a", "b", "c", "a", "b"], ["ab"], ["ab", "c", "ab"]),
        (["a", "a", "a"], ["aa"], ["aa", "a"]),
        (["", "ab", ""], ["a", "b", ""], ["", "a", "b", ""]),
    ],
)
def test_a_stretch_holds_wherever_whole_rows_have_its_text(before, stretch, after):
    assert cut(before, [stretch])[:2] == (after, {0})


def test_text_that_is_absent_or_part_of_a_row_is_not_found():
    assert cut(["abc", "d"], [["a", "b"], ["cd"], ["x"], [""]]) == (["abc", "d"], set(), 0)


def test_lone_sentences_are_joined():
    joined = [Row("a", "A", (1, 1))]
    assert plan_cuts([("", "X"), ("a", ""), ("", "A")], [joined]) == ([(1, 3, joined)], {0})


def test_a_cut_that_later_ones_have_overlaid_is_not_made_again():
    stretches = [["de"], ["c", "d", "e"], ["abc"]]
    assert cut(["ab", "c", "d", "e"], stretches)[0] == ["abc", "d", "e"]
    assert cut(["abc", "d", "e"], stretches) == (["abc", "d", "e"], {0, 1, 2}, 0)


def test_an_earlier_stretch_does_not_keep_a_later_one_from_fitting():
    assert cut(["a", "b", "c"], [["ab"], ["bc"]])[0] == ["a", "bc"]


@given(st.data())
def test_each_round_of_review_is_laid_over_the_last(data):
    def pieces(text):
        places = data.draw(st.sets(st.integers(0, len(text)))) | {0, len(text)}
        return [text[start:end] for start, end in pairwise(sorted(places))]

    original = pieces("abcdefgh")
    shown = list(original)
    stretches = []
    for _ in range(data.draw(st.integers(1, 4))):
        first = data.draw(st.integers(0, len(shown) - 1))
        stop = data.draw(st.integers(first + 1, len(shown)))
        stretches.append(pieces("".join(shown[first:stop])))
        before = list(shown)
        shown[first:stop] = stretches[-1]
        assert cut(before, stretches)[0] == shown
    every = set(range(len(stretches)))
    assert cut(original, stretches)[:2] == (shown, every)
    assert cut(shown, stretches) == (shown, every, 0)
