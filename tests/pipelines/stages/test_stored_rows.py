"""Reading a run's rows with their verdicts, and carrying its rows over into the next run."""

from dataclasses import replace

import pyarrow as pa
import pytest

from alignlib.errors import InputError
from alignlib.formats.files import read_table
from alignlib.pipelines.stages.judged_rows import LinkedShard, judged_tables
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.pipelines.stages.stored_rows import StoredRows
from alignlib.runs.ledger import Entry, Ledger
from alignlib.runs.plan import ModelSource, Plan
from alignlib.runs.run import Run
from tests.pipelines.handmade import (
    AT_SPACES,
    finished_run,
    manifest,
    result_row,
    results,
    work_in,
)


def test_a_shards_rows_count_by_their_verdicts_or_else_by_their_status(tmp_path):
    rows = results(result_row(), result_row(), result_row(status="empty"))
    verdicts = pa.table({"verdict": ["copy", "ok", "empty"]})
    run = finished_run(tmp_path, "memory", links=[rows], verdicts=[verdicts])
    assert LinkedShard(*run.links()).read(["row"]).to_pydict() == {"row": [0, 1]}
    judged = LinkedShard(*run.links(), *run.shards("verdicts"))
    assert judged.read(["row"]).to_pydict() == {"row": [1]}


def test_a_users_column_makes_way_for_the_verdicts(tmp_path):
    rows = results(result_row(verdict="mine", input_verdict="older"))
    run = finished_run(tmp_path, "memory", links=[rows], verdicts=[pa.table({"verdict": ["copy"]})])
    (row,) = next(judged_tables(run)).to_pylist()
    names = "verdict", "input_verdict", "input_input_verdict"
    assert [row[name] for name in names] == ["copy", "older", "mine"]
    assert next(judged_tables(run, ["row"])).column_names == ["row"]


def test_a_memory_with_no_files_of_verdicts_has_them_in_its_rejected_rows(tmp_path):
    shards = [results(result_row(), result_row(), first_row=first) for first in (0, 2)]
    run = finished_run(tmp_path, "memory", links=shards)
    lines = [
        "reason\torigin\tid\tscore\n",
        "copy\tcorpus.txt:2\t1\t1\n",
        "low\tcorpus.txt:3\t2\t0\n",
    ]
    (tmp_path / "rejected.tsv").write_text("".join(lines))
    verdicts = [table["verdict"].to_pylist() for table in judged_tables(run)]
    assert verdicts == [["ok", "copy"], ["low", "ok"]]
    (tmp_path / "rejected.tsv").write_text("".join([lines[0], lines[2], lines[1]]))
    with pytest.raises(InputError, match="has been changed"):
        list(judged_tables(run))


ENTRIES = {"a": Entry(0, 2), "b": Entry(2, 1), "c": Entry(3, 1), "d": Entry(4, 1)}
APART = [range(0, 1), range(1, 2), range(2, 3)]
NEW_COUNTS = {"rows": 3, "pairs": 2, "cells": 5, "links": 7, "shards": 1}
NEW_SKIPPED = {"skipped": {"empty": {"rows": 1, "first": ["new, line 3"]}}}


@pytest.fixture
def stored_rows(tmp_path):
    """Of a run with the shards `a a`, `b c` and `d`. The second row of `a` is skipped."""

    def stored_rows(staying, groups=APART):
        shards = [
            results(result_row(), result_row(target="", links="", status="empty")),
            results(result_row(links="0-0 1-1", note=1), result_row(note=2), first_row=2),
            results(result_row(note="text"), first_row=4),
        ]
        counts = {"pairs": 4, "links": 5, "skipped": {"empty": {"rows": 1, "first": []}}}
        made = finished_run(tmp_path, counts=counts, links=shards).manifest
        earlier = replace(made, ledger=Ledger(ENTRIES, 5), shard_starts=[0, 2, 4])
        ledger = Ledger({name: ENTRIES[name] for name in staying}, 5)
        plan = Plan({}, "", {}, ledger, ModelSource.STORED, earlier, keeps_rows=True, shards=groups)
        return StoredRows.of(Run(tmp_path, "run", plan, work_in(tmp_path), [], 0), ledger)

    return stored_rows


def carry_over(stored):
    return stored.carry_over(manifest(counts=NEW_COUNTS | NEW_SKIPPED, shard_starts=[5]))


def test_only_a_shard_that_loses_rows_is_written_again(stored_rows):
    stored = stored_rows("acd")
    whole = carry_over(stored)
    assert stored.untouched == [0, 2]
    assert [read_table(file)["row"].to_pylist() for file in stored.carried] == [[0, 1], [3], [4]]
    assert whole.shard_starts == [0, 2, 4, 5]
    assert whole.counts == {
        "rows": 4 + 3,
        "pairs": 3 + 2,
        "links": 3 + 7,
        "shards": 3 + 1,
        "skipped": {"empty": {"rows": 1 + 1, "first": ["new, line 3"]}},
    }


def test_a_shard_that_gets_another_number_is_written_again(stored_rows):
    stored = stored_rows("bcd", [range(0, 2), range(2, 3)])
    whole = carry_over(stored)
    assert stored.untouched == []
    assert whole.shard_starts == [0, 4, 5]
    assert whole.counts["skipped"]["empty"]["rows"] == 1


def test_a_column_whose_type_differs_between_merged_shards_becomes_text(stored_rows, caplog):
    stored = stored_rows("abcd", [range(0, 3)])
    carry_over(stored)
    assert read_table(*stored.carried)["note"].to_pylist() == [None, None, "1", "2", "text"]
    assert caplog.messages == ["the column 'note' differs in type between files, so it is text"]


def test_rows_that_are_dropped_do_not_change_a_columns_type(stored_rows):
    stored = stored_rows("abc", [range(0, 3)])
    carry_over(stored)
    assert read_table(*stored.carried)["note"].to_pylist() == [None, None, 1, 2]


def test_rows_that_are_to_be_aligned_again_come_before_the_new_ones(stored_rows):
    new = Prepared([], AT_SPACES, NEW_COUNTS | NEW_SKIPPED, (None, None), starts=[5])
    whole = stored_rows("ac").before(new)
    assert [shard.read_rows()["row"].to_pylist() for shard in whole.shards] == [[0, 1], [3], []]
    assert whole.starts == [0, 2, 4, 5]
    assert [whole.counts[name] for name in ("rows", "pairs", "cells")] == [3 + 3, 2 + 2, 18 + 5]


def test_some_usable_pair_must_be_left_among_the_stored_and_the_new_rows(stored_rows):
    new = Prepared([], AT_SPACES, NEW_COUNTS | NEW_SKIPPED, (None, None))
    assert stored_rows("").before(new).counts["pairs"] == 2
    with pytest.raises(InputError, match="run: no usable sentence pair"):
        stored_rows("").before(replace(new, counts=new.counts | {"pairs": 0}))


def test_a_reason_that_only_stored_rows_have_is_counted_with_no_places(stored_rows):
    whole = stored_rows("abcd").carry_over(manifest(counts=NEW_COUNTS | {"skipped": {}}))
    assert whole.counts["skipped"] == {"empty": {"rows": 1, "first": []}}
