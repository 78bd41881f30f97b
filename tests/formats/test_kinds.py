"""Text is never taken for a binary file, and a binary file is named for what it is."""

import io
import sqlite3
import tarfile

import pyarrow as pa
import pytest
from PIL import Image
from pyarrow import orc

from alignlib.formats.kinds import binary_kind, text_kind
from tests.formats.documents.support import read_paragraphs
from tests.support import pairs_of


@pytest.mark.parametrize("word", ["gustaría", "mustard", "gustar  mucho"])
def test_a_word_where_tar_has_its_mark_is_text(tmp_path, word):
    text = f"{'a' * 255} {word}"
    assert text.index("ustar") == 257
    (tmp_path / "a.txt").write_text(f"{text}\tb\n")
    assert pairs_of(tmp_path / "a.txt") == [(text, "b")]
    assert word.split()[0] in read_paragraphs(tmp_path / "a.txt")[0].text


@pytest.mark.parametrize(
    "line", ["ORC", "GIF89a is a format.", "SQLite format 3 is one too.", "%PDF-Dateien", "7z¼¯"]
)
def test_a_first_line_that_starts_like_a_binary_file_is_text(tmp_path, line):
    (tmp_path / "a.txt").write_text(f"{line}\nThe end.\n", encoding="cp1252")
    assert read_paragraphs(tmp_path / "a.txt", "cp1252")[0].text.startswith(line)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_wide_text_with_a_byte_order_mark_is_text(encoding):
    assert binary_kind(("\ufeff" + "一万三上下不。" * 20).encode(encoding)) is None


def test_a_sentence_about_subtitles_is_no_file_of_them():
    assert text_kind("WebVTT is a format.") is None
    assert text_kind("WEBVTT\n\n").description == "a file of subtitles"


@pytest.mark.parametrize("dialect", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_a_tar_archive_is_named(cli, tmp_path, dialect):
    with tarfile.open(tmp_path / "corpus", "w", format=dialect) as archive:
        archive.addfile(tarfile.TarInfo("a.txt"), io.BytesIO())
    assert cli("align", tmp_path / "corpus").refused("tar archive")


def test_other_binary_files_are_named(tmp_path):
    for name in ("a.gif", "a.png", "a.pdf"):
        Image.new("RGB", (300, 300), "white").save(tmp_path / name)
    orc.write_table(pa.table({"source": ["a"], "target": ["b"]}), tmp_path / "a.orc")
    database = sqlite3.connect(tmp_path / "a.db")
    database.execute("create table units (source)")
    database.close()
    kinds = {"gif": "image", "png": "image", "pdf": "PDF", "orc": "ORC", "db": "SQLite"}
    for suffix, kind in kinds.items():
        assert kind in binary_kind((tmp_path / f"a.{suffix}").read_bytes()).description
