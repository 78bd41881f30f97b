"""How a document's format is chosen, and the files that steer its splitting."""

import pytest

from alignlib.errors import InputError
from alignlib.formats.documents.split_rules import read_abbreviations, read_srx
from alignlib.text.srx import Rule
from tests.formats.documents.support import document_lines, read_paragraphs, texts_of


@pytest.mark.parametrize(
    ("cell", "lines"),
    [
        ("a\r\nb\nc\rd", ["a", "b", "c\rd"]),
        ("a\rb", ["a", "b"]),
        ("<p>a</p><p>b</p>", ["a", "", "b", ""]),
    ],
)
def test_the_lines_of_a_cell(cell, lines):
    assert document_lines(cell) == lines


@pytest.mark.parametrize(
    ("name", "lines"),
    [("a.md", ["<p>a</p>"]), ("a.unknown", ["<p>a</p>"]), ("a.HTML", ["a", ""])],
)
def test_a_format_without_lines_gives_its_paragraphs_instead(tmp_path, name, lines):
    (tmp_path / name).write_text("<p>a</p>")
    assert document_lines(tmp_path / name) == lines


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.css", "a", "no kind of document"),
        ("a.unknown", "%PDF-1.4", "not a PDF, or damaged"),
        ("a.md", ">" * 100 + " a", "nested over 100"),
    ],
)
def test_what_cannot_be_read_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        read_paragraphs(tmp_path / name)


def test_markdown_has_tables_and_notes_and_its_front_matter_is_left_out(tmp_path):
    path = tmp_path / "a.md"
    path.write_text("---\nby: me\n---\n~~Old~~[^1]\n\n[^1]: Note\n\n|a|b|\n|-|-|\n")
    assert texts_of(read_paragraphs(path)) == ["Old", "a", "b", "Note"]


def test_abbreviations_lose_their_case_last_stop_and_comments(tmp_path):
    path = tmp_path / "abbreviations"
    path.write_text("# titles\nDr. # a doctor\n\n e.g.\nca\n")
    assert read_abbreviations(path) == {"dr", "e.g", "ca"}


RULES = """<languagerule languagerulename="usual">
<rule break="no"><beforebreak>Dr</beforebreak></rule>
<rule><afterbreak>X</afterbreak></rule></languagerule>"""
MAP = '<languagemap languagerulename="usual" languagepattern="EN.*"/>'


@pytest.mark.parametrize(
    ("header", "cascades"),
    [('<header cascade="yes"/>', True), ('<header cascade="no"/>', False), ("", True)],
)
def test_srx_gives_each_pattern_of_languages_its_rules(tmp_path, header, cascades):
    path = tmp_path / "a.srx"
    path.write_text(f"<srx>{header}{RULES}{MAP}</srx>")
    segmentation = read_srx(path)
    ((pattern, rules),) = segmentation.maps
    assert pattern.fullmatch("en-GB")
    assert rules == (Rule.of(False, "Dr", ""), Rule.of(True, "", "X"))
    assert segmentation.cascades is cascades


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (RULES, "not SRX"),
        (RULES + MAP + MAP.replace("usual", "other"), "name rules that it lacks"),
        (RULES.replace("Dr", "(") + MAP, "not a regular expression in 'usual'"),
    ],
)
def test_faulty_srx_is_refused(tmp_path, content, message):
    path = tmp_path / "a.srx"
    path.write_text(f"<srx>{content}</srx>")
    with pytest.raises(InputError, match=message):
        read_srx(path)


@pytest.mark.parametrize(
    ("name", "content"),
    [("strings.xml", '<resources><string name="a">A</string>'), ("a.json", "{}")],
)
def test_a_structured_file_is_never_read_as_prose(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match="and no document"):
        read_paragraphs(tmp_path / name)
