"""The ids and the status of stored results."""

import pyarrow as pa
import pytest

from alignlib.formats.stored.results import id_texts, link_count, pairs_of_results, with_ids

MIXED = {"file": ["a", "b"], "other": [None, None]}


@pytest.mark.parametrize(
    ("columns", "ids"),
    [
        ({}, [4, 5]),
        ({"id": ["a", None], "file": ["a", "b"]}, ["a", None]),
        ({"id": ["a", None], **MIXED}, ["a", "5"]),
        ({"id": [1, None], **MIXED}, [1, None]),
    ],
)
def test_row_numbers_stand_in_where_a_file_has_no_ids(columns, ids):
    assert with_ids(pa.table({"row": [4, 5], **columns}))["id"].to_pylist() == ids


@pytest.mark.parametrize(("value", "text"), [(7, "7"), (2.0, "2.0"), ([1], "[1]")])
def test_an_id_of_any_type_becomes_text_and_a_null_stays(value, text):
    assert id_texts(pa.table({"id": [value, None]})).to_pylist() == [text, None]


def test_pairs_come_back_with_only_the_status_that_a_reader_gave():
    status = ["ok", "empty", "too_long", "no_separator"]
    results = pa.table({"source": ["a"] * 4, "score": [0.5] * 4, "status": status})
    pairs = pairs_of_results(results).to_pydict()
    assert pairs == {"source": ["a"] * 4, "status": [None, None, None, "no_separator"]}


def test_links_are_counted_over_all_rows_or_none():
    results = pa.table({"links": [[1, 2], [], [3]]})
    assert (link_count(results), link_count(results[:0])) == (3, 0)
