"""What stays of a table of contents."""

import pytest

from alignlib.formats.documents.pdf.contents import without_leaders
from tests.formats.documents.pdf.support import piece


def kept(pieces):
    return [each.text for each in without_leaders(pieces)[0]]


def test_a_line_of_contents_loses_its_dots_and_its_page():
    page = [
        piece("Use . . . . . 3", base=380),
        piece("Care", base=360),
        piece("......", 100, 360),
        piece("4", 300, 360),
        piece("Beside", 400, 360),
        piece("5", base=358),
    ]
    assert kept(page) == ["Use", "Care", "Beside", "5"]


def test_a_line_of_contents_leaves_all_its_room_so_that_it_ends_a_paragraph():
    (line,), _ = without_leaders([piece("Use ..... 3")])
    assert line.right == line.left


@pytest.mark.parametrize(("numbers", "stay"), [("12258", False), ("1225", True), ("12528", True)])
def test_page_numbers_without_leaders_are_many_and_never_fall(numbers, stay):
    rows = [
        (piece("Care", base=400 - 12 * row), piece(number, 300, 400 - 12 * row))
        for row, number in enumerate(numbers)
    ]
    assert len(kept([each for row in rows for each in row])) == len(numbers) * (1 + stay)
