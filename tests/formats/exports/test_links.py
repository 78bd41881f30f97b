"""Links and beads as lines of text."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

from alignlib.errors import InputError
from alignlib.formats.exports.beads import read_beads
from alignlib.formats.exports.naacl import format_naacl, parse_naacl
from alignlib.formats.exports.pharaoh import parse_pharaoh
from tests.support import lines_of, links_of

FILE = Path("links")


def test_naacl_counts_from_one_and_a_link_to_null_only_adds_its_sentence():
    lines = ["4 0 1", "1 2 3 P 0.5", " ", "1 1 1", "2 1 0", "2 65535 1 p"]
    assert lines_of(parse_naacl(lines, FILE)) == ["0-0 1?2", "65534?0", "", ""]
    assert lines_of(parse_naacl([], FILE)) == []


@pytest.mark.parametrize("line", ["0 1 1", "1 65536 1", "1 1 65536", "1 1"])
def test_a_faulty_naacl_line_is_refused(line):
    with pytest.raises(InputError, match=f"line 2: '{line}'"):
        parse_naacl(["1 1 1", line], FILE)


def test_naacl_is_written_with_the_numbers_of_the_rows():
    lines = format_naacl(links_of("0-1", "2?0"), np.array([4, 9])).to_pylist()
    assert [line.rpartition(" ")[0] for line in lines] == ["5 1 2 S", "10 3 1 P"]


def test_pharaoh_links_are_sorted_and_have_one_mark_for_possible():
    assert lines_of(links_of("65535-65535 1p0 0P2", "")) == ["0?2 1?0 65535-65535", ""]


@pytest.mark.parametrize("link", ["65536-0", "0-65536", "1:2"])
def test_a_faulty_pharaoh_link_is_refused_with_its_line(link):
    with pytest.raises(InputError, match=f"line 12: '{link}'"):
        parse_pharaoh(pa.array(["0-0 0-0", f"1-1 {link}"]), FILE, lines_before=10)


def test_beads_may_be_unsorted_and_scored_but_nothing_else(tmp_path):
    path = tmp_path / "beads"
    path.write_text("[1, 0]:[]:0.5\n \n")
    assert read_beads(path) == [((0, 1), ())]
    path.write_text("[0]:[0]\n0-0\n")
    with pytest.raises(InputError, match="line 2: '0-0' is not a bead"):
        read_beads(path)
