"""The header of a table, and its rows that do not fit."""

import pytest

from alignlib.errors import InputError
from alignlib.formats.pairs.sheet import find_header, read_rows
from alignlib.formats.pairs.tsv import read_tsv
from alignlib.formats.pairs.word_table import read_word_table
from alignlib.options import Reading
from tests.formats.documents.support import write_zip
from tests.formats.pairs.support import pairs_in, read_with, rows_in


def cells_of(text):
    return [row.split(",") for row in text.split("/")]


def read(text, is_ragged=False, **flags):
    return list(read_rows(enumerate(cells_of(text), 1), "table", Reading(**flags), is_ragged))


@pytest.mark.parametrize(
    ("text", "flags", "position"),
    [
        ("a,b/source,target", {}, 1),
        ("source,target", {"header": False}, None),
        ("a,b/left,right", {"source_column": "Left", "target_column": "2"}, 1),
        ("left,right", {"source_column": "left", "target_column": "other"}, None),
        ("Title, /en,fr", {}, 1),
        ("a,b/en,fr", {}, None),
        ("id,text", {}, 0),
        ("id,text,note", {}, None),
        ("id,note", {}, None),
        ("key,text", {}, None),
        ("id,en,note", {}, 0),
        ("en,note", {}, None),
        ("en,a b c", {"source_lang": "en"}, 0),
        ("en,a b c d", {"source_lang": "en"}, None),
        ("en,Note.", {"source_lang": "en"}, None),
        ("en,note", {"source_lang": "fr"}, None),
        ("ast,gsw", {"source_lang": "ast", "target_lang": "gsw"}, 0),
        ("Title/left,right", {"header": True}, 1),
    ],
)
def test_the_header_is_the_row_that_names_the_sides(text, flags, position):
    assert find_header(cells_of(text), Reading(**flags)) == position


@pytest.mark.parametrize(
    ("text", "flags", "pair"),
    [
        ("1.5,a,b", {}, ("a", "b")),
        ("1,b", {}, ("1", "b")),
        ("1,e,b", {}, ("e", "b")),
        ("a,,b", {"source_column": "3"}, ("b", "a")),
        (",en,fr/,a,b", {"source_column": "3"}, ("b", "a")),
        ("2,1/a,b", {"source_column": "1", "header": True}, ("b", "a")),
        ("1,a,b", {"source_lang": "en", "target_lang": "fr"}, ("a", "b")),
    ],
)
def test_columns_of_numbers_and_empty_ones_are_passed_over(text, flags, pair):
    assert pairs_in(read(text, **flags)) == [pair]


def test_every_column_with_text_gets_a_distinct_name():
    (row,) = rows_in(read("source,target,note,note,,/a,b,c,d,e,"))
    assert list(row) == ["source", "target", "note", "note_4", "column_5", "status"]


@pytest.mark.parametrize(
    ("row", "is_ragged", "expected"),
    [
        ("a", False, ("a", None, "missing_cells")),
        ("a,b", False, ("a", "b", None)),
        ("a,b,c, ", False, ("a", "b", None)),
        ("a,b,c,d", False, ("a\tb\tc\td", None, "extra_cells")),
        ("a", True, ("a", None, None)),
        ("a,b,c,d", True, ("a", "b", None)),
    ],
)
def test_a_row_that_does_not_fit_is_marked_unless_rows_may_be_ragged(row, is_ragged, expected):
    (found,) = rows_in(read(f"source,target,note/{row}", is_ragged))
    assert (found["source"], found["target"], found["status"]) == expected


def test_a_column_that_is_left_out_is_reported_once(caplog):
    read("source,target/a,b, /a,b,c/a,b,c", is_ragged=True)
    (message,) = caplog.messages
    assert "line 3: column 3 is left out" in message


@pytest.mark.parametrize(
    ("first", "later", "header", "warns"),
    [
        ("old words,new", "a b c d", None, True),
        ("old words,new", "a b c d", False, False),
        ("old words,new", "a b c", None, False),
        ("some old words,new", "a b c d", None, False),
        ("Old.,New.", "a b c d", None, False),
    ],
)
def test_labels_above_sentences_get_a_warning(caplog, first, later, header, warns):
    read(f"{first}/{later},x/{later},x", header=header)
    assert ("line 1 looks like a header" in caplog.text) is warns


def test_a_table_of_one_column_is_refused():
    with pytest.raises(InputError, match="line 1: expected a source and a target"):
        read("a/b")


@pytest.mark.parametrize(
    ("text", "flags", "pairs"),
    [
        (" \n", {}, []),
        ("a\tb\n\t\nc\td", {}, [("a", "b"), ("c", "d")]),
        ("Title\nsource\ttarget\na\tb", {}, [("a", "b")]),
        ('"a"\t"b"', {}, [("a", "b")]),
        ("a\tb;c", {"delimiter": ";"}, [("a\tb", "c")]),
    ],
)
def test_tsv_gives_its_filled_rows_below_the_header(tmp_path, text, flags, pairs):
    assert pairs_in(read_with(read_tsv, tmp_path / "a.tsv", text, **flags)) == pairs


def test_late_quotes_and_a_late_column_of_tsv_are_noticed(tmp_path, caplog):
    start = "a\t\tb\n" * 200
    batches = read_with(read_tsv, tmp_path / "a.tsv", start + '"c ""d"""\t\te')
    assert pairs_in(batches)[-1] == ('c "d"', "e")
    read_with(read_tsv, tmp_path / "a.tsv", start + "c\td\te")
    assert "line 201: column 2 is left out" in caplog.text


def word_row(*cells, properties=""):
    content = "".join(
        f"<tc>{cell if '<' in cell else f'<p><t>{cell}</t></p>'}</tc>" for cell in cells
    )
    return f"<tr>{properties}{content}</tr>"


def read_word(tmp_path, *rows):
    path = write_zip(tmp_path / "a.docx", {"word/document.xml": f"<tbl>{''.join(rows)}</tbl>"})
    return pairs_in(read_word_table(path, Reading()))


def test_a_word_table_keeps_to_its_grid_and_drops_a_repeated_header(tmp_path):
    header = word_row("note", "en", "fr")
    merged = word_row('<tcPr><gridSpan val="2"/></tcPr><p><t>x</t></p>', "c")
    set_in = word_row("d", "e", properties='<trPr><gridBefore val="1"/></trPr>')
    plain = word_row("x", "<p><t>a</t></p><p><t>a</t></p>", "b")
    pairs = read_word(tmp_path, header, plain, word_row("", ""), header, merged, set_in)
    assert pairs == [("a\na", "b"), ("", "c"), ("d", "e")]


def test_a_first_row_of_a_word_table_that_is_no_header_may_recur(tmp_path):
    assert read_word(tmp_path, word_row("a", "b"), word_row("a", "b")) == [("a", "b")] * 2


@pytest.mark.parametrize(("row", "status"), [("c", "missing_cells"), ("c\td\te", "extra_cells")])
def test_a_line_of_tsv_with_another_width_is_marked(tmp_path, row, status):
    rows = rows_in(read_with(read_tsv, tmp_path / "a.tsv", f"a\tb\n{row}\na\tb"))
    assert [each["status"] for each in rows] == [None, status, None]
