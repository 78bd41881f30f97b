"""However a run is stopped, the same command finishes it with the bytes of an unbroken run."""

import errno
import os
import shutil
import signal
import sys
import threading
from functools import partial
from itertools import count
from subprocess import PIPE

import pytest
from werkzeug import Response

from alignlib.engine.local import LocalEngine
from alignlib.pipelines.stages import prepare
from alignlib.storage.files import names_in
from benchmarks.common import write_lines
from benchmarks.loopback import started
from tests.support import documents, results_of, synthetic, thorough


def states_during(run, folder, kept, every=1):
    """Copies of the folder after each change to it: all that `kill -9` could leave there."""
    states = []
    lock = threading.Lock()
    changes = count()

    def watched(change):
        def call(*args, **options):
            with lock:
                change(*args, **options)
                if folder.exists() and next(changes) % every == 0:
                    states.append(shutil.copytree(folder, kept / str(len(states))))

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("replace", "unlink", "link"):
            patch.setattr(os, name, watched(getattr(os, name)))
        run()
    distinct = {
        tuple((file.relative_to(state), file.read_bytes()) for file in files): state
        for state in states
        for files in [sorted(path for path in state.rglob("*") if path.is_file())]
    }
    return list(distinct.values())


@pytest.fixture
def survives(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 40)
    folder = tmp_path / "run"

    def check(*command, every=1):
        def run():
            done = cli(*command, "--workers", 1, "-o", folder)
            assert done.status == 0, done.err
            return done.err

        def shown():
            assert cli("report", folder, "-o", tmp_path / "report.html").status == 0
            return (tmp_path / "report.html").read_bytes()

        before = results_of(folder) if folder.exists() else None
        states = states_during(run, folder, tmp_path / "states", every)
        unbroken = results_of(folder)
        shown_at_last = shown()
        resumed = 0
        assert not any(name.startswith(".") for name in unbroken)
        complete = 0  # states in which no stage is left to resume
        for state in states:
            shutil.rmtree(folder)
            shutil.copytree(state, folder)
            if (folder / ".alignlib-work" / "commit.json").exists():  # readers see the new run
                assert shown() == shown_at_last, state
                complete += 1
            elif (folder / "run.json").exists():  # then it is whole
                found = {k: content for k, content in results_of(folder).items() if k[0] != "."}
                assert found in (before, unbroken), state
                complete += found == unbroken
            else:
                assert (before, cli("show", folder).status) == (None, 2), state
            resumed += "resuming" in run()
            assert results_of(folder) == unbroken, state
        assert resumed > (len(states) - complete) / 4

    return check


@pytest.fixture
def small(tmp_path):
    (tmp_path / "in").mkdir()
    return synthetic(70, words=30).write(tmp_path / "in" / "a.txt")


def test_align(survives, small):
    survives("align", small, "--ibm1-iterations", 1, "--iterations", 1)


def test_a_classic_method(survives, small):
    survives("train", small, "--method", "hmm", "--ibm1-iterations", 1, "--iterations", 1, every=3)


def test_overwriting_another_job(cli, survives, small, tmp_path):
    assert cli("lexicon", small, "--rounds", 1, "-o", tmp_path / "run").status == 0
    survives("train", small, "--ibm1-iterations", 1, "--iterations", 1, "--overwrite", every=4)


def test_sbi(survives, small, tmp_path):
    entries = map("\t".join, synthetic(1, words=30).lexicon.items())
    survives("sbi", "align", small, "--dictionary", write_lines(tmp_path / "terms", entries))


def test_lexicon(survives, small):
    survives("lexicon", small, "--rounds", 2, every=7)


@pytest.mark.parametrize("method", ["banded", thorough("svm")])
def test_sentences(survives, tmp_path, method):
    source, target, _ = documents(tmp_path, 30, 2)
    survives("sentences", source, target, "--presplit", "--method", method, every=11)


def test_memory(survives, tmp_path):
    source, target, _ = documents(tmp_path, 30, 2)
    survives("memory", source, target, "--presplit", "--split-mb", 0.01, every=23)


def test_an_increment(cli, survives, small, tmp_path):
    command = "memory", small.parent, "--incremental", "--fold", "--no-glossary"
    synthetic(30, words=30, seed=1).write(small.with_name("b.txt"))
    assert cli(*command, "-o", tmp_path / "run").status == 0
    synthetic(50, words=30, seed=2).write(small.with_name("b.txt"))
    survives(*command, every=5)


@pytest.mark.parametrize("room", [0, 5, 30])
def test_a_full_disk(cli, corpus_file, tmp_path, monkeypatch, room):
    cli("align", corpus_file, "-o", tmp_path / "whole")
    replace = os.replace
    files = count()

    def until_full(draft, path):
        if next(files) >= room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        replace(draft, path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", until_full)
        done = cli("align", corpus_file, "-q", "-o", tmp_path / "run")
    assert (done.status, len(done.err.splitlines())) == (1, 1)
    assert all(words in done.err for words in ("No space left", str(tmp_path / "run")))
    assert cli("align", corpus_file, "-o", tmp_path / "run").status == 0
    assert results_of(tmp_path / "run") == results_of(tmp_path / "whole")


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_real_signal(cli, aws, bucket, corpus_file, tmp_path, stop):
    cli("align", corpus_file, "-o", tmp_path / "whole")
    command = ("align", corpus_file, "-o", bucket / "run")
    reached = threading.Event()

    def signal_mid_training(request, _):
        if request.method == "PUT" and "/training/3/" in request.path and not reached.is_set():
            reached.set()
            process.send_signal(stop)
            return Response(status=500)
        return None

    aws.fault = signal_mid_training
    # A suite that runs in a shell's background would hand down an ignored Ctrl-C.
    script = "import signal; signal.signal(2, signal.default_int_handler); import alignlib.__main__"
    with started(sys.executable, "-c", script, *command, stderr=PIPE) as process:
        said = process.communicate()[1]
    assert reached.is_set()
    if stop != signal.SIGKILL:
        assert (process.returncode, said.splitlines()[-1]) == (1, "alignlib: error: interrupted")
        assert names_in(bucket / "run") == {".alignlib-work"}
    assert "resuming after iteration 2" in cli(*command).err
    assert results_of(bucket / "run") == results_of(tmp_path / "whole")


def test_work_for_other_input_is_not_used(cli, corpus_file, tmp_path):
    run = tmp_path / "run"
    states = states_during(lambda: cli("align", corpus_file, "-o", run), run, tmp_path / "states")
    synthetic(50, seed=1).write(corpus_file)
    broken = states[len(states) // 2]
    assert cli("align", corpus_file, "-o", broken).refused("different input", "--overwrite")
    assert "resuming" not in cli("align", corpus_file, "-o", broken, "--overwrite").err
    cli("align", corpus_file, "-o", tmp_path / "fresh")
    assert results_of(broken) == results_of(tmp_path / "fresh")


def test_tasks_that_run_twice_double_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 40)
    command = "memory", *documents(tmp_path, 60, 2)[:2], "--presplit", "-o"
    cli(*command, tmp_path / "once")

    def twice(method):
        def run(engine, *args):
            *before, items, tick = args
            items = list(items)
            if not isinstance(before[0], partial):  # a shuffle's own steps take their pieces
                method(engine, *before, items, tick)
            return method(engine, *before, items, tick)

        return run

    for name in ("map", "aggregate", "shuffle"):
        monkeypatch.setattr(LocalEngine, name, twice(getattr(LocalEngine, name)))
    assert cli(*command, tmp_path / "twice").status == 0
    assert results_of(tmp_path / "twice") == results_of(tmp_path / "once")
