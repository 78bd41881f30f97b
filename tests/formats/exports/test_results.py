"""Hand-made results, exported in each format."""

import json
from datetime import date

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from lxml import etree

from alignlib.errors import InputError
from alignlib.formats import units
from alignlib.formats.exports import jsonl, lex, parallel, parquet, tmx, tsv, xliff
from alignlib.formats.exports.base import Export
from alignlib.links import LINK

EN_FR = "en", "fr"


def result(source="a", target="b", links=((0, 0),), unit=None, **more):
    """Make a table of one row. `unit` has the fields that a translation tool gave."""
    linked = [{"source": i, "target": j, "probability": 0.12344, "sure": True} for i, j in links]
    values = {
        "row": 0,
        "id": 0,
        "source": source,
        "target": target,
        "source_tokens": source.split(),
        "target_tokens": target.split(),
        "score": 0.66666,
        "status": "ok",
    }
    table = pa.Table.from_pylist([values | more])
    table = table.append_column("links", pa.array([linked], pa.list_(LINK)))
    return table.append_column("tmx", pa.array([unit], units.TYPE)) if unit else table


@pytest.fixture
def export(tmp_path):
    def output(writer, *tables, languages=EN_FR, **options):
        def origins(table):
            return pa.repeat("a.tsv", len(table))

        writer.export(
            Export(lambda _: iter(tables), origins, languages, tmp_path / "out", **options)
        )
        return tmp_path / "out"

    return output


@pytest.mark.parametrize("writer", [lex, parallel, parquet])
def test_some_formats_cannot_go_to_standard_output(writer):
    with pytest.raises(InputError, match="needs -o"):
        writer.export(Export(lambda _: iter([]), None, EN_FR, None))


@pytest.mark.parametrize(
    ("has_verdicts", "text", "count"), [(False, "a b\nc\n", 1), (True, "a b\n", 2)]
)
def test_parallel_files_have_a_line_for_each_kept_pair(export, caplog, has_verdicts, text, count):
    rows = result("a\nb", verdict="ok"), result("c", verdict="duplicate")
    skipped = result(status="empty", verdict="empty")
    out = export(parallel, *rows, skipped, languages=("eng", None), has_verdicts=has_verdicts)
    assert out.with_suffix(".en").read_text() == text
    assert out.with_suffix(".target").read_text() == "b\n" * text.count("\n")
    assert f"left out {count} skipped or rejected rows" in caplog.messages


def test_lexical_tables_share_out_each_word_and_null(export):
    out = export(lex, result("a c", "y"), result("a", "y"), result("a", "z x", [(0, 1)]))
    forward = ["z NULL 1.0000000", "y a 0.6666667", "x a 0.3333333", "NULL c 1.0000000"]
    backward = ["c NULL 1.0000000", "a x 1.0000000", "a y 1.0000000", "NULL z 1.0000000"]
    assert out.with_suffix(".s2t").read_text().splitlines() == forward
    assert out.with_suffix(".t2s").read_text().splitlines() == backward


def test_parquet_has_all_columns_and_text_where_types_disagree(export):
    tables = result(page=7, count=None), result(page="vii", count=2, note="n")
    assert pq.read_table(
        export(parquet, *tables), columns=["page", "count", "note"]
    ).to_pydict() == {
        "page": ["7", "vii"],
        "count": [None, 2],
        "note": [None, "n"],
    }


def test_json_lines_have_rounded_numbers_and_only_values_that_json_knows(export):
    table = result("é\u2028", odd=[float("nan"), 1.5], raw=b"abc", day=date(2024, 6, 11))
    (line,) = export(jsonl, table).read_text().splitlines()
    row = json.loads(line)
    assert "é" in line
    assert (row["score"], row["links"][0]["probability"]) == (0.6667, 0.1234)
    assert (row["odd"], row["raw"], row["day"]) == ([None, 1.5], "YWJj", "2024-06-11")


@pytest.mark.parametrize(("row_id", "cell"), [(-7, "-7"), ("-7", "'-7")])
def test_tsv_guards_text_but_not_numbers_and_ends_with_the_verdict(export, row_id, cell):
    table = result("=a", id=row_id, verdict="duplicate")
    header, row = export(tsv, table, has_verdicts=True).read_text().splitlines()
    assert header.endswith("\tstatus\tverdict")
    assert row == f"{cell}\t'=a\tb\t'=a\tb\t0-0\t0.1234\t0.6667\tok\tduplicate"


@pytest.mark.parametrize(("cell", "text"), [("'=a", "=a"), ("'a", "'a"), ("a=b", "a=b")])
def test_only_the_apostrophe_before_a_formula_is_undone(cell, text):
    assert tsv.cell_text(cell) == text


def properties(element):
    return {prop.get("type"): prop.text for prop in element.findall("prop")}


@pytest.mark.parametrize(
    ("verdict", "has_verdicts", "more"),
    [("ok", True, {}), ("duplicate", True, {"x-verdict": "duplicate"}), ("mine", False, {})],
)
def test_a_tmx_unit_has_its_score_origin_links_and_rejection(
    export, caplog, verdict, has_verdicts, more
):
    unit = etree.parse(export(tmx, result(verdict=verdict), has_verdicts=has_verdicts)).find(
        ".//tu"
    )
    assert properties(unit) == {"x-score": "0.6667", "x-origin": "a.tsv", "x-links": "0-0", **more}
    assert not caplog.messages


@pytest.mark.parametrize(
    ("unit", "language"),
    [
        ({"source_language": "en"}, None),
        ({"source_language": "en-GB"}, "en-GB"),
        ({"source_language": "de"}, None),
        ({"source_language": "en-GB", "attributes": ' srclang="*all*"'}, "*all*"),
    ],
)
def test_a_tmx_unit_names_its_language_if_that_says_more(export, unit, language):
    assert etree.parse(export(tmx, result(unit=unit))).find(".//tu").get("srclang") == language


@pytest.mark.parametrize(
    ("more", "shown"),
    [
        ({}, {}),
        ({"source_tokens": ["a", "\x01"]}, {"x-tokens": "a \ufffd"}),
        ({"unit": {"source_segment": "a<ph/>"}}, {"x-tokens": "a"}),
    ],
)
def test_tmx_lists_tokens_unless_they_are_the_words_of_a_plain_segment(export, more, shown):
    assert properties(etree.parse(export(tmx, result(**more))).find(".//tuv")) == shown


def test_tmx_says_what_it_left_out_and_that_a_language_is_unknown(export, caplog):
    tables = result("a\x01", "b\x02", row=7, id=None), result(status="empty")
    memory = etree.parse(export(tmx, *tables, languages=("en", None)))
    assert memory.xpath("//@tuid") == ["7"]
    assert "written as en and x-target" in caplog.messages[0]
    assert caplog.messages[1:] == [
        "left out 1 skipped rows",
        "left out 2 characters that XML forbids",
    ]


@pytest.mark.parametrize(
    ("languages", "message"),
    [(("en", "f r"), "not a language code"), (("en", "ENG"), "both are en")],
)
def test_languages_must_be_two_different_codes(languages, message):
    with pytest.raises(InputError, match=message):
        tmx.language_codes(languages)


def test_the_parts_of_a_row_get_distinct_xliff_ids(export):
    table = pa.concat_tables([result(row=7, id="key")] * 3)
    found = etree.parse(export(xliff, table)).iter("{*}trans-unit")
    names = [(unit.get("id"), unit.get("resname")) for unit in found]
    assert names == [("7", "key"), ("7+1", "key"), ("7+2", "key")]


NOTED = {"notes": "<note>n</note><prop>p</prop>"}


@pytest.mark.parametrize(
    ("more", "end"),
    [
        ({"state": "approved"}, '"translated">b</target>'),
        ({"unit": NOTED}, '"translated">b</target><note>n</note>'),
        ({"unit": NOTED, "state": "approved"}, '"final">b</target><note>n</note>'),
    ],
)
def test_xliff_has_the_state_and_notes_that_a_translation_tool_gave(export, more, end):
    assert f"<target state={end}</trans-unit>" in export(xliff, result(**more)).read_text()


@pytest.mark.parametrize(
    ("segment", "content"),
    [
        (
            '<bpt i="1" x="7" type="x-my bold">(</bpt>a<ept i="1" type="bold">)</ept>',
            '<bpt id="7" ctype="x-mybold">(</bpt>a<ept id="7">)</ept>',
        ),
        ("<ph/><ph/>&amp;", '<ph id="ph1"></ph><ph id="ph2"></ph>&amp;'),
        ("<ph/><hi><ph/></hi>", '<ph id="ph1"></ph><g id="hi1"><ph id="ph2"></ph></g>'),
        ("<ut><sub>a</sub></ut>", '<ph id="ut1"><sub>a</sub></ph>'),
        ('<it pos="end">)</it>', '<it id="it1" pos="close">)</it>'),
    ],
)
def test_tmx_codes_become_their_namesakes_in_xliff(export, segment, content):
    out = export(xliff, result(unit={"source_segment": segment}))
    assert f"<source>{content}</source>" in out.read_text()
