"""Which side is the source, where rows or the names of files state their languages."""

import zipfile

import pytest

from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading
from benchmarks.common import write_lines
from tests.support import manifest_of, pairs_of, rows_of

MIXED = [
    "source_lang,target_lang,source,target",
    "en,de,The boat.,Das Boot.",
    "de,en,Das Haus.,The house.",
    "en,fr,The cat.,Le chat.",
]


@pytest.mark.parametrize(
    ("flags", "languages", "pairs"),
    [
        ("", ["en", "de"], [("The boat.", "Das Boot."), ("The house.", "Das Haus.")]),
        (
            "--source-lang de --target-lang en",
            ["de", "en"],
            [("Das Boot.", "The boat."), ("Das Haus.", "The house.")],
        ),
        ("--target-lang fr", ["en", "fr"], [("The cat.", "Le chat.")]),
    ],
)
def test_rows_are_turned_or_marked_by_their_stated_languages(
    cli, tmp_path, flags, languages, pairs
):
    run = tmp_path / "run"
    assert (
        cli("align", write_lines(tmp_path / "in.csv", MIXED), *flags.split(), "-o", run).status == 0
    )
    rows = rows_of(run)
    assert [(row["source"], row["target"]) for row in rows if row["status"] == "ok"] == pairs
    assert [row["status"] for row in rows].count("other_language") == 3 - len(pairs)
    assert manifest_of(run)["languages"] == languages


@pytest.mark.parametrize(
    ("languages", "pair"),
    [(("en", "de"), ("the boat", "das Boot")), (("de", "en"), ("das Boot", "the boat"))],
)
def test_two_files_in_an_archive_are_line_parallel(tmp_path, languages, pair):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr("news.de", "das Boot\n")
        archive.writestr("news.en", "the boat\n")
        archive.writestr("sport.en", "the ball\n")
        archive.writestr("sport.fr", "le ballon\n")
    source, target = languages
    assert pairs_of(tmp_path / "in.zip", source_lang=source, target_lang=target) == [pair]


def test_a_file_in_other_languages_is_named_within_its_archive(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr("a.csv", "en,de\nThe boat.,Das Boot.\n")
        archive.writestr("b.csv", "en,fr\nThe cat.,Le chat.\n")
    assert cli("align", tmp_path / "in.zip").refused("in.zip/b.csv: the languages are en and fr")


def test_flags_overrule_the_names_of_two_files(cli, tmp_path):
    files = write_lines(tmp_path / "a.de", ["das Boot"]), write_lines(tmp_path / "a.en", ["a boat"])
    done = cli(
        "align", *files, "--source-lang", "en", "--target-lang", "de", "-o", tmp_path / "run"
    )
    assert "the languages are de and en, not en and de, by their names" in done.err
    assert rows_of(tmp_path / "run")[0]["source"] == "das Boot"


@pytest.mark.parametrize("second", ["b.txt", "b.csv"])
def test_two_files_that_each_hold_pairs_are_not_two_sides(tmp_path, second):
    write_lines(tmp_path / "a.txt", ["the boat ||| das Boot"])
    write_lines(tmp_path / "b.txt", ["the cat ||| die Katze"])
    write_lines(tmp_path / "b.csv", ["source,target", "the cat,die Katze"])
    batches = Corpus.open([tmp_path / "a.txt", tmp_path / second], Reading()).batches()
    targets = [text.strip() for _, batch in batches for text in batch.pairs["target"].to_pylist()]
    assert targets == ["das Boot", "die Katze"]


@pytest.mark.parametrize(("others", "count"), [(1, "a file"), (2, "2 files")])
def test_files_with_no_pairs_are_counted(tmp_path, caplog, others, count):
    write_lines(tmp_path / "a.csv", ["source,target", "the cat,die Katze"])
    for number in range(others):
        write_lines(tmp_path / f"notes{number}.md", ["Read me."])
    assert pairs_of(tmp_path) == [("the cat", "die Katze")]
    assert f"left out {count} with no sentence pairs: notes0.md" in caplog.text
