"""From a file's bytes to its lines: archives, encodings, spans, and two files in step."""

import codecs
import gzip
import zipfile
from pathlib import Path

import pytest

from alignlib.errors import InputError
from alignlib.formats.archives import members_of, require_unpackable
from alignlib.formats.kinds import NOT_TEXT, binary_kind, is_utf16
from alignlib.formats.lines import (
    LineSpan,
    as_utf8,
    can_be_cut,
    in_step,
    line_batches,
    plain_suffix,
)
from alignlib.storage.paths import STANDARD_STREAM
from tests.formats.documents.support import write_zip

PATHS = Path("a"), Path("b")


@pytest.mark.parametrize(("name", "suffix"), [("a.en.TSV.gz", ".tsv"), ("a.gz", ""), ("tsv", "")])
def test_the_plain_suffix_is_the_last_but_for_compression(name, suffix):
    assert plain_suffix(Path(name)) == suffix


@pytest.mark.parametrize(
    ("controls", "size", "kind"),
    [(3, 10, None), (4, 10, NOT_TEXT), (10, 160, None), (11, 160, NOT_TEXT)],
)
def test_text_may_have_three_control_characters_or_one_in_sixteen(controls, size, kind):
    assert binary_kind((b"\x01" * controls).ljust(size)) is kind


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (b"a\0", False),
        (b"\0a\0b", True),
        (b"a\0" * 7 + b"\0\0", True),
        (b"a\0" * 6 + b"\0\0", False),
    ],
)
def test_utf16_has_its_nuls_in_every_other_place(head, expected):
    assert is_utf16(head) is expected


@pytest.mark.parametrize(
    ("blocks", "encoding", "text"),
    [
        ([b"a", "é".encode()], "cp1252", "aé"),
        ([b"\xe9 ", "é".encode()], "cp1252", "é Ã©"),
        ([b"caf\xe9"], "cp1252", "café"),
        ([b"ab\n"], "utf-16-le", "ab\n"),
        (["a\n".encode("utf-16-le")], "utf-16-le", "a\n"),
        (["你好".encode("utf-16-le")], "utf-16-le", "你好"),
        (["é".encode("utf-32")], "cp1252", "é"),
        ([codecs.BOM_UTF8 + b"a"], "cp1252", "a"),
    ],
)
def test_an_encoding_holds_unless_the_first_telling_bytes_overrule_it(blocks, encoding, text):
    assert b"".join(as_utf8(iter(blocks), encoding)).decode() == text


def test_a_byte_order_mark_is_text_in_the_middle_of_a_file():
    assert list(as_utf8(iter([codecs.BOM_UTF8]), None, is_start=False)) == [codecs.BOM_UTF8]


@pytest.mark.parametrize(
    ("data", "encoding", "expected"),
    [
        (b"a\n", None, True),
        (b"a\n", "cp1252", True),
        (b"a\r", None, False),
        (b"a\n", "utf-16-le", False),
        (b"a\n", "unheard-of", False),
        (gzip.compress(b"a\n", 0), None, False),
        (codecs.BOM_UTF8 + b"a\n", None, True),
        (codecs.BOM_UTF8 + b"a\n", "cp1252", False),
    ],
    ids=range(8),
)
def test_a_file_can_be_cut_if_any_part_reads_as_the_whole(tmp_path, data, encoding, expected):
    (tmp_path / "a").write_bytes(data)
    assert can_be_cut(tmp_path / "a", encoding) is expected


@pytest.mark.parametrize(
    ("span", "margin", "numbers"),
    [
        (LineSpan(0, 2, 0, 8, 0), 0, [0, 1]),
        (LineSpan(2, 3, 1, 13, 0), 0, [2]),
        (LineSpan(2, 3, 1, 13, 0), 1, [1, 2, 3]),
        (LineSpan(2, 3, 1, 13, 0), 9, [1, 2, 3]),
        (LineSpan(3, 5, 7, None, 2), 0, [3, 4]),
    ],
)
def test_a_span_gives_whole_lines_with_their_numbers(tmp_path, span, margin, numbers):
    (tmp_path / "a").write_text("00\n11\n22\n33\n44")
    batches = line_batches(tmp_path / "a", None, span, margin)
    found = [each for before, lines in batches for each in enumerate(lines.to_pylist(), before)]
    assert found == [(number, f"{number}{number}") for number in numbers]


def test_batches_of_two_files_are_cut_to_equal_lengths():
    slices = in_step((["abc", "", "d"], ["A", "BCD"]), PATHS)
    assert list(slices) == [("a", "A"), ("bc", "BC"), ("d", "D")]


def test_files_may_differ_in_length_beyond_the_limit():
    assert list(in_step((["ab", "c"], ["AB"]), PATHS, limit=2)) == [("ab", "AB")]


@pytest.mark.parametrize(
    ("streams", "paths", "message"),
    [
        ((["ab", "cd"], ["A"]), PATHS, "a has 4 lines but b has 1"),
        (([], ["A"]), PATHS, "a has 0 lines but b has 1"),
        (([], []), (STANDARD_STREAM, STANDARD_STREAM), "only one of the two"),
    ],
)
def test_files_that_cannot_be_read_in_step_are_refused(streams, paths, message):
    with pytest.raises(InputError, match=message):
        list(in_step(streams, paths))


def member(size, packed):
    info = zipfile.ZipInfo()
    info.file_size = size
    info.compress_size = packed
    return info


@pytest.mark.parametrize(
    ("size", "packed", "most"), [(2**24, 1, None), (200 * 10**6, 10**6, None), (10, 10, 10)]
)
def test_members_may_unpack_to_a_limit_but_not_a_byte_more(size, packed, most):
    require_unpackable(Path("a"), [member(size, packed)], most)
    with pytest.raises(InputError, match="over the limit"):
        require_unpackable(Path("a"), [member(size, packed), member(1, 0)], most)


def test_members_come_in_the_order_of_a_listing_without_the_hidden(tmp_path):
    names = ["a.b", "a/", "a/b", "./c", "a/.b", "__MACOSX/a", "~$a"]
    with members_of(write_zip(tmp_path / "a.zip", dict.fromkeys(names, ""))) as files:
        assert list(files) == ["./c", "a/b", "a.b"]
