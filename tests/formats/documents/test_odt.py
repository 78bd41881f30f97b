"""OpenDocument text, written element by element."""

import pytest

from alignlib.errors import InputError
from tests.formats.documents.support import read_paragraphs, styled, texts_of, write_zip


@pytest.fixture
def read(tmp_path):
    def paragraphs(content, manifest="<manifest/>"):
        parts = {"content.xml": f"<text>{content}</text>", "META-INF/manifest.xml": manifest}
        return read_paragraphs(write_zip(tmp_path / "a.odt", parts))

    return paragraphs


@pytest.mark.parametrize(
    ("content", "texts"),
    [
        ("<h>a</h><p>b<s/>c<tab/>d<line-break/>e</p>", ["a", "b c d e"]),
        ("<p>a<note><mark>1</mark><p>Note</p></note>b</p><p>c</p>", ["ab", "c", "Note"]),
        ("<p>a<annotation><p>x</p></annotation>b</p>", ["ab"]),
        ("<tracked-changes><note><p>x</p></note></tracked-changes><p>a</p>", ["a"]),
    ],
)
def test_the_body_is_read_and_then_its_notes(read, content, texts):
    assert texts_of(read(content)) == texts


@pytest.mark.parametrize(
    ("setting", "kinds"),
    [
        ('font-weight="bold"', ["bold"]),
        ('font-style="italic"', ["italic"]),
        ('text-position="33% 58%"', ["x-sup"]),
        ('text-position="sub 58%"', ["x-sub"]),
        ('text-position="0% 100%"', []),
    ],
)
def test_a_style_counts_on_a_span_but_not_on_a_paragraph(read, setting, kinds):
    style = f'<style name="T"><properties {setting}/><properties color="red"/></style>'
    (paragraph,) = read(f'{style}<p style-name="T">a<span style-name="T">b</span>c</p>')
    assert styled(paragraph) == [(kind, "b") for kind in kinds]


def test_a_link_keeps_its_address(read):
    (paragraph,) = read('<p><a href="pump.html">a</a>b</p>')
    assert paragraph.styles == ((0, 1, "link", '<a href="pump.html">', "</a>"),)


def test_an_encrypted_document_is_refused(read):
    with pytest.raises(InputError, match="encrypted"):
        read("<p>a</p>", manifest="<encryption-data/>")


def test_elements_may_be_nested_256_deep(read):
    assert texts_of(read("<p>" + "<x>" * 256 + "a" + "</x>" * 256 + "</p>")) == ["a"]
    with pytest.raises(InputError, match="nested over 256"):
        read("<p>" + "<x>" * 257 + "a" + "</x>" * 257 + "</p>")


def test_a_document_needs_no_manifest(tmp_path):
    path = write_zip(tmp_path / "a.odt", {"content.xml": "<p>a</p>"})
    assert texts_of(read_paragraphs(path)) == ["a"]
