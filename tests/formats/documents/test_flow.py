"""Paragraphs built piece by piece, and the limits on a document's size."""

import pytest

from alignlib.errors import InputError
from alignlib.formats.documents.base import (
    MAX_DOCUMENT_BYTES,
    MAX_PAGES,
    Flow,
    link_to,
    require_few_pages,
    require_little_text,
)
from tests.formats.documents.support import styled, texts_of

BOLD = "bold", "<b>", "</b>"
ITALIC = "italic", "<i>", "</i>"


def add_styled(flow, text, style):
    flow.open(*style)
    flow.add(text)
    flow.close()


@pytest.mark.parametrize(
    ("pieces", "text"),
    [
        (["  a \t b  "], "a b"),
        (["a", None, "", "b"], "ab"),
        (["a ", "b", "c"], "a bc"),
        (["a", " b"], "a b"),
        (["a", " ", "b"], "a b"),
        (["a\nb"], "a b"),
        (["水\n泵"], "水泵"),
        (["水 泵"], "水 泵"),
        (["水 ", "泵"], "水 泵"),
        (["水\n", " 泵"], "水泵"),
        (["水 ", "\n泵"], "水泵"),
        (["水\n", "泵", "\n站"], "水泵站"),
    ],
)
def test_white_space_collapses_as_in_a_browser(pieces, text):
    flow = Flow()
    for piece in pieces:
        flow.add(piece)
    assert texts_of(flow.taken()) == [text]


def test_a_style_covers_its_words_without_the_spaces_around_them():
    flow = Flow()
    flow.add("a")
    add_styled(flow, " red ", BOLD)
    add_styled(flow, " ", ITALIC)
    flow.add("pump")
    assert styled(flow.taken()[0]) == [("bold", "red")]


def test_only_like_styles_that_touch_become_one():
    flow = Flow()
    add_styled(flow, "wa", BOLD)
    add_styled(flow, "ter", BOLD)
    add_styled(flow, " pump", BOLD)
    add_styled(flow, "s", ITALIC)
    assert styled(flow.taken()[0]) == [("bold", "water"), ("bold", "pump"), ("italic", "s")]


def test_open_styles_go_on_into_the_next_paragraph():
    flow = Flow()
    flow.open(*BOLD)
    flow.add("one ")
    flow.open(*ITALIC)
    flow.add("two")
    flow.end_paragraph()
    flow.add("three")
    first, second = flow.taken()
    assert styled(first) == [("italic", "two"), ("bold", "one two")]
    assert styled(second) == [("italic", "three"), ("bold", "three")]


def test_a_style_opened_after_the_last_word_is_not_in_the_paragraph():
    flow = Flow()
    flow.add("one")
    flow.open(*BOLD)
    assert flow.taken()[0].styles == ()


def test_paragraphs_are_handed_over_once_and_blank_ones_never():
    flow = Flow()
    add_styled(flow, "one", BOLD)
    assert texts_of(flow.taken()) == ["one"]
    flow.add("\xa0")
    assert flow.taken() == []


def test_the_address_of_a_link_is_escaped():
    assert link_to("a?b&c") == ("link", '<a href="a?b&amp;c">', "</a>")


@pytest.mark.parametrize(
    ("require", "limit", "message"),
    [
        (lambda size: require_little_text("a", size), MAX_DOCUMENT_BYTES, "256 MB of text"),
        (lambda count: require_few_pages("a", count, "slides"), MAX_PAGES, "20,001 slides"),
    ],
)
def test_a_limit_may_be_reached_but_not_passed(require, limit, message):
    require(limit)
    with pytest.raises(InputError, match=message):
        require(limit + 1)
