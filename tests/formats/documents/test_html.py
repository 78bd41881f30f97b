"""What is read of a web page."""

import pytest

from alignlib.errors import InputError
from alignlib.formats.documents.html import html_parts, is_html
from tests.formats.documents.support import read_paragraphs, styled, texts_of


@pytest.mark.parametrize(
    ("page", "texts"),
    [
        (" ", []),
        ("<!-- nothing -->", []),
        ("<div>a<p>b</p>c</div>", ["a", "b", "c"]),
        ("<p>a<!-- note -->b<span>c</span></p>", ["abc"]),
        ("<p>a<br>b<br>c</p>", ["a b c"]),
        ("<p>a<br> <br>b</p>", ["a", "b"]),
        ("<p><b>a</b><br>b</p>", ["a b"]),
        ("<div>a<pre>code</pre>b</div>", ["a", "b"]),
        ("<div>a <div hidden><b>x</b></div>b</div>", ["a b"]),
        ("<p>a<b hidden>x</b>b</p>", ["ab"]),
        ('<p hidden="until-found">a</p>', ["a"]),
        ("<p>a<script>x</script>b</p>", ["ab"]),
        ("<html><body><p>a</p></body></html><p>b</p>", ["a", "b"]),
        ('<p style="display: none">x</p><p>a</p>', ["a"]),
        ('<style>.x{display:none}</style><p class="y x">x</p><p>a</p>', ["a"]),
        ('<style media="print">.x{display:none}</style><p class="x">a</p>', ["a"]),
        ("<style></style><p>a</p>", ["a"]),
    ],
)
def test_paragraphs_are_those_that_a_browser_shows(page, texts):
    assert texts_of(html_parts(page, "page")) == texts


@pytest.mark.parametrize(
    ("mark", "shown"),
    [
        ('<a role="doc-noteref">1</a>', ""),
        ('<a epub:type="noteref">1</a>', ""),
        ('<sup class="footnote-ref">1</sup>', ""),
        ('<a href="#n"><sup>[12]</sup></a>', ""),
        ('<sup><span><a href="#n">*</a></span></sup>', ""),
        ('<span class="noteref">1</span>', "1"),
        ("<sup>2</sup>", "2"),
        ('<a href="#n">2</a>', "2"),
        ('<sup><a href="#n">more</a></sup>', "more"),
    ],
)
def test_only_marks_of_notes_are_left_out(mark, shown):
    assert texts_of(html_parts(f"<p>pump{mark}.</p>", "page")) == [f"pump{shown}."]


def test_styles_keep_their_markup_and_an_anchor_is_no_link():
    page = '<p><em>a</em> <a name="x">b</a> <a href="?c&amp;d">c</a> d</p>'
    (paragraph,) = html_parts(page, "page")
    assert styled(paragraph) == [("italic", "a"), ("link", "c")]
    assert paragraph.styles[1][3:] == ('<a href="?c&amp;d">', "</a>")


@pytest.mark.parametrize(
    ("declared", "written", "asked"),
    [
        ("iso-8859-1", "cp1252", None),
        ("ascii", "cp1252", None),
        ("utf-16", "utf-8", None),
        ("iso-8859-15", "iso-8859-15", "cp1252"),
        ("unheard-of", "cp1252", "cp1252"),
    ],
)
def test_a_known_declared_encoding_is_read_as_browsers_do(tmp_path, declared, written, asked):
    path = tmp_path / "a.html"
    path.write_bytes(f'<meta charset="{declared}"><p>5 €</p>'.encode(written))
    assert texts_of(read_paragraphs(path, asked)) == ["5 €"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [(" <P>a", True), ("<!DOCTYPE html>", True), ("<pump>", False), ("a <p>b", False)],
)
def test_a_cell_is_html_if_it_starts_with_a_block(text, expected):
    assert is_html(text) is expected


def test_a_page_with_too_much_markup_is_refused():
    with pytest.raises(InputError, match="2,000,000 tags"):
        html_parts("=" * 2_000_001, "page")


@pytest.mark.parametrize("about", ['epub:type="pagebreak"', 'role="doc-pagebreak"', 'class="lnum"'])
def test_the_number_of_a_printed_page_or_line_is_no_text(about):
    assert texts_of(html_parts(f"<p>along <span {about}>173</span> the road</p>", "a")) == [
        "along the road"
    ]


def test_the_picture_of_a_formula_leaves_no_hole():
    page = '<p>Take <img class="math" alt="100 k"> now.<img alt="A pump"></p>'
    assert texts_of(html_parts(page, "a")) == ["Take 100 k now."]
