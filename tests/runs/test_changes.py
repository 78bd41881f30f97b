"""Settings change between nights. Every remedy that a refusal advises is followed, and must work."""

import json
import re

import pytest

import alignlib
from alignlib.storage.files import remove, write_bytes
from tests.runs import nights
from tests.runs.nights import held_pairs, pairs, write_verdicts
from tests.support import folder_bytes, manifest_of, rows_of, tsv_of, units_of

THREE = "en", "de", "fr"
GERMAN = "--source-lang", "en", "--target-lang", "de"
FRENCH = "--source-lang", "en", "--target-lang", "fr"


@pytest.fixture
def with_archive(home):
    """A nightly memory of 20 rows, half of them from a file that has been archived."""

    def build(*flags):
        home.put("in/a.tsv", range(10), *THREE)
        home.put("in/b.tsv", range(10, 20), *THREE)
        home.night(*GERMAN, *flags)
        (home / "in/a.tsv").rename(home / "a.tsv")
        home.night(*GERMAN, *flags)
        home.put("in/c.tsv", [], *THREE)
        return home

    return build


@pytest.mark.parametrize("mode", ["--incremental", "--retrain"])
@pytest.mark.parametrize(
    "flags", [FRENCH, ("--source-column", "en", "--target-column", "fr")], ids=" ".join
)
def test_other_languages_or_columns_read_the_files_again(any_home, mode, flags):
    any_home.put("in/a.tsv", range(10), *THREE)
    any_home.night(*GERMAN)
    done = any_home.attempt(mode, *flags, "-q")
    assert (done.status, "a.tsv (10 rows)" in done.err) == (0, True)
    assert units_of(any_home.run / "memory.tmx") == pairs(range(10), "fr")
    assert manifest_of(any_home.run)["languages"] == ["en", "fr"]


@pytest.mark.parametrize("flags", [FRENCH, (*GERMAN, "--limit", 3), (*GERMAN, "--id-column", "fr")])
def test_they_are_refused_for_archived_rows_until_the_file_is_back(with_archive, flags):
    home = with_archive()
    before = folder_bytes(home.run)
    done = home.attempt("--retrain", *flags)
    assert done.refused(flags[-2], "a.tsv (10 rows)", "put those files back")
    assert ("--overwrite" in done.err, folder_bytes(home.run)) == (False, before)
    (home / "a.tsv").rename(home / "in/0-back.tsv")
    assert home.attempt("--retrain", *flags).status == 0
    assert home.held == list(range(3 if "--limit" in flags else 20))


def test_a_run_with_a_limit_grows_to_the_whole_of_its_files(home):
    home.put("in/a.tsv", range(10))
    home.put("in/b.tsv", range(10, 20))
    assert home.attempt("--limit", 4).status == 0
    home.night()
    assert home.held == list(range(20))


def test_other_splitting_reads_documents_again_unless_one_cannot_be(home):
    for folder, language in (("en", "en"), ("de", "de")):
        lines = (
            f"{nights.sentence(k, language)} {nights.sentence(k + 1, language)}\n"
            for k in range(0, 20, 2)
        )
        write_bytes(home / folder / "a.txt", "".join(lines).encode())
    home.put_documents("en/b.txt", "de/b.txt", range(20, 30))
    home.night(inputs=["en", "de"])
    assert len(held_pairs(home.run)) == 30
    text = (home / "de/b.txt").read_bytes()
    (home / "de/b.txt").write_bytes(b"\xff")
    refused = home.attempt("--incremental", "--presplit", inputs=["en", "de"])
    assert refused.refused("b.txt", "10 stored rows cannot be read again")
    (home / "de/b.txt").write_bytes(text)
    home.night("--presplit", inputs=["en", "de"])
    assert (len(held_pairs(home.run)), home.held) == (20, list(range(30)))


def test_the_languages_that_a_warning_asks_for_can_be_given_to_archived_rows(home):
    write_bytes(home / "in/a.tsv", nights.table(range(10)).replace(b"en\tde", b"source\ttarget"))
    assert "give --source-lang and --target-lang" in home.night()
    remove(home / "in/a.tsv")
    home.night(*GERMAN)
    assert (home.run / "memory.tmx").read_text().count('<tuv xml:lang="de">') == 10


def test_the_encoding_that_an_error_asks_for_can_be_given_beside_archived_rows(with_archive):
    home = with_archive()
    write_bytes(home / "in/d.tsv", "en\tde\nSize 1020.\tGröße 1020.\n".encode("cp1252"))
    assert home.attempt("--incremental", *GERMAN).refused("d.tsv", "--encoding")
    home.night(*GERMAN, "--encoding", "cp1252")
    assert held_pairs(home.run) == [*pairs(range(20)), ("Size 1020.", "Größe 1020.")]


@pytest.mark.parametrize(
    ("flags", "advised"),
    [
        (("--corrections", "verdicts.json"), "--incremental"),
        (("--max-ratio", 2), "--incremental"),
        (("--split-mb", 0.005), "--incremental"),
        (("--model", "trained"), "--incremental"),
        (("--threshold", 0.7), "--retrain"),
        (("--incremental", "--method", "ibm1"), "--retrain"),
        (("--incremental", "--max-length", 100), "--retrain"),
        (("--incremental", "--dictionary", "a.tsv"), "--retrain"),
    ],
    ids=str,
)
def test_the_advised_flag_works_and_keeps_the_rows(with_archive, monkeypatch, flags, advised):
    home = with_archive()
    monkeypatch.chdir(home.path)
    write_verdicts(home / "verdicts.json", {pairs([0])[0]: "reject"})
    assert home.cli("train", "a.tsv", *GERMAN, "-o", "trained").status == 0
    done = home.attempt(*GERMAN, *flags)
    assert (done.status, re.findall(r"give (--[\w-]+)", done.err)) == (2, [advised])
    assert home.attempt(*GERMAN, *flags, advised).status == 0
    assert home.held == list(range(20))
    units = units_of(*sorted(home.run.glob("*.tmx")))
    assert units == pairs(range("--corrections" in flags, 20))


def test_another_command_is_not_advised_to_overwrite_archived_rows(with_archive):
    done = with_archive().attempt(*GERMAN, "--incremental", command="align")
    assert done.refused("different command", "use another -o", "would drop the rows of a.tsv")
    assert "give --" not in done.err


def test_a_run_with_a_model_changes_its_filters_its_files_and_its_model(with_archive, home):
    home.put("big.tsv", range(100, 150))
    home.put("other.tsv", range(200, 300))
    for name in ("big", "other"):
        assert home.cli("train", home / f"{name}.tsv", "-o", home / name).status == 0
    model = "--model", home / "big"
    with_archive(*model, "--min-score", 0)
    home.night(*GERMAN, *model, "--min-score", 1)
    assert [row["reason"] for row in tsv_of(home.run / "rejected.tsv")] == ["low_score"] * 20
    home.night(*GERMAN, *model, "--min-score", 0, "--split-mb", 0.005, "--retrain")
    assert units_of(*sorted(home.run.glob("*.tmx"))) == pairs(range(20))
    assert "--model changed" in home.night(*GERMAN, "--model", home / "other")
    assert [file.name for file in home.run.glob("*.tmx")] == ["memory.tmx"]
    home.put("all.tsv", range(20))
    expected = home.cli("align", home / "all.tsv", "--model", home / "other").lines
    assert home.cli("export", home.run).lines == expected
    assert "retraining on all rows" in home.night(*GERMAN)


def test_corrections_leave_a_memory_of_prepared_shards_whole(home):
    home.put("a.tsv", range(6))
    assert home.cli("prepare", home / "a.tsv", "-o", home / "shards").status == 0
    home.attempt(inputs=["shards"])
    verdicts = write_verdicts(home / "verdicts.json", {pairs([0])[0]: "reject"})
    assert "6 rows in, 5 units" in home.attempt("--corrections", verdicts, inputs=["shards"]).err
    assert len(home.cli("export", home.run).lines) == 6


def test_a_mended_filter_is_not_refused_for_the_broken_ones_work(home):
    def build(keep):
        return alignlib.build_memory(pairs(range(10)), home.run, filters=[keep], glossary=False)

    with pytest.raises(AttributeError):
        build(lambda source, target: source.lenght < 999)
    assert build(lambda source, target: len(source) < 999)["units"] == 10


@pytest.mark.parametrize("way", ["null", "removing the file"])
def test_links_that_are_taken_back_are_the_models_again(home, way):
    def correct(links):
        entry = dict(zip(("source", "target"), pairs([0])[0], strict=True), links=links)
        values = {"format": "alignlib corrections", "version": 2, "pairs": [entry]}
        (home / "links.json").write_text(json.dumps(values))
        home.night("--corrections", home / "links.json")

    home.put("in/a.tsv", range(30))
    home.night()
    before = rows_of(home.run)
    correct("0-3")
    assert home.cli("export", home.run).lines[0] == "0-3"
    if way == "null":
        correct(None)
    else:
        remove(home.run / "corrections-in-force.json")
        home.night()
    assert rows_of(home.run) == before


@pytest.mark.parametrize("name", ["memory.tmx", "rejected.tsv"])
def test_an_output_that_was_taken_away_is_made_again(home, name):
    home.put("in/a.tsv", range(10))
    home.night()
    before = (home.run / name).read_bytes()
    remove(home.run / name)
    home.night()
    assert (home.run / name).read_bytes() == before


def test_a_run_whose_model_was_removed_learns_again(with_archive):
    home = with_archive()
    remove(home.run / "model")
    assert "retraining on all rows, because the stored model is gone" in home.night(*GERMAN)
    assert (home.held, (home.run / "model/model.json").is_file()) == ([*range(20)], True)


def test_a_verdict_follows_its_pair_when_the_languages_are_turned_round(home):
    home.put("in/a.tsv", range(10))
    verdicts = write_verdicts(home / "c.json", {pairs([3])[0]: "reject"})
    home.night(*GERMAN, "--corrections", verdicts)
    home.night("--source-lang", "de", "--target-lang", "en")
    expected = [pair[::-1] for pair in pairs([0, 1, 2, *range(4, 10)])]
    assert list(map(tuple, units_of(home.run / "memory.tmx"))) == expected


def test_rows_of_two_files_are_not_joined(home):
    home.put("in/a.tsv", range(5))
    home.put("in/b.tsv", range(5, 10))
    source, target = map(" ".join, zip(*pairs([4, 5]), strict=True))
    joined = [{"source": source, "target": target, "sentences": [2, 2]}]
    values = {"format": "alignlib corrections", "version": 2, "beads": [joined]}
    write_bytes(home / "c.json", json.dumps(values).encode())
    assert "its rows are from two files" in home.night("--corrections", home / "c.json")
    assert held_pairs(home.run) == pairs(range(10))
