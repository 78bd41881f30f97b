"""Real Spark: every way of running gives the bytes that the threads give."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from alignlib.cli.main import main
from alignlib.engine.java import java_environment
from alignlib.engine.session import local_environment
from alignlib.pipelines.sbi.job import BROADCAST_ENTRIES
from tests.support import ROOT, folder_bytes, synthetic
from tests.translators.servers import serving


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A corpus of three shards, and its run in this process."""
    folder = tmp_path_factory.mktemp("spark")
    synthetic(41_000, words=2000).write(folder / "corpus")
    assert main(["align", str(folder / "corpus"), "-o", str(folder / "threads")]) == 0
    return folder


def execute(folder, *command):
    environment = os.environ | local_environment() | java_environment(folder)
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def assert_same_as_threads(folder, run, threads="threads"):
    assert json.loads((folder / run / "run.json").read_text())["engine"].startswith("Spark")
    for part in ("model", "links"):
        assert folder_bytes(folder / run / part) == folder_bytes(folder / threads / part)


@pytest.mark.parametrize("master", ["local[2]", "local-cluster[2,1,1024]"])
def test_a_master_gives_the_same_bytes_and_no_noise(folder, master):
    run = master.partition("[")[0]
    done = execute(
        folder, sys.executable, "-m", "alignlib", "align", "corpus", "-o", run, "--master", master
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout == ""
    assert all(line.startswith("alignlib: ") for line in done.stderr.splitlines()), done.stderr
    assert_same_as_threads(folder, run)


def submit(folder, job, *arguments):
    command = Path(local_environment()["SPARK_HOME"]) / "bin" / "spark-submit"
    options = ("--master", "local[2]", "--conf", "spark.ui.enabled=false")
    done = execute(folder, command, *options, ROOT / "jobs" / f"{job}.py", *arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_the_jobs_run_under_spark_submit(folder):
    submit(folder, "prepare", "corpus", "-o", "prepared")
    submit(folder, "train", "prepared", "-o", "trained")
    submit(folder, "align", "prepared", "--model", "trained/model", "-o", "submitted")
    assert_same_as_threads(folder, "submitted")


@pytest.mark.parametrize("method", ["heuristic", "hmm", "combined-compositional"])
def test_the_classic_methods_give_the_same_bytes(folder, method):
    passes = [] if method == "heuristic" else ["--ibm1-iterations", "2", "--iterations", "1"]
    command = (
        sys.executable,
        "-m",
        "alignlib",
        "align",
        "corpus",
        "--method",
        method,
        *passes,
        "-o",
    )
    for run in ([f"{method}-threads"], [method, "--master", "local[2]"]):
        done = execute(folder, *command, *run)
        assert done.returncode == 0, done.stderr
    assert_same_as_threads(folder, method, f"{method}-threads")


def test_the_sbi_job_translates_and_joins_on_executors(folder):
    corpus = synthetic(41_000, words=2000)
    # With filler, so that the table is too large to broadcast.
    words = [pa.array(list(side)) for side in (corpus.lexicon.keys(), corpus.lexicon.values())]
    filler = pa.array(np.arange(BROADCAST_ENTRIES)).cast(pa.string())
    pq.write_table(
        pa.table([pa.concat_arrays([w[:900], filler]) for w in words], ["source", "target"]),
        folder / "big",
    )
    with serving(corpus.lexicon) as service:
        service.batch_limit = 100
        flags = [
            "corpus",
            "--dictionary",
            "big",
            "--libretranslate",
            service.url,
            "--max-segment",
            "1",
        ]
        flags += ["--source-lang", "en", "--target-lang", "xx", "--cache", "cache", "-o"]
        done = submit(folder, "sbi", *flags, "sbi")
        assert "join" in done.stdout + done.stderr
        assert len(service.translated) == len(set(service.translated)) == 4000
        execute(folder, sys.executable, "-m", "alignlib", "sbi", "align", *flags, "sbi-threads")
    assert folder_bytes(folder / "sbi" / "links") == folder_bytes(folder / "sbi-threads" / "links")


def test_the_lexicon_job_gives_the_same_bytes(folder):
    submit(folder, "lexicon", "corpus", "--rounds", "2", "-o", "lexicon")
    execute(
        folder,
        sys.executable,
        "-m",
        "alignlib",
        "lexicon",
        "corpus",
        "--rounds",
        "2",
        "-o",
        "lexicon-threads",
    )
    ours, threads = (folder_bytes(folder / run) for run in ("lexicon", "lexicon-threads"))
    assert {name for name in threads if ours[name] != threads[name]} == {"run.json"}


def test_a_bad_master_is_one_line(folder):
    done = execute(folder, sys.executable, "-m", "alignlib", "align", "corpus", "--master", "locl")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "locl" in done.stderr
