"""Comparing the text of new inputs with the stored rows of an entry whose file is missed."""

from functools import partial

import pyarrow as pa
import pytest

from alignlib.errors import InputError
from alignlib.formats.files import write_table
from alignlib.runs.identity import Hint, Survey
from alignlib.runs.ledger import Entry
from alignlib.runs.sources import Passage
from alignlib.runs.stored_text import StoredText
from alignlib.runs.survey import Missed, survey
from tests.pipelines.handmade import work_in
from tests.runs.ledgers import found_at, overlap


def pairs(*numbers):
    return [(f"source {number}", f"target {number}") for number in numbers]


def table_of(rows):
    return pa.table(list(zip(*rows, strict=True)), ["source", "target"])


def passages(rows):
    """Give a passage for each row. None stands for a file that cannot be read."""
    if rows is None:
        raise InputError("damaged")
    return (Passage(1, pa.array(row), table_of([row])) for row in rows)


@pytest.fixture
def compare(tmp_path):
    """Surveys inputs against the entry `old`, whose rows lie between two of other entries."""

    def compare(stored, *inputs, is_hinted=False, recut=(), sketch=None):
        rows = table_of([*pairs(-1), *stored, *pairs(-2)])
        write_table(tmp_path / "shard.parquet", rows.append_column("row", [range(len(rows))]))
        entry = Entry(first_row=1, rows=len(stored), sketch=sketch)
        text = StoredText.of(entry, [tmp_path / "shard.parquet"], [0])
        readers = {
            found_at(f"/in/{number}").input: partial(passages, rows)
            for number, rows in enumerate(inputs)
        }
        hints = dict.fromkeys(readers, {"old": Hint.PATH} if is_hinted else {})
        return survey(readers, hints, {"old": Missed(entry, text)}, recut, work_in(tmp_path))

    return compare


def overlap_in(surveyed):
    (only,) = surveyed.inputs.values()
    return only.overlaps.get("old")


@pytest.mark.parametrize(
    ("new", "shared"),
    [
        (pairs(1, 2, 3, 4), overlap(1, 0.5, has_all=True, has_a_side=True, starts_alike=True)),
        (pairs(3, 2, 1, 4), overlap(1, 0.5, has_all=True, has_a_side=True)),
        (pairs(1, 1, 3, -1), overlap(0.5, 0.5, starts_alike=True)),
        ([("x", "target 1"), ("y", "target 2")], overlap(0.5, 0.5, has_a_side=True)),
        ([("SOURCE 1", "target 1"), *pairs(2)], overlap(1, 1, has_a_side=True, starts_alike=True)),
        ([("source 1", "target 2"), ("source 2", "target 1")], overlap(1, 1, False, True, True)),
        ([("source  1 ", "target 1"), *pairs(2)], overlap(1, 1, True, True, True)),
    ],
)
def test_texts_are_shared_in_any_case_but_pairs_only_as_they_are_written(compare, new, shared):
    assert overlap_in(compare(pairs(1, 2), new)) == shared


def test_an_unrelated_input_is_counted_and_compared_only_if_it_is_hinted_at(compare):
    (unrelated,) = compare(pairs(1, 2), pairs(3, 4, 5)).inputs.values()
    assert (unrelated.rows, unrelated.overlaps) == (3, {})
    assert overlap_in(compare(pairs(1, 2), pairs(3), is_hinted=True)) == overlap()


def test_a_row_with_one_side_is_no_pair_and_an_entry_with_no_text_is_in_no_input(compare):
    assert overlap_in(compare([("alone", ""), *pairs(1)], [("alone", "allein"), *pairs(1)])).has_all
    assert overlap_in(compare([("", "")], pairs(1), is_hinted=True)) == overlap()


def test_texts_that_corrections_have_cut_need_stand_in_no_file(compare):
    new = [("whole", "target 2"), *pairs(1)]
    assert not overlap_in(compare(pairs(1, 2), new)).has_all
    assert overlap_in(compare(pairs(1, 2), new, recut=["source 2"])).has_all


def test_a_sketch_has_four_keys_of_each_side_and_is_made_once(compare):
    assert len(bytes.fromhex(compare(pairs(*range(9)), pairs(1)).sketches["old"])) == 2 * 4 * 8
    assert compare(pairs(1), pairs(1), sketch="00" * 8).sketches == {"old": "00" * 8}
    assert compare(pairs(1)) == Survey()


@pytest.mark.parametrize(
    ("stored", "inputs", "split"),
    [
        (pairs(1, 2, 3, 4, 5), [pairs(1, 2, 3), pairs(4, 5)], ["old"]),
        (pairs(1, 2, 3, 4), [pairs(1, 2), pairs(3, 4)], []),
        (pairs(1, 2, 3, 4, 5), [pairs(1, 2, 3, 4, 5), pairs(1)], []),
        (pairs(1, 2, 3, 4, 5), [pairs(1, 2, 3), pairs(4, 5), None], []),
    ],
)
def test_five_rows_or_more_are_split_if_only_several_readable_inputs_have_them_all(
    compare, stored, inputs, split
):
    surveyed = compare(stored, *inputs)
    assert (surveyed.split, surveyed.scattered) == (split, [])


def test_an_entry_is_scattered_if_most_but_not_all_of_it_is_in_small_parts(compare):
    surveyed = compare(pairs(1, 2, 3, 4, 5), pairs(1, 2), pairs(3, 4))
    assert (surveyed.split, surveyed.scattered) == ([], ["old"])


def test_an_input_that_cannot_be_read_keeps_its_fault(compare):
    (unreadable,) = compare(pairs(1), None).inputs.values()
    assert unreadable.fault == "damaged"
