"""Files that have an earlier one's text, and either are that input or only look like it."""

import json
import zipfile
from pathlib import Path

import pytest

from alignlib.storage.files import remove, write_bytes
from tests.runs import nights
from tests.runs.nights import held_pairs, pairs
from tests.support import manifest_of, rows_of


def table_of(rows):
    return "".join(f"{source}\t{target}\n" for source, target in [("en", "de"), *rows]).encode()


def with_sorted_targets(rows):
    sources, targets = zip(*rows, strict=True)
    return list(zip(sources, sorted(targets), strict=True))


def in_capitals(rows):
    return [(source.upper(), target.upper()) for source, target in rows]


@pytest.mark.parametrize("spoil", [with_sorted_targets, in_capitals])
def test_the_same_texts_as_other_pairs_leave_archived_rows_alone(home, spoil):
    home.put("in/a.tsv", range(20))
    home.night()
    remove(home / "in/a.tsv")
    write_bytes(home / "in/b.tsv", table_of(spoil(pairs(range(20)))))
    assert "the 20 rows of the earlier a.tsv stay" in home.night()
    assert held_pairs(home.run) == pairs(range(20)) + spoil(pairs(range(20)))


def test_other_spacing_is_still_the_same_input(home):
    home.put("in/a.tsv", range(20))
    home.night()
    remove(home / "in/a.tsv")
    spaced = [(source.replace(" ", "  "), target) for source, target in pairs(range(20))]
    write_bytes(home / "in/b.tsv", table_of(spaced))
    home.night()
    assert home.held == list(range(20))


@pytest.mark.parametrize(
    ("first", "second", "rows"), [("c-format", "fuzzy", 40), ("fuzzy", "c-format", 20)]
)
def test_approved_rows_replace_drafts_but_drafts_do_not_replace_them(home, first, second, rows):
    write_bytes(home / "in/a.po", nights.catalogue(range(20), "de", first))
    home.night("--min-score", 0)
    remove(home / "in/a.po")
    write_bytes(home / "in/b.po", nights.catalogue(range(20), "de", second))
    home.night("--min-score", 0)
    assert len(home.held) == rows
    assert (home.run / "memory.tmx").read_text().count("</tu>") == 20


def test_a_file_that_is_split_keeps_its_rows_once(any_home):
    any_home.put("in/all.tsv", range(60))
    any_home.night()
    remove(any_home / "in/all.tsv")
    for part in range(12):
        any_home.put(f"in/part-{part:02}.tsv", range(5 * part, 5 * part + 5))
    assert "between them, so their stored rows go: all.tsv (60 rows)" in any_home.night()
    assert any_home.held == list(range(60))


def test_parts_that_lack_a_row_leave_the_whole_alone(home):
    home.put("in/all.tsv", range(60))
    home.night()
    remove(home / "in/all.tsv")
    home.put("in/first.tsv", range(30))
    home.put("in/second.tsv", range(31, 60))
    home.night()
    assert home.held == [*range(60), *range(30), *range(31, 60)]


def test_an_archive_that_is_unpacked_keeps_its_rows_once(home):
    (home / "in").mkdir()
    with zipfile.ZipFile(home / "in/export.zip", "w") as archive:
        archive.writestr("a.tmx", nights.tmx(range(10)))
        archive.writestr("b.tsv", nights.table(range(10, 30)))
    home.night()
    with zipfile.ZipFile(home / "in/export.zip") as archive:
        archive.extractall(home / "in")
    remove(home / "in/export.zip")
    home.night()
    assert home.held == list(range(30))


def test_a_namesake_in_a_sister_folder_is_another_input(any_home):
    any_home.put("in/jan/export.tsv", range(40))
    any_home.night()
    remove(any_home / "in/jan/export.tsv")
    any_home.put("in/mar/export.tsv", range(1, 41))
    assert "the 40 rows of the earlier jan/export.tsv stay" in any_home.night()
    assert any_home.held == [*range(40), *range(1, 41)]


@pytest.mark.parametrize("names", [("news.en", "news.de"), ("left.txt", "right.txt")])
def test_two_text_files_in_the_other_order_are_refused(home, names):
    home.put_documents(*names, range(20))
    home.night(inputs=names, command="align")
    done = home.attempt("--incremental", inputs=names[::-1], command="align")
    assert (done.status, "is on the other side in the run" in done.err) == (2, True)
    assert held_pairs(home.run) == pairs(range(20))


def test_new_text_files_whose_names_say_that_they_are_swapped_are_turned(home):
    home.put_documents("may.en", "may.de", range(20))
    home.put_documents("june.en", "june.de", range(20, 30))
    home.night(inputs=("may.en", "may.de"), command="align")
    home.night(inputs=("june.de", "june.en"), command="align")
    assert held_pairs(home.run) == pairs(range(30))


@pytest.mark.parametrize("is_one_night", [True, False])
def test_a_catalogue_of_another_language_is_not_turned_to_fit(home, is_one_night):
    write_bytes(home / "in/de.po", nights.catalogue(range(20), "de"))
    if not is_one_night:
        home.night()
    write_bytes(home / "in/fr.po", nights.catalogue(range(20), "fr"))
    done = home.attempt("--incremental")
    assert (done.status, "fr.po: it translates into fr" in done.err) == (2, True)
    home.night("--source-lang", "en", "--target-lang", "de")
    assert held_pairs(home.run) == pairs(range(20))


def test_a_catalogue_is_turned_when_english_is_to_be_the_target(home):
    write_bytes(home / "in/de.po", nights.catalogue(range(20), "de"))
    home.night("--target-lang", "en")
    assert held_pairs(home.run) == [pair[::-1] for pair in pairs(range(20))]


def test_stored_rows_get_a_new_files_languages_only_with_a_warning(home):
    write_bytes(home / "in/a.tsv", table_of(pairs(range(20))).partition(b"\n")[2])
    home.night()
    home.put("in/b.tmx", range(20, 25))
    assert "the stored targets state no language, and are now taken for de" in home.night()
    home.put("in/c.tmx", range(25, 30))
    assert "state no language" not in home.night()


@pytest.mark.parametrize(("flags", "is_split"), [((), True), (("--no-tokenize",), False)])
def test_raw_text_beside_tokenised_text_is_split_as_a_fresh_run_would(cli, home, flags, is_split):
    write_bytes(home / "in/a.txt", "".join(f"{e} ||| {f}\n" for e, f in pairs(range(30))).encode())
    home.night(*flags, command="align")
    home.put("in/b.tsv", range(30, 35))
    assert ("raw text has come" in home.night(*flags, command="align")) == is_split
    assert manifest_of(home.run)["settings"]["tokenizing"]["tokenize"] == is_split
    if is_split:
        assert cli("align", home / "in", "-o", home / "fresh").status == 0
        links = [[row["links"] for row in rows_of(run)] for run in (home.run, home / "fresh")]
        assert links[0] == links[1]
        remove(home / "in/b.tsv")
        home.night("--retrain", command="align")
        assert manifest_of(home.run)["settings"]["tokenizing"]["tokenize"]


def with_one_mended(rows):
    return [*rows[:7], (rows[7][0], "Kkkk 1007."), *rows[8:]]


@pytest.mark.parametrize("parts", [1, 5])
def test_rows_that_a_split_or_a_merge_with_an_edit_doubles_are_named(home, parts):
    home.put("in/a.tsv", range(60))
    home.put("in/b.tsv", range(60, 100))
    home.night()
    remove(home / "in")
    rows = with_one_mended(pairs(range(100)))
    files = [rows[part::parts] for part in range(parts)]
    for number, file in enumerate(files):
        write_bytes(home / f"in/{number}.tsv", table_of(file))
    assert "doubled       a.tsv" in home.attempt("--incremental", "--dry-run").out
    assert "so their stored rows stay too: a.tsv (60 rows)\n" in home.night()
    assert held_pairs(home.run) == pairs(range(60)) + [row for file in files for row in file]


def test_a_file_does_not_go_by_the_name_of_one_that_it_has_taken_in(home):
    home.put("in/export.tsv", range(50))
    home.put("in/bolt.tsv", range(50, 70))
    home.night()
    remove(home / "in")
    home.night()
    home.put("in/export.tsv", range(50, 100))
    home.night()
    assert [row["file"] for row in rows_of(home.run)] == ["export.tsv"] * 50 + ["export.tsv-2"] * 50


def test_a_part_of_an_archived_file_is_added_with_a_warning(home):
    home.put("in/all.tsv", range(90))
    home.night()
    remove(home / "in/all.tsv")
    home.put("in/part.tsv", range(40))
    assert "the 90 rows of the earlier all.tsv stay" in home.night()


@pytest.mark.parametrize("name", ["b.tmx", "b.json"])
def test_no_bytes_withdraw_the_rows_of_any_format(any_home, name):
    rows = [{"en": source, "de": target} for source, target in pairs(range(10, 15))]
    contents = {"b.tmx": nights.tmx(range(10, 15)), "b.json": json.dumps(rows).encode()}
    any_home.put("in/a.tsv", range(10))
    write_bytes(any_home / "in" / name, contents[name])
    any_home.night()
    file = any_home / "in" / name
    file.write_bytes(b"") if isinstance(file, Path) else write_bytes(file, b"")
    assert f"the stored rows of {name} (5 rows) are dropped" in any_home.night()
    assert "nothing is new" in any_home.night()
    assert any_home.held == list(range(10))
