"""The linker's rounds and their lexicon, on corpora whose t-scores can be worked by hand."""

from dataclasses import replace
from typing import NamedTuple

import pytest

from alignlib.linker.profile import Profile
from alignlib.linker.settings import PRESETS
from alignlib.options import Tokenizing
from alignlib.pipelines.lexicon.choosing import link_rounds
from alignlib.pipelines.lexicon.expressions import find_expressions
from alignlib.pipelines.lexicon.results import link_and_list
from alignlib.pipelines.stages.prepare import Prepared
from tests.pipelines.handmade import AT_SPACES, facts_of, stored_shards, work_in
from tests.support import rows_of

PAIRS = 100
NO_WORDS = Profile()
ARTICLES = Profile(closed={"article": ["the", "der"]})


class Linked(NamedTuple):
    lexicon: list[dict]
    rows: list[dict]
    links: int
    facts: dict[str, dict]

    def columns(self, *names):
        return [tuple(row[name] for name in names) for row in self.lexicon]

    @property
    def rounds(self):
        return [name for name in self.facts if name.startswith("round")]


def padded(lines):
    """End each side with two words that occur once, and fill up with pairs of such words."""
    fillers = [f"c{number} ||| d{number}" for number in range(PAIRS - len(lines))]
    sides = (line.split(" ||| ") for line in [*lines, *fillers])
    return [f"{e} a{k} aa{k} ||| {f} b{k} bb{k}" for k, (e, f) in enumerate(sides)]


@pytest.fixture
def link(tmp_path):
    """Runs preset B, with any other settings, on two shards. The first has two rows."""

    def link(lines, verdicts=None, profile=NO_WORDS, tokenizing=AT_SPACES, **settings):
        work = work_in(tmp_path)
        shards = stored_shards(tmp_path, lines[:2], lines[2:], tokenizing=tokenizing)
        prepared = Prepared(shards, tokenizing, {"pairs": len(lines)}, (None, None))
        chosen = replace(PRESETS["B"], **settings)
        rounds = link_rounds(prepared, chosen, work, [profile, profile], [[], []], verdicts or {})
        lexicon, links = link_and_list(rounds, shards, tmp_path / "links", work.engine, work.stages)
        return Linked(lexicon.to_pylist(), rows_of(tmp_path), links, facts_of(work.stages))

    return link


def links_in(row):
    return [(link["source"], link["target"], link["probability"]) for link in row["links"]]


def test_a_link_type_has_its_counts_its_t_score_and_its_first_example(link):
    linked = link(padded(["once ||| einmal", *["dog ||| Hund"] * 5]))
    assert linked.lexicon == [
        {
            "source": "dog",
            "target": "Hund",
            "verdict": None,
            "count": 5,
            "source_count": 5,
            "score": round((5 - 5 * 5 / PAIRS) / 5**0.5, 2),
            "rule": "t-score",
            "class": "open",
            "example_source": "dog a1 aa1",
            "example_target": "Hund b1 bb1",
        }
    ]
    assert linked.links == 5
    assert linked.facts["link"] == {"link_types": 1}
    assert linked.facts["round 1"] == {"candidates": 1, "chosen": 1}


TWO_SENSES = padded(["bank ||| Ufer"] * 6 + ["bank ||| Kasse"] * 10)


def test_a_second_target_is_found_in_what_the_first_round_has_left(link):
    linked = link(TWO_SENSES)
    assert linked.columns("target", "count", "source_count", "score") == [
        ("Kasse", 10, 16, round((10 - 16 * 10 / PAIRS) / 10**0.5, 2)),
        ("Ufer", 6, 16, round((6 - 6 * 6 / PAIRS) / 6**0.5, 2)),
    ]
    assert links_in(linked.rows[0]) == [(0, 0, 6 / 16)]
    assert links_in(linked.rows[6]) == [(0, 0, 10 / 16)]
    assert linked.rounds == ["round 1", "round 2", "round 3"]


def test_the_last_round_that_is_allowed_still_links_its_pairs(link):
    linked = link(TWO_SENSES, rounds=1)
    assert linked.rounds == ["round 1"]
    assert linked.columns("target", "count") == [("Kasse", 10)]


def test_the_scratch_files_of_early_rounds_are_removed(link, tmp_path):
    link(TWO_SENSES)
    assert sorted(folder.name for folder in (tmp_path / "scratch").iterdir()) == [
        "round-2",
        "round-3",
    ]


def test_sources_are_listed_alphabetically_whatever_their_case_or_count(link):
    lines = ["Zebra ||| z"] * 7 + ["mouse ||| m"] * 4 + ["ant ||| x"] * 5
    assert link(padded(lines)).columns("source") == [("ant",), ("mouse",), ("Zebra",)]


def test_a_word_is_listed_in_its_most_frequent_spelling(link):
    lines = ["dog ||| hund"] + ["Dog ||| HUND"] * 4
    assert link(padded(lines)).columns("source", "target", "count") == [("Dog", "HUND", 5)]


def test_an_accepted_pair_comes_first_and_has_no_score(link):
    linked = link(TWO_SENSES, {("bank", "Ufer"): True})
    assert linked.columns("target", "verdict", "rule", "count") == [
        ("Ufer", "accept", "accepted", 6),
        ("Kasse", None, "t-score", 10),
    ]
    assert linked.lexicon[0]["score"] is None


def test_an_accepted_pair_that_the_text_lacks_is_listed_with_no_example(link):
    linked = link(padded([]), {("sea horse", "Seepferd"): True})
    names = "source", "target", "count", "source_count", "example_source"
    assert linked.columns(*names) == [("sea horse", "Seepferd", 0, 0, None)]


def test_a_rejected_pair_is_never_linked(link):
    verdicts = {("bank", "Kasse"): False, ("bank", "absent"): False, ("absent", "Ufer"): False}
    assert link(TWO_SENSES, verdicts).columns("target") == [("Ufer",)]


def test_the_longer_of_two_accepted_pairs_takes_the_words(link):
    verdicts = {("sea", "See"): True, ("sea horse", "See Pferd"): True}
    linked = link(padded(["sea horse ||| See Pferd"]), verdicts)
    assert linked.columns("source", "count") == [("sea", 0), ("sea horse", 1)]


def test_only_accepted_pairs_are_linked_beyond_the_greatest_distance(link):
    near = ["dog ||| Hund"] * 4
    far = "dog cat e f g h i ||| p q r s t Hund Katze"
    linked = link(padded([far, *near]), {("cat", "Katze"): True}, max_distance=2)
    assert linked.columns("source", "count") == [("cat", 1), ("dog", 4)]


def test_a_sentence_of_one_word_is_linked_however_rare(link):
    linked = link([*padded([]), "Stop ||| Halt"])
    assert linked.columns("source", "target", "rule", "score") == [
        ("Stop", "Halt", "single expression", None)
    ]


@pytest.mark.parametrize(("last_word", "links"), [(False, 5), (True, 6)])
def test_the_word_that_is_left_over_is_linked_only_by_its_module(link, last_word, links):
    lines = [*padded(["dog ||| Hund"] * 4), "dog barks ||| Hund bellt"]
    assert link(lines, last_word=last_word).links == links


@pytest.mark.parametrize(("classes", "kind"), [(True, "closed"), (False, "open")])
def test_an_article_is_closed_class_only_with_the_module_for_classes(link, classes, kind):
    linked = link(padded(["the ||| der"] * 5), profile=ARTICLES, classes=classes)
    assert linked.columns("source", "class") == [("the", kind)]


@pytest.mark.parametrize("written", ["E-Mail", "e - mail", "e- mail"])
def test_a_phrase_is_spaced_as_in_its_example(link, written):
    lines = padded([f"{written} ||| Post"])
    linked = link(lines, {("e - mail", "Post"): True}, tokenizing=Tokenizing(True, 100))
    assert linked.columns("source", "count") == [(written, 1)]


def test_a_phrase_links_all_its_word_pairs_and_is_one_segment(link):
    lines = padded(["big sea horse ||| das See Pferd chen gross"])
    verdicts = {("sea horse", "See Pferd chen"): True, ("big", "gross"): True}
    row = link(lines, verdicts).rows[0]
    cells = [(source, target) for source, target, _ in links_in(row)]
    assert cells == [(0, 4), (1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (2, 3)]
    assert [tuple(segment.values()) for segment in row["segments"]] == [(0, 1, 4, 5), (1, 3, 1, 4)]
    assert row["score"] == pytest.approx((3 + 4) / (5 + 7))
    assert all(link["sure"] for link in row["links"])


def expressions(folder, lines, profiles, terms=([], []), **settings):
    work = work_in(folder)
    shards = stored_shards(folder, lines[:2], lines[2:])
    chosen = replace(PRESETS["AM"], **settings)
    return find_expressions(shards, ("en", "de"), profiles, terms, chosen, work.engine, work.stages)


def phrases_of(side):
    return {text for text in side.texts if " " in text}


def test_phrases_are_those_given_those_of_the_profile_and_those_that_recur(tmp_path):
    lines = padded(["sea horse ||| Tier"] * 3 + ["sea cow ||| See Kuh"] * 2)
    profiles = [Profile(closed={"preposition": ["of", "in spite of"]}), NO_WORDS]
    (source, target), _ = expressions(tmp_path, lines, profiles, [[], ["rote Bete"]])
    assert phrases_of(source) == {"sea horse", "in spite of"}
    assert phrases_of(target) == {"rote Bete"}


def test_no_phrase_is_sought_without_the_module(tmp_path):
    lines = padded(["sea horse ||| Tier"] * 3)
    (source, _), _ = expressions(tmp_path, lines, [NO_WORDS, NO_WORDS], phrases=False)
    assert phrases_of(source) == set()


def test_a_profile_is_derived_only_for_the_side_that_has_none(tmp_path):
    lines = padded(["the dog ||| Der Hund"] * 3)
    _, (source, target) = expressions(tmp_path, lines, [ARTICLES, None], phrases=False)
    assert source == ARTICLES
    assert any("der" in words for words in target.closed.values())
