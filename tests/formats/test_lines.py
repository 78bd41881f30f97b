import bz2
import gzip
import lzma

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alignlib import InputError
from alignlib.formats import lines as module
from alignlib.formats.lines import numbered_lines

COMPRESS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    lambda data: pa.compress(data, "zstd", asbytes=True),
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("lines") / "text"

    def read(data, encoding=None):
        file.write_bytes(data)
        return [line for _, line in numbered_lines(file, encoding)]

    return read


@given(
    st.lists(st.text("a é\u2028\x85\x0c\x0b北😀", max_size=9), min_size=1),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.sampled_from([bytes, *COMPRESS]),
    st.booleans(),
)
def test_lines_survive_any_ending_encoding_and_block_size(read, lines, end, encoding, pack, final):
    text = end.join(lines) + (end if final or not lines[-1] else "")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "_BLOCK_BYTES", 7)
        assert read(pack(text.encode(encoding))) == lines


def test_a_carriage_return_ends_no_line_in_a_file_with_a_newline(read, monkeypatch):
    monkeypatch.setattr(module, "_BLOCK_BYTES", 4)
    assert read(b"a\rb\rc\rd\re\rf\n") == ["a\rb\rc\rd\re\rf"]


@pytest.mark.parametrize("pack", COMPRESS)
def test_joined_archives_are_read_whole_and_cut_ones_refused(read, pack):
    assert read(pack(b"a\n") + pack(b"b\n")) == ["a", "b"]
    with pytest.raises(InputError, match="damaged or cut short"):
        read(pack(bytes(range(32, 127)) * 50)[:-9])


def test_a_code_page_is_refused_with_its_line_and_read_with_the_flag(read):
    data = "one\ntwo\ncafé\n".encode("cp1252")
    with pytest.raises(InputError, match=r"line 3: .*--encoding"):
        read(data)
    assert read(data, "cp1252")[2] == "café"
    with pytest.raises(InputError, match="line 2: "):
        read(b"a\n\x81\n", "cp1252")
    with pytest.raises(InputError, match="not a known text encoding"):
        read(data, "hex")


def test_utf16_without_a_mark_is_not_guessed(read):
    with pytest.raises(InputError, match="--encoding utf-16-le"):
        read("abc\n".encode("utf-16-le"))


def test_an_endless_line_is_refused(read, monkeypatch):
    monkeypatch.setattr(module, "_BLOCK_BYTES", 16)
    monkeypatch.setattr(module, "MAX_LINE_BYTES", 64)
    with pytest.raises(InputError, match="line 2: the line is over"):
        read(b"a\n" + b"b" * 200)
