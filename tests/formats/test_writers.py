"""What is exported reads back: exactly from TMX and JSON Lines, and as inert cells from TSV."""

import csv
import io
import json
import re

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from translate.storage.tmx import tmxfile

import alignlib
from alignlib.formats.exports.beads import format_beads, read_beads
from alignlib.formats.exports.jsonl import format_jsonl
from alignlib.formats.exports.naacl import format_naacl, parse_naacl
from alignlib.formats.exports.tmx import format_units, write_tmx
from alignlib.formats.exports.tsv import cell_text, format_tsv
from tests.support import lines_of, links_of, pairs_of

TEXT = st.text("a =+-@'\"<>&]\\\t\n\r\x00\x0c\x85\u2028\ufffeé😀", max_size=8).map("{}z".format)
ROWS = st.lists(st.fixed_dictionaries(dict.fromkeys(("id", "source", "target"), TEXT)), min_size=1)


@pytest.fixture(scope="module")
def aligned():
    model = alignlib.train(["a z", "z"], ["a z", "z"])
    return lambda rows: model.align_table(pa.Table.from_pylist(rows))


@given(ROWS)
def test_tmx(aligned, tmp_path_factory, rows):
    results, file = aligned(rows), tmp_path_factory.getbasetemp() / "written.tmx"
    units, removed = format_units(results, results["id"].combine_chunks(), ("en", "fr"))
    with file.open("wb") as out:
        write_tmx([units], ("en", "fr"), out)
    clean = [
        {name: re.sub("[\x00\ufffe]", "", cell).replace("\x0c", " ") for name, cell in row.items()}
        for row in rows
    ]
    read = tmxfile.parsefile(str(file)).units
    assert [{"id": u.getid(), "source": u.source, "target": u.target} for u in read] == clean
    assert pairs_of(file) == [(row["source"], row["target"]) for row in clean]
    assert removed == sum(
        len(re.findall("[\x00\x0c\ufffe]", row["source"] + row["target"])) for row in rows
    )


@given(ROWS)
def test_json_lines(aligned, rows):
    lines = "\n".join(format_jsonl(aligned(rows)).to_pylist()).splitlines()
    assert [{key: json.loads(line)[key] for key in rows[0]} for line in lines] == rows


@given(ROWS)
def test_tsv(aligned, rows):
    text = "\n".join(format_tsv(aligned(rows)).to_pylist())
    assert len(text.splitlines()) == len(rows)
    for cells, row in zip(csv.reader(io.StringIO(text), delimiter="\t"), rows, strict=True):
        assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells)
        assert cell_text(cells[1]).lstrip("'").split() == row["source"].lstrip("'").split()


POSITIONS = st.integers(0, 40)


@given(
    st.lists(st.dictionaries(st.tuples(POSITIONS, POSITIONS), st.sampled_from("-?")), max_size=4)
)
def test_pharaoh_and_naacl(tmp_path_factory, pairs):
    lines = [" ".join(f"{i}{marks[i, j]}{j}" for i, j in sorted(marks)) for marks in pairs] + [
        "0-0"
    ]
    links = links_of(*lines)
    naacl = format_naacl(links, pa.array(range(len(lines))).to_numpy()).to_pylist()
    assert lines_of(links) == lines_of(parse_naacl(naacl, tmp_path_factory.getbasetemp())) == lines


SIDES = st.lists(POSITIONS, unique=True, max_size=3).map(sorted).map(tuple)


@given(st.lists(st.tuples(SIDES, SIDES)))
def test_beads(tmp_path_factory, beads):
    (file := tmp_path_factory.getbasetemp() / "beads").write_bytes(format_beads(beads))
    assert read_beads(file) == beads
