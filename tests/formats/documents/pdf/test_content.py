"""The characters that a page's operators and fonts give."""

from collections.abc import Mapping

import pytest
from playa.pdftypes import ContentStream

from alignlib.errors import InputError
from alignlib.formats.documents.omissions import Cause
from tests.formats.documents.pdf.support import drawn, shown, stream, write_pdf
from tests.formats.documents.support import left_out_of, read_paragraphs, texts_of

FORM = "/Type/XObject/Subtype/Form/BBox[0 0 800 800]"


@pytest.fixture
def read(tmp_path):
    def texts(content, **parts):
        return texts_of(read_paragraphs(write_pdf(tmp_path / "a.pdf", content, **parts)))

    return texts


def text(operations, font="Plain"):
    return f"BT /{font} 10 Tf 50 400 Td {operations} ET\n"


@pytest.mark.parametrize(
    ("operations", "expected"),
    [
        (r"(a (b) \(c\051 \\) Tj", r"a (b) (c) " + "\\"),
        ("(pu\\\nmp) Tj", "pump"),
        ("<70 75 6D7> Tj", "pump"),
        ("[(pu) -100 (mp) -300 (on)] TJ", "pump on"),
        ("(50% on) Tj % (not this) Tj\n", "50% on"),
        ("0 0 Td <70> Tj 6 0 Td <75> Tj 12 0 Td <6F> Tj (n) Tj", "pu on"),
        ("12 TL (pump) Tj (on) ' 1 0 (now) \"", "pump on now"),
        ("0 -12 TD (pump) Tj T* (on) Tj", "pump on"),
        ("50 Tz (pu) Tj 6 0 Td (mp) Tj", "pump"),
        ("Td 1 Tm (pump) Tj Q EMC /None Do", "pump"),
        ("(pump) Tj BI /W 9 /H 1 ID (x) Tj ( EI ( on) Tj", "pump on"),
    ],
)
def test_each_way_to_show_text(read, operations, expected):
    assert read(text(operations)) == [expected]


@pytest.mark.parametrize(
    ("actual", "expected"), [("(ffi)", "office"), ("<FEFFFB03>", "office"), ("()", "o ce")]
)
def test_the_actual_text_stands_for_its_glyphs(read, actual, expected):
    assert read(text(f"(o) Tj /Span<</ActualText{actual}>>BDC (#) Tj EMC (ce) Tj")) == [expected]


def test_text_in_a_form_is_read_where_the_form_is_drawn(read):
    form = stream(drawn("on", x=0) + "/Form Do", FORM + "/Matrix[1 0 0 1 30 0]")
    content = drawn("pump") + "q 1 0 0 1 50 0 cm /Form Do Q " + drawn("now", x=98)
    assert read(content, resources="/XObject<</Form 100 0 R>>", objects=[form]) == ["pump on now"]


def test_forms_that_multiply_are_refused(read, monkeypatch):
    monkeypatch.setattr("alignlib.formats.documents.pdf.content._MOST_FORM_BYTES", 2**20)
    forms = [
        stream("/Next Do " * 20, f"{FORM}/Resources<</XObject<</Next {101 + depth} 0 R>>>>")
        for depth in range(9)
    ]
    with pytest.raises(InputError, match="page 1 draws too much"):
        read("/Next Do", resources="/XObject<</Next 100 0 R>>", objects=forms)


@pytest.mark.parametrize(
    "content",
    [
        drawn("pump on") + drawn("pump on", 50.3, 400.3),
        "".join(
            drawn(letter, 50 + 6 * k + shift)
            for k, letter in enumerate("pump on")
            for shift in (0, 0.3)
        ),
        drawn("pump on") + drawn("Far", y=100) + drawn("pump on", 50.3),
    ],
)
def test_text_that_is_drawn_twice_is_read_once(read, content):
    assert [each for each in read(content) if each != "Far"] == ["pump on"]


@pytest.mark.parametrize(
    "content",
    [
        text("[(a) -600 (c)] TJ") + drawn("b", 56),
        drawn("a") + drawn("Far", y=100) + drawn("bc", 56),
        drawn("c", 62) + drawn("b", 56) + drawn("a"),
    ],
)
def test_glyphs_are_read_where_they_stand_in_whatever_order_they_are_drawn(read, content):
    assert read(content)[0] == "abc"


def test_what_a_viewer_does_not_show_as_the_text_is_counted(tmp_path):
    content = (
        drawn("Text")
        + drawn("Off", y=-50)
        + f"/OC/Layer BDC {drawn('Answer', y=300)} EMC"
        + f"/Artifact<</Type/Pagination>>BDC {drawn('Head', y=500)} EMC"
    )
    path = write_pdf(
        tmp_path / "a.pdf",
        content,
        resources="/Properties<</Layer 100 0 R>>",
        catalog="/OCProperties<</OCGs[100 0 R]/D<</OFF[100 0 R]>>>>",
        page_entries="/Annots[<</Subtype/Text/Contents(Why?)>><</Subtype/Widget/V(Anna)>>]",
        objects=["<</Type/OCG/Name(Answers)>>"],
    )
    assert texts_of(read_paragraphs(path)) == ["Text"]
    assert set(left_out_of(path)) == {
        (Cause.HIDDEN, "Off"),
        (Cause.HIDDEN, "Answer"),
        (Cause.FURNITURE, "Head"),
        (Cause.COMMENTS, "Why?"),
        (Cause.FIELDS, "Anna"),
    }


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("/f_f_i", "office"),
        ("/uni00660066", "offce"),
        ("/ffi.alt", "office"),
        ("/g17", "o\ufffdce"),
    ],
)
def test_a_glyph_is_known_by_its_name_or_marked_as_unknown(read, names, expected):
    font = f"/Subtype/Type1/BaseFont/Courier/Encoding<</Differences[1{names}]>>"
    assert read(text(r"(o\001ce) Tj", "Other"), font=font) == [expected]


@pytest.mark.parametrize(
    ("operations", "expected"),
    [
        (r"[(h\310) 600 (a) (lt)] TJ", "hält"),
        (r"[(ha) 600 (\310lt)] TJ", "hält"),
        (r"[(na\310) 600 (\365ve)] TJ", "naïve"),
        (r"[(c) 600 (\313a)] TJ", "ça"),
        (r"(a^b) Tj", "a^b"),
    ],
)
def test_an_accent_goes_to_the_letter_that_it_is_drawn_over(read, operations, expected):
    assert read(text(operations)) == [expected]


@pytest.mark.parametrize(
    ("visual", "logical"),
    [
        ("גב א", "א בג"),
        (".ב Windows 10 א", "א Windows 10 ב."),
        ("ב 3.5% 10-12 א", "א 10-12 3.5% ב"),
        ("גג 4.2MB אא", "אא 4.2MB גג"),
        ("ג (ב) א", "א (ב) ג"),
        ("ג )ב( א", "א (ב) ג"),
        ("ד (ab) ג )ב( א", "א (ב) ג (ab) ד"),
        ("ت\u064bب", "ب ت"),
        ("גג Linux (GNU) אא", "אא Linux (GNU) גג"),
        ("ب %50 12-10 ا", "ا 10-12 50% ب"),
        ("\ufefb\ufe91", "بلا"),
        ("بــا", "اب"),
        ("the word םולש is a greeting", "the word שלום is a greeting"),
    ],
)
def test_text_from_right_to_left_is_put_in_the_order_of_reading(read, visual, logical):
    assert read(shown(visual)) == [logical]


@pytest.mark.parametrize(
    ("drawn_order", "typed"),
    [
        ("िकताब िस्थित", "किताब स्थिति"),
        ("किताब स्थिति", "किताब स्थिति"),
        ("น\u0e4d\u0e49า", "น้ำ"),
        ("ท าได้", "ทำได้"),
    ],
)
def test_syllables_are_spelt_as_they_are_typed(read, drawn_order, typed):
    assert read(shown(drawn_order)) == [typed]


def test_vertical_columns_are_read_from_the_right(read):
    font = (
        "/Subtype/Type0/BaseFont/Any/Encoding/Identity-V/ToUnicode/Identity-H"
        "/DescendantFonts[<</Type/Font/Subtype/CIDFontType2/BaseFont/Any>>]"
    )
    first, second = (line.encode("utf-16-be").hex() for line in ("庭は朝七時に", "開きます。"))
    content = text(f"<{first}> Tj -12 0 Td <{second}> Tj", "Other")
    assert read(content, font=font) == ["庭は朝七時に開きます。"]


def test_reading_a_pdf_leaves_the_checks_of_types_sound(read):
    class Settings(dict):
        pass

    read(drawn("pump"))
    assert not isinstance(Settings(), ContentStream)
    assert isinstance(Settings(), Mapping)


def test_a_flawed_table_of_characters_is_read_as_far_as_it_goes(read):
    table = "beginbfrange <01> <02> <0061> <03> <04> [<00660066> <63>] <f0> <ff> <ffff> endbfrange"
    font = "/Subtype/Type1/BaseFont/Courier/ToUnicode 100 0 R/FirstChar 1/Widths[600 600 600 600]"
    assert read(text("<01020304> Tj", "Other"), font=font, objects=[stream(table)]) == ["abffc"]


def test_a_page_that_does_not_unpack_is_named(tmp_path):
    path = write_pdf(tmp_path / "a.pdf", drawn("Text"), "xxnot packed")
    path.write_text(path.read_text().replace("/Length 12", "/Filter/FlateDecode/Length 12"))
    assert left_out_of(path) == [(Cause.DAMAGE, "")]


def test_korean_words_are_parted_by_gaps_on_a_page_with_few_drawn_spaces(read):
    words = shown("암호, 길이") + shown("정책", 88.2) + shown("또는", 102.4)
    assert read(words) == ["암호, 길이 정책 또는"]


def test_arabic_words_are_parted_by_thin_gaps(read):
    assert read(shown("بت") + shown("جد", 63.1)) == ["دج تب"]


def test_spaces_that_other_text_is_drawn_over_part_nothing(read):
    assert read(drawn("a" + " " * 9, 32) + drawn("07/20", 59))[-1] == "07/20"


def test_a_combining_mark_that_takes_no_room_stays_on_the_letter_before(read):
    assert read(shown("chuô\u0303") + shown("i", 74)) == ["chuỗi"]
