"""Which input is which, and what becomes of the rows of one that is gone or broken."""

import shutil

import pytest

from alignlib.storage.files import write_bytes
from tests.support import documents, folder_bytes, manifest_of, rows_of, tsv_of, units_of


@pytest.fixture
def put(corpus, tmp_path):
    def write(name, start, stop):
        """A file that is there is written over in place."""
        pairs = zip(corpus.source[start:stop], corpus.target[start:stop], strict=True)
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("".join(f"{e} ||| {f}\n" for e, f in pairs))

    return write


@pytest.fixture
def night(cli, corpus, tmp_path):
    """Returns which of the corpus's rows the run then holds, and what was said."""

    def run(*words, output="run"):
        words = [word if word.startswith("--") else tmp_path / word for word in words]
        done = cli("align", *words, "--incremental", "-o", tmp_path / output)
        assert done.status == 0, done.err
        return [corpus.source.index(row["source"]) for row in rows_of(tmp_path / output)], done.err

    return run


def test_a_name_that_is_used_again_in_another_folder(put, night, tmp_path):
    put("a/batch.txt", 0, 50)
    put("b/other.txt", 50, 60)
    night("a", "b")
    (tmp_path / "a/batch.txt").unlink()
    put("b/batch.txt", 60, 70)
    assert night("b", "a")[0] == list(range(70))
    put("a/batch.txt", 70, 80)
    assert night("a", "b")[0] == list(range(80))
    states = [entry["state"] for entry in manifest_of(tmp_path / "run")["files"].values()]
    assert states == ["gone", "unchanged", "unchanged", "new"]


def test_each_night_may_have_a_folder_of_its_own(put, night):
    put("monday/batch.txt", 0, 50)
    put("tuesday/batch.txt", 10, 60)
    night("monday")
    rows, said = night("tuesday")
    assert (rows, "rows of the earlier batch.txt stay" in said) == (
        [*range(50), *range(10, 60)],
        True,
    )


def test_a_moved_inbox_doubles_nothing(put, night, tmp_path):
    put("old/a.txt", 0, 50)
    put("old/b.txt", 50, 60)
    night("old")
    (tmp_path / "old").rename(tmp_path / "new")
    assert "nothing is new" in night("new")[1]
    put("new/b.txt", 60, 70)
    assert night("new")[0] == [*range(50), *range(60, 70)]
    (tmp_path / "new").rename(tmp_path / "third")
    put("third/b.txt", 60, 80)  # it has moved and grown
    assert night("third")[0] == [*range(50), *range(60, 80)]
    for name in ("third", "run"):
        shutil.copytree(tmp_path / name, tmp_path / "copy" / name)
    put("copy/third/a.txt", 20, 50)  # it has moved with the run, and been cut
    assert night("copy/third", output="copy/run")[0] == [*range(60, 80), *range(20, 50)]


def test_overwrite_names_what_it_drops_and_retrain_keeps_it(cli, put, night, tmp_path):
    put("in/monday.txt", 0, 100)
    night("in")
    put("in/tuesday.txt", 100, 300)
    night("in")
    put("in/wednesday.txt", 300, 400)
    night("in", output="whole")
    (tmp_path / "in/monday.txt").unlink()
    assert night("in", "--retrain")[0] == list(range(400))
    assert folder_bytes(tmp_path / "run/model") == folder_bytes(tmp_path / "whole/model")
    assert rows_of(tmp_path / "run") == rows_of(tmp_path / "whole")
    counts = [manifest_of(tmp_path / name)["counts"] | {"shards": 0} for name in ("run", "whole")]
    assert counts[0] == counts[1]
    assert "nothing is new" in night("in")[1]
    rows, said = night("in", "--overwrite", "--quiet")
    assert (rows, "monday.txt (100 rows)" in said, "tuesday" in said) == (
        list(range(100, 400)),
        True,
        False,
    )
    assert (
        cli("align", tmp_path / "in", "-o", tmp_path / "run", "--retrain", "--overwrite").status
        == 2
    )


def test_retraining_needs_no_input_and_keeps_skipped_rows_and_columns(cli, corpus, tmp_path):
    rows = [
        f"k{k}\t{e}\t{f}\tnote {k}"
        for k, (e, f) in enumerate(zip(corpus.source, corpus.target, strict=True))
    ]
    write_bytes(
        tmp_path / "a.tsv", "\n".join(["id\tsource\ttarget\tnote", *rows[:80], "short"]).encode()
    )
    command = "align", tmp_path / "a.tsv", "-o", tmp_path / "run"
    cli(*command)
    before = rows_of(tmp_path / "run")
    (tmp_path / "a.tsv").unlink()
    assert cli(*command, "--retrain").status == 0
    assert rows_of(tmp_path / "run") == before
    assert cli(*command, "--retrain", "--method", "ibm1").status == 0
    assert manifest_of(tmp_path / "run")["settings"]["method"] == "ibm1"


@pytest.fixture
def nightly_memory(cli, tmp_path):
    source, target, _ = documents(tmp_path, 60, 2)
    flags = "--presplit", "--no-glossary", "--incremental", "-o", tmp_path / "run"

    def run():
        done = cli("memory", source, target, *flags)
        assert done.status == 0, done.err
        return units_of(tmp_path / "run/memory.tmx"), tsv_of(tmp_path / "run/skipped.tsv")

    return source, target, run


def test_a_document_that_turns_unreadable_keeps_its_units_and_is_tried_again(nightly_memory):
    _, target, run = nightly_memory
    units, _ = run()
    text = (target / "text0.txt").read_bytes()
    (target / "text0.txt").write_bytes(b"caf\xe9")
    for _ in range(2):
        kept, skipped = run()
        assert (kept, [(row["document"], row["reason"]) for row in skipped]) == (
            units,
            [("text0", "unreadable")],
        )
    (target / "text0.txt").write_bytes(text)
    assert run() == (units, [])


def test_a_neighbour_neither_renames_a_pair_nor_parts_it(nightly_memory, tmp_path):
    source, target, run = nightly_memory
    (target / "text1.txt").rename(target / "text1.text")
    units, _ = run()
    for folder in (source, target):
        (folder / "text0.html").write_text("<p></p>")
    (source / "text1.html").write_text("<p>Alone.</p>")
    found, skipped = run()
    assert (found, [row["document"] for row in skipped]) == (units, ["text0.html", "text1.html"])
    assert list(manifest_of(tmp_path / "run")["files"]) == ["text0", "text1", "text0.html"]
