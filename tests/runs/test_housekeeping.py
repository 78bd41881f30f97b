"""Files are renamed, moved, archived and replaced between nights, on a disk and on S3."""

import shutil

import pandas as pd
import pytest

import alignlib
from alignlib.runs import comparing
from alignlib.storage.files import copy_file, remove, write_bytes
from alignlib.storage.s3_client import client
from tests.runs import nights
from tests.runs.nights import held, move, pairs
from tests.support import folder_bytes, manifest_of, rows_of, units_of


def test_a_file_that_moves_within_the_inbox_keeps_its_rows_once(any_home):
    any_home.put("in/a.tsv", range(6))
    any_home.night(command="align")
    move(any_home / "in/a.tsv", any_home / "in/done/renamed.tsv")
    assert "nothing is new" in any_home.night(command="align")
    any_home.put("in/done/renamed.tsv", range(1, 7))
    assert "replace those of a.tsv (6 rows)" in any_home.night("-q", command="align")
    assert any_home.held == list(range(1, 7))


@pytest.mark.parametrize("suffix", ["tsv", "tmx"])
def test_exports_that_each_hold_the_last_are_one_input(home, suffix):
    for day, numbers in enumerate([range(4), range(8), [20, *range(4), 21, *range(4, 8)]]):
        home.put(f"day{day}/export-{day}.{suffix}", numbers)
        home.night(inputs=[f"day{day}"], command="align")
        assert home.held == list(numbers)
    assert list(manifest_of(home.run)["files"]) == [f"export-2.{suffix}"]


def test_a_file_that_joins_archived_ones_takes_their_place(home):
    home.put("in/monday.tsv", range(10))
    home.put("in/tuesday.tsv", range(10, 20))
    home.night(command="align")
    remove(home / "in")
    home.put("in/week.tsv", range(25))
    assert "monday.tsv (10 rows), tuesday.tsv (10 rows)" in home.night(command="align")
    assert home.held == list(range(25))


def test_a_tiny_archived_file_is_not_swallowed_by_chance(home):
    home.put("in/a.tsv", [5])
    home.night(command="align")
    remove(home / "in/a.tsv")
    home.put("in/b.tsv", range(10))
    home.night(command="align")
    assert home.held == [5, *range(10)]


def test_a_large_file_is_compared_by_a_sample(home, monkeypatch):
    monkeypatch.setattr(comparing, "_MOST_COMPARED", 20)
    home.put("in/a.tsv", range(100))
    home.night(command="align")
    remove(home / "in/a.tsv")
    home.put("in/b.tsv", range(120))
    home.night(command="align")
    assert home.held == list(range(120))


@pytest.mark.parametrize("is_missed_first", [False, True])
def test_a_new_file_under_an_archived_ones_name_is_another_input(any_home, is_missed_first):
    any_home.put("in/export.tsv", range(60))
    any_home.night()
    move(any_home / "in/export.tsv", any_home / "archive/export.tsv")
    if is_missed_first:
        any_home.night()
    any_home.put("in/export.tsv", range(200, 203))
    any_home.night()
    any_home.put("in/export.tsv", [])  # a day with nothing to export
    any_home.night()
    assert any_home.held == [*range(60), *range(200, 203)]
    assert '"x-origin">export.tsv-2:1<' in (any_home.run / "memory.tmx").read_bytes().decode()


def test_even_a_like_file_is_another_once_a_night_has_missed_the_first(home):
    home.put("in/export.tsv", range(20))
    home.night(command="align")
    remove(home / "in/export.tsv")
    home.night(command="align")
    home.put("in/export.tsv", range(5, 25))
    assert "the 20 rows of the earlier export.tsv stay" in home.night("-q", command="align")
    assert home.held == [*range(20), *range(5, 25)]


def test_a_file_that_is_written_over_in_place_is_edited_whatever_it_holds(home):
    home.put("in/a.tsv", range(60))
    home.night(command="align")
    (home / "in/a.tsv").write_bytes(nights.table(range(200, 203)))
    assert "its 3 rows replace those of a.tsv (60 rows)" in home.night("-q", command="align")
    assert home.held == list(range(200, 203))


def test_a_new_translation_of_the_same_sources_is_an_edit(any_home):
    any_home.put("in/a.tsv", range(20))
    any_home.night(command="align")
    revised = nights.table(range(20), ("en", "fr")).replace(b"en\tfr", b"en\tde")
    write_bytes(any_home / "in/a.tsv", revised)
    any_home.night(command="align")
    assert nights.held_pairs(any_home.run) == pairs(range(20), "fr")


def test_an_emptied_object_withdraws_its_rows(cli, bucket):
    command = "align", bucket / "in", "--incremental", "-q", "-o", bucket / "run"
    write_bytes(bucket / "in/a.tsv", nights.table(range(6)))
    write_bytes(bucket / "in/b.tsv", nights.table(range(6, 9)))
    cli(*command)
    write_bytes(bucket / "in/b.tsv", b"")
    assert "b.tsv (3 rows) are dropped" in cli(*command).err
    assert held(bucket / "run") == list(range(6))


def test_an_edit_is_followed_to_where_its_neighbours_have_moved(home):
    home.put("in/a.tsv", range(10))
    home.put("in/b.tsv", range(10, 20))
    home.night(command="align")
    shutil.copytree(home / "in", home / "mount")
    home.put("mount/b.tsv", range(14, 24))
    home.night(inputs=["mount"], command="align")
    assert home.held == [*range(10), *range(14, 24)]


def test_an_inbox_that_moves_from_a_disk_to_s3_doubles_nothing(home, bucket):
    home.put("in/a.tsv", range(10))
    home.night(command="align")
    copy_file(home / "in/a.tsv", bucket / "in/a.tsv")
    assert home.cli("align", bucket / "in", "--incremental", "-o", home.run).status == 0
    assert home.held == list(range(10))


def test_rows_that_corrections_have_cut_do_not_hide_that_a_file_has_grown(home):
    first, second = pairs(range(2))
    joined = "\t".join(f"{a} {b}" for a, b in zip(first, second, strict=True))
    stretch = ",".join(f'{{"source": "{e}", "target": "{f}"}}' for e, f in (first, second))
    cuts = home / "cuts.json"
    cuts.write_text(f'{{"format": "alignlib corrections", "version": 1, "beads": [[{stretch}]]}}')
    write_bytes(home / "in/a.tsv", nights.table(range(2, 10)) + joined.encode())
    home.night("--corrections", cuts)
    remove(home / "in/a.tsv")
    write_bytes(home / "in/b.tsv", nights.table(range(2, 12)) + joined.encode())
    home.night()
    assert nights.held_pairs(home.run) == pairs([*range(2, 12), 0, 1])


@pytest.mark.parametrize("command", ["align", "memory"])
def test_unchanged_objects_are_not_opened(cli, aws, bucket, command):
    def put(key, text, **how):
        client(aws.url).put_object(Bucket=bucket.bucket, Key=key, Body=text, **how)

    night = command, bucket / "in", "--incremental", "-o", bucket / "run"
    old = {"in/a.txt": b"the door ||| la puerta\nthe wall ||| la pared\n", "in/README": b"Hello."}
    for key, text in old.items():
        put(key, text)
    assert cli(*night).status == 0
    for key, text in old.items():
        put(key, text, StorageClass="GLACIER")
    put("in/b.txt", b"the roof ||| el techo\n")
    assert cli(*night).status == 0
    assert cli(*night, "--retrain").status == 0
    assert len(nights.held_pairs(bucket / "run")) == 3


@pytest.mark.parametrize("kind", [list, pd.DataFrame])
def test_frames_are_known_by_their_rows_and_name_no_scratch_file(home, kind, caplog):
    def build(numbers):
        rows = [{"en": e, "de": f} for e, f in pairs(numbers)] + [{"en": "Alone.", "de": ""}]
        alignlib.build_memory(kind(rows), home.run, incremental=True, glossary=False)
        return home.held

    for numbers in (range(4), range(8), range(30), range(1, 30)):
        assert build(numbers) == list(numbers)
    assert build(range(100, 110)) == [*range(1, 30), *range(100, 110)]
    with pytest.raises(alignlib.InputError, match=r"^table: give source_column"):
        alignlib.build_memory([dict.fromkeys("abc", "x")], home / "other")
    written = b"".join(folder_bytes(home.run).values()).decode(errors="replace")
    assert "table, row 5" in caplog.text
    assert '"x-origin">table-2:1<' in written
    for scratch in ("alignlib-tmp", "corpus.parquet"):
        assert scratch not in written + caplog.text


def test_a_skipped_sentence_is_named_by_its_document(home):
    home.put_documents("en/a.txt", "de/a.txt", range(10))
    home.put_documents("en/b.txt", "de/b.txt", range(10, 20))
    said = home.night("--max-length", 14, inputs=["en", "de"])
    too_long = [row["id"] for row in rows_of(home.run) if row["status"] == "too_long"]
    assert too_long
    for name, bead in (place.split(":") for place in too_long[:3]):
        assert f"{name}, row {int(bead) + 1}" in said
    assert "scratch" not in said + (home.run / "run.json").read_text()


def test_units_in_a_second_region_bring_no_duplicates(home):
    languages = "--source-lang", "en", "--target-lang", "de"
    for name, numbers, region in (("a", range(3), "DE"), ("b", [3], "CH"), ("c", range(5), "DE")):
        home.put(f"in/{name}.tmx", numbers, "en", f"de-{region}")
        home.night(*languages)
    assert units_of(home.run / "memory.tmx") == pairs([0, 1, 2, 3, 3, 4])
