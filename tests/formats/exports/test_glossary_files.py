"""A glossary of two entries, in each of its files."""

import shutil
import subprocess
from pathlib import Path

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


def test_an_empty_tbx_has_the_entry_that_the_standard_requires(tmp_path):
    write_glossary(tmp_path, GLOSSARY.empty_table(), ("en", "de"))
    terms = etree.parse(tmp_path / "glossary.tbx").xpath("//body/termEntry/langSet/tig/term")
    assert [term.text for term in terms] == [None]


OMEGAT = Path("/usr/share/omegat")
LIST_ENTRIES = """class ListEntries {
  public static void main(String[] files) throws Exception {
    var out = new java.io.PrintStream(System.out, true, "UTF-8");
    for (var entry : org.omegat.gui.glossary.GlossaryReaderTSV.read(new java.io.File(files[0]), false))
      out.println(entry.getSrcText() + "=" + entry.getLocText());
  }
}"""


@pytest.mark.skipif(
    not (OMEGAT.is_dir() and shutil.which("javac")), reason="needs OmegaT and a JDK"
)
def test_omegat_reads_its_file(tmp_path):
    entries = [{"source": 'a "b"', "target": "Größe"}, {"source": "file", "target": "ファイル"}]
    write_glossary(tmp_path, pa.Table.from_pylist(entries, GLOSSARY), ("en", None))
    (tmp_path / "ListEntries.java").write_text(LIST_ENTRIES)
    command = ["java", "-cp", OMEGAT / "OmegaT.jar", "ListEntries.java", "glossary.utf8"]
    done = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert done.stdout.decode().splitlines() == ['a "b"=Größe', "file=ファイル"]
