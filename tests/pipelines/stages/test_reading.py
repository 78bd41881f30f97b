"""Cutting a corpus into shards, counting its rows, and what the user is told of them."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pytest

from alignlib.errors import InputError
from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading, Tokenizing
from alignlib.pipelines.stages import dealing
from alignlib.pipelines.stages import prepare as preparing
from alignlib.pipelines.stages.corpus_input import CorpusInput, require_apart, require_outside
from alignlib.pipelines.stages.corpus_warnings import (
    report_skipped_rows,
    warn_if_raw,
    warn_of_new_labels,
    warn_of_shift,
)
from alignlib.pipelines.stages.fresh_order import in_fresh_order
from alignlib.pipelines.stages.origins import Origins
from alignlib.pipelines.stages.prepare import Prepared, Start, cut_shards, prepare
from alignlib.pipelines.stages.tokenizing import Tally, tokenize_pairs
from alignlib.runs.ledger import Entry, Ledger
from alignlib.runs.plan import ModelSource, Plan
from alignlib.text.shift import Shift
from alignlib.words.counts import keys_of
from tests.pipelines.handmade import (
    AT_SPACES,
    finished_run,
    manifest,
    pair_table,
    result_row,
    results,
    stored_shards,
    work_in,
)


def corpus_of(folder, text="a ||| x\n", **reading):
    (folder / "in.txt").write_text(text)
    return Corpus.open([folder / "in.txt"], Reading(**reading))


@pytest.mark.parametrize("batch_rows", [1, 2, 5])
@pytest.mark.parametrize(
    ("most_rows", "most_bytes", "shards"),
    [
        (2, 100, [[0, 1], [2, 3], [4]]),
        (5, 100, [[0, 1, 2, 3, 4]]),
        (9, 6, [[0, 1], [2, 3], [4]]),
        (9, 7, [[0, 1, 2], [3, 4]]),
    ],
)
def test_a_shard_ends_with_the_row_that_fills_it(batch_rows, most_rows, most_bytes, shards):
    rows = pa.table({"source": ["é"] * 5, "target": ["x"] * 5})  # of three bytes each
    batches = (rows[first : first + batch_rows] for first in range(0, 5, batch_rows))
    cut = cut_shards(batches, (most_rows, most_bytes))
    assert [shard["row"].to_pylist() for shard in cut] == shards


def test_a_row_is_skipped_if_either_side_is_empty_or_too_long():
    pairs = pair_table(
        "a b ||| x y", "a b c ||| x", "a ||| x y z", "a b c |||", "||| x", "a ||| x."
    )
    tally = Tally.of(tokenize_pairs(pairs, Tokenizing(False, 2)))
    assert (tally.rows, tally.pairs, tally.cells) == (6, 2, 2 * 2 + 1 * 1)
    assert tally.examples == {"too_long": [1, 2], "empty": [3, 4]}


def test_a_status_from_the_reader_wins():
    pairs = pair_table("a |||", "a |||").append_column("status", [["no_separator", None]])
    assert tokenize_pairs(pairs, AT_SPACES).status.to_pylist() == ["no_separator", "empty"]


def test_tallies_add_up_and_keep_the_first_twenty_examples():
    tally = Tally(15, 7, 2, Counter(empty=12), {"empty": list(range(12))})
    examples = {"empty": [*range(12), *range(100, 108)]}
    assert Tally.sum([tally, tally.moved(100)]) == Tally(30, 14, 4, Counter(empty=24), examples)


@pytest.mark.parametrize(
    ("tally", "cause"),
    [(Tally(), "it is empty"), (Tally(2, skipped=Counter(empty=2)), "in 2 rows a side is empty")],
)
def test_a_corpus_with_no_usable_pair_is_told_why(tally, cause):
    with pytest.raises(InputError, match=cause):
        tally.require_pairs("in.txt")


def test_an_increment_goes_on_from_the_stored_rows_and_shards(tmp_path, monkeypatch):
    monkeypatch.setattr(preparing, "SHARD_ROWS", 2)
    corpus = corpus_of(tmp_path, "a b ||| x\n" * 10 + "a |||\n")
    prepared = prepare(corpus, AT_SPACES, work_in(tmp_path), Start(100, 3), keep_text=False)
    assert prepared.starts == [100, 102, 104, 106, 108, 110]
    assert [shard.number for shard in prepared.shards] == [3, 4, 5, 6, 7, 8]
    assert prepared.shards[4].load().rows.tolist() == [108, 109]
    assert prepared.rows == {"in.txt": 11}
    assert [prepared.counts[name] for name in ("rows", "pairs", "cells", "shards")] == [
        11,
        10,
        20,
        6,
    ]
    assert prepared.counts["skipped"]["empty"]["first"] == [f"{tmp_path / 'in.txt'}, line 11"]


def test_a_skipped_row_is_named_within_its_place(tmp_path):
    corpus = corpus_of(tmp_path, "a ||| x\na |||\na |||\n")
    places = {"one, bead": 2, "none, bead": 0, "two, bead": 1}
    prepared = prepare(corpus, AT_SPACES, work_in(tmp_path), places=places)
    assert prepared.counts["skipped"]["empty"]["first"] == ["one, bead 2", "two, bead 1"]


def test_only_an_increment_may_have_no_usable_pair(tmp_path):
    corpus = corpus_of(tmp_path, "a |||\n")
    assert prepare(corpus, AT_SPACES, work_in(tmp_path), Start(5, 1)).counts["pairs"] == 0
    with pytest.raises(InputError, match="no usable sentence pair"):
        prepare(corpus, AT_SPACES, work_in(tmp_path))


@pytest.mark.parametrize(("raw_looking", "is_warned"), [(3, False), (4, True)])
def test_text_looks_raw_above_three_pairs_in_ten(tmp_path, caplog, raw_looking, is_warned):
    warn_if_raw(Tally(10, raw_looking=raw_looking), corpus_of(tmp_path))
    assert ("looks like raw text" in caplog.text) == is_warned


@pytest.mark.parametrize(("count", "shown"), [(3, "0; 1; 2"), (4, "0; 1; 2; ...")])
def test_three_skipped_rows_are_named_but_no_unaligned_sentence(caplog, count, shown):
    examples = {"unaligned": [9], "empty": list(range(count))}
    tally = Tally(10, skipped=Counter(unaligned=1, empty=count), examples=examples)
    skipped = report_skipped_rows(tally, str)
    assert caplog.messages == [f"skipped {count} of the rows because a side is empty: {shown}"]
    assert skipped["unaligned"] == {"rows": 1, "first": []}
    assert len(skipped["empty"]["first"]) == count


@pytest.mark.parametrize(
    ("lag", "ending"), [(1, "target 1 later"), (-2, "target 2 earlier"), (None, "go together")]
)
def test_a_shift_is_told_with_its_direction(caplog, lag, ending):
    warn_of_shift(Shift(0, lag), "line 1")
    assert caplog.messages[0].endswith(ending)


@pytest.mark.parametrize(
    ("stored", "now", "asked", "warnings"),
    [(None, "de", None, 1), ("de", "de", None, 0), (None, "de", "de", 0), (None, None, None, 0)],
)
def test_a_language_that_only_new_files_state_is_warned_of(
    tmp_path, caplog, stored, now, asked, warnings
):
    warn_of_new_labels(("en", stored), ("en", now), corpus_of(tmp_path, target_lang=asked))
    assert len(caplog.messages) == caplog.text.count("the stored targets") == warnings


def test_prepared_shards_take_a_language_but_no_other_flag_for_reading(cli, tmp_path):
    corpus_of(tmp_path)
    run = tmp_path / "run"
    cli("prepare", tmp_path / "in.txt", "--source-lang", "en", "--target-lang", "de", "-o", run)

    def opened(**reading):
        return CorpusInput([run], Reading(**reading), Tokenizing()).open(work_in(tmp_path))

    assert opened(source_lang="fr").languages == ("fr", "de")
    assert opened(target_lang="fr", encoding="utf-8").languages == ("en", "fr")
    with pytest.raises(InputError, match="--limit belongs to `alignlib prepare`"):
        opened(limit=1)


def test_a_run_of_links_is_no_corpus(tmp_path):
    finished_run(tmp_path, links=[results(result_row())])
    with pytest.raises(InputError, match="`alignlib align`, not a corpus"):
        CorpusInput([tmp_path], Reading(), Tokenizing()).open(work_in(tmp_path))


def test_the_output_may_lie_beside_the_corpus_but_not_in_it(tmp_path):
    (tmp_path / "in").mkdir()
    require_apart([tmp_path / "in"], tmp_path / "in-run")
    with pytest.raises(InputError, match="inside the corpus"):
        require_apart([tmp_path / "other", tmp_path / "in"], tmp_path / "in" / "run")


def test_corrections_are_refused_only_where_an_output_would_replace_them(tmp_path):
    require_outside(tmp_path / "mine.tsv", tmp_path, ["lexicon.tsv"])
    require_outside(tmp_path / "copy" / "lexicon.tsv", tmp_path, ["lexicon.tsv"])
    with pytest.raises(InputError, match="would be replaced"):
        require_outside(tmp_path / "lexicon.tsv", tmp_path, ["lexicon.tsv"])


def test_a_rows_origin_is_its_file_and_its_number_there():
    ledger = Ledger({"late": Entry(7, 2), "void": Entry(7, 0), "early": Entry(0, 3)})
    origins = Origins.of(manifest(ledger=ledger)).describe(pa.table({"row": [0, 2, 7, 8]}))
    assert origins.to_pylist() == ["early:1", "early:3", "late:1", "late:2"]


def test_a_run_that_lists_no_files_names_its_corpus():
    assert Origins.of(manifest()).describe(pa.table({"row": [4]})).to_pylist() == ["corpus.txt:5"]


def test_rows_are_learned_from_under_the_numbers_that_a_fresh_run_would_give(tmp_path):
    shards = stored_shards(tmp_path, ["a ||| x"] * 3, ["a ||| x"] * 3)
    ledger = Ledger({"c": Entry(0, 2), "b": Entry(2, 3), "a": Entry(5, 1), "void": Entry(6, 0)}, 6)
    prepared = Prepared(shards, AT_SPACES, {}, (None, None), starts=[0, 3], ledger=ledger)
    plan = Plan({}, "", {}, ledger, ModelSource.TRAINED, order=["a", "void", "gone", "b", "c"])
    rows = [shard.load().rows.tolist() for shard in in_fresh_order(prepared, plan)]
    assert rows == [[4, 5, 1], [2, 3, 0]]


def listed(pieces):
    return [(number, rows.tolist()) for number, rows in pieces]


def test_rows_are_dealt_in_order_to_the_buckets_that_get_any():
    pieces = dealing.dealt(np.array([10, 11, 12]), np.array([5, 3, 2]), buckets=3, first=6)
    assert listed(pieces) == [(6, [11]), (8, [10, 12])]


def test_places_are_parted_by_their_shard():
    places = np.array([0b0_01, 0b0_11, 0b10_00])
    assert listed(dealing.rows_by_shard(places, row_bits=2)) == [(0, [1, 3]), (2, [0])]
    assert listed(dealing.rows_by_shard(places[:0], row_bits=2)) == []


def test_sums_that_are_handed_on_early_are_counted_once(monkeypatch):
    monkeypatch.setattr(dealing, "_MOST_HELD", 1)
    keys = keys_of([(0, 1), (0, 2)])
    batch = np.column_stack([keys, [1, 2], [10, 20]])
    pieces = [piece for _, piece in dealing.dealt_sums([batch, batch, batch[:1]], buckets=2)]
    assert len(pieces) == 3
    assert sorted(dealing.summed(pieces).tolist()) == [[keys[0], 3, 30], [keys[1], 4, 40]]


def test_the_side_that_looks_more_like_raw_text_counts():
    pairs = pair_table("the end. ||| das Ende .", "the start. ||| der Anfang.")
    assert Tally.of(tokenize_pairs(pairs, AT_SPACES)).raw_looking == 2
