"""What is taken from the edges of pages that are 800 high."""

from dataclasses import replace

import pytest

from alignlib.formats.documents.pdf.furniture import without_furniture
from alignlib.formats.documents.pdf.lines import Page
from tests.formats.documents.pdf.support import piece


def kept(*pages):
    """List what stays of these pieces, when each page also has a line in its middle."""
    whole = [Page([piece("Body"), *pieces], 800, False) for pieces in pages]
    found = [page.pieces for page in without_furniture(whole)]
    assert all(body[0].text == "Body" for body in found)
    return [each.text for body in found for each in body[1:]]


@pytest.mark.parametrize(
    ("text", "stays"),
    [("7", False), ("xiv", False), ("Page 7 of 9", False), ("Chapter 3", True), ("Pumps", True)],
)
def test_a_page_number_goes_even_from_a_single_page(text, stays):
    assert kept([piece(text, base=30)]) == [text] * stays


@pytest.mark.parametrize(("base", "stays"), [(127, False), (129, True), (671, True), (673, False)])
def test_only_what_is_near_an_edge_goes(base, stays):
    assert kept([piece("7", base=base)]) == ["7"] * stays


@pytest.mark.parametrize(("gap", "texts"), [(4, ["7", "a"]), (17.5, ["7", "a"]), (18, ["a"])])
def test_a_page_number_stands_alone_and_apart(gap, texts):
    assert kept([piece("7", base=115), piece("a", base=115 + gap)]) == texts


@pytest.mark.parametrize(("rows", "stay"), [(2, False), (3, True)])
def test_a_running_head_has_up_to_two_rows(rows, stay):
    head = [piece("Pumps", base=780 - 12 * row) for row in range(rows)]
    assert kept(head, head) == ["Pumps"] * 2 * rows * stay


@pytest.mark.parametrize(("heads", "pages", "stay"), [(2, 5, False), (2, 6, True), (3, 6, False)])
def test_a_head_must_recur_more_often_in_a_longer_document(heads, pages, stay):
    headed = [[piece("Pumps, part " + "123"[number], base=780)] for number in range(heads)]
    assert len(kept(*headed, *[[]] * (pages - heads))) == heads * stay


def test_a_row_goes_whole_if_one_piece_recurs_at_its_height():
    def head(title, base):
        return [piece("Pumps", base=base), piece(title, 300, base)]

    assert kept(head("Use", 780), head("Care", 780), head("Parts", 760)) == ["Pumps", "Parts"]


@pytest.mark.parametrize(
    ("titles", "texts"),
    [("AAAB", []), ("AAB", ["B"]), ("AAABC", ["B", "C"]), ("AAAAAAABCD", ["B", "C", "D"])],
)
def test_a_row_goes_that_stands_where_most_rows_recur(titles, texts):
    assert kept(*([piece(title, base=780)] for title in titles)) == texts


def test_a_head_goes_from_many_small_pages_on_large_paper():
    assert kept(*[[piece("Pumps", base=600)]] * 6) == []


@pytest.mark.parametrize(("numbers", "stay"), [("248", True), ("567", False)])
def test_a_number_beside_a_title_is_a_pages_only_if_it_counts_with_the_pages(numbers, stay):
    rows = [
        [piece(f"{n}.", base=780), piece(title, 90, 780)]
        for n, title in zip(numbers, "ABC", strict=True)
    ]
    assert bool(kept(*rows)) is stay


def test_a_heading_that_a_few_slides_share_stays():
    heading = replace(piece("Outline", base=780), size=16)
    assert kept(*[[heading]] * 3, *[[]] * 9) == ["Outline"] * 3
