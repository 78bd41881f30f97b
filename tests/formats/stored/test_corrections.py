"""What several files of corrections add up to."""

import json

import pytest

from alignlib.errors import InputError
from alignlib.formats.stored.correction_entries import Edit, Row
from alignlib.formats.stored.corrections import Corrections, is_corrections

PAIR = "a", "b"


def entry(source="a", target="b", **said):
    return {"source": source, "target": target, **said}


@pytest.fixture
def read(tmp_path):
    def corrections(*layers):
        files = [tmp_path / f"{number}.json" for number in range(len(layers))]
        for file, layer in zip(files, layers, strict=True):
            file.write_text(json.dumps({"format": "alignlib corrections", "version": 2, **layer}))
        return Corrections.read(files)

    return corrections


@pytest.mark.parametrize(
    ("version", "later", "verdict", "links"),
    [
        (2, {}, True, "0-0"),
        (2, {"verdict": "reject"}, False, "0-0"),
        (2, {"verdict": None}, None, "0-0"),
        (2, {"links": None}, True, None),
        (2, {"links": ""}, True, ""),
        (1, {"verdict": None, "links": "1-1"}, True, "1-1"),
    ],
)
def test_a_later_file_changes_only_what_it_speaks_of(read, caplog, version, later, verdict, links):
    first = {"pairs": [entry(verdict="accept", links="0-0")]}
    corrections = read(first, {"version": version, "pairs": [entry(**later)]})
    assert (corrections.verdict_on(PAIR), corrections.links.get(PAIR)) == (verdict, links)
    assert not caplog.messages


def test_an_entry_of_nothing_but_nulls_in_version_1_gets_a_warning(read, caplog):
    read({"version": 1, "pairs": [entry(verdict="accept"), entry(verdict=None)]})
    assert "null takes a correction back only" in caplog.text


@pytest.mark.parametrize(
    ("kind", "spelling", "later", "in_force"),
    [
        ("pairs", " a", "accept", {PAIR: True, (" a", "b"): True}),
        ("pairs", " a", "reject", {(" a", "b"): False}),
        ("pairs", "A", None, {PAIR: True}),
        ("terms", "A", None, {}),
    ],
)
def test_the_last_verdict_counts_for_all_spellings(read, kind, spelling, later, in_force):
    corrections = read({kind: [entry(verdict="accept"), entry(spelling, verdict=later)]})
    assert (corrections.verdicts if kind == "pairs" else corrections.terms) == in_force


def test_a_verdict_is_found_in_any_spacing():
    assert Corrections(verdicts={("a  b", "c"): False}).verdict_on(("a b", " c")) is False


def test_a_stretch_that_is_cut_anew_replaces_its_earlier_cut_and_comes_last(read):
    first = {"beads": [[entry("a b", "c")], [], [entry("x", "y", sentences=[2, 1])]]}
    second = {"beads": [[entry("a", "c"), entry("b", "")]]}
    assert read(first, second).beads == [
        [Row("x", "y", (2, 1))],
        [Row("a", "c", (1, 1)), Row("b", "", (1, 0))],
    ]


def test_a_turned_verdict_does_not_overrule_one_that_was_given():
    corrections = Corrections({PAIR: True, PAIR[::-1]: False}, terms={PAIR: True})
    turned = corrections.with_turned_verdicts()
    assert turned.verdicts == corrections.verdicts
    assert turned.terms == {PAIR: True, PAIR[::-1]: True}


@pytest.mark.parametrize(
    "layer",
    [
        {"pairs": [entry(verdict="reject")]},
        {"pairs": [entry(links="0-0")]},
        {"terms": [entry(verdict="accept")]},
        {"beads": [[entry()]]},
    ],
)
def test_each_kind_of_correction_counts_and_survives_being_written(read, layer):
    corrections = read(layer)
    assert corrections
    assert read(corrections.to_json()) == corrections


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (entry(verdict="maybe"), "not 'maybe'"),
        (entry(links="0:0"), "is not a link"),
        (entry("\ud800", verdict="accept"), "damaged"),
        ({"verdict": "accept"}, "damaged"),
    ],
)
def test_a_faulty_entry_is_refused(read, faulty, message):
    with pytest.raises(InputError, match=message):
        read({"pairs": [faulty]})


def test_a_glossary_corrects_terms_or_gets_a_warning(tmp_path, caplog):
    path = tmp_path / "glossary.tsv"
    path.write_text("a\tb\treject\n")
    assert Corrections.read([path]) == Corrections(terms={PAIR: False})
    assert not caplog.messages
    path.write_text("a\tb\t\n")
    assert not Corrections.read([path])
    assert "holds no verdict" in caplog.text


def test_corrections_are_known_by_their_brace_in_any_unicode_encoding(tmp_path):
    (tmp_path / "a").write_text(" {}", "utf-16")
    assert is_corrections(tmp_path / "a")
    assert not is_corrections(tmp_path)


JOINED = entry("a b", "c", joined=[entry("a", "c", confidence=0.25), entry("b", "")])


@pytest.mark.parametrize(
    "layer", [{"edits": [entry(edited={"target": ""})]}, {"beads": [[JOINED]]}]
)
def test_what_version_3_adds_is_written_with_no_null_that_would_take_a_verdict_back(read, layer):
    pairs = [entry(" a", verdict="reject"), entry(links="0-0")]
    corrections = read({"version": 3, "pairs": pairs, **layer})
    assert corrections.to_json()["version"] == 3
    assert read(corrections.to_json()) == corrections


def test_a_later_edit_replaces_an_earlier_one_in_any_spelling(read):
    first = {"version": 3, "edits": [entry(edited={"source": "x"})]}
    second = {"version": 3, "edits": [entry("a ", edited={"target": "y"})]}
    assert read(first, second).edits == {PAIR: Edit(target="y")}
    assert not read(first, {"version": 3, "edits": [entry("a ", edited=None)]})


def test_the_rows_of_an_earlier_version_are_as_certain_as_they_were(read):
    assert read({"beads": [[entry(confidence=0.1)]]}).beads == [[Row("a", "b", (1, 1))]]


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        ({"edits": [entry(edited=None), entry()]}, 'entry 2 of "edits".*"edited" must be null'),
        ({"edits": [entry(edited="text")]}, '"edited" must be null'),
        ({"edits": [entry(edited={"Target": "x"})]}, '"edited" must be null'),
        ({"edits": [entry(edited={"target": 7})]}, '"target" must be text, not 7'),
        ({"edits": [entry("", " ", edited={"target": "x"})]}, "has no text"),
        ({"edits": [entry(edited={"target": "x"})], "version": 2}, '"version": 3'),
        ({"pairs": [entry(edited={"target": "x"})]}, 'belongs in the list "edits"'),
        ({"beads": [[entry(confidence="high")]]}, 'entry 1 of "beads".*from 0 to 1'),
        ({"beads": [[JOINED | {"source": "a"}]]}, 'the rows in "joined"'),
    ],
)
def test_a_faulty_edit_or_row_is_refused_with_its_place(read, layer, message):
    with pytest.raises(InputError, match=f"0.json: .*{message}"):
        read({"version": 3} | layer)
