"""Symbolic links are followed in a user's folders, and never in those that alignlib wrote."""

import pytest

from alignlib.storage.files import (
    copy_folder,
    files_under,
    input_files,
    matching_files,
    remove,
    visible_files,
    write_bytes,
)
from alignlib.storage.paths import relative_name
from tests.support import documents, rows_of


@pytest.fixture
def folder(tmp_path):
    for name in ("in/a.tsv", "in/month/b.tsv", "more/c.tsv", "more/deep/d.tsv", "beside.tsv"):
        write_bytes(tmp_path / name, f"en\tde\n{name}\t{name}\n".encode())
    (tmp_path / "in" / "more").symlink_to("../more")
    return tmp_path / "in"


ALL = ["a.tsv", "month/b.tsv", "more/c.tsv", "more/deep/d.tsv"]


def names(files, folder):
    return [relative_name(file, folder) for file in files]


def test_a_linked_folder_is_listed(folder, caplog):
    assert names(input_files(folder), folder) == ALL
    assert not caplog.text


def test_a_folder_is_listed_once_and_by_its_real_name(folder, caplog):
    (folder / "latest").symlink_to("month")
    (folder / "same").symlink_to("../more/deep")
    (folder / "month" / "top").symlink_to("..")
    (folder / "more" / "back").symlink_to(folder)
    assert names(input_files(folder), folder) == ALL
    assert not caplog.text


def test_a_hidden_folder_is_listed_by_the_name_of_its_link(folder):
    (folder / "month").rename(folder / "_month")
    (folder / "month").symlink_to("_month")
    assert names(input_files(folder), folder) == ALL


@pytest.mark.parametrize("target", ["nowhere", "link", ".."])
def test_a_link_to_nothing_or_to_a_folder_above_is_named(folder, caplog, target):
    (folder / "link").symlink_to(target)
    (folder / ".lock").symlink_to("nowhere")
    assert names(input_files(folder), folder) == ALL
    (message,) = caplog.messages
    assert f"{folder}/link is left out: it links to" in message


@pytest.mark.parametrize(
    ("glob", "wanted"),
    [
        ("**/*.tsv", ALL),
        ("*", ALL),
        ("*/**", ALL[1:]),
        ("*/*.tsv", ["month/b.tsv", "more/c.tsv"]),
        ("lat*/*.tsv", ["latest/b.tsv"]),
        ("**/latest/*", ["latest/b.tsv"]),
        ("**/deep", ["more/deep/d.tsv"]),
    ],
)
def test_a_glob_goes_through_links_and_finds_a_file_once(folder, glob, wanted):
    (folder / "latest").symlink_to("month")
    assert names(matching_files(folder / glob)[1], folder) == wanted


def test_linked_documents_are_paired(cli, tmp_path):
    documents(tmp_path, 20, 1)
    for side in ("source", "target"):
        (tmp_path / "in" / side).mkdir(parents=True)
        (tmp_path / "in" / side / "part").symlink_to(tmp_path / side)
    sides = tmp_path / "in" / "source", tmp_path / "in" / "target"
    assert cli("sentences", *sides, "--presplit", "-o", tmp_path / "run").status == 0
    assert rows_of(tmp_path / "run", "pairs")


def test_copying_and_removing_stop_at_a_link(folder, tmp_path):
    assert names(visible_files(folder), folder) == ALL[:2]
    copy_folder(folder, tmp_path / "copy")
    assert names(files_under(tmp_path / "copy"), tmp_path / "copy") == ALL[:2]
    remove(folder)
    assert len(files_under(tmp_path / "more")) == 2


def test_a_linked_folder_is_aligned_and_extended(cli, folder, tmp_path):
    def sources():
        done = cli("align", folder, "-o", tmp_path / "run", "--incremental")
        assert done.status == 0, done.err
        return [row["source"] for row in rows_of(tmp_path / "run")]

    (folder / "latest").symlink_to("month")
    assert sources() == ["in/a.tsv", "in/month/b.tsv", "more/c.tsv", "more/deep/d.tsv"]
    write_bytes(tmp_path / "more" / "e.tsv", b"en\tde\nnew\tneu\n")
    assert sources()[4:] == ["new"]
