"""JSON and JSON Lines as rows of pairs."""

import json

import pytest

from alignlib.errors import InputError
from alignlib.formats.pairs.json_arrays import read_json
from alignlib.formats.pairs.jsonl import read_jsonl
from tests.formats.pairs.support import pairs_in, read_with, rows_in

PAIR = {"source": "a", "target": "b"}


@pytest.fixture
def read_lines(tmp_path):
    def batches(*rows):
        return read_with(read_jsonl, tmp_path / "a.jsonl", "\n".join(map(json.dumps, rows)))

    return batches


@pytest.fixture
def read(tmp_path):
    def batches(values, **flags):
        return read_with(read_json, tmp_path / "a.json", json.dumps(values), **flags)

    return batches


def nested(depth):
    return json.loads("[" * depth + "]" * depth)


def test_an_inner_object_gives_columns_and_other_values_stay_json(read_lines):
    (row,) = rows_in(read_lines({**PAIR, "id": {"n": 1}, "about": {"tags": ["é"], "by": None}}))
    assert row == {**PAIR, "id": '{"n": 1}', "about.tags": '["é"]', "about.by": None}


@pytest.mark.parametrize(
    ("rows", "last_pair"),
    [
        ([{"left": None, "right": "x"}, {"left": "a", "right": None}], ("a", None)),
        ([{"right": "x"}, {"right": "x"}, {"left": "a", "right": "b"}], ("a", "b")),
        ([{"right": "x", "n": 1}, {"left": "a", "right": "b", "n": 1}], ("a", "b")),
        ([{"right": "x", "left": "x", "n": 1}, *[{"left": "a", "right": "b"}] * 2], ("a", "b")),
    ],
)
def test_the_usual_row_gives_the_order_of_unnamed_sides(read_lines, rows, last_pair):
    assert pairs_in(read_lines(*rows))[-1] == last_pair


def test_numbered_ids_do_not_pass_for_indonesian(read_lines):
    assert pairs_in(read_lines({"en": "a", "id": "b"})) == [("a", "b")]
    with pytest.raises(InputError, match="beside the ids"):
        read_lines({"en": "a", "id": "7"})


def test_late_keys_with_a_value_are_named_ten_times_at_most(read_lines, caplog):
    late = [{**PAIR, f"key{number}": 1} for number in range(11)]
    read_lines(*[PAIR] * 1000, {**PAIR, "empty": None}, *late)
    assert "line 1002: left out 'key0';" in caplog.messages[0]
    assert "'key9' and any further new keys" in caplog.messages[-1]


def test_blank_lines_are_skipped_and_a_raw_tab_is_taken(tmp_path):
    text = ' \n{"source": "a\tb", "target": "\\ud83d\\ude00"}'
    assert pairs_in(read_with(read_jsonl, tmp_path / "a.jsonl", text)) == [("a\tb", "😀")]
    assert read_with(read_jsonl, tmp_path / "a.jsonl", " \n") == []


@pytest.mark.parametrize(("row", "message"), [([], "expected {"), ({"a": "\ud800"}, "half of")])
def test_a_line_that_is_no_object_of_text_is_refused(read_lines, row, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        read_lines(PAIR, row)


def test_a_row_may_be_nested_256_deep(read_lines, read):
    for read_row in (read_lines, lambda row: read([row])):
        assert pairs_in(read_row({**PAIR, "deep": nested(255), "flat": []})) == [("a", "b")]
        with pytest.raises(InputError, match="nested over 256"):
            read_row({**PAIR, "deep": nested(256)})


@pytest.mark.parametrize(
    ("values", "pairs"),
    [
        ([], []),
        ([["a", "b"]], [("a", "b")]),
        ({"long": [["x", "y"]] * 2, "named": [PAIR]}, [("a", "b")]),
        ({"long": [["x", "y"]] * 2, "named": [{"en": "a", "fr": "b"}]}, [("a", "b")]),
        ({"short": [{"en": "x", "note": "y"}], "long": [["a", "b"]] * 2}, [("a", "b")] * 2),
        ({"half": [{"source": "x"}], "whole": [PAIR]}, [("a", "b")]),
    ],
)
def test_an_array_that_names_its_sides_leads_or_else_the_longest(read, values, pairs):
    assert pairs_in(read(values)) == pairs


def test_only_the_keys_of_arrays_with_pairs_are_carried(read, caplog):
    values = {"about": {"by": [{"name": "x"}]}, "one": [PAIR], "two": [{**PAIR, "n": 1}], "no": []}
    assert rows_in(read(values)) == [{**PAIR, "n": None}, {**PAIR, "n": "1"}]
    assert caplog.messages[0].endswith(
        "an array with no pairs of 'source' and 'target': 'about.by'"
    )


@pytest.mark.parametrize(("count", "end"), [(10, "'8', '9'"), (12, "'8', '9' and 2 more")])
def test_ten_other_arrays_are_named(read, caplog, count, end):
    read({"pairs": [PAIR], **{number: [1] for number in range(count)}})
    assert caplog.messages[0].endswith(end)


def test_a_limit_does_not_stop_the_search_at_a_long_array_of_other_things(read):
    assert pairs_in(read({"other": [{"n": 1}] * 1001, "pairs": [PAIR]}, limit=1)) == [("a", "b")]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (PAIR, "no array of sentence pairs"),
        (["a", "b"], "json, item 1: expected an object"),
        ([PAIR, 1, 2], "item 2: expected an object"),
        ({"numbers": [1], "rows": [{"text": "a"}]}, "array 'rows': give --source-column"),
    ],
)
def test_json_without_pairs_is_refused(read, values, message):
    with pytest.raises(InputError, match=message):
        read(values)
