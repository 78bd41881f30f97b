"""Whatever the disk or the store does, an earlier run stays whole and a rerun mends the rest."""

import errno
import logging
import os
import shutil
from pathlib import Path

import pytest

from alignlib.formats.stored.shards import StoredShard
from alignlib.storage.files import write_bytes
from tests.support import documents, failure, results_of, synthetic, tsv_of, units_of


@pytest.fixture
def on_s3(cli, bucket, corpus, tmp_path):
    def night(name, pairs, *flags):
        write_bytes(
            bucket / "in" / name, synthetic(pairs, seed=pairs).write(tmp_path / name).read_bytes()
        )
        flags = "--incremental", "--no-glossary", "--min-score", 0, "--iterations", 1, *flags
        return cli("memory", bucket / "in", *flags, "-o", bucket / "run")

    assert night("1.txt", 50).status == 0
    return night


def stop(*_):
    raise KeyboardInterrupt


def is_copy(request):
    return "x-amz-copy-source" in request.headers


def test_an_object_too_large_for_one_copy_goes_in_parts(aws, bucket, on_s3):
    def refuse(request, _):
        is_whole = is_copy(request) and "partNumber" not in request.args
        return is_whole and request.path.endswith(".tmx") and failure(400, "InvalidRequest")

    aws.fault = refuse
    assert on_s3("2.txt", 30).status == 0
    assert len(units_of(bucket / "run/memory.tmx")) == 80


def test_while_a_commit_fails_the_run_is_readable(cli, aws, bucket, on_s3):
    aws.fault = lambda request, _: is_copy(request) and failure(503, "SlowDown")
    assert on_s3("2.txt", 30).status == 1
    assert len(units_of(bucket / "run/memory.tmx")) == 50
    assert len(cli("export", bucket / "run").lines) == 80
    aws.fault = None
    (bucket / "run/.alignlib-work/scratch").remove()  # as a lifecycle rule might
    assert on_s3("2.txt", 30).refused("damaged", "--overwrite")
    assert on_s3("2.txt", 30, "--overwrite").status == 0
    assert len(units_of(bucket / "run/memory.tmx")) == 80


def test_overwriting_leaves_the_earlier_run_until_the_end(cli, aws, bucket, on_s3):
    before = results_of(bucket / "run")
    aws.fault = lambda request, _: request.path.endswith("report.html") and failure(503, "SlowDown")
    assert on_s3("2.txt", 30, "--overwrite").status == 1
    aws.fault = None
    assert {
        k: content for k, content in results_of(bucket / "run").items() if k[0] != "."
    } == before


@pytest.mark.parametrize("error", [OSError(errno.EIO, "Input/output error"), MemoryError()])
@pytest.mark.parametrize("place", ["pyarrow.parquet.ParquetFile.read", "hashlib.file_digest"])
def test_a_passing_error_keeps_the_checkpoints(
    cli, corpus_file, tmp_path, monkeypatch, error, place
):
    def fail(*_, **__):
        raise error

    command = "align", corpus_file, "-o", tmp_path / "run"
    with monkeypatch.context() as patch:
        patch.setattr(StoredShard, "read_rows", stop)
        cli(*command)
    with monkeypatch.context() as patch:
        patch.setattr(place, fail)
        assert cli(*command).status == 1
    assert "resuming after iteration 6" in cli(*command).err


@pytest.mark.parametrize(
    "pattern", ["checkpoints/*.json", "scratch/*/*.tokens.*", "*.json", "*/*/*/*.json"]
)
def test_damaged_work_is_done_again(cli, corpus_file, tmp_path, monkeypatch, pattern):
    command = "align", corpus_file, "--iterations", 1, "-o"
    cli(*command, tmp_path / "whole")
    with monkeypatch.context() as patch:
        patch.setattr(StoredShard, "read_rows", stop)
        cli(*command, tmp_path / "run")
    assert [file.write_bytes(b"") for file in (tmp_path / "run/.alignlib-work").glob(pattern)]
    assert 0 in (cli(*command, tmp_path / "run").status, cli(*command, tmp_path / "run").status)
    assert results_of(tmp_path / "run") == results_of(tmp_path / "whole")


def test_a_manifest_that_was_cut_short_yields_to_overwrite(cli, corpus_file, tmp_path):
    command = "train", corpus_file, "--iterations", 1, "-o", tmp_path / "run"
    cli(*command)
    os.truncate(tmp_path / "run/run.json", 90)
    assert cli(*command).refused("damaged", "--overwrite")
    assert cli(*command, "--overwrite").status == 0
    (tmp_path / "run/run.json").write_text("my own notes")
    assert cli(*command, "--overwrite").status == 2


def test_every_file_is_synced_before_it_gets_its_name(cli, corpus_file, tmp_path, monkeypatch):
    synced = set()
    unsynced_folders = set()
    named = []
    fsync = os.fsync
    replace = os.replace

    def note_sync(handle):
        synced.add(inode := os.fstat(handle).st_ino)
        unsynced_folders.discard(inode)
        fsync(handle)

    def note_name(draft, path):
        if tmp_path in Path(path).parents:
            named.append((Path(path).name, os.stat(draft).st_ino in synced, not unsynced_folders))
            synced.discard(os.stat(draft).st_ino)
            unsynced_folders.add(Path(path).parent.stat().st_ino)
        replace(draft, path)

    monkeypatch.setattr(os, "fsync", note_sync)
    monkeypatch.setattr(os, "replace", note_name)
    assert cli("align", corpus_file, "--workers", 1, "-o", tmp_path / "run").status == 0
    assert (named[-1][0], all(rename[1] and rename[2] for rename in named)) == ("run.json", True)


def test_file_names_that_are_not_utf8_or_hold_escape_codes(cli, tmp_path, corpus_file, monkeypatch):
    monkeypatch.setattr(logging.getLogger("alignlib"), "propagate", False)  # xdist cannot send them
    folders = documents(tmp_path, 40, 2)[:2]
    run = tmp_path / "run"
    for folder in folders:
        (folder / "text0.txt").rename(folder / os.fsdecode(b"caf\xe9.txt"))
        (folder / os.fsdecode(b"\xff\x1b[2J.txt")).write_bytes(b"\xff")
    command = "memory", *folders, "--presplit", "--no-glossary", "--incremental", "-o", run
    done = cli(*command)
    assert (done.status, "\x1b" in done.err, "\\xff\\x1b[2J" in done.err) == (0, False, True)
    assert (
        '"x-origin">caf\\xe9 ' in (run / "memory.tmx").read_text(),
        len(tsv_of(run / "skipped.tsv")),
    ) == (True, 1)
    before = units_of(run / "memory.tmx")
    assert (cli(*command).status, units_of(run / "memory.tmx")) == (0, before)
    (inbox := tmp_path / os.fsdecode(b"\xe9")).mkdir()
    shutil.copy(corpus_file, inbox / os.fsdecode(b"\xe9.txt"))
    assert (
        cli("memory", inbox, "--no-glossary", "-o", tmp_path / os.fsdecode(b"run\xe9")).status == 0
    )
    assert "\x1b" not in cli("align", corpus_file, "--\x1b[2J").err
