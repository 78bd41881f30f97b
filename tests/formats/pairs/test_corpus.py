"""A file that changes after its corpus was opened is never taken for the one that was."""

import pytest

from alignlib.errors import ChangedError
from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading
from benchmarks.common import write_lines

CHANGED = "changed while it was being read"


@pytest.fixture
def file(tmp_path):
    return write_lines(tmp_path / "a.txt", ["a ||| b"])


def test_a_change_before_reading_is_refused_before_any_row_is_given(file):
    batches = Corpus.open([file], Reading()).batches()
    write_lines(file, ["a ||| b", "c ||| d"])
    with pytest.raises(ChangedError, match=CHANGED):
        next(batches)


def test_a_change_while_reading_is_refused_at_the_end(file):
    batches = Corpus.open([file], Reading()).batches()
    next(batches)
    write_lines(file, ["a ||| b", "c ||| d"])
    with pytest.raises(ChangedError, match=CHANGED):
        list(batches)
