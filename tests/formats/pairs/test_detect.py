"""The format of a file, and whether two files are the two sides of a corpus."""

import pytest

from alignlib.errors import InputError
from alignlib.formats.pairs.detect import (
    detect_format,
    format_in_folder,
    format_of_last_resort,
    surely_has_pairs,
)
from alignlib.formats.pairs.parallel import are_parallel
from alignlib.options import Reading
from tests.formats.documents.support import write_zip
from tests.formats.pairs.support import written

JOINED, TABBED, PROSE, OBJECT = "a ||| b\n", "a\tb\n", "Words.\n", '{"source": "a"}\n'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PROSE, None),
        ("\x01" * 9 + JOINED, None),
        (PROSE * 3 + JOINED, "text"),
        (TABBED + PROSE, None),
        (TABBED * 2 + PROSE + " \n \n", "tsv"),
        (TABBED + "a\t|||\n", "tsv"),
        ("a\t|||\n", "text"),
        (PROSE * 4 + "source,target", "csv"),
        (PROSE * 5 + "source,target", None),
        ('<?xml version="1.0"?>\n<tmx>', "tmx"),
        ("<x:xliff >", "xliff"),
        ('# note\nmsgid "a"', "po"),
        (OBJECT, "jsonl"),
        ('// note\n[["a", "b"]]', "json"),
        ('{"n": 1, "rows": [{}]}', "json"),
        ('{"rows": [{}]}\n{"rows": [{}]}', "jsonl"),
        ("PAR1\x15", "parquet"),
    ],
)
def test_content_shows_the_format(tmp_path, text, expected):
    assert detect_format(written(tmp_path / "a", text), Reading()) == expected


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("a.CSV.gz", {}, "csv"),
        ("a.csv", {"input_format": "tsv"}, "tsv"),
        ("a", {"delimiter": ":"}, "csv"),
        ("a.md", {"input_format": "tsv"}, "tsv"),
        ("a.md", {"delimiter": ":"}, None),
    ],
)
def test_a_flag_or_an_extension_settles_the_format(tmp_path, name, flags, expected):
    assert format_in_folder(written(tmp_path / name, PROSE), Reading(**flags)) == expected


@pytest.mark.parametrize(
    ("name", "member", "expected"),
    [
        ("a", "b.tsv", "zip"),
        ("a", "xl/workbook.xml", "xlsx"),
        ("a", "word/document.xml", None),
        ("a.zip", "xl/workbook.xml", "zip"),
    ],
)
def test_an_office_file_is_no_archive_unless_so_named(tmp_path, name, member, expected):
    assert detect_format(write_zip(tmp_path / name, {member: TABBED}), Reading()) == expected


@pytest.mark.parametrize(
    ("name", "text", "is_sure"),
    [
        ("a.tsv", PROSE, True),
        ("a.json", OBJECT, True),
        ("a", PROSE, False),
        ("a", TABBED, False),
        ("a", JOINED * 9 + PROSE, True),
        ("a", JOINED * 8 + PROSE, False),
    ],
)
def test_only_a_sign_that_prose_lacks_is_sure(tmp_path, name, text, is_sure):
    assert surely_has_pairs(written(tmp_path / name, text), Reading()) is is_sure


@pytest.mark.parametrize(
    ("text", "end"), [("<html>", "`alignlib sentences` both sides, .*"), ("<?xml", "pairs")]
)
def test_only_a_document_is_refused_with_advice(tmp_path, text, end):
    with pytest.raises(InputError, match=f"{end}$"):
        format_of_last_resort(written(tmp_path / "a", text), Reading())


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (PROSE, PROSE, True),
        (JOINED, PROSE, True),
        (JOINED, JOINED, False),
        (JOINED, JOINED + PROSE, True),
        (OBJECT, OBJECT, False),
        (TABBED, OBJECT, False),
        (TABBED, PROSE, True),
        (TABBED, "c\td\n", False),
        (TABBED, "a\td\n", True),
        (TABBED * 2, "a\td\nc\td\n", False),
        (TABBED, "\tindented\n", True),
        ("trailing\t\n", TABBED, True),
        (TABBED, "c\td\n" * 9 + PROSE, False),
        (TABBED, "c\td\n" * 8 + PROSE, True),
    ],
)
def test_two_files_are_sides_unless_each_has_pairs(tmp_path, first, second, expected):
    paths = written(tmp_path / "a", first), written(tmp_path / "b", second)
    assert are_parallel(paths, Reading()) is expected


def test_with_a_format_given_only_two_text_files_are_sides(tmp_path):
    file = written(tmp_path / "a", JOINED)
    assert are_parallel([file, file], Reading(input_format="text"))
    assert not are_parallel([file, file], Reading(input_format="tsv"))
    assert not are_parallel([file, tmp_path], Reading(input_format="text"))
    assert not are_parallel([file, tmp_path / "*.txt"], Reading(input_format="text"))


def test_prose_beside_a_corpus_is_refused(tmp_path):
    paths = written(tmp_path / "a", PROSE), written(tmp_path / "b.tsv", TABBED)
    with pytest.raises(InputError, match=r"b\.tsv: two inputs must be"):
        are_parallel(paths, Reading())
