"""Word documents and slides, written part by part."""

import pytest

from alignlib.errors import InputError
from alignlib.formats.documents.omissions import Cause
from tests.formats.documents.support import (
    left_out_of,
    read_paragraphs,
    styled,
    texts_of,
    write_zip,
)


def part(content):
    return f'<root xmlns="urn:w" xmlns:r="urn:r">{content}</root>'


def saying(text):
    return part(f"<p><r><t>{text}</t></r></p>")


def relations(**targets):
    entries = (f'<Relationship Id="{key}" Target="{target}"/>' for key, target in targets.items())
    return part("".join(entries))


@pytest.fixture
def read(tmp_path):
    def paragraphs(content):
        parts = {
            "word/document.xml": part(f"<p>{content}</p>"),
            "word/_rels/document.xml.rels": relations(site="pump.html"),
        }
        return read_paragraphs(write_zip(tmp_path / "a.docx", parts))

    return paragraphs


@pytest.mark.parametrize(
    ("content", "shown"),
    [
        ("<tab/>", " "),
        ("<ptab/>", " "),
        ("<br/>", " "),
        ("<noBreakHyphen/>", "\u2011"),
        ("<del><t>x</t></del><ins><t>y</t></ins>", "y"),
        ("<instrText>PAGE</instrText>", ""),
        ("<Fallback><p><t>x</t></p></Fallback>", ""),
        ("<rPr><vanish/></rPr><t>x</t>", ""),
        ('<rPr><vanish val="false"/></rPr><t>x</t>', "x"),
        ('<sym font="Symbol" char="F070"/>', "π"),
        ('<sym font="Symbol" char="pi"/>', ""),
        ('<sym font="Wingdings" char="F070"/>', ""),
        ('<rPr><rFonts ascii="Symbol"/></rPr><t>pW</t><t/>', "πΩ"),
        ('<rPr><rFonts ascii="Arial"/></rPr><t>pW</t>', "pW"),
    ],
)
def test_a_run_gives_what_word_shows_of_it(read, content, shown):
    paragraphs = read(f"<r><t>(</t></r><r>{content}</r><r><t>)</t></r>")
    assert texts_of(paragraphs) == [f"({shown})"]


@pytest.mark.parametrize(
    ("properties", "kinds"),
    [
        ("<rPr><b/></rPr>", ["bold"]),
        ('<rPr><b val="0"/><i/><u val="none"/></rPr>', ["italic"]),
        ('<rPr u="sng"/>', ["ulined"]),
        ('<rPr><vertAlign val="superscript"/></rPr>', ["x-sup"]),
        ('<rPr><vertAlign val="subscript"/></rPr>', ["x-sub"]),
        ('<rPr baseline="30000"/>', ["x-sup"]),
        ('<rPr baseline="-25000"/>', ["x-sub"]),
        ('<rPr baseline="0"/>', []),
        ('<rPr><hlinkClick r:id="site"/></rPr>', ["link"]),
        ('<rPr><hlinkClick r:id="gone"/></rPr>', []),
    ],
)
def test_properties_style_their_run_alone(read, properties, kinds):
    (paragraph,) = read(f"<r>{properties}<t>a</t></r><r><t>b</t></r>")
    assert styled(paragraph) == [(kind, "a") for kind in kinds]


def test_a_hyperlink_has_the_address_of_its_relation(read):
    (paragraph,) = read('<hyperlink r:id="site"><r><rPr><b/></rPr><t>a</t></r></hyperlink>')
    assert [style.opening for style in paragraph.styles] == ["<b>", '<a href="pump.html">']


def test_a_text_box_does_not_part_the_paragraph_that_holds_it(read):
    paragraphs = read("<r><t>wa</t></r><box><p><t>Box</t></p></box><r><t>ter</t></r>")
    assert texts_of(paragraphs) == ["Box", "water"]


def test_elements_may_be_nested_256_deep(read):
    assert texts_of(read("<x>" * 255 + "<t>a</t>" + "</x>" * 255)) == ["a"]
    with pytest.raises(InputError, match="nested over 256"):
        read("<x>" * 256 + "<t>a</t>" + "</x>" * 256)


def test_notes_follow_the_body_whatever_its_part_is_called(tmp_path):
    parts = {
        "word/endnotes.xml": saying("End"),
        "word/footnotes.xml": saying("Foot"),
        "word/header1.xml": saying("Head"),
        "word/document2.xml": saying("Body"),
    }
    path = write_zip(tmp_path / "a.docx", parts)
    assert texts_of(read_paragraphs(path)) == ["Body", "Foot", "End"]


def test_slides_come_once_in_the_order_of_the_show_with_their_notes(tmp_path):
    parts = {
        "ppt/presentation.xml": part("".join(f'<sldId id="7" r:id="{key}"/>' for key in "bab")),
        "ppt/_rels/presentation.xml.rels": relations(a="slides/a.xml", b="/ppt/slides/b.xml"),
        "ppt/slides/a.xml": saying("Last"),
        "ppt/slides/b.xml": saying("First"),
        "ppt/slides/_rels/b.xml.rels": relations(n="../notesSlides/n.xml", m="../layout.xml"),
        "ppt/notesSlides/n.xml": saying("Note"),
        "ppt/layout.xml": saying("Layout"),
    }
    path = write_zip(tmp_path / "a.pptx", parts)
    assert texts_of(read_paragraphs(path)) == ["First", "Note", "Last"]


def test_a_show_with_too_many_slides_is_refused(tmp_path):
    parts = {
        "ppt/presentation.xml": part('<sldId r:id="a"/>' * 20_001),
        "ppt/_rels/presentation.xml.rels": relations(a="a.xml"),
    }
    with pytest.raises(InputError, match="20,001 slides"):
        read_paragraphs(write_zip(tmp_path / "a.pptx", parts))


def test_a_diagram_on_a_slide_is_read_in_its_place_and_in_the_order_of_its_outline(tmp_path):
    boxes = "".join(
        f'<pt modelId="{name}"><t><p><r><t>{name}</t></r></p></t></pt>' for name in "CBA"
    )
    outline = '<cxn srcId="A" destId="C" srcOrd="1"/><cxn srcId="A" destId="B" srcOrd="0"/>'
    parts = {
        "ppt/presentation.xml": part('<sldId r:id="one"/>'),
        "ppt/_rels/presentation.xml.rels": relations(one="slides/a.xml"),
        "ppt/slides/a.xml": part('<p><t>Before</t></p><relIds r:dm="art"/><p><t>After</t></p>'),
        "ppt/slides/_rels/a.xml.rels": relations(art="../diagrams/data1.xml"),
        "ppt/diagrams/data1.xml": part(boxes + outline),
    }
    path = write_zip(tmp_path / "a.pptx", parts)
    assert texts_of(read_paragraphs(path)) == ["Before", "A", "B", "C", "After"]


def test_all_text_that_is_left_out_is_counted(tmp_path):
    body = (
        "<p><r><t>Kept</t></r><del><r><delText>Old</delText></r></del>"
        "<r><rPr><vanish/></rPr><t>Secret</t></r></p>"
        "<p><r><t>Pumps</t><instrText> PAGEREF _Toc1 </instrText><t>3</t></r></p>"
    )
    parts = {
        "word/document.xml": part(body),
        "word/header1.xml": saying("Head"),
        "word/comments.xml": saying("Why?"),
        "word/charts/chart1.xml": part("<v>Sales</v>"),
    }
    path = write_zip(tmp_path / "a.docx", parts)
    assert texts_of(read_paragraphs(path)) == ["Kept"]
    assert dict(left_out_of(path)) == {
        Cause.DELETIONS: "Old",
        Cause.HIDDEN: "Secret",
        Cause.CONTENTS: "Pumps3",
        Cause.FURNITURE: "Head",
        Cause.COMMENTS: "Why?",
        Cause.GRAPHICS: "Sales",
    }


def test_a_control_of_contents_is_left_out(tmp_path):
    control = '<sdt><sdtPr><docPartGallery val="Table of Contents"/></sdtPr><sdtContent>{}</sdtContent></sdt>'
    body = control.format("<p><t>Pumps 3</t></p><p><t>Care 4</t></p>") + "<p><t>Pumps</t></p>"
    path = write_zip(tmp_path / "a.docx", {"word/document.xml": part(body)})
    assert texts_of(read_paragraphs(path)) == ["Pumps"]
