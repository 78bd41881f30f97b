"""The codes, dates and notes that translation tools keep beside a text."""

import pyarrow as pa
import pytest

from alignlib.formats.units import (
    Segment,
    Unit,
    Variant,
    is_break,
    note,
    prop,
    tmx_date,
    unit_field,
    unit_tables,
)


@pytest.mark.parametrize(
    ("before", "after", "text"),
    [("a", "b", "a b"), ("a ", "b", "a b"), ("a", " b", "a b"), ("a", ".", "a."), ("", "b", "b")],
)
def test_a_break_becomes_a_space_only_between_two_words(before, after, text):
    segment = Segment().add(before)
    segment.add_code("<ph/>", breaks=True)
    segment.add_code("<ph/>")
    segment.add(after).add("&")
    assert segment.text == f"{text}&"
    assert segment.markup == f"{before}<ph/><ph/>{after}&amp;"


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [("x-LB", None, True), ("bold", "<br/>", True), (None, "<b>", False), ("table", "", False)],
)
def test_the_type_or_the_content_of_a_code_shows_a_break(kind, content, expected):
    assert is_break(kind, None, content) is expected


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("20240611T080000Z", "20240611T080000Z"),
        (" 2024-06-11T10:00:00+02:00", "20240611T080000Z"),
        ("06/11/2024 08:00:00", "20240611T080000Z"),
        ("100000000000", "19730303T094640Z"),
        ("20240611", "20240611T000000Z"),
        ("yesterday", None),
        ("", None),
    ],
)
def test_dates_are_written_as_tmx_has_them(text, date):
    assert tmx_date(text) == date


def test_empty_notes_and_properties_are_left_out():
    assert note(None) + note(" ") + prop("x-a", "") == ""
    assert note("<") + prop("x-a", "&") == '<note>&lt;</note><prop type="x-a">&amp;</prop>'


def test_a_variant_is_written_with_its_codes_attributes_and_notes():
    variant = Variant("a", "en", "a<ph/>", ' by="me"', "<note/>")
    assert variant.xml() == '\n <tuv xml:lang="en" by="me"><note/><seg>a<ph/></seg></tuv>'


@pytest.mark.parametrize(
    ("length", "count", "sizes"), [(1, 4097, [4096, 1]), (1, 4096, [4096]), (2**23, 5, [3, 2])]
)
def test_tables_of_units_are_bounded_in_rows_and_characters(length, count, sizes):
    unit = Unit(Variant("a" * length), Variant())
    assert list(map(len, unit_tables([unit] * count))) == sizes


def test_a_users_column_called_tmx_has_no_fields():
    assert unit_field(pa.table({"tmx": ["mine"]}), "notes").to_pylist() == [None]
