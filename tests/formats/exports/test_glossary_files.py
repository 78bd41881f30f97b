"""A glossary of two entries, in each of its files."""

import pyarrow as pa
import pytest
from lxml import etree
from openpyxl import load_workbook

from alignlib.formats.exports.glossary import GLOSSARY, write_glossary

ENTRIES = [
    {"source": "=a", "target": "b", "frequency": 3, "confidence": 0.5, "example_source": "A & b."},
    {"source": "<r>c</r>", "target": "d", "frequency": 1, "note": ""},
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("glossary")
    write_glossary(folder, pa.Table.from_pylist(ENTRIES, GLOSSARY), ("en", None))
    return folder


def test_tsv_has_a_header_and_an_empty_cell_for_each_null(folder):
    header, first, _ = (folder / "glossary.tsv").read_text().splitlines()
    assert header.split("\t") == GLOSSARY.names
    assert first == "'=a\tb\t\t3\t0.5\t\t\t\tA & b.\t"


def test_the_workbook_has_text_as_text_and_numbers_as_numbers(folder):
    sheet = load_workbook(folder / "glossary.xlsx")["glossary"]
    assert list(sheet.iter_rows(max_col=4, values_only=True)) == [
        ("source", "target", "verdict", "frequency"),
        ("=a", "b", None, 3),
        (" <r>c</r>", "d", None, 1),
    ]
    assert sheet["A2"].data_type == "s"


def test_the_workbook_is_ready_for_a_reviewer(folder):
    sheet = load_workbook(folder / "glossary.xlsx")["glossary"]
    (choices,) = sheet.data_validations.dataValidation
    assert (choices.formula1, str(choices.sqref)) == ('"accept,reject"', "C2:C1003")
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("C2", "A1:J3")
    assert sheet["A1"].font.bold


def test_tbx_numbers_its_entries_and_leaves_out_what_is_empty(folder):
    tbx = etree.parse(folder / "glossary.tbx")
    assert tbx.xpath("//termEntry/@id") == ["e1", "e2"]
    assert tbx.xpath("//note/text()") == ["frequency: 3; confidence: 0.5", "frequency: 1"]
    assert tbx.xpath("//langSet/@xml:lang") == ["en", "x-target"] * 2
    assert [example.text for example in tbx.iter("descrip")] == ["A & b."]
