"""Real Spark: every job gives the bytes that the threads give. Most tests share one JVM."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pyspark.errors.exceptions.captured import install_exception_handler

from alignlib.engine import spark
from alignlib.formats.pairs import splits
from alignlib.pipelines.sbi import gathering
from alignlib.pipelines.sentences import collection
from alignlib.pipelines.stages import prepare
from alignlib.storage.files import remove, write_bytes
from benchmarks.common import write_lines
from tests.formats.test_corpus import write_xlsx
from tests.runs import nights
from tests.support import ROOT, documents, manifest_of, results_of, thorough
from tests.texts import GARDEN, table_of
from tests.translators.servers import serving


@pytest.fixture
def same_on_spark(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 250)
    for name, value in {"SPLIT_BYTES": 20_000, "SPLIT_LINES": 400, "BLOCK_BYTES": 1000}.items():
        monkeypatch.setattr(splits, name, value)

    def check(*command):
        done = cli(*command, "--master", "local[2]", "-o", tmp_path / "spark")
        assert done.status == 0, done.err
        assert manifest_of(tmp_path / "spark")["engine"].startswith("Spark")
        assert cli(*command, "-o", tmp_path / "threads").status == 0
        spark, threads = (results_of(tmp_path / run) for run in ("spark", "threads"))
        assert spark | {"stages": None} == threads | {"stages": None}
        return done.err

    return check


@pytest.mark.parametrize(
    "method", ["heuristic", thorough("hmm"), thorough("combined-compositional")]
)
def test_the_classic_methods(same_on_spark, corpus_file, method, monkeypatch):
    monkeypatch.setattr(spark, "_PARTS_AT_ONCE", 1 if method == "heuristic" else 32)
    passes = [] if method == "heuristic" else ["--ibm1-iterations", 2, "--iterations", 1]
    same_on_spark("align", corpus_file, "--method", method, *passes)


def test_a_memory_with_its_model_glossary_and_report(same_on_spark, corpus_file):
    same_on_spark("memory", corpus_file)


def test_languages_and_the_choice_of_training_data(same_on_spark, tmp_path):
    sources = GARDEN["en"] * 60 + [sentence.upper() for sentence in GARDEN["en"]] * 60
    targets = (GARDEN["de"] * 2 + GARDEN["fr"] + GARDEN["de"][::-1]) * 30
    (tmp_path / "in.tsv").write_text(table_of(sources, targets), "utf-8")
    test_set = write_lines(tmp_path / "test.en", GARDEN["en"][:1])
    flags = "--near-duplicates", "--best-target", "--exclude", test_set, "--no-glossary"
    said = same_on_spark(
        "memory", tmp_path / "in.tsv", "--target-lang", "de", "--min-score", 0, *flags
    )
    for reason in ("language", "excluded", "near_duplicate", "other_target"):
        assert f"as {reason}:" in said


def test_a_night_is_surveyed_on_executors(cli, tmp_path):
    inbox = tmp_path / "in"
    night = "align", inbox, "--incremental", "-o", tmp_path / "run"
    write_bytes(inbox / "all.tsv", nights.table(range(40)))
    write_bytes(inbox / "grows.tsv", nights.table(range(40, 50)))
    assert cli(*night).status == 0
    remove(inbox)
    for part in range(4):
        write_bytes(inbox / f"{part}.tsv", nights.table(range(10 * part, 10 * part + 10)))
    write_bytes(inbox / "grown.tsv", nights.table(range(40, 55)))
    done = cli(*night, "--master", "local[2]")
    assert "so their stored rows go: all.tsv (40 rows)" in done.err
    assert nights.held(tmp_path / "run") == list(range(55))


@pytest.mark.thorough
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


@pytest.mark.thorough
def test_documents_are_aligned_on_executors(same_on_spark, tmp_path, monkeypatch):
    monkeypatch.setattr(collection, "BUNDLE_BYTES", 1)
    same_on_spark("sentences", *documents(tmp_path, 100)[:2], "--presplit")


@pytest.mark.thorough
def test_the_lexicon_job(same_on_spark, corpus_file):
    same_on_spark("lexicon", corpus_file, "--rounds", 2)


def test_a_tasks_errors_and_warnings_reach_the_user(cli, tmp_path):
    book = write_xlsx(tmp_path / "a.xlsx", [("source", "target"), ("a", "b")], [("c", "d")])
    (tmp_path / "b.tsv").write_bytes(b"a\tb\n\xff\tc\n")
    flags = "--master", "local[2]", "--overwrite", "-o", tmp_path / "run"
    assert "--sheet" in cli("prepare", book, *flags).err
    assert cli("prepare", tmp_path / "b.tsv", *flags).refused("b.tsv, line 2", "--encoding")
    install_exception_handler()  # as a caller's SparkSession does, for the whole process
    assert cli("prepare", tmp_path / "b.tsv", *flags).refused("b.tsv, line 2", "--encoding")


def python(*words, **options):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, **options)


def test_on_a_machine_with_no_java_a_master_works_and_makes_no_noise(cli, corpus_file, tmp_path):
    for folder in ("/usr/bin", "/bin"):
        for tool in Path(folder).iterdir():
            if "java" not in tool.name and not os.path.lexists(tmp_path / "bin" / tool.name):
                (tmp_path / "bin").mkdir(exist_ok=True)
                (tmp_path / "bin" / tool.name).symlink_to(tool)
    environment = {name: value for name, value in os.environ.items() if name != "JAVA_HOME"}
    environment["PATH"] = str(tmp_path / "bin")
    assert not shutil.which("java", path=environment["PATH"])
    script = (
        "import os, sys; from alignlib.cli.main import main; "
        "sys.exit(main() or 'JAVA_HOME' in os.environ)"
    )
    job = "align", corpus_file, "--ibm1-iterations", "1", "--iterations", "1"
    done = python("-c", script, *job, "--master", "local[1]", env=environment)
    assert all(line.startswith("alignlib: ") for line in done.stderr.splitlines()), done.stderr
    assert (done.returncode, done.stdout) == (0, cli(*job).out)


def test_a_bad_master_is_one_line(corpus_file):
    done = python("-m", "alignlib", "align", corpus_file, "--master", "locl")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "locl" in done.stderr


def test_each_job_script_is_its_command():
    scripts = sorted((ROOT / "jobs").glob("*.py"))
    assert scripts
    for script in scripts:
        command = {"sbi": "sbi align", "run": "COMMAND"}.get(script.stem, script.stem)
        assert python(script, "--help").stdout.startswith(f"usage: alignlib {command} ")
