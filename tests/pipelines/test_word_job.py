import gzip
import json
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from alignlib.pipelines.stages import prepare
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.storage.lease import locked
from tests.support import folder_bytes, manifest_of, rows_of, synthetic


def test_every_kind_of_input_gives_the_same_links(cli, corpus, corpus_file, tmp_path):
    expected = cli("align", corpus_file).lines
    assert sum(a == b for a, b in zip(expected, corpus.gold, strict=True)) > 540

    (tmp_path / "e").write_text("\r\n".join(corpus.source))
    (tmp_path / "f.gz").write_bytes(gzip.compress("\n".join(corpus.target).encode()))
    assert cli("align", tmp_path / "e", tmp_path / "f.gz").lines == expected

    untidy = corpus_file.read_text().replace(" ||| ", "|||").replace(" ", " \u00a0\t").upper()
    command = [sys.executable, "-m", "alignlib", "align", "-"]
    piped = subprocess.run(command, input=untidy.encode(), capture_output=True, check=True)
    assert piped.stdout.decode().splitlines() == expected

    rows = [
        {"translation": {"en": e, "xx": f}}
        for e, f in zip(corpus.source, corpus.target, strict=True)
    ]
    pq.write_table(pa.Table.from_pylist(rows), tmp_path / "hf.parquet")
    assert cli("align", tmp_path / "hf.parquet").lines == expected

    assert cli("prepare", corpus_file, "-o", tmp_path / "shards").status == 0
    assert cli("align", tmp_path / "shards").lines == expected
    assert cli("align", tmp_path / "shards", "--tokenize").refused("already prepared")


def test_a_saved_model_repeats_its_run(cli, corpus_file, tmp_path):
    cli("align", corpus_file, "-o", tmp_path / "a", "--threshold", 0.2, "--max-length", 10)
    cli("train", corpus_file, "-o", tmp_path / "b", "--threshold", 0.2, "--max-length", 10)
    cli("align", corpus_file, "-o", tmp_path / "c", "--model", tmp_path / "b" / "model")
    assert folder_bytes(tmp_path / "a" / "links") == folder_bytes(tmp_path / "c" / "links")
    assert cli("export", tmp_path / "b").refused("no links")
    assert cli("align", corpus_file, "--model", tmp_path / "b", "--iterations", 2).refused(
        "--iterations"
    )


def test_shards_and_workers_change_nothing(cli, corpus_file, tmp_path, monkeypatch):
    cli("align", corpus_file, "-o", tmp_path / "a", "--workers", 1)
    monkeypatch.setattr(prepare, "SHARD_BYTES", 9000)
    cli("align", corpus_file, "-o", tmp_path / "b", "--workers", 3)
    assert len(list((tmp_path / "b" / "links").iterdir())) > 5
    assert folder_bytes(tmp_path / "a" / "model") == folder_bytes(tmp_path / "b" / "model")
    assert rows_of(tmp_path / "a") == rows_of(tmp_path / "b")


def test_skipped_rows_keep_their_place_and_leave_training_alone(
    cli, corpus_file, tmp_path, monkeypatch
):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 250)
    bad = ["", "lone |||", "x " * 21 + "||| y", "no separator", "a ||| b ||| c"]
    lines = corpus_file.read_text().splitlines()
    (tmp_path / "bad.txt").write_text("\n".join(lines[:300] + bad + lines[300:]))
    cli("align", corpus_file, "-o", tmp_path / "clean", "--max-length", 20)
    outcome = cli("align", tmp_path / "bad.txt", "-o", tmp_path / "run", "--max-length", 20)

    rows = rows_of(tmp_path / "run")
    statuses = ["empty", "empty", "too_long", "no_separator", "many_separators"]
    assert [(r["status"], r["links"], r["score"]) for r in rows[300:305]] == [
        (s, [], None) for s in statuses
    ]
    assert [row["id"] for row in rows] == list(range(605))
    assert rows[304]["source"] == "a ||| b ||| c"
    assert all(f"bad.txt, line {line}" in outcome.err for line in range(301, 306))
    assert folder_bytes(tmp_path / "clean" / "model") == folder_bytes(tmp_path / "run" / "model")
    counts = manifest_of(tmp_path / "run")["counts"]
    assert (counts["rows"], counts["pairs"], counts["skipped"]["empty"]["rows"]) == (605, 600, 2)


def test_a_whole_shard_may_be_skipped(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 2)
    (tmp_path / "in").write_text("\n\na ||| a\n")
    assert cli("align", tmp_path / "in").lines == ["", "", "0-0"]


def test_raw_text_gets_tokens_and_offsets(cli, tmp_path):
    (tmp_path / "raw").write_text("Hello, Beijing. ||| 你好，北京。\n")
    assert "--tokenize" in cli("align", tmp_path / "raw").err
    cli("align", tmp_path / "raw", "--tokenize", "-o", tmp_path / "run")
    (row,) = rows_of(tmp_path / "run")
    assert row["target_tokens"] == ["你好", "，", "北京", "。"]
    assert row["source_offsets"][2] == {"start": 7, "end": 14}


def test_a_model_tokenises_as_told_in_training_and_else_by_the_kind_of_file(cli, tmp_path):
    (tmp_path / "text").write_text("a, b ||| a, b\n")
    pq.write_table(pa.table({"source": ["a, b"], "target": ["a, b"]}), tmp_path / "table")
    for number, (trained_on, flags, used_on, expected) in enumerate(
        [
            ("text", ["--tokenize"], "text", "0-0 1-1 2-2"),
            ("table", ["--no-tokenize"], "table", "0-0 1-1"),
            ("table", [], "text", "0-0 1-1"),
            ("text", [], "table", "0-0 1-1 2-2"),
        ]
    ):
        cli("train", tmp_path / trained_on, *flags, "-o", tmp_path / str(number))
        assert cli("align", tmp_path / used_on, "--model", tmp_path / str(number)).lines == [
            expected
        ]


def test_unusable_input_stops_and_leaves_nothing(cli, tmp_path):
    for name, text in {"two": "a\nb\n", "three": "a\nb\nc\n", "empty": ""}.items():
        (tmp_path / name).write_text(text)
    out = ("-o", tmp_path / "run")
    assert cli("align", tmp_path / "two", tmp_path / "three", *out).refused("has 2 lines", "has 3")
    assert cli("align", tmp_path / "two", *out).refused("no usable", "no |||")
    assert cli("align", tmp_path / "empty", *out).refused("no usable", "empty")
    assert cli("align", tmp_path / "absent", *out).refused("absent", "no such file")
    assert cli("align", tmp_path / "two", "--threshold", 2, *out).refused("--threshold", "0 to 1")
    assert not (tmp_path / "run").exists()
    assert len(cli("align", tmp_path / "two", tmp_path / "three", "--limit", 2).lines) == 2


@pytest.mark.parametrize("file", ["model.json", "lexicon.parquet", "source_words.parquet"])
def test_a_damaged_model_is_refused(cli, corpus_file, tmp_path, file):
    cli("train", corpus_file, "-o", tmp_path / "run")
    path = tmp_path / "run" / "model" / file
    whole = path.read_bytes()
    for damaged in (whole[:-20], whole.replace(b"joint", b"other").replace(b"PAR1", b"PAR2")):
        path.write_bytes(damaged)
        assert cli("align", corpus_file, "--model", path.parent).refused(file, "damaged")
    path.unlink()
    assert cli("align", corpus_file, "--model", path.parent).refused(file)


def test_a_run_is_replaced_only_on_request(cli, corpus_file, tmp_path):
    run = tmp_path / "run"
    cli("align", corpus_file, "-o", run)
    (run / "notes.txt").write_text("mine")
    before = folder_bytes(run)
    assert "already holds" in cli("align", corpus_file, "-o", run).err
    assert cli("align", corpus_file, "-o", run, "--limit", 9).refused("settings", "--overwrite")
    synthetic(9, seed=1).write(corpus_file)
    assert cli("align", corpus_file, "-o", run).refused("input", "--overwrite")
    (tmp_path / "junk").write_text("junk")
    assert cli("align", tmp_path / "junk", "-o", run, "--overwrite").status == 2
    with locked(run):
        assert cli("align", corpus_file, "-o", run, "--overwrite").refused("another run")
    assert folder_bytes(run) == before

    assert cli("align", corpus_file, "-o", run, "--overwrite").status == 0
    assert (len(rows_of(run)), (run / "notes.txt").read_text()) == (9, "mine")
    (tmp_path / "model").mkdir()
    assert cli("align", corpus_file, "-o", tmp_path, "--overwrite").refused("not a run")


@pytest.mark.parametrize("stop_after", [1, 4, 6])
def test_an_interrupted_run_resumes_to_the_same_bytes(
    cli, corpus, corpus_file, tmp_path, monkeypatch, stop_after
):
    (tmp_path / "terms").write_text(
        "".join(f"{e}\t{f}\n" for e, f in list(corpus.lexicon.items())[:9])
    )
    command = ("align", corpus_file, "--dictionary", tmp_path / "terms", "-o")
    cli(*command, tmp_path / "whole")
    save = Aligner.save

    def save_and_stop(self, folder):
        save(self, folder)
        if folder.name == str(stop_after):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Aligner, "save", save_and_stop)
        assert cli(*command, tmp_path / "run").status == 1
    assert cli("export", tmp_path / "run").refused("not finished")
    assert cli("align", corpus_file, "-o", tmp_path / "run").refused("dictionary", "--overwrite")
    assert f"resuming after iteration {stop_after}" in cli(*command, tmp_path / "run").err
    for part in ("model", "links"):
        assert folder_bytes(tmp_path / "run" / part) == folder_bytes(tmp_path / "whole" / part)
    assert {path.name for path in (tmp_path / "run").iterdir()} == {"links", "model", "run.json"}


def test_a_dictionary_decides_what_the_text_cannot(cli, tmp_path):
    (tmp_path / "in").write_text("red house ||| casa roja\n")
    (tmp_path / "terms").write_text("Source\tTarget\nRed\troja\nhouse\tcasa\t0.9\ndog\tperro\n")
    assert cli("align", tmp_path / "in").lines == ["0-0 1-1"]
    (tmp_path / "in").write_text(
        "red house ||| casa roja\n" + "".join(f"{k} ||| {k}\n" for k in range(200))
    )
    assert cli("align", tmp_path / "in", "--dictionary", tmp_path / "terms").lines[0] == "0-1 1-0"
    (tmp_path / "terms").write_text("red\troja\nhouse casa\n")
    assert cli("align", tmp_path / "in", "--dictionary", tmp_path / "terms").refused(
        "terms, line 2"
    )


def test_gold_links_teach_a_convention_that_the_model_keeps(cli, corpus, corpus_file, tmp_path):
    # By this convention a pair of swapped words is never linked.
    gold = [
        " ".join(k for k in line.split() if len(set(k.split("-"))) == 1) for line in corpus.gold
    ]
    (tmp_path / "all").write_text("\n".join(gold))
    (tmp_path / "some").write_text("\n".join(gold[:200]))
    errors = []
    for run, flags in (("plain", ()), ("fitted", ("--gold", tmp_path / "some"))):
        cli("train", corpus_file, "-o", tmp_path / run, *flags)
        (tmp_path / "out").write_text(cli("align", corpus_file, "--model", tmp_path / run).out)
        errors.append(
            json.loads(cli("evaluate", tmp_path / "all", tmp_path / "out", "--json").out)["aer"]
        )
    assert errors[1] < errors[0] / 2

    (tmp_path / "some").write_text("0-0\n0-50\n")
    assert cli("align", corpus_file, "--gold", tmp_path / "some").refused("pair 2", "0-50")
    assert cli("align", corpus_file, "--gold", tmp_path / "all", "--limit", 5).refused("has 5")
