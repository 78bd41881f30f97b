import numpy as np
import pyarrow as pa
import pytest

import alignlib
from alignlib.engine.local import LocalEngine
from alignlib.evaluation import LinkScores
from alignlib.links import Links
from alignlib.options import Training
from alignlib.pipelines.stages.em import count_words
from alignlib.runs.progress import Stages
from alignlib.words.joint import hmm, table
from alignlib.words.joint.model import JointModel
from alignlib.words.model import Step
from tests.support import links_of, synthetic, text_of


def aer(model, corpus):
    results = model.align_table(pa.table({"source": corpus.source, "target": corpus.target}))
    return LinkScores.of(links_of(*corpus.gold), Links.from_arrow(results["links"])).aer


@pytest.mark.parametrize("swap", [0.05, 0.25])
def test_em_recovers_the_lexicon_and_the_jumps(swap):
    corpus = synthetic(3000, swap=swap)
    model = alignlib.train(corpus.source, corpus.target)
    learned = model._aligner.model
    source, target = (vocabulary.words.to_pylist() for vocabulary in learned.vocabularies)
    (e, f), links = learned.table.pairs, learned.table.links
    best = {word: target[f[e == k][links[e == k].argmax()]] for k, word in enumerate(source)}
    assert best == corpus.lexicon

    orders = [[int(link.split("-")[1]) for link in line.split()] for line in corpus.gold]
    true_jumps = np.concatenate([np.diff([*order, len(order)]) for order in orders])
    for jump in (-1, 1, 2):
        share = learned.jumps[:, :-1, jump - hmm.MIN_JUMP].mean()
        assert share == pytest.approx((true_jumps == jump).mean(), abs=0.06)
    assert aer(model, corpus) < 0.02  # a swap next to a repeated word cannot be told


def test_unseen_words_link_by_spelling_by_stem_and_by_place(corpus):
    model = alignlib.train(corpus.source, corpus.target)
    (a, x), (b, y), (c, z) = list(corpus.lexicon.items())[:3]
    assert ("Parliament", "парламент") in model.align(
        f"{a} Parliament 0000 {b}", f"{x} 北 парламент {y}"
    ).words()
    assert (f"{c}s", f"{z}en") in model.align(f"{a} {c}s 0000 {b}", f"{x} 北 {z}en {y}").words()
    assert ("0000", "北") in model.align([a, "0000", b], [x, "北", y]).words()


def test_working_out_frequent_lifts_in_advance_changes_nothing(corpus, monkeypatch):
    pair = " ".join(corpus.source[:9]), " ".join(corpus.target[:9])
    expected = alignlib.train(corpus.source, corpus.target).align(*pair, threshold=0)
    monkeypatch.setattr(table, "_FREQUENT_WORDS", (0, 0))
    assert alignlib.train(corpus.source, corpus.target).align(*pair, threshold=0) == expected


def test_the_pair_score_separates_translations_from_mismatches(corpus):
    model = alignlib.train(corpus.source[:500], corpus.target[:500])
    true = [model.align(corpus.source[k], corpus.target[k]).score for k in range(500, 600)]
    false = [model.align(corpus.source[k], corpus.target[k - 1]).score for k in range(500, 600)]
    assert 0 <= min(false) <= max(false) < min(true) <= max(true) <= 1


def test_a_higher_threshold_keeps_a_subset(corpus):
    model = alignlib.train(corpus.source[:40], corpus.target[:40])
    pair = " ".join(corpus.source[100:104]), " ".join(corpus.target[100:104])
    low, high = (set(model.align(*pair, threshold=t).links) for t in (0.1, 0.8))
    assert set() < high < low
    assert high == {link for link in low if link.probability >= 0.8}


def test_a_direction_links_each_of_its_words_at_most_once(corpus):
    model = alignlib.train(corpus.source, corpus.target)
    (a, x), (b, y) = list(corpus.lexicon.items())[:2]
    forward = model.align([a, b], [x, x, y], symmetrize="forward").links
    reverse = model.align([a, b], [x, x, y], symmetrize="reverse").links
    assert [link[:2] for link in forward] == [(0, 0), (0, 1), (1, 2)]
    assert [link.source for link in reverse] == [0, 1]


def test_words_seen_once_lose_their_vague_links_only_in_a_corpus_crowded_with_them(monkeypatch):
    sides = [[" ".join(f"{k}{side}{n}" for k in range(16)) for n in range(50)] for side in "ef"]

    def links_counted():
        text = text_of(*sides)
        start = JointModel.start(
            count_words(text.shards, LocalEngine(1), Stages()), Training(), stems=()
        )
        return len(start.count([text.shards[0].load()], Step("ibm1")).pairs)

    assert links_counted() >= 50 * 16
    monkeypatch.setattr("alignlib.words.joint.model._CROWD", 500)
    assert links_counted() <= 50 * 16


def test_a_freer_translation_teaches_a_higher_null_rate(corpus):
    rng = np.random.default_rng(0)
    shortened = [" ".join(w for w in line.split() if rng.random() > 0.3) for line in corpus.target]
    close, free = (
        alignlib.train(corpus.source, target)._aligner.model.settings
        for target in (corpus.target, shortened)
    )
    assert close.null == close.training_null < free.null <= free.most_null
