"""Real Spark: every job gives the bytes that the threads give. Most tests share one JVM."""

import subprocess
import sys

import pytest

from alignlib.pipelines import prepare
from alignlib.pipelines.sbi import gathering
from alignlib.pipelines.sentences import collection
from benchmarks.common import write_lines
from tests.support import ROOT, documents, manifest_of, results_of
from tests.translators.servers import serving


@pytest.fixture
def same_on_spark(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 250)

    def check(*command):
        done = cli(*command, "--master", "local[2]", "-o", tmp_path / "spark")
        assert done.status == 0, done.err
        assert manifest_of(tmp_path / "spark")["engine"].startswith("Spark")
        assert cli(*command, "-o", tmp_path / "threads").status == 0
        spark, threads = (results_of(tmp_path / run) for run in ("spark", "threads"))
        assert spark | {"stages": None} == threads | {"stages": None}
        return done.err

    return check


@pytest.mark.parametrize("method", ["heuristic", "hmm", "combined-compositional"])
def test_the_classic_methods(same_on_spark, corpus_file, method):
    passes = [] if method == "heuristic" else ["--ibm1-iterations", 2, "--iterations", 1]
    same_on_spark("align", corpus_file, "--method", method, *passes)


def test_a_memory_with_its_model_glossary_and_report(same_on_spark, corpus_file):
    same_on_spark("memory", corpus_file)


def test_the_sbi_job_translates_and_joins_on_executors(
    same_on_spark, corpus, corpus_file, tmp_path, monkeypatch
):
    monkeypatch.setattr(gathering, "BROADCAST_ENTRIES", 10)
    terms = write_lines(tmp_path / "terms", list(map("\t".join, corpus.lexicon.items()))[:50])
    with serving(corpus.lexicon) as service:
        flags = "--libretranslate", service.url, "--max-segment", 1, "--cache", tmp_path / "cache"
        flags += "--source-lang", "en", "--target-lang", "xx", "--dictionary", terms
        assert "join" in same_on_spark("sbi", "align", corpus_file, *flags)
        assert len(service.translated) == len(set(service.translated)) == 240


def test_documents_are_aligned_on_executors(same_on_spark, tmp_path, monkeypatch):
    monkeypatch.setattr(collection, "SHARD_BYTES", 1)
    same_on_spark("sentences", *documents(tmp_path, 100)[:2], "--presplit")


def test_the_lexicon_job(same_on_spark, corpus_file):
    same_on_spark("lexicon", corpus_file, "--rounds", 2)


def python(*words):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True)


def test_a_master_makes_no_noise(cli, corpus_file):
    done = python("-m", "alignlib", "align", corpus_file, "--master", "local[2]")
    assert all(line.startswith("alignlib: ") for line in done.stderr.splitlines()), done.stderr
    assert (done.returncode, done.stdout) == (0, cli("align", corpus_file).out)


def test_a_bad_master_is_one_line(corpus_file):
    done = python("-m", "alignlib", "align", corpus_file, "--master", "locl")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "locl" in done.stderr


def test_each_job_script_is_its_command():
    scripts = sorted((ROOT / "jobs").glob("*.py"))
    assert scripts
    for script in scripts:
        command = {"sbi": "sbi align", "run": "[-h]"}.get(script.stem, script.stem)
        assert python(script, "--help").stdout.startswith(f"usage: alignlib {command} ")
