import numpy as np
import pyarrow as pa
import pytest

from alignlib.formats.stored.profile import read_profile, shipped_profile, write_profile
from alignlib.linker.expressions import OPEN_CLASS, Expressions, subcategory_bits
from alignlib.linker.profile import Profile, derive_profile
from alignlib.linker.ranking import T_SCORE, Ranker, t_scores
from alignlib.linker.settings import LinkerSettings
from alignlib.words.counts import ONE, pair_entries
from alignlib.words.vocabulary import Vocabulary
from tests.support import text_of

ENGLISH = read_profile(shipped_profile("EN-gb"))


def test_the_t_score_by_hand():
    # K = 100: (0.09 - 0.1 * 0.3) / sqrt(0.09 / 100)
    assert t_scores(np.array(9.0), 10, 30, 100) == pytest.approx(2.0)


def test_clitics_and_abbreviations_are_regularised_however_they_were_tokenised():
    sentence = "Mr . Smith can ' t do it e.g. today"
    expressions = Expressions(sentence.split(), ENGLISH, subcategory_bits((ENGLISH, ENGLISH))[0])
    found = expressions.finder().find(text_of([sentence], ["x"]).shards[0].source)
    shown = [(p, n, expressions.texts[e]) for p, n, e in zip(*found[1:4], strict=True)]
    assert shown == [
        (0, 2, "Mr"),
        (2, 1, "Smith"),
        (3, 3, "cannot"),
        (7, 1, "it"),
        (8, 1, "for example"),
        (9, 1, "today"),
    ]


def test_a_subcategory_that_one_profile_lacks_links_to_any_closed_class():
    e, f = subcategory_bits(
        (Profile(closed={"a": [], "b": [], "c": []}), Profile(closed={"a": [], "b": []}))
    )
    assert [bool(e[name] & f["a"]) for name in "abc"] == [True, False, True]
    assert not e["c"] & OPEN_CLASS


def test_variants_share_a_stem_and_a_paradigm():
    words = ["walk", "walks", "walked", "walker", "talks"]
    relations = Expressions(
        words, Profile(suffixes=[["", "s", "ed"], ["er", "est"]]), None
    ).relations()
    assert [relations.variants(k) for k in (1, 3, 4)] == [[0, 2], [], []]


def test_a_profile_is_derived_from_frequencies_and_endings():
    stems = [f"ste{letter}" for letter in "abcdefghij"]
    words = ["ka", *stems, *(f"{stem}ix" for stem in stems)]
    profile = derive_profile(Vocabulary.of(pa.array(words), np.array([500] + [1] * 20)))
    assert (profile.closed, profile.suffixes) == ({"frequent": ["ka"], "open": []}, [["", "ix"]])


@pytest.mark.parametrize("language", ["en", "sv", "fr", "es", "de"])
def test_shipped_profiles_say_who_wrote_them_and_survive_a_rewrite(language, tmp_path):
    profile = read_profile(shipped_profile(language))
    assert "language model" in profile.note
    write_profile(tmp_path / "copy", profile)
    assert read_profile(tmp_path / "copy") == profile


def test_a_phrase_beats_its_slightly_better_part_which_then_waits_one_round():
    source = Expressions(["file", "manager"], Profile(), None)
    target = Expressions(["filhanterare", "fil"], Profile(), None)
    (phrase,) = source.add(["file manager"])
    ranker = Ranker(
        LinkerSettings(weights=False), (source.relations(), target.relations()), 10_000, set()
    )
    together = np.array([21, 20, 50])
    counts = pair_entries(np.array([1, phrase, 0]), np.array([0, 0, 1]), together, together * ONE)
    totals = [np.array([70, 21, 20]), np.array([21, 50])]
    assert {pair: rule for pair, (rule, _) in ranker.choose(counts, totals).items()} == {
        (phrase, 0): T_SCORE
    }
    assert (0, 1) in ranker.choose(counts, totals)
