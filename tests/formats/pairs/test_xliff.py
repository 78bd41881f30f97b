"""The segments of XLIFF, with their languages, states and notes."""

import pytest
from lxml import etree

from alignlib.errors import InputError, LanguageError
from alignlib.formats.pairs.xliff import read_xliff
from alignlib.formats.pairs.xliff_states import state_of
from alignlib.formats.pairs.xliff_targets import XliffTargets
from tests.formats.pairs.support import pairs_in, read_with, rows_in, written


def unit(source="a", target="b", said='id="u"', more=""):
    sides = f"<source>{source}</source><target>{target}</target>"
    return f"<trans-unit {said}>{sides}{more}</trans-unit>"


def file(content, source="en", target="fr"):
    return f'<file source-language="{source}" target-language="{target}">{content}</file>'


def mark(number, text):
    return f'<mrk mtype="seg" mid="{number}">{text}</mrk>'


@pytest.fixture
def read(tmp_path):
    def batches(content, root="", **flags):
        text = f"<xliff {root}>{content}</xliff>"
        return read_with(read_xliff, tmp_path / "a.xlf", text, **flags)

    return batches


def test_later_files_are_turned_or_left_out_as_the_first_says(read, caplog):
    batches = read(file(unit()) + file(unit(), "fr", "en") + file(unit() * 2, "en", "de"))
    assert pairs_in(batches) == [("a", "b"), ("b", "a")]
    assert batches[0].languages == ("en", "fr")
    assert "left out 2 segments in en and de" in caplog.text


def test_a_file_with_no_segment_in_the_languages_is_refused(read):
    with pytest.raises(LanguageError, match="are en and fr, not de and any"):
        read(file(unit()), source_lang="de")


def test_other_xml_is_refused(tmp_path):
    with pytest.raises(InputError, match="XML, but not XLIFF"):
        read_with(read_xliff, tmp_path / "a.xlf", "<list><file/></list>")


def test_a_language_is_that_of_the_text_or_else_the_file_or_the_root(read):
    content = '<trans-unit><source>a</source><target xml:lang="fr_ca">b</target></trans-unit>'
    (batch,) = read(f'<file srcLang="de"/><file>{content}</file>', 'srcLang="en" trgLang="fr"')
    assert batch.languages == ("en", "fr-CA")


def test_the_nearest_word_on_translating_holds(read):
    content = unit("no") + unit("yes", said='translate="yes"')
    assert pairs_in(read(f'<group translate="no">{content}</group>')) == [("yes", "b")]


def test_a_segment_needs_text_or_a_code_on_one_side(read):
    lone = "<trans-unit><target>b</target></trans-unit><trans-unit><source>a</source></trans-unit>"
    content = unit(" ", "") + unit("<x/>", "") + lone
    assert pairs_in(read(content)) == [("", ""), ("", "b"), ("a", None)]


@pytest.mark.parametrize(("segments", "ids"), [([""], ["u"]), (['id="s"', ""], ["u/s", "u/2"])])
def test_only_several_segments_of_a_unit_get_ids_of_theirs(read, segments, ids):
    content = "".join(f"<segment {said}><source>a</source></segment>" for said in segments)
    assert [row["id"] for row in rows_in(read(f'<unit id="u">{content}</unit>'))] == ids


@pytest.mark.parametrize(
    ("target", "pairs"),
    [
        (mark(2, "y") + mark(1, "old") + mark(1, "x"), [("a", "x"), ("b", "y")]),
        (" ", [("a", None), ("b", None)]),
        ('<mrk mtype="term" mid="1">x y</mrk>', [("a b", "x y")]),
    ],
)
def test_marks_cut_a_unit_unless_its_target_has_text_without_them(read, target, pairs):
    marks = f"<seg-source>{mark(1, 'a')} {mark(2, 'b')}</seg-source>"
    assert pairs_in(read(unit("a b", target, more=marks))) == pairs


@pytest.mark.parametrize("marks", ["", f"<seg-source>{mark('1_x0020_a', 'a')}</seg-source>"])
def test_a_trados_definition_gives_the_state_and_the_history(read, marks):
    values = '<value key="created_on">06/11/2024 08:00:00</value>'
    more = f'{marks}<seg-defs><seg id="1 a" conf="Draft">{values}</seg></seg-defs>'
    (row,) = rows_in(read(unit(target="", more=more)))
    assert (row["state"], row["tmx"]["changed"]) == ("draft", "20240611T080000Z")


def test_a_phase_gives_the_history_that_a_unit_lacks(read):
    phase = '<phase phase-name="p" contact-name="Ann" date="2024-06-11" created-at="2020-01-01"/>'
    (row,) = rows_in(read(phase + unit(said='phase-name="p" contact-name="Bob"')))
    assert row["tmx"]["changed"] == "20240611T000000Z"
    assert 'changeid="Bob"' in row["tmx"]["attributes"]


def test_notes_names_and_contexts_are_kept(read):
    context = '<context-group><context context-type="x-page">7</context></context-group>'
    noted, bare = rows_in(read(unit(said='resname="ok"', more=f"<note>n</note>{context}") + unit()))
    properties = '<prop type="x-resname">ok</prop><prop type="x-page">7</prop>'
    assert noted["tmx"]["notes"] == f"<note>n</note>{properties}"
    assert (bare["tmx"]["notes"], bare["tmx"]["attributes"]) == (None, None)


@pytest.mark.parametrize(
    ("said", "xid", "source"),
    [
        ('id="lockTU_1"', "lockTU_1", "a ACME"),
        ('id="lockTU_2"', "lockTU_1", "a "),
        ('id="k" locktype="Manual"', "k", "a ACME"),
        ('id="k"', "k", "a "),
    ],
)
def test_locked_text_stands_where_it_is_referred_to(read, said, xid, source):
    locked = unit("ACME", said=f'{said} translate="no"')
    assert pairs_in(read(locked + unit(f'a <x xid="{xid}"/>'))) == [(source, "b")]


def test_units_keep_their_order_while_one_waits_for_locked_text(read):
    locked = unit("ACME", said='id="lockTU_1" translate="no"')
    content = unit('<x xid="lockTU_1"/>') + unit("next") + locked + unit("last")
    assert [source for source, _ in pairs_in(read(content))] == ["ACME", "next", "last"]


def test_codes_get_the_markup_that_the_file_has_elsewhere(read):
    tag = '<tag id="1"><ph>[logo]</ph></tag>'
    (row,) = rows_in(read(tag + unit('<x id="1"/>{2}'), 'xmlns:m="urn:memsource"'))
    assert row["tmx"]["source_segment"] == '<ph x="1">[logo]</ph><ph x="2">{2}</ph>'


@pytest.mark.parametrize(
    ("said", "state"),
    [
        ({}, None),
        ({"conf": "Draft", "state": "final"}, "draft"),
        ({"status": "odd", "state": "final"}, "approved"),
        ({"state": "rejected", "approved": "yes"}, "rejected"),
        ({"state": "final", "state-qualifier": "rejected-spelling"}, "rejected"),
        ({"state": "new", "approved": "yes"}, "approved"),
        ({"state-qualifier": "fuzzy-match"}, "fuzzy"),
        ({"state": "draft", "state-qualifier": "mt-suggestion"}, "fuzzy"),
        ({"state": "translated", "state-qualifier": "fuzzy-match"}, "translated"),
        ({"confirmed": "0"}, "draft"),
        ({"confirmed": "1"}, "translated"),
        ({"state": "new", "confirmed": "1"}, "new"),
        ({"approved": "no"}, "draft"),
        ({"state": "translated", "approved": "no"}, "translated"),
    ],
)
def test_the_state_of_a_segment(said, state):
    assert state_of(said) == state


def test_only_a_plain_filled_target_of_a_tagged_source_takes_tags(tmp_path):
    tagged = "a<!-- note -->&amp;<ph>[b]</ph>"
    units = unit(tagged) + unit(tagged, "b<x/>") + unit(tagged, " ") + unit()
    targets = XliffTargets.read(written(tmp_path / "a.xlf", f"<xliff>{units}</xliff>"))
    source = "a&amp;<ph>[b]</ph>"
    assert targets.pairs() == [(source, "b"), ("a&amp;", "b"), (source, " "), ("a", "b")]
    filled = etree.fromstring(targets.filled(["new<ph/>"] * 4))
    contents = [(target.text, len(target)) for target in filled.iter("target")]
    assert contents == [("new", 1), ("b", 1), (" ", 0), ("b", 0)]


def test_a_unit_of_version_2_has_a_name_notes_and_the_data_of_its_codes(read):
    data = '<originalData><data id="d">[logo]</data><data id="e"/></originalData>'
    segment = '<segment><source><ph dataRef="d"/></source></segment>'
    (row,) = rows_in(read(f'<unit name="ok"><notes><note>n</note></notes>{data}{segment}</unit>'))
    assert row["tmx"]["source_segment"] == '<ph x="1">[logo]</ph>'
    assert row["tmx"]["notes"] == '<note>n</note><prop type="x-resname">ok</prop>'


def test_the_language_asked_for_holds_for_all_its_regions(read):
    batches = read(file(unit(), "en-GB") + file(unit(), "en-US"), source_lang="en")
    assert (len(rows_in(batches)), batches[0].languages) == (2, ("en", "fr"))
