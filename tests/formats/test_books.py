"""EPUB and OpenDocument files, packed by hand."""

import zipfile

import pytest

from alignlib.errors import InputError
from tests.formats.documents.support import read_paragraphs

BOOK = {
    "META-INF/container.xml": '<container><rootfile full-path="text/book.opf"/></container>',
    "text/book.opf": """<package><manifest>
        <item id="contents" href="contents.xhtml" media-type="text/html" properties="nav"/>
        <item id="last" href="a.xhtml" media-type="application/xhtml+xml"/>
        <item id="first" href="b.xhtml" media-type="application/xhtml+xml"/>
        <item id="cover" href="cover.svg" media-type="image/svg+xml"/></manifest>
        <spine><itemref idref="cover"/><itemref idref="contents"/>
        <itemref idref="first"/><itemref idref="last"/></spine></package>""",
    "text/contents.xhtml": "<p>Contents</p>",
    "text/cover.svg": "<svg><text>Cover</text></svg>",
    "text/a.xhtml": "<p>The end.</p>",
    "text/b.xhtml": "<p>The start.</p>",
}


def paragraphs_in(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return [paragraph.text for paragraph in read_paragraphs(path)]


def encrypting(name):
    listing = f'<encryption><CipherReference URI="{name}"/></encryption>'
    return {"META-INF/encryption.xml": listing}


@pytest.mark.parametrize("more", [{}, encrypting("fonts/serif.otf")])
def test_chapters_come_in_the_order_of_the_spine(tmp_path, more):
    assert paragraphs_in(tmp_path / "a.epub", BOOK | more) == ["The start.", "The end."]


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        (encrypting("text/a.xhtml"), "the book is encrypted"),
        ({"text/a.xhtml": "<p>Café</p>".encode("cp1252")}, "a.xhtml is neither UTF-8 nor UTF-16"),
    ],
)
def test_a_book_that_cannot_be_read_is_refused(tmp_path, changed, said):
    with pytest.raises(InputError, match=said):
        paragraphs_in(tmp_path / "a.epub", BOOK | changed)


def test_a_package_file_that_unpacks_to_too_much_is_refused(tmp_path):
    padded = BOOK["text/book.opf"] + " " * 2**25
    with pytest.raises(InputError, match="unpacks to 32 MB"):
        paragraphs_in(tmp_path / "a.epub", BOOK | {"text/book.opf": padded})


def test_an_encrypted_text_document_is_refused(tmp_path):
    manifest = "<manifest><file-entry><encryption-data/></file-entry></manifest>"
    with pytest.raises(InputError, match="the document is encrypted"):
        paragraphs_in(tmp_path / "a.odt", {"META-INF/manifest.xml": manifest, "content.xml": "?"})


def test_a_workbook_is_not_sent_to_the_sentence_aligner(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    done = cli("align", tmp_path / "a.ods")
    assert done.refused("save it as xlsx or CSV")
    assert "alignlib sentences" not in done.err
