"""Columns, tables, and the order in which their lines are read."""

import pytest

from alignlib.formats.documents.pdf.order import in_order
from tests.formats.documents.pdf.support import piece

PROSE = "the pump is on all day"


def column(left, text=PROSE, lines=3, top=700):
    return [piece(text, left, top - 12 * line) for line in range(lines)]


def row_by_row(*columns):
    return sorted((each for lines in columns for each in lines), key=lambda each: -each.base)


def ordered(pieces):
    return [line.piece for line in in_order(pieces)]


def test_an_empty_page_has_no_lines():
    assert in_order([]) == []


def test_columns_are_read_in_turn_each_with_its_margin():
    columns = column(50), column(250), column(450)
    lines = in_order(row_by_row(*columns))
    assert [line.piece for line in lines] == [*columns[0], *columns[1], *columns[2]]
    assert [line[1:] for line in lines[::3]] == [(0, False, 182), (1, False, 382), (2, False, 582)]


def test_a_line_across_the_gutter_parts_the_columns_above_from_those_below():
    upper = column(50), column(250)
    title = [piece(PROSE * 2, 50, 600)]
    lower = column(50, top=500), column(250, top=500)
    foot = [piece(PROSE * 2, 50, 400)]
    expected = [*upper[0], *upper[1], *title, *lower[0], *lower[1], *foot]
    assert ordered(row_by_row(*upper, title, *lower, foot)) == expected


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (column(50, lines=2), column(400, lines=4)),
        (column(50, lines=5), column(400, lines=1)),
        (column(50, "the pumping never stops"), column(400)),
        (column(50, "a b c d e f g h ij"), column(400)),
        (column(50, f"{PROSE}."), column(400)),
        (column(50, PROSE.capitalize()), column(400)),
        (column(50, PROSE * 2), column(400)),
        (column(50, PROSE * 2, lines=1) + column(50, lines=2, top=688), column(400, PROSE * 2)),
    ],
    ids=[
        "few lines on the left",
        "one line on the right",
        "few words",
        "short lines",
        "whole sentences",
        "capitals",
        "narrow on the right",
        "ragged on the left",
    ],
)
def test_a_table_is_read_as_it_is_drawn(left, right):
    pieces = row_by_row(left, right)
    assert ordered(pieces) == pieces


def test_text_without_spaces_has_columns_too():
    left, right = column(50, "水" * 19), column(250, "泵" * 19)
    assert ordered(row_by_row(left, right)) == left + right


@pytest.mark.parametrize(("drop", "are_cells"), [(0, True), (7.5, True), (8, False)])
def test_pieces_on_one_level_are_cells(drop, are_cells):
    lines = in_order([piece("a"), piece("b", 200, 400 - drop)])
    assert [line.is_cell for line in lines] == [are_cells] * 2


@pytest.mark.parametrize(
    ("bases", "expected"),
    [
        ([400, 412, 424], [424, 412, 400]),
        ([400, 410], [400, 410]),
        ([400, 424, 412], [400, 424, 412]),
        ([400, 424, 419], [424, 419, 400]),
    ],
)
def test_only_a_column_that_is_mostly_drawn_upwards_is_sorted(bases, expected):
    assert [each.base for each in ordered([piece("a", base=base) for base in bases])] == expected


def test_the_lines_of_a_box_stay_together_although_one_is_too_long():
    box = [*column(50), piece(PROSE * 2, 50, 664), piece("end", 50, 652)]
    assert ordered(box + column(250))[:5] == box
