"""Which raised numbers mark notes, and which are powers."""

import pytest

from alignlib.formats.documents.pdf.notes import without_note_marks


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["pump¹ runs", "¹ Note", "⁴ Other"], ["pump runs", "Note", "⁴ Other"]),
        (["pump¹,⁴", "¹Note", "⁴Other"], ["pump", "Note", "Other"]),
        (["metre²", "² Note"], ["metre", "Note"]),
        (["It runs.²"], ["It runs."]),
    ],
)
def test_a_mark_goes_and_so_does_the_number_of_its_note(lines, expected):
    assert without_note_marks(lines) == expected


@pytest.mark.parametrize("line", ["10⁶", "km⁴", "metre²", "(a+b)³", "with ¹⁴C"])
def test_a_power_or_an_isotope_stays(line):
    assert without_note_marks([line]) == [line]
