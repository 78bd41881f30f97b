import json
import shutil

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from alignlib.formats.exports.beads import read_beads
from alignlib.pipelines.sentences import collection
from alignlib.sentences.svm.features import RANK
from benchmarks.common import write_lines
from benchmarks.sentences import without_a_part
from tests.support import documents, manifest_of, results_of, rows_of, synthetic, tsv_of

ENGLISH = "Anna came in 1984. She saw Berlin and 25 museums there.\n\nThen Anna left for Madrid."
GERMAN = "Anna kam 1984. Sie sah dort Berlin und 25 Museen.\n\nDann fuhr Anna nach Madrid."
PAIRS = [
    ("Anna came in 1984.", "Anna kam 1984."),
    ("She saw Berlin and 25 museums there.", "Sie sah dort Berlin und 25 Museen."),
    ("Then Anna left for Madrid.", "Dann fuhr Anna nach Madrid."),
]


@pytest.fixture
def f1(cli, tmp_path):
    def score(source, target, gold, *flags):
        run = tmp_path / "run"
        done = cli("sentences", source, target, "--presplit", "-o", run, "--overwrite", *flags)
        assert done.status == 0, done.err
        return json.loads(cli("evaluate", gold, run, "--json").out)["f1"]

    return score


@pytest.mark.parametrize(("method", "least"), [("banded", 0.97), ("svm", 0.75)])
def test_every_sentence_is_in_one_bead_and_most_are_right(f1, tmp_path, method, least):
    folders = documents(tmp_path)
    assert f1(*folders, "--method", method) > least
    run = tmp_path / "run"
    for file in folders[2].iterdir():
        for side, found in enumerate(zip(*read_beads(run / "beads" / file.name), strict=True)):
            lines = (folders[side] / file.name).read_text().splitlines()
            assert sorted(sum(found, ())) == list(range(len(lines)))
    counts, pairs = manifest_of(run)["counts"], rows_of(run, "pairs")
    assert all(0 <= pair["confidence"] <= 1 for pair in pairs)
    for side in ("source", "target"):
        alone = [row for row in tsv_of(run / "unaligned.tsv") if row["side"] == side]
        paired = sum(len(pair[f"{side}_sentences"]) for pair in pairs)
        assert len(alone) == counts["unaligned"][side] == counts["sentences"][side] - paired


@pytest.mark.parametrize(("side", "start"), [(0, 0.0), (1, 0.4), (1, 0.75)])
def test_a_missing_preface_or_chapter(f1, tmp_path, side, start):
    whole = documents(tmp_path, 1200, 1)
    assert f1(*without_a_part(whole, tmp_path / "cut", side, start, start + 0.25)) > 0.95


def test_a_dictionary_or_a_model_helps_a_short_document(cli, f1, corpus_file, tmp_path):
    folders, lexicon = documents(tmp_path, 25, 1), synthetic(1).lexicon
    dictionary = write_lines(tmp_path / "words.tsv", [f"{e}\t{f}" for e, f in lexicon.items()])
    assert cli("train", corpus_file, "-o", tmp_path / "trained").status == 0

    def certainty(*flags):
        assert f1(*folders, *flags) > 0.9
        return min(row["confidence"] for row in rows_of(tmp_path / "run", "pairs"))

    plain = certainty()
    assert certainty("--dictionary", dictionary) > plain
    assert certainty("--model", tmp_path / "trained") > plain


def test_workers_do_not_change_the_bytes(f1, tmp_path, monkeypatch):
    monkeypatch.setattr(collection, "BUNDLE_BYTES", 1)
    folders = documents(tmp_path, 100)
    f1(*folders, "--workers", 1)
    alone = results_of(tmp_path / "run")
    f1(*folders, "--workers", 3)
    assert results_of(tmp_path / "run") == alone


def test_bad_documents_are_listed_and_stop_nothing(cli, tmp_path):
    files = {
        "good.en.txt": ENGLISH.encode("utf-16"),
        "good.de.html": "".join(
            f"<p>{paragraph}</p>" for paragraph in GERMAN.split("\n\n")
        ).encode(),
        "empty.en.txt": b"Text.",
        "empty.de.txt": b" \n",
        "broken.en.docx": b"PK but no more",
        "broken.de.txt": b"Text.",
        "legacy.en.txt": b"Text.",
        "legacy.de.txt": b"Gut.\nSch\xf6n.",
        "alone.de.txt": b"Text.",
    }
    for name, data in files.items():
        (folder := tmp_path / name.split(".")[1]).mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
    done = cli("sentences", tmp_path / "en", tmp_path / "de", "-o", tmp_path / "run")
    assert done.status == 0
    assert "2 unreadable" in done.err
    assert [(row["source"], row["target"]) for row in rows_of(tmp_path / "run", "pairs")] == PAIRS
    skipped = {row["document"]: row for row in tsv_of(tmp_path / "run" / "skipped.tsv")}
    assert {name: row["reason"] for name, row in skipped.items()} == {
        "broken": "unreadable",
        "empty": "empty",
        "legacy": "unreadable",
        "alone.de.txt": "unpaired",
    }
    assert all(words in skipped["legacy"]["cause"] for words in ("line 2", "--encoding"))


def test_rows_of_a_table_are_documents_and_ids_are_not_paths(cli, tmp_path):
    table = {"id": ["../up", "../up", "none"], "en": [ENGLISH, ENGLISH, None], "de": [GERMAN] * 3}
    pq.write_table(pa.table(table), tmp_path / "documents.parquet")
    run = tmp_path / "run"
    assert cli("sentences", tmp_path / "documents.parquet", "-o", run).status == 0
    assert [(row["source"], row["target"]) for row in rows_of(run, "pairs")] == PAIRS * 2
    assert len(list((run / "beads").iterdir())) == 2
    assert manifest_of(run)["languages"] == ["en", "de"]
    assert len(cli("align", run).lines) == 6


@pytest.mark.parametrize("method", ["banded", "svm"])
@pytest.mark.parametrize("sections", ["paragraphs", "Art"])
def test_no_bead_crosses_a_hard_delimiter(cli, tmp_path, method, sections):
    moved = "Napoleon reached Moscow in 1812."
    source = write_lines(tmp_path / "a.txt", [f"Art one is here. {moved}", "", "Art two is here."])
    target = write_lines(tmp_path / "b.txt", ["Art one is here.", "", f"Art two is here. {moved}"])
    flags = "--sections", sections, "--method", method
    assert cli("sentences", source, target, *flags, "-o", tmp_path / "run").status == 0
    beads = read_beads(tmp_path / "run" / "beads" / "a.txt")
    assert any(all(bead) for bead in beads)
    assert all((i >= 2) == (j >= 1) for e, f in beads for i in e for j in f)


def test_users_fit_their_own_classifier(cli, f1, tmp_path):
    source, target, gold = documents(tmp_path, 200, 2)
    flags = "--presplit", "--gold", gold, "--folds", 3, "-o", tmp_path / "own.json"
    table = dict(
        line.rsplit(maxsplit=1) for line in cli("train-sentences", source, target, *flags).lines
    )
    assert float(table["phase two"][:-1]) > float(table[RANK][:-1]) + 5
    svm = "--method", "svm", "--classifier", tmp_path / "own.json"
    assert f1(source, target, gold, *svm) > 0.75
    (tmp_path / "own.json").write_text('{"format": "alignlib classifier", "version": 1}')
    assert cli("sentences", source, target, *svm, "-o", tmp_path / "x").refused("damaged")


def test_beads_are_scored_strictly(cli, tmp_path):
    gold = write_lines(tmp_path / "gold", ["[0]:[0]", "[1, 2]:[1]", "[]:[2]", "[3]:[3]"])
    ours = write_lines(tmp_path / "ours", ["[0]:[0]", "[1]:[1]", "[2]:[2]", "[3]:[3]:0.5"])
    scores = json.loads(cli("evaluate", gold, ours, "--json").out)
    assert (scores["precision"], scores["recall"]) == (2 / 4, 2 / 3)
    assert cli("evaluate", gold, write_lines(ours, ["[0]:[0]", "1 1"])).refused(ours, "line 2")


def test_folders_with_no_common_name_are_paired_by_content_unless_names_are_asked_for(
    cli, tmp_path
):
    source, target, _ = documents(tmp_path, 5, 1)
    shutil.move(target / "text0.txt", target / "other.txt")
    command = "sentences", source, target, "-o", tmp_path / "run"
    assert cli(*command, "--pair-by", "name").refused("same name", "other.txt")
    assert not (tmp_path / "run").exists()
    assert cli(*command).status == 0
    assert "text0.txt\tother.txt\tcontent" in (tmp_path / "run" / "documents.tsv").read_text()


def test_a_gold_document_with_no_beads_counts_as_missed(cli, tmp_path):
    for name in ("gold/a.txt", "gold/b.txt", "found/a.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("[0]:[0]\n")
    done = cli("evaluate", tmp_path / "gold", tmp_path / "found", "--json")
    scores = json.loads(done.out)
    assert (scores["precision"], scores["recall"]) == (1, 0.5)
    assert "no beads for 1 of the gold's documents, such as b.txt" in done.err


def test_a_run_inside_its_own_documents_is_refused(cli, tmp_path):
    source, target, _ = documents(tmp_path, 5, 1)
    assert cli("sentences", source, target, "-o", source / "run").refused("lies inside")


def test_an_unpaired_file_that_cannot_be_read_is_listed_as_unreadable(cli, tmp_path):
    for name, text in {"en/a.txt": ENGLISH, "de/b.txt": GERMAN, "de/c.docx": "no zip"}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cli("sentences", tmp_path / "en", tmp_path / "de", "-o", tmp_path / "run").status == 0
    assert [row["reason"] for row in tsv_of(tmp_path / "run" / "skipped.tsv")] == ["unreadable"]
