"""Pieces of lines, from words that are drawn at known places."""

import pytest

from alignlib.formats.documents.pdf import lines
from alignlib.formats.documents.pdf.files import PdfFile
from tests.formats.documents.pdf.support import PICTURE, drawn, write_pdf


@pytest.fixture
def page_of(tmp_path):
    return lambda content: lines.page_of(
        next(PdfFile(write_pdf(tmp_path / "a.pdf", content)).sheets())
    )


def texts_on(page):
    return [piece.text for piece in page.pieces]


def test_a_piece_has_its_place_its_size_and_the_width_of_its_first_word(page_of):
    (piece,) = page_of(drawn("pump on", size=20)).pieces
    measures = piece.left, piece.right, piece.base, piece.size, piece.first_word
    assert measures == pytest.approx((50, 134, 400, 20, 48), abs=1)


@pytest.mark.parametrize(
    "matrix", ["2 0 0 2 0 0", "0 2 -2 0 800 0", "-2 0 0 -2 800 800", "0 -2 2 0 0 800"]
)
def test_turned_and_scaled_text_is_measured_upright(page_of, matrix):
    content = drawn("pump on", y=200) + drawn("now", x=56, y=180)
    upper, lower = page_of(f"{matrix} cm {content}").pieces
    assert (upper.text, upper.size) == ("pump on", 20)
    steps = upper.base - lower.base, lower.left - upper.left, upper.right - upper.left
    assert steps == pytest.approx((40, 12, 84), abs=1)


@pytest.mark.parametrize(
    ("gap", "drop", "texts"),
    [(9, 0, ["pump on"]), (11, 0, ["pump", "on"]), (6, 5, ["pump on"]), (6, 7, ["pump", "on"])],
)
def test_a_wide_gap_or_another_height_ends_a_piece(page_of, gap, drop, texts):
    assert texts_on(page_of(drawn("pump") + drawn("on", 74 + gap, 400 - drop))) == texts


@pytest.mark.parametrize(
    ("fonts", "is_bold"),
    [(("Bold", "Bold"), True), (("Bold", "Plain"), False), (("Plain", "Bold"), False)],
)
def test_a_piece_is_bold_if_all_its_words_are(page_of, fonts, is_bold):
    (piece,) = page_of(drawn("pump", font=fonts[0]) + drawn("on", 80, font=fonts[1])).pieces
    assert piece.is_bold is is_bold


@pytest.mark.parametrize(("label", "base", "size"), [("a.", 398, 12), ("about", 400, 10)])
def test_a_short_label_does_not_set_the_size_or_the_height(page_of, label, base, size):
    (piece,) = page_of(drawn(label) + drawn("pump", 56 + 6 * len(label), 398, 12)).pieces
    assert (piece.base, piece.size) == (base, size)


@pytest.mark.parametrize(
    ("rise", "size", "text"), [(3, 7, "10⁶"), (1, 7, "106"), (-3, 7, "106"), (3, 9, "106")]
)
def test_digits_that_are_smaller_and_higher_are_raised(page_of, rise, size, text):
    assert texts_on(page_of(drawn("10") + drawn("6", 62, 400 + rise, size))) == [text]


@pytest.mark.parametrize(
    ("content", "texts"),
    [
        (drawn("m") + drawn("-2", 56, 403, 7), ["m⁻²"]),
        (drawn("m") + drawn("2", 59, 403, 7), ["m ²"]),
        (drawn("1", 50, 403, 7) + drawn("/2", 54.2), ["1/2"]),
        (drawn("m") + drawn("2", 70, 403, 7), ["m", "2"]),
        (drawn("2", 50, 403, 7) + drawn("m", 70), ["2", "m"]),
    ],
)
def test_a_raised_number_stands_close_to_its_neighbour_and_is_no_numerator(page_of, content, texts):
    assert texts_on(page_of(content)) == texts


def test_a_line_that_opens_with_a_raised_number_has_the_measures_of_its_text(page_of):
    (piece,) = page_of(drawn("14", 50, 403, 7) + drawn("C", 58.4)).pieces
    assert (piece.text, piece.base, piece.size) == ("¹⁴C", 400, 10)


@pytest.mark.parametrize(
    ("picture", "count", "is_scan"), [(PICTURE, 2, True), (PICTURE, 3, False), ("", 0, False)]
)
def test_a_picture_counts_on_a_page_with_little_text(page_of, picture, count, is_scan):
    text = "".join(drawn("pump", y=400 - 12 * line) for line in range(count))
    assert page_of(text + picture).is_scan is is_scan


def test_words_that_are_set_tight_keep_their_space(page_of):
    assert texts_on(page_of("BT -5.5 Tw ET " + drawn("pump on"))) == ["pump on"]
