import zipfile

import docx
import pptx
import pytest

from alignlib.errors import InputError
from alignlib.formats.documents.names import stem_of
from alignlib.formats.documents.pairing import pair_documents
from alignlib.formats.documents.text import paragraphs_of
from alignlib.formats.documents.wrapping import Wrapping
from tests.formats.documents.support import read_paragraphs
from tests.support import pairs_of


def paragraphs(path, encoding=None):
    return [paragraph.text for paragraph in read_paragraphs(path, encoding)]


def test_html_is_read_as_a_browser_shows_it(tmp_path):
    page = """<html><head><meta charset="iso-8859-1"><title>Café</title><style>p {}</style></head>
    <p>One <b>bo</b>ld\n  “word” &amp; more<!-- no --><script>no()</script>.<p>Two<br>Three
    <ul><li>a &lt; b<li>NA</ul><table><tr><td>x<td>y</table>"""
    (tmp_path / "a.html").write_bytes(page.encode("cp1252"))
    assert paragraphs(tmp_path / "a.html") == [
        *("Café", "One bold “word” & more.", "Two Three", "a < b", "NA", "x", "y")
    ]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<html><body><p>One</p></body></HTML><p>Two", ["One", "Two"]),
        ("<html><title>A</title><p>a</html>\n<html><title>B</title><p>b</html>", [*"AaBb"]),
        ("<p>水を\n送る。<p>a\nb", ["水を送る。", "a b"]),
        (
            '<style>.x {display: none}</style><p>a<span class="y x">b</span><i style="display:none">c</i>d',
            ["ad"],
        ),
        ("<p><b>a</b><br>b<br>c", ["a b c"]),
        ("<div>a<br><br>b<pre>c</pre>d</div>", ["a", "b", "d"]),
        ('<p>One.<a href="#n"><sup>12</sup></a> Two m<sup>2</sup>.', ["One. Two m2."]),
    ],
)
def test_what_html_shows(tmp_path, body, expected):
    (tmp_path / "a.html").write_text(body)
    assert paragraphs(tmp_path / "a.html") == expected


@pytest.mark.parametrize(
    ("sheet", "attributes", "is_shown"),
    [
        (".tab {display: none} .tab.active {display: block}", 'class="tab active"', True),
        (".tab.active {display: block} .tab {display: none}", 'class="tab active"', True),
        (".tab {display: none} .tab.active {display: block}", 'class="tab"', False),
        (".tab {display: none} .open > div.tab {display: flex}", 'class="tab"', True),
        (".tab {display: none} .tab:hover {display: block}", 'class="tab"', False),
        (".row {display: flex} .off {display: none}", 'class="row off"', False),
        (".off {display: none} .row {display: flex}", 'class="row off"', True),
        (".off {display: none !important} .row {display: flex}", 'class="row off"', False),
        (".off {display: none}", 'class="off" style="display: block"', True),
        (".off {display: none}", 'class="off" style="color: red"', False),
        ("@media (width < 9em) {.off {display: none}}", 'class="off"', True),
        ("@media (width < 9em) {p {margin: 0}} .off {display: none}", 'class="off"', False),
        (".off {display: none} @media (width > 9em) {.off {display: block}}", 'class="off"', True),
        (".off {display: none} @media print {.off {display: block}}", 'class="off"', False),
        ("/* .off {display: none} */", 'class="off"', True),
        ('@import "a.css"; /* x */ .a, .off {visibility: hidden}', 'class="off"', False),
    ],
)
def test_the_style_sheet_hides_only_what_no_stronger_rule_shows(
    tmp_path, sheet, attributes, is_shown
):
    (tmp_path / "a.html").write_text(f"<style>{sheet}</style><div {attributes}>Text</div>")
    assert paragraphs(tmp_path / "a.html") == (["Text"] if is_shown else [])


def test_slides_come_in_the_order_of_the_show_with_their_notes(tmp_path):
    show = pptx.Presentation()
    for title in ("Second", "First"):
        slide = show.slides.add_slide(show.slide_layouts[1])
        slide.shapes.title.text, slide.notes_slide.notes_text_frame.text = title, f"Say {title}."
    order = show.slides._sldIdLst
    order.append(order[0])
    show.save(tmp_path / "a.pptx")
    assert paragraphs(tmp_path / "a.pptx") == ["First", "Say First.", "Second", "Say Second."]


def test_cues_are_joined_into_sentences(tmp_path):
    (tmp_path / "a.vtt").write_text(
        "WEBVTT\n\nNOTE 1 --> 2\n\nintro\n00:01.000 --> 00:02.000 line:0\n<v Ann>We <i>open</i>\nthe\n\n"
        "00:02.000 --> 00:03.000\ngate &amp; go.\n\n00:04.000 --> 00:05.000\n- Why\n- Because.\n"
    )
    assert paragraphs(tmp_path / "a.vtt") == ["We open the gate & go.", "Why", "Because."]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.pdf", b"%PDF-1.4 and no more", "not a PDF, or damaged"),
        ("a.epub", b"text", "not an EPUB"),
        ("a.odt", b"text", "not an ODT"),
        ("a.srt", b"text", "no cue"),
        ("a.md", b"> " * 200 + b"deep", "nested over"),
    ],
)
def test_what_cannot_be_read_has_its_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        paragraphs(tmp_path / name)


def test_a_documents_own_words_show_which_hyphens_are_real():
    wrapping = Wrapping(["a non-return valve in the co-op", "and a coop and a coop"])
    broken = [
        ("non-", "return"),
        ("emp-", "tied"),
        ("co-", "op"),
        ("PVC-", "Rohr"),
        ("Ein-", "und Ausgang"),
    ]
    assert [wrapping.joined(list(pair)) for pair in broken] == [
        "non-return",
        "emptied",
        "coop",
        "PVC-Rohr",
        "Ein- und Ausgang",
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


def test_word_symbols_are_their_characters(tmp_path):
    body = (
        '<w:p><w:r><w:sym w:font="Symbol" w:char="F0A3"/><w:t>5 </w:t>'
        '<w:sym w:font="Symbol" w:char="00B1"/><w:sym w:font="Wingdings" w:char="F0FC"/>'
        '<w:sym w:font="Symbol" w:char="no"/><w:t>1 </w:t></w:r>'
        '<w:r><w:rPr><w:rFonts w:ascii="Symbol"/></w:rPr><w:t>m\uf057</w:t></w:r>'
        '<w:r><w:rPr><w:rFonts w:ascii="Arial"/></w:rPr><w:t> max</w:t></w:r></w:p>'
    )
    assert paragraphs(write_docx(tmp_path / "a.docx", body)) == ["≤5 ±1 μΩ max"]


def test_raised_and_lowered_text_is_marked_in_every_office_format(tmp_path):
    texts = "10", "6", " CO", "2"
    document, show = docx.Document(), pptx.Presentation()
    runs = list(map(document.add_paragraph().add_run, texts))
    runs[1].font.superscript = runs[3].font.subscript = True
    document.save(tmp_path / "a.docx")
    title = show.slides.add_slide(show.slide_layouts[5]).shapes.title.text_frame.paragraphs[0]
    for text, shift in zip(texts, ("0", "30000", "0", "-25000"), strict=True):
        (run := title.add_run()).text = text
        run.font._element.set("baseline", shift)
    show.save(tmp_path / "a.pptx")
    places = {"a": "0% 100%", "b": "super 58%", "c": "0", "d": "-33% 58%"}
    styles = "".join(
        f'<style name="{name}"><t text-position="{position}"/></style>'
        for name, position in places.items()
    )
    spans = "".join(
        f'<span style-name="{name}">{content}</span>'
        for name, content in zip(places, texts, strict=True)
    )
    with zipfile.ZipFile(tmp_path / "a.odt", "w") as packed:
        packed.writestr("content.xml", f"<d>{styles}<p>{spans}</p></d>")
    for name in ("a.docx", "a.pptx", "a.odt"):
        (found,) = read_paragraphs(tmp_path / name)
        assert found.text == "106 CO2"
        assert [style[:3] for style in found.styles] == [(2, 3, "x-sup"), (6, 7, "x-sub")]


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
    folders = [tmp_path / side.partition("/")[0] for side in (source, target)]
    for file in (tmp_path / source, tmp_path / target, folders[1] / "alone.txt", folders[0] / ".x"):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    found = pair_documents(*folders, (None, None))
    assert [(pair.name, pair.target) for pair in found.pairs] == [(name, tmp_path / target)]
    assert (found.unpaired, found.languages) == ([folders[1] / "alone.txt"], languages)


@pytest.mark.parametrize(
    ("name", "stem"), [("a.txt", "a"), ("a.txt.gz", "a"), ("a.txt_gz", "a.txt_gz")]
)
def test_only_a_real_extension_leaves_a_name(name, stem):
    assert stem_of(name) == stem


def test_a_link_is_a_style_but_a_place_to_link_to_is_not(tmp_path):
    (tmp_path / "a.html").write_text('<p><a name="top">See</a> <a href="b?x&amp;y">this</a>.')
    (paragraph,) = read_paragraphs(tmp_path / "a.html")
    assert list(paragraph.styles) == [(4, 8, "link", '<a href="b?x&amp;y">', "</a>")]


def test_the_paragraphs_of_a_text_box_are_kept_apart(tmp_path):
    def paragraph(inside):
        return f"<w:p><w:r>{inside}</w:r></w:p>"

    box = paragraph("<w:t>One</w:t>") + paragraph("<w:t>Two</w:t>")
    body = paragraph(f"<w:pict><w:txbxContent>{box}</w:txbxContent></w:pict>")
    assert paragraphs(write_docx(tmp_path / "a.docx", body)) == ["One", "Two"]


def test_the_paragraphs_of_a_cell_in_a_word_table_stay_apart(tmp_path):
    document = docx.Document()
    cells = document.add_table(rows=1, cols=2).rows[0].cells
    for cell, (first, second) in zip(cells, [("Stop.", "Wait."), ("Halt.", "Warte.")], strict=True):
        cell.text = first
        cell.add_paragraph(second)
    document.save(tmp_path / "a.docx")
    assert pairs_of(tmp_path / "a.docx") == [("Stop.\nWait.", "Halt.\nWarte.")]
