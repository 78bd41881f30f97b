"""Reading gold links, finding their rows, and scoring links against them."""

from functools import partial

import numpy as np
import pytest

from alignlib.errors import InputError
from alignlib.pipelines.evaluate.job import evaluate
from alignlib.pipelines.stages.gold_fitting import labelled_pairs
from alignlib.pipelines.stages.gold_links import Gold, counts_from_one
from tests.pipelines.handmade import finished_run, pair_table, result_row, results, stored_shards
from tests.support import lines_of, links_of


@pytest.fixture
def written(tmp_path):
    def written(text, name="gold"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("text", "ids", "lines", "first_rows"),
    [
        ("0-0\n\n1-1\n", None, ["0-0", "", "1-1"], 3),
        ("0-0\t1-1\n", None, ["0-0 1-1"], 1),
        ("\n b \t0-0\n\na\t\n", ["b", "a"], ["0-0", ""], None),
    ],
)
def test_gold_is_for_the_first_rows_unless_its_lines_start_with_ids(
    written, text, ids, lines, first_rows
):
    gold = Gold.read(written(text))
    assert (gold.ids, lines_of(gold.links), gold.first_rows) == (ids, lines, first_rows)


@pytest.mark.parametrize(
    ("text", "fault"), [("\n\n", "no gold link"), ("a\t0-0\na \t1-1\n", "an id has two lines")]
)
def test_gold_that_says_nothing_or_two_things_is_refused(written, text, fault):
    with pytest.raises(InputError, match=fault):
        Gold.read(written(text))


SHARDS = [("a ||| x", "b ||| y"), ("c ||| z",), ("a ||| x", "d ||| w")]


def found(gold, shards=SHARDS):
    loaders = [partial(pair_table, *lines) for lines in shards]
    return [(number, places.tolist(), rows) for number, places, rows in gold.find(loaders)]


def test_gold_for_the_first_rows_reads_no_further_than_it_needs():
    gold = Gold("gold", links_of("0-0", "0-0", "0-0"))
    assert found(gold, [*SHARDS[:2], ("no pair",)]) == [(0, [0, 1], [0, 1]), (1, [0], [2])]
    with pytest.raises(InputError, match="for 3 rows, but the corpus has 2"):
        found(gold, SHARDS[:1])


def test_gold_by_text_takes_a_pairs_first_row_and_warns_of_pairs_that_are_gone(caplog):
    texts = [("d", "w"), ("gone", "fort"), ("a", "x")]
    gold = Gold("gold", links_of("0-0", "0-0", "0-0"), texts=texts)
    assert found(gold) == [(0, [0], [2]), (2, [1], [0])]
    assert caplog.messages == ["gold: the corpus no longer has 1 of its pairs"]


@pytest.mark.parametrize(
    "names", [{"ids": ["0", "9"]}, {"texts": [("gone", "fort"), ("lost", "weg")]}]
)
def test_one_missing_id_is_refused_and_so_are_texts_that_are_all_missing(names):
    with pytest.raises(InputError, match="the corpus has no row"):
        found(Gold("gold", links_of("0-0", "0-0"), **names))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("0-0 2-0", "pair 2: the link 2-0 lies outside its 2 by 3 tokens; gold links count"),
        ("0-0 0-3", "the link 0-3 lies outside"),
        ("1-1 2-3", "positions count from 0"),
    ],
)
def test_a_link_beyond_a_sides_last_token_is_refused(line, message):
    with pytest.raises(InputError, match=message):
        Gold("gold", links_of("0-0", line)).within([1], np.array([2]), np.array([3]))


def test_a_row_with_no_tokens_on_a_side_loses_its_gold_links():
    gold = Gold("gold", links_of("5-5", "5-5", "0-0"))
    kept = gold.within([0, 1, 2], np.array([0, 1, 1]), np.array([1, 0, 1]))
    assert lines_of(kept) == ["", "", "0-0"]


@pytest.mark.parametrize(
    ("line", "is_so"), [("1-1", True), ("0-1", False), ("1-0", False), ("", False)]
)
def test_links_count_from_one_if_neither_side_has_a_zero(line, is_so):
    assert counts_from_one(links_of(line)) is is_so


def test_labelled_pairs_are_in_the_order_of_the_corpus(tmp_path):
    shards = stored_shards(tmp_path, ["a ||| x", "a b ||| x"], ["a ||| x y"])
    batch, links = labelled_pairs(shards, Gold("gold", links_of("0-1", "1-0"), ids=["2", "1"]))
    assert (batch.rows.tolist(), lines_of(links)) == ([1, 2], ["1-0", "0-1"])


def test_a_run_is_scored_on_the_rows_that_the_gold_names(written, tmp_path):
    first = results(result_row(id="a", links="0-0"), result_row(id="b", links="2-2"))
    second = results(result_row(id="c", links="1-1"), first_row=2)
    run = finished_run(tmp_path / "run", links=[first, second])
    assert evaluate(written("c\t1-1\na\t0-0\n"), run.folder).aer == 0
    with pytest.raises(InputError, match="lies outside"):
        evaluate(written("c\t3-1\n"), run.folder)
    with pytest.raises(InputError, match="needs a run"):
        evaluate(written("c\t1-1\n"), written("1-1\n", "links"))


def test_possible_links_of_the_prediction_count_unless_only_sure_ones_are_asked_for(written):
    files = written("0-0\n"), written("0-0 1?1\n", "links")
    assert evaluate(*files).aer == pytest.approx(1 / 3)
    assert evaluate(*files, sure_only=True).aer == 0


def test_only_a_naacl_file_may_end_before_the_gold(written):
    gold = written("0-0\n0-0\n")
    assert evaluate(gold, written("1 1 1\n", "links")).aer == pytest.approx(1 / 3)
    with pytest.raises(InputError, match="has 1 rows, but"):
        evaluate(gold, written("0-0\n", "links"))


def crossing(first, stop):
    """Give a line of links that share none with themselves once they are shifted by one."""
    return " ".join(f"{place}-{2 * place - first}" for place in range(first, stop)) + "\n"


def test_six_links_are_enough_to_tell_that_gold_counts_from_one(written):
    predicted = written(crossing(0, 6), "links")
    assert evaluate(written(crossing(1, 6)), predicted).aer == 1
    with pytest.raises(InputError, match="positions count from 0"):
        evaluate(written(crossing(1, 7)), predicted)


def test_gold_with_no_zero_stands_if_shifting_it_does_not_help(written):
    assert evaluate(written(crossing(1, 7)), written("0-9\n", "links")).aer == 1
