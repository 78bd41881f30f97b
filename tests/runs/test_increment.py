import json

import pytest
from translate.storage.tmx import tmxfile

from alignlib.pipelines.memory import glossary
from alignlib.storage.files import remove, write_bytes
from benchmarks.common import write_lines
from tests.support import (
    documents,
    folder_bytes,
    manifest_of,
    results_of,
    rows_of,
    synthetic,
    tsv_of,
    units_of,
)


@pytest.fixture
def lines(corpus):
    return [f"{e} ||| {f}" for e, f in zip(corpus.source, corpus.target, strict=True)]


@pytest.fixture
def prefix(tmp_path, lines):
    (tmp_path / "in").mkdir()
    write_lines(tmp_path / "in" / "monday.txt", lines[:400])
    return tmp_path / "in"


@pytest.fixture
def nightly(cli, prefix, tmp_path):
    return lambda *flags: cli("align", prefix, "--incremental", "-o", tmp_path / "run", *flags)


def test_only_new_files_are_aligned_and_with_the_stored_model(cli, nightly, prefix, lines):
    run = prefix.parent / "run"
    nightly()
    before = folder_bytes(run)
    assert (nightly().status, folder_bytes(run)) == (0, before)
    assert "nothing is new" in nightly().err

    new = write_lines(prefix / "friday.txt", lines[400:])  # sorts first, but comes last
    assert "rows 200, pairs 200" in nightly().err
    after = folder_bytes(run)
    assert {name for name in after if after[name] != before.get(name)} == {
        "run.json",
        "links/000001.parquet",
    }
    assert cli("export", run).lines[400:] == cli("align", new, "--model", run).lines
    assert [row["row"] for row in rows_of(run)] == list(range(600))
    assert manifest_of(run)["counts"]["links"] == sum(len(row["links"]) for row in rows_of(run))


def test_a_changed_file_replaces_its_rows_and_a_removed_one_keeps_them(nightly, prefix, lines):
    write_lines(prefix / "tuesday.txt", [*lines[400:410], "broken"])
    nightly()
    write_lines(prefix / "tuesday.txt", lines[405:420])
    (prefix / "monday.txt").unlink()
    assert nightly().status == 0
    run = prefix.parent / "run"
    found = [f"{row['source']} ||| {row['target']}" for row in rows_of(run)]
    assert found == lines[:400] + lines[405:420]
    counts = manifest_of(run)["counts"]
    assert (counts["rows"], counts["pairs"], counts["skipped"]) == (415, 415, {})


def test_other_settings_or_a_bad_file_leave_the_run_whole(nightly, prefix):
    nightly()
    before = folder_bytes(prefix.parent / "run")
    (prefix / "bad.txt").write_bytes(b"a ||| b\n\xff ||| c\n")
    assert nightly().refused("bad.txt, line 2")
    assert nightly("--threshold", 0.9).refused("settings", "--overwrite")
    assert folder_bytes(prefix.parent / "run") == before


def test_folding_learns_new_words_and_keeps_the_old(cli, nightly, prefix, corpus, tmp_path):
    other = synthetic(400, swap=0.3, seed=5)

    def error(text):
        links = cli("align", text.write(tmp_path / "text"), "--model", tmp_path / "run").lines
        files = write_lines(tmp_path / "gold", text.gold), write_lines(tmp_path / "links", links)
        return json.loads(cli("evaluate", *files, "--json").out)["aer"]

    nightly()
    old = error(corpus)
    new = error(other)
    other.write(prefix / "tuesday.txt")
    assert nightly("--fold").status == 0
    assert error(other) < 0.05 < new
    assert error(corpus) < old + 0.01


def test_a_memory_on_s3_grows_without_duplicates(cli, bucket, lines):
    def night(name, new_lines):
        write_bytes(bucket / "in" / name, "\n".join(new_lines).encode())
        done = cli("memory", bucket / "in", "--incremental", "--no-glossary", "-o", bucket / "run")
        assert done.status == 0, done.err
        units = tmxfile.parsestring((bucket / "run" / "memory.tmx").read_bytes()).units
        return [f"{unit.source} ||| {unit.target}" for unit in units]

    assert night("1.txt", lines[:400]) == lines[:400]
    assert night("2.txt", lines[350:500]) == lines[:500]
    remove(bucket / "in" / "1.txt")
    assert night("3.txt", lines[:10] + lines[500:]) == lines
    assert manifest_of(bucket / "run")["counts"]["funnel"][-1]["dropped"] == {"duplicate": 60}


def test_an_increment_leaves_full_files_alone_and_mends_an_edited_one(
    cli, lines, tmp_path, monkeypatch
):
    monkeypatch.setattr(glossary, "ALWAYS_ANEW", 100)
    (inbox := tmp_path / "in").mkdir()

    def night(first, stop):
        write_lines(inbox / f"{first}.txt", lines[first:stop])
        assert (
            cli("memory", inbox, "--incremental", "--split-mb", 0.03, "-o", tmp_path / "run").status
            == 0
        )
        files = sorted((tmp_path / "run").glob("*.tmx"))
        assert list(map(" ||| ".join, units_of(*files))) == lines[:stop]
        return files[0], manifest_of(tmp_path / "run")["counts"].get("glossary_behind")

    file, _ = night(0, 500)
    written = file.stat().st_mtime_ns
    assert (night(500, 520)[1], file.stat().st_mtime_ns) == (20, written)
    file.write_text(file.read_text().replace("<seg>", "<seg>x"))
    assert night(520, 600)[1] is None


def test_documents_are_taken_up_when_their_translation_arrives(cli, tmp_path):
    source, target, _ = documents(tmp_path, 150)
    late = (target / "text1.txt").rename(tmp_path / "late")
    run = tmp_path / "run"
    command = "memory", source, target, "--presplit", "--no-glossary", "--incremental", "-o", run
    assert cli(*command).status == 0
    first = (run / "memory.tmx").read_text().removesuffix("</body>\n</tmx>\n")
    assert "1 unpaired" in cli(*command).err

    late.rename(target / "text1.txt")
    assert "documents 1" in cli(*command, "-v").err
    added = (run / "memory.tmx").read_text().removeprefix(first)
    assert added.count("<tu ") == added.count('"x-origin">text1 ') > 100
    assert (manifest_of(run)["counts"]["documents"], tsv_of(run / "skipped.tsv")) == (3, [])

    (target / "text1.txt").write_text("")
    assert cli(*command).status == 0
    assert (run / "memory.tmx").read_text() == f"{first}</body>\n</tmx>\n"
    assert [row["reason"] for row in tsv_of(run / "skipped.tsv")] == ["empty"]


@pytest.mark.parametrize("command", ["align", "memory"])
def test_an_emptied_inbox_is_nothing_new_but_a_wrong_one_is_an_error(cli, bucket, lines, command):
    write_bytes(bucket / "in" / "1.txt", "\n".join(lines).encode())
    flags = "--incremental", "-o", bucket / "run"
    assert cli(command, bucket / "in", *flags).status == 0
    before = results_of(bucket / "run")
    remove(bucket / "in")
    assert cli(command, bucket / "in", *flags).status == 0
    assert cli(command, bucket / "inn", *flags).refused("no such file")
    before["files"]["1.txt"]["state"] = "gone"
    assert results_of(bucket / "run") == before


@pytest.mark.parametrize("late", ["a", "b"])
def test_a_name_that_two_folders_come_to_share_doubles_nothing(cli, tmp_path, lines, late):
    command = "align", tmp_path / "a", tmp_path / "b", "--incremental", "-o", tmp_path / "run"
    write_bytes(tmp_path / late / "other.txt", "\n".join(lines[:100]).encode())
    write_bytes(tmp_path / "ab".strip(late) / "same.txt", "\n".join(lines[100:200]).encode())
    cli(*command)
    write_lines(tmp_path / late / "same.txt", lines[200:300])
    assert cli(*command).status == 0
    found = [f"{row['source']} ||| {row['target']}" for row in rows_of(tmp_path / "run")]
    assert sorted(found) == sorted(lines[:300])
