"""The sides of a TMX unit, and all else that it keeps."""

import pytest

from alignlib.errors import InputError, LanguageError
from alignlib.formats.pairs.tmx import read_tmx
from tests.formats.pairs.support import pairs_in, read_with, rows_in

EN_FR = {"source_lang": "en", "target_lang": "fr"}


def unit(languages, said="", more=""):
    """Make a unit whose texts are the numbers of their variants, from 1."""
    variants = (
        f'<tuv xml:lang="{tag}"><seg>{number}</seg></tuv>'
        for number, tag in enumerate(languages.split(), 1)
    )
    return f"<tu {said}>{more}{''.join(variants)}</tu>"


@pytest.fixture
def read(tmp_path):
    def batches(units, header="", **flags):
        text = f"<tmx><header {header}/><body>{units}</body></tmx>"
        return read_with(read_tmx, tmp_path / "a.tmx", text, **flags)

    return batches


@pytest.mark.parametrize(
    ("units", "header", "flags", "languages"),
    [
        (unit("en fr"), 'srclang="*all*"', {}, ("en", "fr")),
        (unit("en fr"), 'srclang="fr"', {}, ("fr", "en")),
        (unit("en fr-CA"), 'srclang="fr-FR"', {}, ("fr-CA", "en")),
        (unit("en fr", 'srclang="fr"'), 'srclang="en"', {}, ("fr", "en")),
        (unit("en fr"), "", {"target_lang": "en"}, ("fr", "en")),
        (unit("en fr"), "", {"source_lang": "French"}, ("fr", "en")),
        (unit("en de fr"), "", {"target_lang": "fr"}, ("en", "fr")),
    ],
)
def test_languages_not_asked_for_come_from_the_file(read, units, header, flags, languages):
    assert read(units, header, **flags)[0].languages == languages


@pytest.mark.parametrize(
    ("languages", "flags", "error", "message"),
    [
        ("en fr de", {}, InputError, "give --source-lang and --target-lang; it has de, en, fr"),
        ("en", {"target_lang": "en"}, InputError, "give --source-lang"),
        ("", {}, InputError, "it has none"),
        ("en de", EN_FR, LanguageError, "no text in fr"),
    ],
)
def test_unclear_or_absent_languages_are_refused(read, languages, flags, error, message):
    with pytest.raises(error, match=message):
        read(unit(languages), **flags)


@pytest.mark.parametrize(
    ("languages", "pairs"),
    [
        ("en fr fr en", [("1", "2"), ("1", "3"), ("4", "2")]),
        ("en fr-CA fr-BE", [("1", "2")]),
        ("en fr-CA fr", [("1", "3")]),
        ("fr", [(None, "1")]),
        ("en", [("1", None)]),
    ],
)
def test_a_unit_gives_a_row_for_each_translation(read, languages, pairs):
    assert pairs_in(read(unit("en fr") + unit(languages), **EN_FR))[1:] == pairs


def test_a_variant_is_one_side_only_between_two_forms_of_a_language(read):
    units = unit("en en-GB") + unit("en-GB") + unit("en")
    batches = read(units, source_lang="en", target_lang="en-GB")
    assert pairs_in(batches) == [("1", "2"), (None, "1"), ("1", None)]


def test_a_unit_keeps_its_attributes_further_languages_and_latest_date(read):
    said = 'tuid="7" creationdate="20200101T000000Z" xmlns:t="urn:t" t:client="ACME"'
    more = '<tuv lang="de" changedate="20240101T000000Z"><seg>x</seg></tuv><tuv><seg>y</seg></tuv>'
    (row,) = rows_in(read(unit("en fr", said, more), **EN_FR))
    kept = row["tmx"]
    assert (row["id"], kept["changed"]) == ("7", "20240101T000000Z")
    assert kept["attributes"] == ' creationdate="20200101T000000Z"'
    assert kept["notes"] == '<prop type="x-client">ACME</prop>'
    assert (
        kept["others"] == '\n <tuv xml:lang="de" changedate="20240101T000000Z"><seg>x</seg></tuv>'
    )


@pytest.mark.parametrize(("tool", "is_kept"), [("alignlib", False), ("other", True)])
def test_only_the_scores_of_another_tool_are_kept(read, tool, is_kept):
    score = '<prop type="x-score">1</prop>'
    (row,) = rows_in(read(unit("en fr", more=score), f'creationtool="{tool}"'))
    assert row["tmx"]["notes"] == (score if is_kept else None)


@pytest.mark.parametrize(
    ("content", "text", "markup"),
    [
        ("<seg> a </seg>", " a ", None),
        (" <note>n</note> a ", "a", None),
        ("<seg> a<odd>b</odd><note>n</note>c</seg>", " abc", None),
        ("<seg><hi>a</hi>b</seg>", "ab", "<hi>a</hi>b"),
        ('<seg>a<ph x="1" type="lb"/>b</seg>', "a b", 'a<ph type="lb" x="1"></ph>b'),
        ("<seg><ph>(<odd>a</odd><sub>b</sub>)</ph></seg>", "", "<ph>(a<sub>b</sub>)</ph>"),
    ],
)
def test_a_segment_is_kept_plain_and_with_its_codes(read, content, text, markup):
    (row,) = rows_in(read(unit("fr", more=f'<tuv xml:lang="en">{content}</tuv>')))
    assert (row["source"], row["tmx"]["source_segment"]) == (text, markup)


def test_there_are_ids_only_if_some_unit_has_one(read):
    assert "id" not in rows_in(read(unit("en fr")))[0]
    assert [row["id"] for row in rows_in(read(unit("en fr") + unit("en", 'tuid="7"')))] == [
        None,
        "7",
    ]


def test_an_empty_memory_has_no_rows_but_other_xml_is_refused(read, tmp_path):
    assert read("") == []
    with pytest.raises(InputError, match="XML, but not TMX"):
        read_with(read_tmx, tmp_path / "a.tmx", "<list/>")


def test_an_empty_segment_is_empty_text_and_a_date_of_creation_counts(read):
    empty = '<tuv xml:lang="en" creationdate="20200101T000000Z"><seg/></tuv>'
    (row,) = rows_in(read(unit("fr", more=empty)))
    assert (row["source"], row["tmx"]["changed"]) == ("", "20200101T000000Z")


def test_a_memory_without_any_text_lacks_no_language(read):
    assert pairs_in(read(unit(""), **EN_FR)) == [(None, None)]


def test_an_id_and_a_language_may_first_come_after_2000_units(read):
    last = rows_in(read(unit("en") * 2000 + unit("en fr", 'tuid="7"'), **EN_FR))[-1]
    assert (last["id"], last["target"]) == ("7", "2")
