"""Which parts of a book are read, and in what order."""

import pytest

from alignlib.errors import InputError
from tests.formats.documents.support import read_paragraphs, texts_of, write_zip

PACKAGE = """<package>
<item id="one" href="the%20first.xhtml"/>
<item id="two" href="../second.xhtml" media-type="application/xhtml+xml"/>
<item id="contents" href="contents.xhtml" properties="scripted nav"/>
<item id="cover" href="cover.svg" media-type="image/svg+xml"/>
<itemref idref="cover"/><itemref idref="contents"/><itemref idref="gone"/>
<itemref idref="two"/><itemref idref="one"/><itemref idref="two"/>
</package>"""
ROOTS = '<all><rootfile full-path="book/a.opf"/><rootfile full-path="other.opf"/></all>'


@pytest.fixture
def read(tmp_path):
    def texts(chapter="<p>One</p>", encrypted=None):
        parts = {
            "META-INF/container.xml": ROOTS,
            "book/a.opf": PACKAGE,
            "book/the first.xhtml": chapter,
            "second.xhtml": "<p>Two</p>",
        }
        if encrypted:
            parts["META-INF/encryption.xml"] = f'<CipherReference URI="{encrypted}"/>'
        return texts_of(read_paragraphs(write_zip(tmp_path / "a.epub", parts)))

    return texts


def test_the_pages_of_the_spine_are_read_once_in_its_order(read):
    assert read() == ["Two", "One"]


@pytest.mark.parametrize(
    "chapter",
    [
        "<title>The book</title><p>a b</p>",
        '<script src="x.js"/><p>a b</p>',
        "<p>a<br/>b</p>",
        "<p>a b</p>".encode("utf-16"),
    ],
)
def test_a_chapter_is_read_as_xhtml_without_its_title(read, chapter):
    assert read(chapter) == ["Two", "a b"]


def test_a_chapter_in_another_encoding_is_refused(read):
    with pytest.raises(InputError, match=r"first\.xhtml is neither UTF-8 nor UTF-16"):
        read("<p>café</p>".encode("cp1252"))


def test_fonts_may_be_encrypted_but_not_chapters(read):
    assert read(encrypted="font.otf") == ["Two", "One"]
    with pytest.raises(InputError, match="the book is encrypted"):
        read(encrypted="book/the%20first.xhtml")
