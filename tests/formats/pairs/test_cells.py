"""Lines and sheets, cut into cells."""

from collections import Counter
from datetime import datetime

import pytest
from openpyxl import Workbook

from alignlib.errors import InputError
from alignlib.formats.pairs.cells import csv_rows, tsv_rows, usual_width, xlsx_rows


def numbered(text):
    return enumerate(text.split("\n"), 1)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ('"a"\tb', ['"a"', "b"]),
        ('"a"\t"b"\t7', ["a", "b", "7"]),
        ('"a, b"\tc', ["a, b", "c"]),
        ('"a, b"\tc, d', ['"a, b"', "c, d"]),
        ('"a ""b"""\tc', ['a "b"', "c"]),
        ('"a ""b"""\t5" wide', ['"a ""b"""', '5" wide']),
        ('"a\tb', ['"a', "b"]),
    ],
)
def test_quotes_between_tabs_are_text_unless_a_spreadsheet_wrote_them(text, row):
    assert list(tsv_rows(numbered(text))) == [(1, row)]


def test_a_late_cell_is_unquoted_only_if_it_has_doubled_quotes():
    *_, (_, row) = tsv_rows(numbered("a\tb\n" * 200 + '"a"\t"b ""c"""'))
    assert row == ['"a"', 'b "c"']


def test_a_quoted_cell_joins_lines_that_do_not_fit_the_table():
    rows = tsv_rows(numbered('a\t5"\n \n"c\nd"\te\nf\tg'))
    assert list(rows) == [(1, ["a", '5"']), (3, ["c\nd", "e"]), (5, ["f", "g"])]


def test_lines_that_fit_the_table_stay_rows_whatever_their_quotes():
    assert list(tsv_rows(numbered('a\t"b\nc\td"'))) == [(1, ["a", '"b']), (2, ["c", 'd"'])]


@pytest.mark.parametrize(("widths", "usual"), [([3, 2], 2), ([2, 3, 3], 3), ([], 1)])
def test_the_usual_width_is_the_least_of_the_commonest(widths, usual):
    assert usual_width(Counter(widths)) == usual


@pytest.mark.parametrize(
    ("text", "delimiter", "rows"),
    [
        ("a, b;c", None, [(1, ["a, b", "c"])]),
        ("a,b|c\nd|e", None, [(1, ["a,b", "c"]), (2, ["d", "e"])]),
        ('a;"b,c"', None, [(1, ["a", "b,c"])]),
        ("word", None, [(1, ["word"])]),
        ("sep=:\na:b,c", None, [(2, ["a", "b,c"])]),
        ("sep=:\na:b,c", ",", [(2, ["a:b", "c"])]),
        ('"a\tb', "tab", [(1, ['"a', "b"])]),
        ('a, "b\nc"\n , \nd,', ",", [(1, ["a", "b\nc"]), (4, ["d", ""])]),
    ],
)
def test_csv_is_cut_at_the_delimiter_given_hinted_or_fitting(text, delimiter, rows):
    assert list(csv_rows(numbered(text), "table", delimiter)) == rows


@pytest.mark.parametrize(
    ("text", "delimiter", "message"),
    [
        ("a,b;c", None, "cut at ',' or at ';'"),
        ("a,b", ",,", "must be one character"),
        ("a,b", '"', "must be one character"),
        ('a,b\n"c,d', ",", "line 2: a quote is left open"),
    ],
)
def test_unclear_csv_is_refused(text, delimiter, message):
    with pytest.raises(InputError, match=message):
        list(csv_rows(numbered(text), "table", delimiter))


def workbook(path, **sheets):
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_values_of_a_sheet_become_text(tmp_path):
    values = ["a_x000B_b", None, True, 0, "=1+1", datetime(2024, 6, 1), datetime(2024, 6, 1, 8)]
    path = workbook(tmp_path / "a.xlsx", pairs=[[" "], values])
    texts = ["a\x0bb", "", "TRUE", "0", "", "2024-06-01", "2024-06-01 08:00:00"]
    assert list(xlsx_rows(path, None)) == [(2, texts)]


def test_the_first_sheet_with_two_columns_is_read_unless_one_is_named(tmp_path, caplog):
    path = workbook(tmp_path / "a.xlsx", cover=[["Title"]], pairs=[["a", "b"]])
    assert list(xlsx_rows(path, None)) == [(1, ["a", "b"])]
    assert list(xlsx_rows(path, "cover")) == [(1, ["Title"])]
    assert not caplog.messages
    with pytest.raises(InputError, match="no sheet 'x'; it has cover, pairs"):
        list(xlsx_rows(path, "x"))
