"""Where the paragraphs of a PDF end. A full line has 30 characters."""

import pytest

from alignlib.errors import InputError
from tests.formats.documents.pdf.support import PICTURE, drawn, write_pdf
from tests.formats.documents.support import read_paragraphs, texts_of

OPEN = "The pump moves the water up to"
CLOSED = "The pump moves the water well."


@pytest.fixture
def read(tmp_path):
    return lambda *pages: texts_of(read_paragraphs(write_pdf(tmp_path / "a.pdf", *pages)))


def lines(*texts, step=12):
    return "".join(drawn(text, y=400 - step * number) for number, text in enumerate(texts))


@pytest.mark.parametrize(
    ("upper", "lower", "count"),
    [
        (CLOSED, drawn("It stops.", y=388), 1),
        (CLOSED, drawn("It stops.", y=386), 1),
        (CLOSED, drawn("It stops.", y=385), 2),
        (CLOSED, drawn("It stops.", 56, 388), 1),
        (CLOSED, drawn("It stops.", 58, 388), 2),
        (OPEN, drawn("the tank.", 58, 388), 1),
        (OPEN, drawn("the tank.", 240, 388), 2),
        (OPEN, drawn("the tank.", y=412), 2),
        (OPEN, drawn("the tank.", y=388, size=11), 1),
        (OPEN, drawn("the tank.", y=388, size=12), 2),
        (OPEN, drawn("the tank.", y=388, font="Bold"), 1),
        (OPEN, drawn("Tanks", y=388, font="Bold"), 2),
        (f"- {CLOSED}", drawn("It stops.", 62, 388), 1),
        (CLOSED, drawn("- It stops.", y=388), 2),
        (OPEN, drawn("- a tank.", y=388), 1),
        (OPEN, drawn("- a tank.", 44, 388), 2),
        (f"- {OPEN}", drawn("- a tank.", y=388), 2),
    ],
)
def test_a_full_line_goes_on_in_a_like_one_right_under_it(read, upper, lower, count):
    assert len(read(drawn(upper) + lower)) == count


@pytest.mark.parametrize(
    ("length", "end", "following", "count"),
    [
        (26, ".", "It", 1),
        (25, ".", "It", 2),
        (25, ".", "it", 2),
        (25, "a", "It", 2),
        (25, "a", "10", 2),
        (19, "a", "it", 1),
        (17, "a", "it", 2),
        (10, "-", "it", 1),
    ],
)
def test_a_line_with_room_for_the_next_word_ends_a_paragraph(read, length, end, following, count):
    assert len(read(lines(OPEN, "a" * (length - 1) + end, following))) == count


@pytest.mark.parametrize(("following", "count"), [("Tanks", 3), ("tanks", 2)])
def test_a_narrow_block_is_held_to_the_margin_unless_its_sentence_runs_on(read, following, count):
    assert len(read(drawn(CLOSED, y=450) + lines("Pumps", following))) == count


def test_a_cell_is_held_to_its_widest_line(read):
    assert read(lines("Pumps", "Tanks") + drawn("Price", 300)) == ["Pumps Tanks", "Price"]


@pytest.mark.parametrize(
    ("upper", "step", "count"), [(OPEN, 24, 1), (OPEN, 27, 2), (CLOSED, 24, 2), (OPEN[:25], 24, 2)]
)
def test_long_lines_in_mid_sentence_show_the_spacing(read, upper, step, count):
    assert len(read(lines(upper, "it", step=step))) == count


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        (lines(OPEN), lines("Rome."), 1),
        (lines(OPEN, "a"), lines("tank."), 1),
        (lines(OPEN, "a"), lines("Tank."), 2),
        (lines(CLOSED), lines("it stops."), 2),
        (lines(OPEN), lines("a. tank"), 2),
        (lines(OPEN), drawn("Tanks", font="Bold"), 2),
        (lines(OPEN), drawn("tank.", size=11), 2),
        (lines(OPEN) + drawn("Note.", y=300, size=8), lines("tank."), 2),
        (lines(OPEN) + drawn("Heading", y=300, size=14), lines("tank."), 3),
        (lines(OPEN), lines("tank") + drawn("Price", 300), 3),
        (lines("Price") + drawn(OPEN, 300), lines("tank."), 3),
    ],
)
def test_an_open_sentence_of_the_body_goes_on_over_the_page(read, first, second, count):
    assert len(read(first, second)) == count


@pytest.mark.parametrize(
    ("items", "texts"),
    [
        (["1. On.", "Wait.", "2. Off."], ["On.", "Wait.", "Off."]),
        (["1. On.", "3. Off."], ["1. On.", "3. Off."]),
        (["2. On.", "1. Off."], ["2. On.", "1. Off."]),
    ],
)
def test_only_numbers_that_count_up_are_those_of_a_list(read, items, texts):
    assert read(lines(*items, step=30)) == texts


def test_half_of_the_pages_may_be_pictures(read):
    assert read(lines(CLOSED), PICTURE) == [CLOSED]
    with pytest.raises(InputError, match="run OCR"):
        read(lines(CLOSED), PICTURE, PICTURE)
