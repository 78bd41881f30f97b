"""The histogram and the example pairs that a report takes from a run's rows."""

import json

import numpy as np
import pyarrow as pa
import pytest

from alignlib.engine.local import LocalEngine
from alignlib.pages.report import ShownPair
from alignlib.pipelines.report.sample import Sample, sample_of, sample_table
from tests.pipelines.handmade import result_row, results


def scored(*scores, first_row=0):
    return results(*(result_row(score=score) for score in scores), first_row=first_row)


def levels_of(sample):
    return {level: rows for level, rows in enumerate(sample.histogram.tolist()) if rows}


def ids_of(sample, group):
    return [int(pair.id) for pair in sample.pairs(group)]


def words(count):
    return " ".join("w" * count)


def test_a_level_is_a_twentieth_and_the_top_one_holds_a_full_score():
    sample = sample_table(scored(0.0, 0.04, 0.05, 0.5, 0.96, 1.0, None), 0)
    assert levels_of(sample) == {0: 2, 1: 1, 10: 1, 19: 2}
    assert len(sample.histogram) == 20
    assert ids_of(sample, 10) == [3]


def test_accepted_rows_are_at_the_top_and_uncounted_ones_nowhere():
    counted = np.array([True, True, False, False])
    accepted = np.array([True, False, True, False])
    sample = sample_table(scored(0.1, 0.1, 0.1, 0.1), 0, counted=counted, accepted=accepted)
    assert levels_of(sample) == {2: 1, 19: 1}


def test_the_best_and_the_worst_are_five_rows_that_have_a_score():
    sample = sample_table(scored(0.3, None, 0.0, 0.6, 0.1, 0.5, 0.2), 0)
    assert ids_of(sample, "best") == [3, 5, 0, 6, 4]
    assert ids_of(sample, "worst") == [2, 4, 6, 0, 5]


@pytest.mark.parametrize("side", ["source", "target"])
def test_a_grid_has_up_to_32_tokens_and_those_under_3_come_last(side):
    scores_by_size = {33: 1.0, 2: 0.9, 32: 0.5, 3: 0.0}
    rows = [
        result_row(**{side: words(size)}, id=size, score=score)
        for size, score in scores_by_size.items()
    ]
    assert ids_of(sample_table(results(*rows), 0), "best") == [32, 3, 2]


def test_only_a_pair_for_a_grid_has_its_tokens_and_links():
    sample = sample_table(results(result_row("a b", "x", "1-0", id="p", score=0.5)), 0)
    assert sample.pairs("best") == [ShownPair("p", 0.5, "a b", "x", ["a", "b"], ["x"], {(1, 0): 1})]
    assert sample.pairs(10) == [ShownPair("p", 0.5, "a b", "x", [], [], {})]
    assert sample.pairs("verdict ok") == sample.pairs(10)


def test_sentence_pairs_go_by_their_confidence_and_long_text_is_cut():
    row = {"id": None, "source": "a" * 1001, "target": None, "confidence": 0.25}
    sample = sample_table(pa.Table.from_pylist([row]), 0)
    assert levels_of(sample) == {5: 1}
    assert sample.pairs("best") == [ShownPair("", 0.25, "a" * 1000, "", [], [], {})]


def test_examples_go_by_the_verdicts_if_there_are_any_and_else_by_status():
    table = results(result_row(), result_row(status="empty"))
    assert ids_of(sample_table(table, 0), "verdict empty") == [1]
    judged = sample_table(table, 0, verdicts=np.array(["duplicate", "ok"]))
    assert ids_of(judged, "verdict duplicate") == [0]
    assert ids_of(judged, "verdict empty") == []


def test_a_sample_is_the_same_after_json():
    sample = sample_table(results(result_row(links="0-1 2-0"), result_row(score=0.2)), 3)
    restored = Sample.from_json(json.loads(json.dumps(sample.to_json())))
    assert restored.groups == sample.groups
    assert levels_of(restored) == {4: 1, 18: 1}


@pytest.mark.parametrize("workers", [1, 2])
def test_shards_add_up_to_five_pairs_a_group_and_three_a_level(workers):
    shards = [scored(0.5, 0.5, 0.5, 0.5), scored(0.5, 0.9, 0.5, first_row=4)]
    sample = sample_of(shards, sample_table, LocalEngine(workers))
    assert levels_of(sample) == {10: 6, 18: 1}
    assert ids_of(sample, "best") == [5, 0, 1, 2, 3]
    assert len(sample.pairs(10)) == 3


def test_the_random_pairs_come_from_all_over_a_shard():
    sample = sample_table(scored(*[0.5] * 100), 0)
    assert min(ids_of(sample, "random")) < 50 < max(ids_of(sample, "random"))
