import csv
import io
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest


def score(cli, tmp_path, gold, predicted, *flags):
    (tmp_path / "gold").write_text(gold)
    (tmp_path / "predicted").write_text(predicted)
    return cli("evaluate", tmp_path / "gold", tmp_path / "predicted", "--json", *flags)


@pytest.mark.parametrize(
    "gold",
    [
        "0-0 1?1 2-2\n0-1 1p0\n",
        "0-0 0?0 1?1 2-2 2-2\r\n0-1 1p0\r\n\r\n",
        "0001 1 1 S\n0001 2 2 P\n0001 3 3\n0002 1 2 S 0.9\n0002 2 1 P\n0002 3 0 S\n",
    ],
)
def test_worked_example(cli, tmp_path, gold):
    # 4 predicted, 3 sure; 1 hit is sure and 3 are at least possible. The last row has no gold.
    scores = json.loads(score(cli, tmp_path, gold, "0-0 1-1 1-2\n1-0\n5-5\n").out)
    expected = {"precision": 3 / 4, "recall": 1 / 3, "f1": 6 / 13, "aer": 1 - 4 / 7}
    assert {name: scores[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(("links", "is_said"), [("0-0\n0-1\n", True), ("0-0\n", False)])
def test_rows_beyond_the_gold_are_left_out_and_that_is_said(cli, tmp_path, links, is_said):
    done = score(cli, tmp_path, "0-0\n", links)
    assert json.loads(done.out)["aer"] == 0
    assert ("scoring the first 1 rows" in done.err) == is_said


def test_json_has_the_counts_and_the_interval(cli, tmp_path):
    # Every pair has the same error rate, so every resample has it too.
    scores = json.loads(score(cli, tmp_path, "0-0 1-1\n" * 3, "0-0 1-0\n" * 3).out)
    assert scores == {
        **dict.fromkeys(("precision", "recall", "f1", "aer"), 0.5),
        **{"pairs": 3, "predicted": 6, "sure": 6, "predicted_sure": 3, "predicted_possible": 3},
        "aer_interval": [0.5, 0.5],
    }


def test_bad_link_files_are_refused(cli, tmp_path):
    assert score(cli, tmp_path, "0-0\n1-1\n", "0-0\n").refused("has 1 rows", "for 2")
    assert score(cli, tmp_path, "0-0\n1-x\n", "0-0\n\n").refused("gold, line 2", "'1-x'")
    assert score(cli, tmp_path, "0-0\n", "0-99999\n").refused("predicted, line 1")
    assert score(cli, tmp_path, "1 1 1\n1 one 1\n", "0-0\n").refused("gold, line 2", "NAACL")
    assert score(cli, tmp_path, "", "0-0\n").refused("no gold link")
    (tmp_path / "gold").write_text("0-0\n\n")
    assert cli("symmetrize", tmp_path / "gold", tmp_path / "predicted").refused("2 lines", "has 1")


@pytest.fixture
def run(cli, corpus, tmp_path):
    source = ['=cmd|"x"\tand\na\u2028more', *corpus.source[:50], None]
    columns = {"source": source, "target": ["-1 x", *corpus.target[:50], "y"]}
    others = {"id": [f"+{k}" for k in range(52)], "weight": [float("nan")] * 52, "raw": [b"a"] * 52}
    pq.write_table(pa.table(columns | others), tmp_path / "in.parquet")
    assert cli("align", tmp_path / "in.parquet", "-o", tmp_path / "run").status == 0
    return tmp_path / "run"


def test_every_export_holds_the_same_links(cli, run, tmp_path):
    pharaoh = cli("export", run).lines
    rows = [json.loads(line) for line in cli("export", run, "--format", "jsonl").out.splitlines()]
    cells = list(
        csv.DictReader(io.StringIO(cli("export", run, "--format", "tsv").out), delimiter="\t")
    )
    assert len(pharaoh) == 52
    assert [" ".join(f"{k['source']}-{k['target']}" for k in r["links"]) for r in rows] == pharaoh
    assert [cell["links"] for cell in cells] == pharaoh
    assert cli("export", run, "--format", "naacl", "-o", tmp_path / "naacl").status == 0
    for files in ((run, tmp_path / "naacl"), (tmp_path / "naacl", run)):
        assert json.loads(cli("evaluate", *files, "--json").out)["aer"] == 0

    assert (rows[0]["source"], rows[0]["weight"]) == ('=cmd|"x"\tand\na\u2028more', None)
    assert [cells[0][name] for name in ("id", "source", "target")] == [
        "'+0",
        '\'=cmd|"x" and a more',
        "'-1 x",
    ]
    assert (cells[-1]["status"], cells[-1]["score"], rows[-1]["score"]) == ("empty", "", None)


def test_export_can_raise_the_threshold(cli, run):
    assert len(cli("export", run, "--threshold", 0.9).out) < len(cli("export", run).out)


def test_a_damaged_run_is_refused_and_the_old_export_kept(cli, run, tmp_path):
    (tmp_path / "out").write_text("old")
    (run / "links" / "000000.parquet").write_text("broken")
    assert cli("export", run, "-o", tmp_path / "out").refused("000000.parquet", "damaged")
    assert (tmp_path / "out").read_text() == "old"
    assert cli("export", tmp_path).refused("not a run folder")
