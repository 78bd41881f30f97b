"""What translation tools and spreadsheets write beside the text reaches the memory."""

import re
from datetime import datetime

import openpyxl
import pytest

from tests.support import pairs_of, rows_of, tsv_of

SIDES = "<source>The boat.</source><target>Das Boot.</target>"


def xliff_1(body, header=""):
    return (
        '<xliff version="1.2"><file source-language="en" target-language="de">'
        f"<header>{header}</header><body>{body}</body></file></xliff>"
    )


def xliff_2(target):
    return (
        '<xliff version="2.0" srcLang="en" trgLang="de"><file id="f"><unit id="1"><segment>'
        f"<source>The boat.</source><target>{target}</target></segment></unit></file></xliff>"
    )


@pytest.fixture
def memory_of(cli, tmp_path):
    def run(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        done = cli("memory", tmp_path / name, "--no-glossary", "-o", tmp_path / "run")
        assert done.status == 0, done.err
        return (tmp_path / "run" / "memory.tmx").read_text("utf-8")

    return run


@pytest.mark.parametrize(
    ("date", "in_tmx"),
    [
        ("2024-06-11T10:00:00+02:00", ["20240611T080000Z"]),
        ("2024-06-11T10:00:00", ["20240611T100000Z"]),
        ("06/11/2024 10:00:00", ["20240611T100000Z"]),
        ("1718100000000", ["20240611T100000Z"]),
        ("last Tuesday", []),
    ],
)
def test_the_date_of_a_phase_becomes_utc(memory_of, date, in_tmx):
    phase = f'<phase-group><phase phase-name="edit" date="{date}"/></phase-group>'
    unit = SIDES.replace("<target>", '<target phase-name="edit">')
    memory = memory_of("in.xlf", xliff_1(f'<trans-unit id="1">{unit}</trans-unit>', phase))
    assert re.findall('<tu [^>]*date="(.*?)"', memory) == in_tmx


def test_contexts_become_properties(memory_of):
    context = '<context-group><context context-type="x-screen">Harbour</context></context-group>'
    memory = memory_of("in.xlf", xliff_1(f'<trans-unit id="1">{SIDES}{context}</trans-unit>'))
    assert '<prop type="x-screen">Harbour</prop>' in memory


def test_an_unconfirmed_segment_is_a_draft(memory_of, tmp_path):
    units = (
        f'<trans-unit xmlns:m="http://www.memsource.com/mxlf/2.0" id="{confirmed}" '
        f'm:confirmed="{confirmed}">{SIDES}</trans-unit>'
        for confirmed in (0, 1)
    )
    memory_of("in.mxliff", xliff_1("".join(units)))
    assert [row["state"] for row in rows_of(tmp_path / "run")] == ["draft", "translated"]
    assert [row["reason"] for row in tsv_of(tmp_path / "run" / "rejected.tsv")] == ["unapproved"]


@pytest.mark.parametrize(
    ("target", "text"),
    [
        ('Das <sm id="d" type="ctr:deletion"/>alte <em startRef="d"/>Boot.', "Das Boot."),
        ('Das <sm id="t" type="term"/>Boot<em startRef="t"/>.', "Das Boot."),
        ('Das<cp hex="001F"/> Boot<cp hex="FFFE"/><cp hex="none"/>.', "Das\x1f Boot."),
    ],
)
def test_markers_and_code_points_of_xliff_2(tmp_path, target, text):
    (tmp_path / "in.xlf").write_text(xliff_2(target))
    assert pairs_of(tmp_path / "in.xlf") == [("The boat.", text)]


def test_the_plural_rule_says_which_form_is_the_singular(tmp_path):
    catalogue = r"""msgid ""
msgstr "Content-Type: text/plain; charset=UTF-8\nPlural-Forms: nplurals=3; plural=n<2 ? n : 2;\n"

msgid "one boat"
msgid_plural "many boats"
msgstr[0] "keine Boote"
msgstr[1] "ein Boot"
msgstr[2] "viele Boote"
"""
    (tmp_path / "de.po").write_text(catalogue)
    assert pairs_of(tmp_path / "de.po") == [
        ("many boats", "keine Boote"),
        ("one boat", "ein Boot"),
        ("many boats", "viele Boote"),
    ]


def test_cells_that_are_not_text_are_read_as_they_are_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (["en", "de"], [True, "WAHR"], [datetime(2024, 6, 11), "11. Juni 2024"]):
        book.active.append(row)
    book.save(tmp_path / "in.xlsx")
    assert pairs_of(tmp_path / "in.xlsx") == [("TRUE", "WAHR"), ("2024-06-11", "11. Juni 2024")]


def test_a_raw_control_character_in_xml_is_mended(tmp_path, caplog):
    unit = f'<trans-unit id="1">{SIDES.replace("The boat", "The boat" + chr(7))}</trans-unit>'
    (tmp_path / "in.xlf").write_text(xliff_1(unit))
    assert pairs_of(tmp_path / "in.xlf") == [("The boat.", "Das Boot.")]
    assert "mended or left out 1 characters" in caplog.text


def test_a_catalogue_is_read_in_the_encoding_that_it_declares(tmp_path):
    header = r'msgstr "Content-Type: text/plain; charset=ISO-8859-2\n"'
    catalogue = f'msgid ""\n{header}\n\nmsgid "boat"\nmsgstr "łódź"\n'
    (tmp_path / "pl.po").write_bytes(catalogue.encode("iso-8859-2"))
    assert pairs_of(tmp_path / "pl.po") == [("boat", "łódź")]
