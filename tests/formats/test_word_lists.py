"""Dictionaries of two words a line, in which a later line has more."""

import pytest

from alignlib.errors import InputError
from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.options import Reading
from benchmarks.common import write_lines


def last_entry(tmp_path, line):
    file = write_lines(tmp_path / "words.txt", [*["house Haus"] * 300, "", line])
    return [entry for table in read_dictionary(file, Reading()) for entry in table.to_pylist()][-1]


def test_a_tab_parts_a_longer_entry(tmp_path):
    assert last_entry(tmp_path, "ice cream\tEis") == {"source": "ice cream", "target": "Eis"}


def test_a_longer_entry_without_one_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 302: expected two words, but found 'ice cream Eis'"):
        last_entry(tmp_path, "ice cream Eis")
