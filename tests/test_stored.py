"""Data that earlier releases wrote still opens, and means the same. Never regenerate these files."""

import json
import re
import shutil

import pyarrow.parquet as pq
import pytest

from alignlib.arrays import whole
from alignlib.formats.exports.beads import read_beads
from alignlib.formats.stored.classifier import read_classifiers
from alignlib.formats.stored.translation_cache import read_keys
from alignlib.formats.stored.weights import read_weights
from alignlib.words.keys import stem_keys, text_keys
from benchmarks.common import write_lines
from tests.support import ROOT, manifest_of, rows_of

STORED = ROOT / "tests" / "stored"
PAIRS = 12
first_format = pytest.mark.parametrize("version", ["1"])  # for what has had no other
every_format = pytest.mark.parametrize("version", ["1", "2", "3"])


@pytest.mark.parametrize("method", ["joint", "hmm", "combined-compositional"])
@every_format
def test_a_model_repeats_its_runs_links(cli, version, method):
    run = STORED / version / method
    links = cli("export", run).lines
    assert links[5] == "0-0 1-1 2-2 3-3 4-4"
    for corpus in (STORED / "corpus.txt", STORED / version / "prepared"):
        assert cli("align", corpus, "--model", run / "model").lines == links


@first_format
def test_cached_keys_are_still_those_of_their_texts(version):
    files = list((STORED / version / "cache").glob("*/*.parquet"))
    assert files
    for file in files:
        texts = whole(pq.read_table(file)["text"])
        keys, stems = read_keys(file)
        assert (keys[0].tolist(), stems[0].tolist()) == (
            text_keys(texts).tolist(),
            stem_keys(texts).tolist(),
        )


@first_format
def test_weights_open(version):
    weights = read_weights(STORED / version / "weights.json")
    assert (weights.longest, weights.context.all()) == (5, True)


@every_format
def test_a_sentences_run_is_still_a_corpus(cli, version, tmp_path):
    run = STORED / version / "sentences"
    assert len(cli("align", run).lines) == len(read_beads(run / "beads" / "text.txt")) == PAIRS
    assert cli("report", run, "-o", tmp_path / "report.html").status == 0


@every_format
def test_a_memory_is_still_extended(cli, version, tmp_path):
    run = shutil.copytree(STORED / version / "memory", tmp_path / "run")
    corpus = shutil.copytree(STORED / "nightly", tmp_path / "in")
    before = cli("export", run).lines
    command = "memory", corpus, "--incremental", "--no-glossary", "--min-score", 0, "-o", run
    assert "nothing is new" in cli(*command).err
    shutil.copy(corpus / "monday.txt", corpus / "tuesday.txt")
    assert cli(*command).status == 0
    assert cli("export", run).lines == before * 2
    assert (run / "memory.tmx").read_text().count("<tu ") == PAIRS


@pytest.mark.parametrize("version", ["1", "2"])
def test_a_classifier_opens(version):
    assert len(read_classifiers(STORED / version / "classifier.json")) == 2


@first_format
def test_runs_that_list_no_files_have_a_report_and_a_memory(cli, version, tmp_path):
    run = STORED / version / "joint"
    assert cli("report", run, "-o", tmp_path / "report.html").status == 0
    assert '"x-origin">corpus.txt:1<' in cli("export", run, "--format", "tmx").out


def test_stored_trees_give_the_same_links_and_scores(cli, tmp_path):
    """The features that they take must never change their meaning."""
    run = shutil.copytree(STORED / "2" / "trees", tmp_path / "run")
    corpus = tmp_path / "in"
    stored = rows_of(run)
    corpus.mkdir()
    write_lines(
        corpus / "again.txt", [f"{row['source']} ||| {row['target']}" for row in stored[-40:]]
    )
    assert (
        cli(
            "memory",
            corpus,
            "--incremental",
            "--no-glossary",
            "--gold",
            run / "gold.txt",
            "-o",
            run,
        ).status
        == 0
    )
    for old, new in zip(stored[-40:], rows_of(run)[len(stored) :], strict=True):
        assert new["links"] == [pytest.approx(link, abs=1e-6) for link in old["links"]]
        assert new["score"] == pytest.approx(old["score"], abs=1e-5)
    assert (run / "memory.tmx").read_text().count("<tu ") == manifest_of(STORED / "2" / "trees")[
        "counts"
    ]["units"]


def test_a_memory_of_version_1_has_its_verdicts_in_the_rejected_rows_alone(cli, tmp_path):
    run = shutil.copytree(STORED / "1" / "memory", tmp_path / "run")
    origins = re.findall('"x-origin">(.*?)<', (run / "memory.tmx").read_text("utf-8"))
    ids = [row["id"] for row in rows_of(run)]

    def export_after_rejecting(origin, row_id):
        with (run / "rejected.tsv").open("a") as rejected:
            rejected.write(f"copy\t{origin}\t{row_id}\t0.5\ta\tb\n")
        return cli("export", run, "--format", "jsonl")

    lines = export_after_rejecting(origins[1], ids[1]).lines
    assert [json.loads(line)["verdict"] for line in lines] == ["ok", "copy", *["ok"] * (PAIRS - 2)]
    assert export_after_rejecting("nowhere", 7).refused("rejected.tsv has been changed")
