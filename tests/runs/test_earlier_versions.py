"""Runs of each format version go on growing, with no row lost or doubled."""

import json
import shutil

import pytest

import alignlib
from tests.support import ROOT, folder_bytes, manifest_of, rows_of, units_of

STORED = ROOT / "tests" / "stored"
LINES = (STORED / "corpus.txt").read_text().splitlines()
FLAGS = "--incremental", "--no-glossary", "--min-score", 0, "-o", "run"


@pytest.fixture
def unpack(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: shutil.copytree(STORED / name, tmp_path, dirs_exist_ok=True)


@pytest.fixture
def version_1(unpack):
    """A run over the folders a and b, as the first release left it. See tests/stored/README.md."""
    unpack("1-increments")
    return LINES


def texts(run):
    return [f"{row['source']} ||| {row['target']}" for row in rows_of(run)]


@pytest.mark.parametrize("has_grown", [False, True])
def test_a_version_1_run_of_two_folders_goes_on_growing(cli, version_1, tmp_path, has_grown):
    lines = version_1
    command = ("align", "a", "b", "--incremental", "-o", "run")
    assert texts(tmp_path / "run") == lines[:12]
    if has_grown:
        (tmp_path / "a/batch.txt").write_text("\n".join(lines[1:6] + lines[12:14]))
        expected = lines[6:12] + lines[1:6] + lines[12:14]
    else:
        (tmp_path / "a/batch.txt").unlink()
        (tmp_path / "b/batch.txt").write_text("\n".join(lines[12:14]))
        expected = lines[:14]
    assert cli(*command).status == 0
    assert texts(tmp_path / "run") == expected
    assert cli(*command, "--retrain").status == 0
    assert texts(tmp_path / "run") == expected


def test_a_version_1_commit_that_broke_off_is_finished(cli, version_1, tmp_path):
    run = tmp_path / "run"
    work = tmp_path / "run/.alignlib-work"
    before = cli("export", run).lines
    (work / "scratch/staged/links").mkdir(parents=True)
    (run / "run.json").rename(work / "commit.json")
    (run / "links/000001.parquet").rename(work / "scratch/staged/links/000001.parquet")
    assert cli("export", run).lines == before
    assert cli("align", "a", "b", "--incremental", "-o", "run").status == 0
    assert (cli("export", run).lines, work.exists()) == (before, False)


@pytest.fixture
def version_2(cli, unpack):
    """A memory of three nights, whose first file, export.txt, has been archived."""
    unpack("2-increments")

    def night(*flags):
        done = cli("memory", "in", "--source-lang", "en", "--target-lang", "es", *FLAGS, *flags)
        assert done.status == 0, done.err
        return done.err

    return night


@pytest.mark.parametrize("is_idle_first", [False, True])
def test_a_version_2_memory_takes_any_housekeeping(version_2, tmp_path, is_idle_first):
    run = tmp_path / "run"
    inbox = tmp_path / "in"
    split = ("--split-mb", 0.003)
    (run / "memory-20261220.tmx").write_text("mine")
    if is_idle_first:
        assert "nothing is new" in version_2(*split)
    (inbox / "done").mkdir()
    (inbox / "b.txt").rename(inbox / "done/b.txt")
    (inbox / "c.txt").unlink()
    (inbox / "longer.txt").write_text("\n".join(LINES[14:20]))
    (inbox / "export.txt").write_text("\n".join(LINES[20:]))
    expected = LINES[:14] + LINES[20:] + LINES[14:20]
    for flags in (split, (), ("--retrain",)):
        version_2(*flags)
        assert texts(run) == expected
    assert [" ||| ".join(unit) for unit in units_of(run / "memory.tmx")] == expected
    assert sorted(file.name for file in run.glob("*.tmx")) == ["memory-20261220.tmx", "memory.tmx"]
    assert len(list((run / "links").iterdir())) == len(list((run / "verdicts").iterdir())) == 1


def test_verdicts_of_version_1_are_not_kept_whatever_release_the_run_names(cli, unpack, tmp_path):
    unpack("1")
    shutil.copytree(STORED / "nightly", tmp_path / "in")
    (tmp_path / "memory").rename(tmp_path / "run")
    manifest = manifest_of(tmp_path / "run")
    manifest["versions"]["alignlib"] = alignlib.__version__
    (tmp_path / "run/run.json").write_text(json.dumps(manifest))
    before = texts(tmp_path / "run")
    (tmp_path / "in/new.txt").write_text("the cat ||| el gato")
    assert cli("memory", "in", *FLAGS).status == 0
    assert texts(tmp_path / "run") == [*before, "the cat ||| el gato"]


def test_a_version_2_memory_knows_how_little_it_learned_from(version_2, tmp_path):
    (tmp_path / "in/d.txt").write_text(LINES[17])
    assert "grown to about 18 rows, and learned from 8" in version_2()


def test_a_version_2_commit_that_broke_off_is_finished(version_2, tmp_path):
    run = tmp_path / "run"
    work = tmp_path / "run/.alignlib-work"
    manifest = manifest_of(run)
    before = texts(run)
    (work / "scratch/staged/links").mkdir(parents=True)
    (run / "links/000002.parquet").rename(work / "scratch/staged/links/000002.parquet")
    lists = {"staged": ["links/000002.parquet"], "kept": ["links"], "replaces": "memory"}
    (work / "commit.json").write_text(json.dumps(manifest | lists))
    (run / "conflicts.tsv").write_text("of the run before")
    (run / "run.json").write_text(json.dumps(manifest | {"outputs": ["links", "conflicts.tsv"]}))
    assert "nothing is new" in version_2("--split-mb", 0.003)
    assert texts(run) == before
    assert {*manifest_of(run)["written"], "run.json"} == set(folder_bytes(run))


def test_what_an_unfinished_version_2_run_left_is_replaced(version_2, tmp_path):
    run = tmp_path / "run"
    (run / ".alignlib-work").mkdir()
    claim = {"job": manifest_of(run)["job"], "alignlib": "0.2.0", "plan": ""}
    (run / ".alignlib-work/claim.json").write_text(json.dumps(claim))
    (run / "run.json").rename(run / "notes.json")
    version_2("--split-mb", 0.1)
    assert texts(run) == LINES[8:17]
    assert {*manifest_of(run)["written"], "run.json", "notes.json"} == set(folder_bytes(run))


def test_a_version_2_memory_takes_its_python_filter_again(unpack, tmp_path):
    unpack("2-increments")
    manifest = manifest_of(tmp_path / "run")
    manifest["job"]["filters"]["own"] = ["keep 0123456789abcdef"]
    (tmp_path / "run/run.json").write_text(json.dumps(manifest))

    def keep(source, target):
        return "cat" not in source

    options = {"source_lang": "en", "target_lang": "es", "split_mb": 0.003, "min_score": 0}
    counts = alignlib.build_memory("in", "run", filters=[keep], glossary=False, **options)
    assert (counts["rows"], counts["units"]) == (17, 15)


@pytest.mark.parametrize("version", [1, 2])
def test_a_memory_of_documents_goes_on_growing(cli, unpack, tmp_path, version):
    """Its first pair, house.txt, has been archived."""
    unpack(f"{version}-documents")
    sides = [[line.split(" ||| ")[k].replace(" .", ".") for line in LINES] for k in (0, 1)]
    for folder, lines in zip((tmp_path / "en", tmp_path / "es"), sides, strict=True):
        (folder / "table.txt").rename(folder / "mesa.txt")
        (folder / "cat.txt").write_text("\n".join(lines[14:21]))
        (folder / "house.txt").write_text("\n".join(lines[21:]))
    for flags in ((), ("--retrain",)):
        assert cli("memory", "en", "es", *FLAGS, "--min-confidence", 0, *flags).status == 0
        held = " ".join(row["source"] for row in rows_of(tmp_path / "run"))
        assert sorted(held.split()) == sorted(" ".join(sides[0]).split())


def test_a_finished_lexicon_of_the_first_release_is_the_same_job(cli, unpack, tmp_path):
    """The English profile that it used has been changed since."""
    unpack("1-lexicon")
    command = "lexicon", STORED / "corpus.txt", "--source-lang", "en", "--target-lang", "es"
    before = folder_bytes(tmp_path / "run")
    assert (cli(*command, "-o", "run").status, folder_bytes(tmp_path / "run")) == (0, before)
    assert cli(*command, "-o", "run", "--overwrite").status == 0
    assert "therefore" in (tmp_path / "run/source_profile.toml").read_text()


def test_a_version_3_memory_keeps_its_archive_and_its_corrections(cli, unpack, tmp_path):
    """Its first file, export.txt, has been archived, and rows 1 and 13 are rejected."""
    unpack("3-increments")
    (tmp_path / "in/restored.txt").write_text("\n".join(LINES[:12] + LINES[18:20]))
    languages = "--source-lang", "en", "--target-lang", "es"
    done = cli("memory", "in", *languages, *FLAGS, "--corrections", "taken-back.json")
    assert "has all the text of export.txt (12 rows)" in done.err
    assert texts(tmp_path / "run") == LINES[12:18] + LINES[:12] + LINES[18:20]
    units = [" ||| ".join(unit) for unit in units_of(tmp_path / "run/memory.tmx")]
    assert (LINES[1] in units, LINES[13] in units) == (False, True)
