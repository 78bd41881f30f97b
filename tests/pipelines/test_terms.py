"""A glossary's table, and the rows that depart from a glossary, from links that are given."""

import pytest

from alignlib.formats.pairs.termbase import TermRule
from alignlib.options import Tokenizing
from alignlib.pipelines.check.departures import Checker
from alignlib.pipelines.glossary.table import glossary_table
from alignlib.pipelines.words.in_memory import token_table
from alignlib.terms.entries import Rival, TermEntry
from alignlib.terms.language import Language
from tests.pipelines.handmade import result_row, results

RAW = Tokenizing(True, 100)
NO_LANGUAGE = Language(None, frozenset(), frozenset(), frozenset())


def line_of(target="pompe", is_accepted=False, **fields):
    return glossary_table([TermEntry("pump", target, is_accepted, **fields)]).to_pylist()[0]


@pytest.mark.parametrize(
    ("fields", "column", "cell"),
    [
        ({}, "variants", None),
        ({"source_variants": ["pumps", "Pump"]}, "variants", "pumps, Pump = pompe"),
        ({"target_variants": ["pompes"]}, "variants", "pump = pompes"),
        ({}, "rivals", None),
        ({"rivals": [Rival("a", 0.2, 4), Rival("b", 0.05, 1)]}, "rivals", "a (20%); b (5%)"),
        ({}, "note", None),
        ({"target": "PUMP"}, "note", "untranslated"),
        ({}, "verdict", None),
        ({"is_accepted": True}, "verdict", "accept"),
        ({"example": ("a pump", "une pompe")}, "example_target", "une pompe"),
    ],
)
def test_a_cell_of_the_glossary_is_empty_unless_there_is_something_to_say(fields, column, cell):
    assert line_of(**fields)[column] == cell


@pytest.fixture
def departures():
    """Gives the term, the expected and the found text of each departure of some rows."""

    def departures(glossary, *rows):
        table = results(*rows).drop_columns(["source_tokens", "target_tokens"])
        tokens = token_table(table, RAW)
        for name in tokens.column_names:
            table = table.append_column(name, tokens[name])
        rules = [TermRule(*entry) for entry in glossary]
        found = Checker.of(rules, (NO_LANGUAGE, NO_LANGUAGE), RAW).departures(table)
        return [(row["term"], row["expected"], row["found"]) for row in found]

    return departures


def test_what_is_found_runs_from_the_terms_first_linked_word_to_its_last(departures):
    right = result_row("oil pump", "Pumpe")
    wrong = result_row("an oil pump runs", "eine kleine rote Maschine läuft", "0-0 1-3 2-1 3-4")
    found = departures([("oil pump", "Pumpe")], right, wrong)
    assert found == [("oil pump", "Pumpe", "kleine rote Maschine")]


def test_any_of_a_terms_translations_will_do_but_only_in_its_row(departures):
    glossary = [("pump", "aa"), ("Pump", "bb")]
    rows = result_row("pump", "bb"), result_row("pump", "cc", links="")
    assert departures(glossary, *rows) == [("pump", "aa; bb", "")]


def test_a_term_inside_a_longer_one_is_not_checked(departures):
    glossary = [("oil", "aa"), ("pump", "bb"), ("oil pump", "cc")]
    assert departures(glossary, result_row("oil pump", "cc")) == []
    assert departures(glossary, result_row("oil pump oil", "cc")) == [("oil", "aa", "")]


def test_a_term_does_not_run_on_into_the_next_row(departures):
    assert departures([("oil pump", "cc")], result_row("oil", "x"), result_row("pump", "y")) == []


def test_a_term_is_found_with_hyphens_that_the_glossary_lacks(departures):
    found = departures([("ready to use", "fertig")], result_row("ready-to-use", "bereit"))
    assert found == [("ready to use", "fertig", "bereit")]


@pytest.mark.parametrize(
    ("translation", "target", "count"),
    [("Rohr", "Wasserrohre", 0), ("Rad", "Motorräder Fahrrad", 1), ("泵", "水泵", 0)],
)
def test_a_translation_counts_inside_a_compound_from_four_letters_or_if_unspaced(
    departures, translation, target, count
):
    assert len(departures([("part", translation)], result_row("part", target))) == count
