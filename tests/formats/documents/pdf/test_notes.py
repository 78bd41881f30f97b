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
    assert without_note_marks(lines)[0] == expected


@pytest.mark.parametrize("line", ["10⁶", "km⁴", "metre²", "(a+b)³", "(a+b)⁴", "inch⁴", "with ¹⁴C"])
def test_a_power_or_an_isotope_stays(line):
    assert without_note_marks([line]) == ([line], [])


@pytest.mark.parametrize("formula", ["(a+b)⁴", "(width+height)⁴", "(n)⁴", "x⁴", "2⁴"])
def test_a_power_stays_although_a_note_has_its_number(formula):
    assert without_note_marks([formula, "⁴ Note"])[0][0] == formula


def test_a_power_after_a_word_stays_if_its_note_has_another_mark():
    lines, marks = without_note_marks(["It is cos⁴ here.⁴", "⁴ Note"])
    assert (lines, marks) == (["It is cos⁴ here.", "Note"], ["⁴", "⁴"])


@pytest.mark.parametrize("space", ["", " "])
def test_a_mark_that_the_font_calls_plain_goes_with_its_note(space):
    lines = [f"It is strict.{space}13 So is v13.", "13This is new."]
    assert without_note_marks(lines)[0] == ["It is strict. So is v13.", "This is new."]


def test_the_mark_of_an_amendment_goes():
    assert without_note_marks(["¹[(2) The States] ²***"])[0] == ["[(2) The States] ***"]
