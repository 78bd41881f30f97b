"""Which rows the review pages show, and how each is marked."""

import pyarrow as pa
import pytest

from alignlib.formats.stored.corrections import Corrections
from alignlib.pipelines.review import rows as review_rows
from alignlib.pipelines.review.rows import most_doubtful, rows_by_document
from alignlib.pipelines.review.shown import RowView
from tests.pipelines.handmade import finished_run, result_row, results

NONE_IN_FORCE = Corrections()


def shown(are_documents=False, corrections=NONE_IN_FORCE, **columns):
    row = {"source": "a", "target": "x", "source_sentences": [0], "target_sentences": [0]}
    return RowView(("en", "de"), are_documents, "verdict", corrections).shown(row | columns)


@pytest.mark.parametrize(
    ("columns", "mark", "about"),
    [
        ({"score": 0.7}, "", "score 0.70"),
        ({"score": 0.69}, "doubtful", "doubtful, score 0.69"),
        ({"score": 0.0}, "doubtful", "doubtful, score 0.00"),
        ({"score": None}, "", ""),
        ({"score": 0.9, "confidence": 0.1}, "", "score 0.90"),
        ({"score": 0.9, "verdict": "duplicate"}, "", "duplicate, score 0.90"),
        ({"score": 0.1, "verdict": "low_score"}, "rejected", "low score, score 0.10"),
        ({"score": 0.9, "target": None}, "unaligned", "unaligned"),
        ({"source": "", "verdict": "empty"}, "unaligned", "empty"),
    ],
)
def test_a_pair_is_marked_by_its_verdict_and_its_score(columns, mark, about):
    row = shown(**columns)
    assert (row["mark"], row["about"]) == (mark, about)


@pytest.mark.parametrize(("confidence", "mark"), [(0.75, ""), (0.74, "doubtful")])
def test_a_bead_is_doubtful_by_its_confidence_too(confidence, mark):
    assert shown(are_documents=True, score=0.9, confidence=confidence)["mark"] == mark


LINKED = {"source_tokens": ["a"], "target_tokens": ["x"], "links": [{"source": 0, "target": 1}]}


@pytest.mark.parametrize(("length", "is_fixed"), [(5000, False), (5001, True)])
def test_a_side_over_5000_characters_is_cut_and_cannot_be_edited(length, is_fixed):
    row = shown(target="x" * length, **LINKED)
    assert (row["fixed"], len(row["target"])) == (is_fixed, 5000)
    assert ("links" in row) != is_fixed


@pytest.mark.parametrize(("tokens", "links"), [(0, None), (1, "0-1"), (80, "0-1"), (81, None)])
def test_a_grid_needs_from_1_to_80_tokens_on_each_side(tokens, links):
    assert shown(**LINKED | {"target_tokens": ["x"] * tokens}).get("links") == links


def test_a_row_says_what_the_corrections_in_force_make_of_it():
    corrections = Corrections({("a", "x"): False}, links={("b", "x"): ""})
    assert shown(corrections=corrections)["inForce"] == {"verdict": "reject"}
    assert shown(corrections=corrections, source="b")["inForce"] == {"links": ""}
    assert "inForce" not in shown(corrections=corrections, source="c")


def test_only_a_side_that_joins_sentences_of_a_document_is_cut_into_them():
    bead = {"source": "Stop. Wait.", "target": "Halt. Warte.", "source_sentences": [0, 1]}
    assert shown(are_documents=True, **bead)["parts"] == [["Stop. ", "Wait. "], ["Halt. Warte. "]]
    assert shown(**bead)["parts"][0] == ["Stop. Wait. "]
    assert shown(source="", target="你好。")["parts"] == [[], ["你好。"]]


def test_each_side_has_its_direction():
    assert shown(target="שלום")["directions"] == ["ltr", "rtl"]


def memory_of(folder, *shards):
    """Each shard is a list of scores with their verdicts."""
    links = [results(*(result_row(score=score) for score, _ in shard)) for shard in shards]
    verdicts = [pa.table({"verdict": [verdict for _, verdict in shard]}) for shard in shards]
    return finished_run(folder, "memory", links=links, verdicts=verdicts)


def test_the_most_doubtful_are_the_lowest_kept_and_the_highest_rejected(tmp_path, monkeypatch):
    monkeypatch.setattr(review_rows, "_MOST_DOUBTFUL", 2)
    first = [(0.9, "ok"), (0.8, "ok"), (0.6, "ok"), (0.1, "low"), (0.2, "low"), (0.4, "low")]
    second = [(0.7, "ok"), (0.5, "low"), (0.95, "duplicate"), (None, "empty")]
    lists = most_doubtful(memory_of(tmp_path, first, second))
    assert {title: [row["score"] for row in rows] for title, rows in lists.items()} == {
        "Kept pairs with the lowest scores": [0.6, 0.7],
        "Rejected pairs with the highest scores": [0.5, 0.4],
    }


def texts_by_document(run):
    return [
        (name, [f"{row['source']}|{row['target']}" for row in rows])
        for name, rows in rows_by_document(run)
    ]


def test_a_document_goes_on_from_one_shard_into_the_next(tmp_path):
    first = results(result_row("a", "x", document="one"))
    second = results(result_row("b", "y", document="one"), result_row("c", "z", document="two"))
    run = finished_run(tmp_path, links=[first, second])
    assert texts_by_document(run) == [("one", ["a|x", "b|y"]), ("two", ["c|z"])]


def test_a_lone_sentence_stands_after_the_sentence_before_it(tmp_path):
    beads = {
        "document": ["one", "one"],
        "source": ["s1", "s3"],
        "target": ["t0", "t1"],
        "source_sentences": [[1], [3]],
        "target_sentences": [[0], [1]],
    }
    (tmp_path / "unaligned.tsv").write_text(
        "document\tside\tsentence\tconfidence\ttext\n"
        "one\ttarget\t2\t1\tt2\n"
        "one\tsource\t0\t1\ts0\n"
        "one\tsource\t2\t1\ts2\n"
        'two\tsource\t0\t1\t"""alone"""\n'
    )
    run = finished_run(tmp_path, "sentences", pairs=[pa.table(beads)])
    assert texts_by_document(run) == [
        ("one", ["s0|", "s1|t0", "s2|", "s3|t1", "|t2"]),
        ("two", ['"alone"|']),
    ]


def test_lone_sentences_keep_their_order_among_pairs_that_have_moved(tmp_path):
    beads = {
        "document": ["one"] * 3,
        "source": ["s0", "s3", "s4"],
        "target": ["t4", "t0", "t3"],
        "source_sentences": [[0], [3], [4]],
        "target_sentences": [[4], [0], [3]],
    }
    lone = [
        ("target", 5),
        ("target", 2),
        ("source", 2),
        ("target", 1),
        ("source", 1),
        ("source", 5),
    ]
    lines = [f"one\t{side}\t{number}\t1\t{side[0]}{number}\n" for side, number in lone]
    (tmp_path / "unaligned.tsv").write_text("".join(["header\n", *lines]))
    ((_, texts),) = texts_by_document(finished_run(tmp_path, "sentences", pairs=[pa.table(beads)]))
    assert " ".join(texts) == "s0|t4 s1| s2| s3|t0 |t1 |t2 s4|t3 s5| |t5"
