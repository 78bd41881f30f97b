"""Whether plain text was wrapped at a margin, and where its paragraphs end."""

import pytest

from alignlib.formats.documents.text import paragraphs_of


def line(length, start="a", end="a"):
    """Make a line whose first word has one letter."""
    return f"{start} {'a' * (length - 3)}{end}"


def line_counts(lines):
    """Count the lines in each paragraph. Every line has two words."""
    return [len(paragraph.split()) // 2 for paragraph in paragraphs_of(lines)]


WRAPPED = [line(60)] * 8 + [line(10, end="."), ""]


@pytest.mark.parametrize(("width", "counts"), [(19, [1, 1]), (20, [2]), (130, [2]), (131, [1, 1])])
def test_a_margin_is_between_20_and_130_characters(width, counts):
    assert line_counts([line(width), "the end."]) == counts


@pytest.mark.parametrize(("width", "counts"), [(40, [1, 1]), (41, [2])])
def test_a_short_line_before_a_capital_is_a_heading(width, counts):
    assert line_counts([line(width), "The end."]) == counts


@pytest.mark.parametrize(
    ("lines", "counts"),
    [
        ([line(60, end=".")] * 3, [1, 1, 1]),
        ([line(60), line(60, end="."), line(60)], [1, 1, 1]),
        ([line(60), line(60), line(60, end="."), line(60)], [4]),
        ([line(60), line(31), line(10)], [1, 1, 1]),
        ([line(60), line(30), line(10)], [3]),
    ],
)
def test_over_half_of_the_long_lines_must_break_off(lines, counts):
    assert line_counts(lines) == counts


@pytest.mark.parametrize(
    ("length", "following", "counts"),
    [
        (47, "A b", [2]),
        (46, "A b", [1, 1]),
        (43, "Water pump", [2]),
        (27, "A" * 30 + " b", [1, 1]),
        (43, "水泵水泵水泵 b", [1, 1]),
        (21, "a b", [2]),
        (20, "a b", [1, 1]),
        (60, "- b", [1, 1]),
    ],
)
def test_a_line_goes_on_if_it_is_full_or_a_small_letter_follows(length, following, counts):
    assert line_counts([*WRAPPED, line(length), following]) == [9, *counts]


@pytest.mark.parametrize(("length", "counts"), [(90, [2]), (91, [1, 1])])
def test_a_line_far_beyond_the_margin_was_not_wrapped(length, counts):
    assert line_counts([*WRAPPED * 3, line(length), "a b"]) == [9, 9, 9, *counts]


@pytest.mark.parametrize(("size", "counts"), [(4, [1, 1, 1, 1]), (5, [5])])
def test_a_block_of_five_lines_has_a_margin_to_itself(size, counts):
    narrow = [line(45, start="A")] * size
    assert line_counts([*WRAPPED * 2, *narrow]) == [9, 9, *counts]


@pytest.mark.parametrize(("size", "counts"), [(2, [1, 1]), (3, [3])])
def test_three_wrapped_lines_are_joined_in_a_text_that_is_not_wrapped(size, counts):
    sentences = [line(60, end=".")] * 5
    assert line_counts([*sentences, "", *[line(60)] * size]) == [1] * 5 + counts


def test_lines_lose_the_space_around_them():
    assert paragraphs_of([" One. ", " ", "\tTwo."]) == ["One.", "Two."]
