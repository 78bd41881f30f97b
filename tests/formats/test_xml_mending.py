"""Characters that XML forbids, mended on reading and left out on writing."""

import pyarrow as pa
import pytest

from alignlib.errors import InputError
from alignlib.formats.xml import attributes, escaped, escaped_texts, file_events, markup_in
from alignlib.formats.xml_mending import mended


@pytest.mark.parametrize(
    ("text", "expected", "count"),
    [
        (b"&#9;&#x20;&#xD7FF;&#xE000;&#x10FFFF;", None, 0),
        (b"<![CDATA[&#1;]]>", None, 0),
        (b"a\x00b\x0b", b"ab&#10;", 2),
        (b"&#x1F;&#x41;", b"&#173;&#65;", 1),
        (b"&#xD83D;&#xDE00;", b"&#128512;", 2),
        (b"&#xD800;", b"&#65533;", 1),
        (b"&#xFFFE;&#x110000;&#x10FFFF;", b"&#1114111;", 2),
        (b"&#1;<![CDATA[\x0b]]>&#1;&", b"<![CDATA[\n]]>&", 3),
    ],
)
def test_forbidden_characters_are_mended_and_counted(caplog, text, expected, count):
    assert b"".join(mended(iter([text]), "file")) == (expected or text)
    said = f"file: mended or left out {count} characters that XML forbids"
    assert caplog.messages == ([said] if count else [])


def test_the_marks_of_cdata_may_be_cut_between_blocks():
    blocks = iter([b"<![CD", b"ATA[&#1;]", b"]>&#1;"])
    assert b"".join(mended(blocks, "file")) == b"<![CDATA[&#1;]]>"


def test_a_text_and_a_column_are_escaped_alike():
    texts = ['<a>&"\r\n', "a\x0bb\x00\ufffe"]
    expected = ['&lt;a&gt;&amp;"&#13;\n', "a b"]
    assert list(map(escaped, texts)) == expected
    assert escaped_texts(pa.array(texts)).to_pylist() == expected


def test_only_attributes_that_are_none_are_left_out():
    assert attributes({"a": 0, "b": None, "c": '"\t'}) == ' a="0" c="&quot;&#9;"'


def test_a_closing_tag_is_not_counted_as_markup():
    assert markup_in(b'<a b="c"><d/></a>') == 3


@pytest.mark.parametrize(
    ("declared", "written", "asked"),
    [
        ("cp1252", "cp1252", None),
        ("koi8-r", "cp1252", "cp1252"),
        ("UTF-16", "utf-8", None),
        ("UTF-16", "utf-16-be", None),
        ("cp1252", "utf-16", "cp1252"),
    ],
)
def test_a_mark_overrules_the_flag_and_that_the_declaration(tmp_path, declared, written, asked):
    path = tmp_path / "a.xml"
    path.write_text(f'<?xml version="1.0" encoding="{declared}"?><a>é<!-- -->b<?c?>d</a>', written)
    assert [element.text for element in file_events(path, asked, (), ("a",))] == ["ébd"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<a>\n<b>\xe9</b></a>", "line 2: not valid in its encoding"),
        (b"<a>\n<b>", "line 2: not usable"),
    ],
)
def test_bad_bytes_and_a_file_cut_short_are_refused(tmp_path, data, message):
    (tmp_path / "a.xml").write_bytes(data)
    with pytest.raises(InputError, match=message):
        list(file_events(tmp_path / "a.xml", None, (), ("a",)))
