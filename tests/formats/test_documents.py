import zipfile

import docx
import pytest

from alignlib.errors import InputError
from alignlib.formats.documents.pairing import pair_documents
from alignlib.formats.documents.reading import read_lines_or_paragraphs
from alignlib.formats.documents.text import paragraphs_of


def paragraphs(path, encoding=None):
    return paragraphs_of(read_lines_or_paragraphs(path, encoding))


def test_html_is_read_as_a_browser_shows_it(tmp_path):
    page = """<html><head><meta charset="iso-8859-1"><title>Café</title><style>p {}</style></head>
    <p>One <b>bo</b>ld\n  “word” &amp; more<!-- no --><script>no()</script>.<p>Two<br>Three
    <ul><li>a &lt; b<li>NA</ul><table><tr><td>x<td>y</table>"""
    (tmp_path / "a.html").write_bytes(page.encode("cp1252"))
    assert paragraphs(tmp_path / "a.html") == [
        *("Café", "One bold “word” & more.", "Two", "Three", "a < b", "NA", "x", "y")
    ]


def test_docx_from_another_writer(tmp_path):
    document = docx.Document()
    document.add_heading("Title")
    document.add_paragraph("One ").add_run("bold\tword.").bold = True
    document.add_table(1, 2).cell(0, 1).text = "A <cell>"
    document.save(tmp_path / "a.docx")
    assert paragraphs(tmp_path / "a.docx") == ["Title", "One bold word.", "A <cell>"]


def write_docx(path, body):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("word/document.xml", f'<w:document xmlns:w="w">{body}</w:document>')
    return path


def test_tracked_changes_count_as_accepted_and_field_codes_are_not_text(tmp_path):
    body = (
        "<w:p><w:del><w:r><w:delText>Old</w:delText></w:r></w:del><w:ins><w:r><w:t>New</w:t></w:r>"
        "</w:ins><w:r><w:instrText>PAGE</w:instrText><w:t> text</w:t></w:r></w:p>"
    )
    assert paragraphs(write_docx(tmp_path / "a.docx", body)) == ["New text"]


def test_an_archive_that_unpacks_too_far_is_refused(tmp_path):
    with pytest.raises(InputError, match="unpacks to 32 MB"):
        paragraphs(write_docx(tmp_path / "a.docx", " " * 2**25))


def test_wrapped_lines_are_joined_and_others_are_not():
    wrapped = [
        "The committee met on a cold morning and talked for a long",
        "time about the bridge, which nobody had crossed since the",
        "flood.",
        "",
        "It then went home.",
    ]
    assert paragraphs_of(wrapped) == [" ".join(wrapped[:3]), wrapped[-1]]
    separate = ["A heading", "This is a whole sentence.", "And this is another one."]
    assert paragraphs_of(separate) == separate


@pytest.mark.parametrize(
    ("source", "target", "name", "languages"),
    [
        ("a/sub/guide.txt", "b/sub/guide.txt", "sub/guide", (None, None)),
        ("a/guide.en.txt", "b/guide.fr.txt", "guide", ("en", "fr")),
        ("a/guide_en-GB.docx", "b/guide_pt_BR.html", "guide", ("en-GB", "pt-BR")),
        ("en/Guide.txt", "de/guide.docx", "Guide", ("en", "de")),
    ],
)
def test_documents_pair_by_name(tmp_path, source, target, name, languages):
    folders = [tmp_path / own.partition("/")[0] for own in (source, target)]
    for file in (tmp_path / source, tmp_path / target, folders[1] / "alone.txt", folders[0] / ".x"):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    found = pair_documents(*folders, (None, None))
    assert [(own.name, own.target) for own in found.pairs] == [(name, tmp_path / target)]
    assert (found.unpaired, found.languages) == ([folders[1] / "alone.txt"], languages)
