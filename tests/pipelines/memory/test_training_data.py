"""`--near-duplicates`, `--best-target` and `--exclude`."""

import random

import numpy as np
import pyarrow as pa
import pytest

import alignlib
from alignlib.options import Deduplicating
from alignlib.pipelines.memory import repeats
from alignlib.pipelines.memory.duplicates import pair_digests
from benchmarks.common import write_lines
from tests.runs import nights
from tests.support import manifest_of, tsv_of, units_of

CODES = "en", "de"


def outcomes_of(rows, accepted=(), **options):
    """Each row is a source, a target and a score."""
    options = Deduplicating(**options)
    results = pa.table(list(zip(*rows, strict=True)), ["source", "target", "score"])
    every = np.ones(len(rows), np.bool_)
    digests = pair_digests(results, CODES)
    judged = {
        "verdict": ["ok"] * len(rows),
        "digest_1": digests[:, 0],
        "digest_2": digests[:, 1],
        "changed": [0] * len(rows),
        "counted": every,
        **repeats.columns_by_score(results, every, np.isin(range(len(rows)), accepted), CODES),
    }
    matrix, _ = repeats.matrix_of(pa.table(judged), 0, options)
    changes = dict(divmod(change, 4) for change in repeats.changed_outcomes(matrix, options))
    return [repeats.OUTCOMES[changes.get(row, 0)] for row in range(len(rows))]


ROWS = [
    ("Page 1", "Seite 1", 0.7),
    ("PAGE 2.", "SEITE 2.", 0.9),
    ("PAGE 2.", "SEITE 2.", 0.9),
    ("Page 1", "Blatt 1", 0.8),
    ("Page 1 $", "Seite 1 $", 0.6),
]
OK, SAME, NEAR, OTHER = repeats.OUTCOMES


@pytest.mark.parametrize(
    ("options", "outcomes"),
    [
        ({}, [OK, OK, SAME, OK, OK]),
        ({"near_duplicates": True}, [NEAR, OK, SAME, OK, OK]),
        ({"best_target": True}, [OTHER, OK, SAME, OK, OK]),
        ({"near_duplicates": True, "best_target": True}, [NEAR, OK, SAME, OTHER, OK]),
        ({"near_duplicates": True, "keep_duplicates": True}, [NEAR, OK, OK, OK, OK]),
        ({"near_duplicates": True, "accepted": [0]}, [OK, NEAR, SAME, OK, OK]),
        ({"best_target": True, "accepted": [0]}, [OK, OK, SAME, OTHER, OK]),
    ],
)
def test_which_rows_give_way(options, outcomes):
    assert outcomes_of(ROWS, **options) == outcomes


def test_equal_scores_are_settled_whatever_the_order():
    rows = [("Page", target, 0.9) for target in ("Seite", "Blatt", "Bogen")]
    assert outcomes_of(rows, best_target=True) == outcomes_of(rows[::-1], best_target=True)[::-1]


def variants(corpus, seed):
    """Rows among which many are alike, and some are wrong."""
    rng = random.Random(seed)
    lines = []
    for _ in range(150):
        row = rng.randrange(40)
        source, words = corpus.source[row], corpus.target[row].split()
        targets = [words, words[:-1], [*words, "!"], corpus.target[row + 1].split()]
        lines.append(f"{rng.choice([source, source.upper()])} ||| {' '.join(rng.choice(targets))}")
    return lines


def test_nights_choose_the_rows_that_one_run_does(cli, corpus, corpus_file, tmp_path, monkeypatch):
    monkeypatch.setattr("alignlib.pipelines.stages.prepare.SHARD_ROWS", 60)
    cli("train", corpus_file, "-o", tmp_path / "model")
    flags = "--model", tmp_path / "model", "--near-duplicates", "--best-target", "--no-glossary"
    command = "memory", tmp_path / "in", *flags, "-o"
    (tmp_path / "in").mkdir()
    first = variants(corpus, 0)[:90]
    for name, lines in (("a", first), ("b", variants(corpus, 1)[:70]), ("a", first[:60])):
        write_lines(tmp_path / "in" / f"{name}.txt", lines)
        assert cli(*command, tmp_path / "nightly", "--incremental").status == 0
        assert cli(*command, tmp_path / "fresh", "--overwrite").status == 0
        nightly, fresh = (units_of(tmp_path / run / "memory.tmx") for run in ("nightly", "fresh"))
        assert sorted(nightly) == sorted(fresh)
    assert len(dict(fresh)) == len(fresh)
    dropped = manifest_of(tmp_path / "nightly")["counts"]["funnel"][-1]["dropped"]
    assert dropped.keys() == {SAME, NEAR, OTHER}


PAIRS = [
    "Open it. ||| Mach auf.",
    "Shut it. ||| Mach zu.",
    "Page 1 ||| Seite 1",
    "Wait. ||| Warte.",
]


@pytest.mark.parametrize(
    ("name", "text", "excluded"),
    [
        ("test.txt", "open it ! ||| Etwas\nElse ||| MACH ZU\n", ["0", "1"]),
        ("test.de", "Warte\n\nSeite 2\n", ["3"]),
        ("test.tsv", "source\ttarget\nMach auf\tElse\n", ["0"]),
        ("test.jsonl", '{"source": "Page 1", "target": "Blatt"}\n', ["2"]),
    ],
)
def test_a_row_that_shares_a_side_with_a_test_set_is_excluded(cli, tmp_path, name, text, excluded):
    (tmp_path / name).write_text(text)
    corpus = write_lines(tmp_path / "in.txt", PAIRS)
    flags = "--exclude", tmp_path / name, "--no-glossary"
    assert cli("memory", corpus, *flags, "-o", tmp_path / "run").status == 0
    rejected = tsv_of(tmp_path / "run" / "rejected.tsv")
    assert [(row["reason"], row["id"]) for row in rejected] == [
        ("excluded", row) for row in excluded
    ]


def test_a_changed_test_set_applies_to_stored_rows_and_overrules_a_review(tmp_path):
    corpus = write_lines(tmp_path / "in.txt", PAIRS)
    review = nights.write_verdicts(tmp_path / "review.json", {("Wait.", "Warte."): "accept"})
    for text, left_out in (("Open it", "Open it."), ("Wait", "Wait.")):
        test_set = write_lines(tmp_path / "test.en", [text])
        options = {"exclude": test_set, "corrections": review, "glossary": False}
        alignlib.build_memory(corpus, tmp_path / "run", incremental=True, **options)
        assert [row["source"] for row in tsv_of(tmp_path / "run" / "rejected.tsv")] == [left_out]


@pytest.mark.parametrize(("text", "cause"), [("\n...\n", "no text to exclude"), (None, "no such")])
def test_an_empty_or_missing_test_set_is_refused(cli, tmp_path, text, cause):
    if text:
        (tmp_path / "test.en").write_text(text)
    corpus = write_lines(tmp_path / "in.txt", PAIRS)
    done = cli("memory", corpus, "--exclude", tmp_path / "test.en", "-o", tmp_path / "run")
    assert done.refused("test.en", cause)


def test_a_night_without_last_nights_flags_is_warned_of(cli, tmp_path):
    command = "memory", write_lines(tmp_path / "in.txt", PAIRS), "--no-glossary", "--incremental"
    flags = "--exclude", write_lines(tmp_path / "test.en", ["Wait"]), "--best-target"
    warning = "the last run had --best-target, --exclude; this one has not"
    assert "the last run" not in cli(*command, *flags, "-o", tmp_path / "run").err
    assert warning in cli(*command, "--dry-run", "-o", tmp_path / "run").out
    assert warning in cli(*command, "-o", tmp_path / "run").err
