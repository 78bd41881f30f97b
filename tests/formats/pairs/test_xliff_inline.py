"""XLIFF's inline elements as text and as TMX codes."""

import pytest
from lxml import etree

from alignlib.errors import InputError
from alignlib.formats.pairs.xliff_inline import CodeContext, InlineReader


def element(content):
    return etree.fromstring(f"<source>{content}</source>", etree.XMLParser(huge_tree=True))


def read(content, **context):
    data = {"open": "[b]", "close": "[/b]", "break": "<br/>"}
    return InlineReader(CodeContext("file", **context), data).read(element(content))


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("<mrk>x</mrk>", "axb"),
        ("<del>x</del>", "ab"),
        ('<mrk mtype="x-sdl-deleted">x</mrk>', "ab"),
        ('<mrk mtype="model">x</mrk>', "axb"),
        ('<sm id="1" type="del"/>x<g>x</g><em startRef="2"/>x<em startRef="1"/>', "ab"),
        ('<sm id="1" type="term"/>x<em startRef="1"/>', "axb"),
        ('<cp hex="0001"/>', "a\x01b"),
        ('<cp hex="FFFF"/><cp hex="no"/>', "ab"),
        ("<ph>x</ph>", "ab"),
        ("<ph>&lt;br&gt;</ph>", "a b"),
        ('<x ctype="lb"/>', "a b"),
        ('<x equiv-text=" "/>', "a b"),
        ('<ph dataRef="break"/>', "a b"),
        ("{1}", "a{1}b"),
    ],
)
def test_the_text_has_no_codes_and_nothing_deleted(content, text):
    assert read(f"a{content}b").text == text


@pytest.mark.parametrize(
    ("content", "markup"),
    [
        (
            '<pc id="7" subType="xlf:b" dataRefStart="open" dataRefEnd="close">a</pc>',
            '<bpt i="1" type="bold" x="1">[b]</bpt>a<ept i="1">[/b]</ept>',
        ),
        (
            '<bpt id="1" rid="r">(</bpt><sc id="2" disp="["/><ept id="3" rid="r">)</ept>'
            '<ec startRef="2" equiv="]"/>',
            '<bpt i="1" x="1">(</bpt><bpt i="2" x="2">[</bpt><ept i="1">)</ept><ept i="2">]</ept>',
        ),
        ('<it id="1" pos="open">(</it>', '<it pos="begin" x="1">(</it>'),
        ('<it id="1" pos="close">)</it>', '<it pos="end" x="1">)</it>'),
        ("<bpt>(</bpt><ph>*</ph>", '<it pos="begin" x="1">(</it><ph x="1">*</ph>'),
        ("<ph>(<sub>a</sub>)</ph>", '<ph x="1">(<sub>a</sub>)</ph>'),
        ('<x equiv-text=" "/>', '<ph x="1">&lt;x equiv-text=" "/&gt;</ph>'),
    ],
)
def test_codes_become_those_of_tmx(content, markup):
    assert read(content).markup == markup


def test_codes_that_phrase_writes_as_text_are_codes():
    segment = read("{b>a&lt;b}c", has_text_codes=True)
    assert segment.text == "ac"
    assert segment.markup == '<bpt i="1" x="1">{b&gt;</bpt>a<ept i="1">&lt;b}</ept>c'


def test_a_code_has_the_same_number_on_both_sides():
    reader = InlineReader(CodeContext("file"), {})
    reader.read(element('<ph id="a">A</ph><ph id="b">B</ph>'))
    assert reader.read(element('<ph id="b">B</ph>')).markup == '<ph x="2">B</ph>'


@pytest.mark.parametrize("tag", ["g", "mrk"])
def test_elements_may_be_nested_256_deep(tag):
    assert read(f"<{tag}>" * 256 + "a" + f"</{tag}>" * 256).text == "a"
    with pytest.raises(InputError, match="nested over 256"):
        read(f"<{tag}>" * 257 + f"</{tag}>" * 257)
