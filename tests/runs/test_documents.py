"""The two documents of a pair come, go and change on different nights."""

import json

import pytest

from alignlib.storage.files import remove, write_bytes
from tests.runs import nights
from tests.runs.nights import move
from tests.support import folder_bytes, manifest_of, tsv_of

FOLDERS = ["en", "de"]


def test_a_renamed_document_stays_in_its_pair(home):
    home.put_documents("en/a.txt", "de/a.txt", range(10))
    home.night(inputs=FOLDERS)
    (home / "de/a.txt").rename(home / "de/anleitung.txt")
    home.put_documents("en/b.txt", "de/b.txt", range(10, 20))
    home.night(inputs=FOLDERS)
    listed = [(row["source"], row["target"]) for row in tsv_of(home.run / "documents.tsv")]
    assert (listed, home.held) == ([("a.txt", "anleitung.txt"), ("b.txt", "b.txt")], [*range(20)])


def counterparts(run):
    return {row["source"]: row["target"] for row in tsv_of(run / "documents.tsv")}


def test_a_better_counterpart_displaces_a_weaker_one(any_home):
    home = any_home
    for k in range(3):
        home.put_documents(f"en/text{k}.txt", f"de/blatt{9 - k}.txt", range(40 * k, 40 * k + 40))
    standing = range(500, 515)  # half of each monthly letter is the same
    home.put_documents("en/may.txt", "late/mai.txt", [*standing, *range(600, 615)])
    home.put_documents("late/june.txt", "de/juni.txt", [*standing, *range(700, 715)])
    home.night(inputs=FOLDERS)
    assert b"may.txt\tjuni.txt" in (home.run / "documents.tsv").read_bytes()
    move(home / "late/mai.txt", home / "de/mai.txt")
    move(home / "late/june.txt", home / "en/june.txt")
    assert "their stored rows go: may (" in home.night("-q", inputs=FOLDERS)
    listed = (home.run / "documents.tsv").read_bytes()
    assert (b"may.txt\tmai.txt" in listed, b"june.txt\tjuni.txt" in listed) == (True, True)
    assert sorted(home.held) == sorted(
        [*range(120), *standing, *standing, *range(600, 615), *range(700, 715)]
    )


def test_pairing_by_content_goes_on_and_opens_no_document_twice(home, monkeypatch):
    opened = []
    for k in range(3):
        home.put_documents(f"en/text{k}.txt", f"de/blatt{9 - k}.txt", range(40 * k, 40 * k + 40))
    write_bytes(home / "de/alone.txt", nights.document(range(900, 940), "de"))
    home.night(inputs=FOLDERS)
    path_open = type(home.path).open

    def noting(path, *arguments, **options):
        if path.parent.name in FOLDERS and path.suffix == ".txt":
            opened.append(path.name)
        return path_open(path, *arguments, **options)

    monkeypatch.setattr(type(home.path), "open", noting)
    assert ("nothing is new" in home.night(inputs=FOLDERS), opened) == (True, [])
    home.put_documents("en/same.txt", "de/same.txt", range(200, 210))
    home.put_documents("en/new.txt", "de/neu.txt", range(300, 340))
    home.night(inputs=FOLDERS)
    assert set(opened) == {"same.txt", "new.txt", "neu.txt", "alone.txt"}
    assert counterparts(home.run) == {
        **{f"text{k}.txt": f"blatt{9 - k}.txt" for k in range(3)},
        **{"same.txt": "same.txt", "new.txt": "neu.txt", "": "alone.txt"},
    }


def test_a_document_whose_counterpart_is_archived_looks_for_no_other(home):
    standing = range(500, 515)
    home.put_documents("en/text.txt", "de/blatt.txt", range(40))
    home.put_documents("en/may.txt", "de/mai.txt", [*standing, *range(600, 615)])
    home.night(inputs=FOLDERS)
    before = home.held
    remove(home / "de/mai.txt")
    home.put_documents("late/june.txt", "de/juni.txt", [*standing, *range(700, 715)])
    home.night(inputs=FOLDERS)
    assert home.held == before


def put_side(home, name, numbers):
    write_bytes(home / name, nights.document(numbers, name[:2]))


def test_equal_names_are_chance_in_a_run_that_pairs_by_content(home):
    for k in range(3):
        home.put_documents(f"en/{k}.txt", f"de/{k + 10}.txt", range(40 * k, 40 * k + 40))
    home.night(inputs=FOLDERS)
    home.put_documents("en/4.txt", "de/5.txt", range(200, 240))
    home.put_documents("en/5.txt", "de/4.txt", range(300, 340))
    put_side(home, "en/6.txt", range(400, 440))
    put_side(home, "de/6.txt", range(500, 540))
    home.night(inputs=FOLDERS)
    found = counterparts(home.run)
    assert [found[f"{k}.txt"] for k in (4, 5, 6)] == ["5.txt", "4.txt", ""]


def test_equal_names_count_again_once_content_has_borne_them_out(home):
    home.put_documents("en/text.txt", "de/blatt.txt", range(40))
    home.night(inputs=FOLDERS)
    for k in (1, 2):
        home.put_documents(f"en/{k}.txt", f"de/{k}.txt", range(100 * k, 100 * k + 40))
    write_bytes(home / "en/sign.txt", b"Closed")
    write_bytes(home / "de/sign.txt", b"Heute haben wir leider zu")
    home.night(inputs=FOLDERS)
    assert counterparts(home.run)["sign.txt"] == "sign.txt"


def test_new_documents_at_the_paths_of_a_pair_by_content_are_no_pair(home):
    home.put_documents("en/1.txt", "de/7.txt", range(40))
    home.put_documents("en/2.txt", "de/8.txt", range(40, 80))
    home.night(inputs=FOLDERS)
    put_side(home, "en/1.txt", range(100, 140))
    put_side(home, "de/7.txt", range(200, 240))
    home.put_documents("en/2.txt", "de/9.txt", range(300, 340))
    home.night(inputs=FOLDERS)
    assert home.held == [*range(80), *range(300, 340)]


@pytest.mark.parametrize(
    ("inputs", "first", "second"),
    [(FOLDERS, "en", "de"), (["en/news.txt", "de/news.txt"], "de", "en")],
)
def test_a_name_is_used_again_and_the_counterpart_comes_later(any_home, inputs, first, second):
    home = any_home
    home.put_documents("en/news.txt", "de/news.txt", range(30))
    home.night("--documents", inputs=inputs)
    before = nights.held_pairs(home.run)
    put_side(home, f"{first}/news.txt", range(100, 125))
    for _ in range(2):
        assert "waits for its counterpart" in home.night(inputs=inputs)
        assert nights.held_pairs(home.run) == before
    put_side(home, f"{second}/news.txt", range(100, 125))
    home.night(inputs=inputs)
    assert nights.held_pairs(home.run) == nights.pairs([*range(30), *range(100, 125)])


def test_a_document_that_makes_way_for_its_namesake_stays_in_its_pair(home):
    home.put_documents("en/news.txt", "de/news.txt", range(30))
    home.night(inputs=FOLDERS)
    move(home / "en/news.txt", home / "en/old.txt")
    put_side(home, "en/news.txt", range(100, 125))
    home.night(inputs=FOLDERS)
    assert (home.held, counterparts(home.run)["old.txt"]) == ([*range(30)], "news.txt")


def put_retranslation(file, numbers):
    """Return its pairs. No sentence is as it was."""
    write_bytes(file, nights.document(numbers, "de").replace(b".", b"!"))
    return [(source, target.replace(".", "!")) for source, target in nights.pairs(numbers)]


def test_a_new_translation_of_a_document_replaces_the_old(any_home):
    home = any_home
    home.put_documents("en/news.txt", "de/news.txt", range(30))
    home.night(inputs=FOLDERS)
    new_pairs = put_retranslation(home / "de/news.txt", range(30))
    home.night(inputs=FOLDERS)
    assert nights.held_pairs(home.run) == new_pairs


def test_two_documents_that_were_kept_apart_pair_once_they_are_listed(home):
    home.put_documents("en/news.txt", "de/news.txt", range(30))
    home.night(inputs=FOLDERS)
    put_side(home, "de/news.txt", range(100, 125))
    assert "list them in --pairs" in home.night(inputs=FOLDERS)
    write_bytes(home / "pairs.tsv", b"news.txt\tnews.txt\n")
    home.night("--pairs", home / "pairs.tsv", inputs=FOLDERS)
    targets = " ".join(target for _, target in nights.held_pairs(home.run))
    assert (home.held, "1100." in targets, "1000." in targets) == ([*range(30)], True, False)


@pytest.mark.parametrize("target", ["de/news.txt", "de/neues.txt"])
def test_a_document_that_is_away_for_a_night_may_come_back_edited(any_home, target):
    home = any_home
    home.put_documents("en/news.txt", target, range(30))
    home.night(inputs=FOLDERS)
    remove(home / target)
    home.night(inputs=FOLDERS)
    put_side(home, target, range(29))
    home.night(inputs=FOLDERS)
    assert home.held == [*range(30)]
    assert "1029." not in " ".join(target for _, target in nights.held_pairs(home.run))


def test_a_document_may_be_edited_while_its_counterpart_is_away(any_home):
    home = any_home
    home.put_documents("en/news.txt", "de/news.txt", range(30))
    home.night(inputs=FOLDERS)
    move(home / "en/news.txt", home / "news.txt")
    home.night(inputs=FOLDERS)
    move(home / "news.txt", home / "en/news.txt")
    remove(home / "de/news.txt")
    put_side(home, "de/news.txt", range(29))
    assert "replace those of news (30 rows)" in home.night(inputs=FOLDERS)
    assert home.held == [*range(30)]


def test_the_sides_are_renamed_on_different_nights_and_one_is_edited(any_home):
    home = any_home
    home.put_documents("en/a.txt", "de/a.txt", range(30))
    home.night(inputs=FOLDERS)
    move(home / "en/a.txt", home / "en/b.txt")
    home.night(inputs=FOLDERS)
    assert b"b.txt\ta.txt" in (home.run / "documents.tsv").read_bytes()
    remove(home / "de/a.txt")
    put_side(home, "de/b.txt", range(29))
    assert "replace those of a (30 rows)" in home.night(inputs=FOLDERS)
    assert home.held == [*range(30)]


def test_another_translation_from_another_folder_costs_the_first_no_row(home):
    home.put_documents("source/a.txt", "first/a.txt", range(30))
    home.night(inputs=["source", "first"])
    new_pairs = put_retranslation(home / "second/a.txt", range(30))
    home.night(inputs=["source", "second"])
    assert nights.held_pairs(home.run) == nights.pairs(range(30)) + new_pairs


@pytest.mark.parametrize("meanwhile", ["nothing", "archived", "moved"])
def test_the_folders_in_the_other_order_are_refused(home, meanwhile):
    home.put_documents("en/a.txt", "de/a.txt", range(10))
    home.night(inputs=FOLDERS)
    before = folder_bytes(home.run)
    folders = FOLDERS
    home.put_documents("en/b.txt", "de/b.txt", range(10, 20))
    if meanwhile == "archived":
        for folder in FOLDERS:
            remove(home / folder / "a.txt")
    if meanwhile == "moved":
        folders = ["one", "two"]
        for old, new in zip(FOLDERS, folders, strict=True):
            (home / old).rename(home / new)
    assert home.attempt("--incremental", inputs=folders[::-1]).refused("in the earlier order")
    assert folder_bytes(home.run) == before
    home.night(inputs=folders)
    assert nights.held_pairs(home.run) == nights.pairs(range(20))


def test_a_folder_in_another_language_is_refused_before_any_plan(home):
    home.put_documents("en/a.txt", "de/a.txt", range(10))
    home.night(inputs=FOLDERS)
    put_side(home, "fr/a.txt", range(10))
    done = home.attempt("--incremental", inputs=["en", "fr"])
    assert done.refused("these are in fr, but the run has de; use another -o")
    assert "warning" not in done.err


def test_one_folder_of_documents_named_for_their_languages(home):
    for number, name in enumerate("ab"):
        numbers = range(10 * number, 10 * number + 10)
        home.put_documents(f"in/{name}.en.txt", f"in/{name}.de.txt", numbers)
        home.night("--source-lang", "en", "--target-lang", "de")
    assert (home.held, manifest_of(home.run)["counts"]["documents"]) == ([*range(20)], 2)


def test_a_document_that_arrives_alone_is_listed_that_night(home):
    home.put_documents("en/a.txt", "de/a.txt", range(10))
    home.night(inputs=FOLDERS)
    put_side(home, "en/b.txt", range(10, 20))
    home.night(inputs=FOLDERS)
    assert [row["document"] for row in tsv_of(home.run / "skipped.tsv")] == ["b.txt"]
    assert "nothing is new" in home.night(inputs=FOLDERS)


def test_documents_of_tables_from_different_nights_have_names_of_their_own(home):
    def put_table(name, *documents):
        texts = (
            [nights.document(numbers, code).decode() for code in ("en", "de")]
            for numbers in documents
        )
        rows = ({"id": number, "en": e, "de": f} for number, (e, f) in enumerate(texts, 1))
        write_bytes(home / name, "\n".join(map(json.dumps, rows)).encode())

    put_table("in/a.jsonl", range(20), range(20, 40))
    home.night("--documents")
    put_table("in/b.jsonl", range(40, 50), range(50, 60))
    home.night("--documents")
    names = [row["document"] for row in tsv_of(home.run / "documents.tsv")]
    assert names == ["1", "2", "1-2", "2-3"]
