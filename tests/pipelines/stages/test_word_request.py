"""What follows from the flags of a job that trains or aligns, and from its dictionary."""

from dataclasses import replace
from pathlib import Path

import pytest

from alignlib.engine.local import LocalEngine
from alignlib.errors import InputError
from alignlib.options import Decoding, Reading, Tokenizing, Training
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.em import count_words, draw
from alignlib.pipelines.stages.gold_fitting import fit
from alignlib.pipelines.stages.train import Recipe, train
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.plan import Mode
from alignlib.runs.progress import Stages
from tests.pipelines.handmade import AT_SPACES, facts_of, stored_shards
from tests.support import links_of, text_of


def job_of(**asked):
    return WordJob.of([Path("in.txt")], asked)


@pytest.mark.parametrize(
    ("asked", "fault"),
    [
        ({"model": Path("m"), "iterations": 2}, "--iterations is for training"),
        ({"model": Path("m"), "dictionary": [Path("d")]}, "--dictionary is for training"),
        ({"model": Path("m"), "gold": Path("g")}, "--gold is for training"),
        ({"method": "hmm", "gold": Path("g")}, "--gold works with --method joint only"),
        ({"method": "hmm", "incremental": True, "fold": True}, "--fold works with"),
        ({"incremental": True, "limit": 5}, "cannot go with --limit"),
    ],
)
def test_flags_that_contradict_each_other_are_refused(asked, fault):
    with pytest.raises(InputError, match=fault):
        job_of(**asked)


@pytest.mark.parametrize(
    ("asked", "overwrite", "mode"),
    [
        ({"limit": 5}, False, Mode.REPEAT),
        ({"incremental": True, "fold": True, "method": "joint"}, False, Mode.EXTEND),
        ({"incremental": True, "retrain": True}, False, Mode.RETRAIN),
        ({"incremental": True}, True, Mode.OVERWRITE),
    ],
)
def test_the_strongest_flag_sets_the_mode(asked, overwrite, mode):
    assert job_of(**asked).mode(overwrite) == mode


def test_retraining_cannot_overwrite():
    with pytest.raises(InputError, match="give one"):
        job_of(retrain=True).mode(overwrite=True)


def test_a_job_is_described_by_the_flags_that_were_given_even_if_false():
    described = job_of(tokenize=False, threshold=0.0, iterations=2, limit=3).describe("align")
    assert described["settings"] == {"limit": 3, "tokenize": False, "iterations": 2, "threshold": 0}


def test_gold_that_differs_in_a_link_its_sureness_or_its_id_makes_another_job(tmp_path):
    fingerprints = set()
    for text in ("0-0 1-1", "0-0 1-2", "0-0 1?1", "a\t0-0 1-1", "b\t0-0 1-1"):
        (tmp_path / "gold").write_text(text)
        fingerprints.add(job_of(gold=tmp_path / "gold").describe("align")["gold"])
    assert len(fingerprints) == 5


def test_an_entry_shares_its_weight_among_its_word_pairs_and_counts_once():
    dictionary = [("Sea horse", "See Pferd"), ("dog", "Hund"), ("DOG", "hund")]
    pairs = Recipe(Training(), Decoding(), dictionary).word_pairs(AT_SPACES)
    assert pairs.source.to_pylist() == ["sea", "sea", "horse", "horse", "dog"]
    assert pairs.target.to_pylist() == ["see", "pferd", "see", "pferd", "hund"]
    assert pairs.weights.tolist() == [0.25, 0.25, 0.25, 0.25, 1]


@pytest.mark.parametrize(("tokenize", "words"), [(False, ["stop!"]), (True, ["stop", "!"])])
def test_a_dictionary_is_tokenised_as_the_corpus_is(tokenize, words):
    recipe = Recipe(Training(), Decoding(), [("stop!", "halt")])
    assert recipe.word_pairs(Tokenizing(tokenize)).source.to_pylist() == words


def test_dictionaries_add_up_and_are_for_the_joint_method(tmp_path):
    files = [tmp_path / "first.tsv", tmp_path / "second.tsv"]
    files[0].write_text("dog\tHund\n")
    files[1].write_text("cat\tKatze\n")
    recipe = Recipe.read(Training("joint"), Decoding(), files, Reading())
    assert recipe.dictionary == [("dog", "Hund"), ("cat", "Katze")]
    with pytest.raises(InputError, match="joint only"):
        Recipe.read(Training("hmm"), Decoding(), files, Reading())


def test_words_are_counted_over_all_shards_but_not_in_skipped_rows(tmp_path):
    shards = stored_shards(tmp_path, ["a B ||| x"], ["b ||| x", "lost |||"], ["b a c ||| x"])
    stages = Stages()
    source, _ = count_words(shards, LocalEngine(1), stages)
    assert (source.words.to_pylist(), source.counts.tolist()) == (["b", "a", "c"], [3, 2, 1])
    assert facts_of(stages) == {"count words": {"source_words": 3, "target_words": 1}}


def test_a_smaller_draw_lies_inside_a_larger_and_none_has_a_skipped_row(tmp_path):
    (shard,) = stored_shards(tmp_path, ["a |||", *["a ||| x"] * 199])
    tenth, half, whole = (set(draw(share, shard).rows.tolist()) for share in (0.1, 0.5, 1))
    assert tenth < half < whole == set(range(1, 200))
    assert [len(tenth), len(half)] == pytest.approx([20, 100], abs=2)


TEXT = ["a b", "a c", "b c"], ["x y", "x z", "y z"]


@pytest.fixture(scope="module")
def aligner():
    recipe = Recipe(Training(), Decoding(), [("unseen", "ungesehen")])
    return train(text_of(*TEXT), Tokenizing(True, 7), recipe, LocalEngine(1), Stages())


def test_a_model_knows_its_dictionarys_words_but_has_not_counted_them(aligner):
    source, target = aligner.model.vocabularies
    assert (source.words[3].as_py(), source.counts.tolist()) == ("unseen", [2, 2, 2, 0])
    assert target.words[3].as_py() == "ungesehen"


@pytest.mark.parametrize(
    ("was_given", "asked", "tokenizing"),
    [
        (False, {}, Tokenizing(None, 7)),
        (True, {}, Tokenizing(True, 7)),
        (True, {"tokenize": False, "max_length": 9}, Tokenizing(False, 9)),
    ],
)
def test_a_model_passes_on_tokenising_only_if_it_was_told_to(
    aligner, tmp_path, was_given, asked, tokenizing
):
    replace(aligner, tokenize_was_given=was_given).save(tmp_path)
    assert job_of(model=tmp_path, **asked).corpus_for(None).tokenizing == tokenizing


def test_the_users_decoding_is_laid_over_the_models(aligner, tmp_path):
    replace(aligner, decoding=Decoding(0.3, "union")).save(tmp_path)
    assert job_of(model=tmp_path, threshold=0.6).given_aligner.decoding == Decoding(0.6, "union")


def test_a_model_of_an_unknown_method_asks_for_a_later_release(aligner, tmp_path):
    replace(aligner, method="novel").save(tmp_path)
    with pytest.raises(InputError, match="'novel' needs a later alignlib"):
        Aligner.load(tmp_path)


def test_gold_sets_the_threshold_only_if_the_user_chose_no_decoding(aligner):
    labelled = text_of(*TEXT).shards[0], links_of("0-0 1-1", "0-0 1-1", "0-0 1-1")
    stages = Stages()
    fitted = fit(aligner, *labelled, stages)
    assert facts_of(stages)["fit to gold"] == {"pairs": 3, "threshold": fitted.decoding.threshold}
    chosen = Decoding(symmetrize="union")
    assert fit(replace(aligner, decoding=chosen), *labelled, stages).decoding == chosen
