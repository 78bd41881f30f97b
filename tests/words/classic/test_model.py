import json
from collections import Counter
from itertools import pairwise, product

import numpy as np
import pyarrow.parquet as pq
import pytest

import alignlib
from alignlib.engine.local import LocalEngine
from alignlib.options import SYMMETRIZATIONS, Training
from alignlib.pipelines.stages.em import count_words, iterate
from alignlib.registries import WORD_METHODS
from alignlib.runs.progress import Stages
from alignlib.words.classic import hmm
from alignlib.words.classic.model import ClassicModel
from tests.support import folder_bytes, synthetic, text_of


def exact(source, target, **options):
    """Train with no pruning and no smoothing. Returns the model and its likelihoods."""
    text, training, stages = text_of(source, target), Training(**options), Stages()
    words = count_words(text.shards, LocalEngine(1), Stages())
    start = ClassicModel.start(
        words, training, prune=0, prune_cooccurrences=0, position_smoothing=0, block_pairs=3
    )
    *_, model = iterate(start, start.schedule(training), 0, text, LocalEngine(1), stages)
    return model, [stage.get("log_likelihood") for stage in stages.finished]


def table_of(model):
    e, f = (
        v.words.take(ids).to_pylist()
        for v, ids in zip(model.vocabularies, model.table.pairs, strict=True)
    )
    return dict(zip(zip(e, f, strict=True), model.table.values.tolist(), strict=True))


def test_ibm1_equals_nltk(corpus):
    from nltk.translate import AlignedSent, IBMModel1

    # NLTK departs from the model for a word that occurs twice in a sentence.
    source, target = (
        [list(dict.fromkeys(s.split())) for s in side[:60]]
        for side in (corpus.source, corpus.target)
    )
    model, _ = exact(
        list(map(" ".join, source)), list(map(" ".join, target)), method="ibm1", iterations=4
    )
    forward = IBMModel1(list(map(AlignedSent, target, source)), 4).translation_table
    reverse = IBMModel1(list(map(AlignedSent, source, target)), 4).translation_table
    for (e, f), ours in table_of(model).items():
        assert ours == pytest.approx([forward[f][e], reverse[e][f]], abs=1e-5)
    nulls = [forward[f][None] for f in model.vocabularies[1].words.to_pylist()]
    np.testing.assert_allclose(model.table.null[1][:-1], nulls, atol=1e-5)


@pytest.mark.parametrize("method", ["ibm1", "ibm2", "hmm"])
def test_the_likelihood_never_falls(corpus, method):
    warm_up = {} if method == "ibm1" else {"ibm1_iterations": 1}
    _, curve = exact(corpus.source, corpus.target, method=method, iterations=12, **warm_up)
    assert all(later >= earlier for earlier, later in pairwise(curve[1:]))
    assert curve[-1] > curve[1] + 0.3


@pytest.mark.parametrize("association", ["ratio", "dice"])
def test_the_heuristic_counts_tokens_or_sentences(corpus, association):
    source, target = corpus.source[:40], corpus.target[:40]
    kind = set if association == "dice" else list
    sets = [(kind(e.split()), kind(f.split())) for e, f in zip(source, target, strict=True)]
    both, alone = (
        Counter(p for e, f in sets for p in product(e, f)),
        Counter(w for e, f in sets for w in (*e, *f)),
    )
    formula = {"ratio": lambda c, a, b: c / (a * b), "dice": lambda c, a, b: 2 * c / (a + b)}[
        association
    ]
    expected = {(e, f): formula(c, alone[e], alone[f]) for (e, f), c in both.items()}
    model, _ = exact(source, target, method="heuristic", association=association)
    assert {
        pair: v[0] / max(alone.values()) for pair, v in table_of(model).items()
    } == pytest.approx(expected)

    aligner = alignlib.train(source, target, method="heuristic", association=association)
    words = aligner.align(source[0], target[0], symmetrize="forward").words()
    assert sorted(f for _, f in words) == sorted(target[0].split())
    for e, f in words:
        assert expected[e, f] == pytest.approx(
            max(expected[other, f] for other in source[0].split())
        )


def test_ibm2_learns_positions_for_common_lengths_and_backs_off_for_others():
    corpus = synthetic(2000, swap=0)
    pairs = [
        (e.split(), f.split()[::-1]) for e, f in zip(corpus.source, corpus.target, strict=True)
    ]
    model = alignlib.train(*zip(*pairs, strict=True), method="ibm2")
    e, f = next(iter(corpus.lexicon.items()))
    assert [link[:2] for link in model.align([e] * 5, [f] * 5).links] == [
        (k, 4 - k) for k in range(5)
    ]
    assert [link[:2] for link in model.align([e] * 14, [f] * 14).links] == [
        (k, k) for k in range(14)
    ]


def test_words_seen_once_can_stand_for_unknown_words(corpus):
    source = [f"{s} once{k}" if k % 4 == 0 else s for k, s in enumerate(corpus.source)]
    target = [f"einmal{k} {s}" if k % 4 == 0 else s for k, s in enumerate(corpus.target)]
    e, f = list(corpus.lexicon)[:15], list(corpus.lexicon.values())[:15]
    pair = ["new", *e], [*f[:3], "neu", *f[3:]]
    for mapped in (False, True):
        model = alignlib.train(source, target, method="ibm2", unknown_singletons=mapped)
        assert (("new", "neu") in model.align(*pair).words()) == mapped


def test_the_hmm_shows_its_distributions_and_ties_final_punctuation(corpus, tmp_path):
    alignlib.train(corpus.source, corpus.target, method="hmm").save(tmp_path)
    model = alignlib.load(tmp_path)
    for learned in model.hmm_distributions().values():
        assert (np.argmax(learned["jump"]), sum(learned["jump"])) == (1, pytest.approx(1))
        assert learned["first_position"][:2] == pytest.approx([0.85, 0.15], abs=0.05)
    e, f = (" ".join(words) for words in zip(*list(corpus.lexicon.items())[:4], strict=True))
    assert ("?", "?") in model.align(f"{e} x y z ?", f"{f} ?").words()
    assert ("w", "w") not in model.align(f"{e} x y z w", f"{f} w").words()


@pytest.mark.parametrize("method", WORD_METHODS.names[1:])
def test_each_method_aligns_reloads_and_symmetrises(cli, corpus, corpus_file, tmp_path, method):
    corpus_file.write_text(corpus_file.read_text() + "\nlone |||\n")
    (tmp_path / "gold").write_text("\n".join(corpus.gold))
    cli("align", corpus_file, "--method", method, "-o", tmp_path / "a")
    assert (
        json.loads(cli("evaluate", tmp_path / "gold", tmp_path / "a", "--json").out)["aer"] < 0.12
    )
    cli("align", corpus_file, "--model", tmp_path / "a", "-o", tmp_path / "b")
    assert folder_bytes(tmp_path / "a" / "links") == folder_bytes(tmp_path / "b" / "links")

    lines = {
        how: cli("align", corpus_file, "--model", tmp_path / "a", "--symmetrize", how).out
        for how in SYMMETRIZATIONS
    }
    for how in ("forward", "reverse"):
        (tmp_path / how).write_text(lines[how])
    for how in SYMMETRIZATIONS:
        assert (
            cli("symmetrize", tmp_path / "forward", tmp_path / "reverse", "--method", how).out
            == lines[how]
        )


def test_sure_and_probable_links_stay_apart_in_every_output(cli, corpus_file, corpus, tmp_path):
    (e, f), (e2, f2) = list(corpus.lexicon.items())[50:52]
    (tmp_path / "in").write_text(f"{e} {e2} ||| {f2} {f} {f}\n")
    cli("train", corpus_file, "--method", "combined-compositional", "-o", tmp_path / "model")
    cli("align", tmp_path / "in", "--model", tmp_path / "model", "-o", tmp_path / "run")
    assert cli("export", tmp_path / "run").lines == ["0-1 0?2 1-0"]
    assert [line[:7] for line in cli("export", tmp_path / "run", "--format", "naacl").lines] == [
        "1 1 2 S",
        "1 1 3 P",
        "1 2 1 S",
    ]
    (row,) = pq.read_table(tmp_path / "run" / "links").to_pylist()
    assert [link["sure"] for link in row["links"]] == [True, False, True]
    segments = alignlib.load(tmp_path / "model").align([e, e2], [f2, f, f]).segments
    assert (
        segments
        == [tuple(bounds.values()) for bounds in row["segments"]]
        == [(0, 1, 1, 3), (1, 2, 0, 1)]
    )


def test_options_of_other_methods_are_refused(cli, corpus_file):
    assert cli("align", corpus_file, "--association", "dice").refused("--association", "joint")
    assert cli("align", corpus_file, "--method", "hmm", "--gold", corpus_file).refused("--gold")


def test_the_hmm_can_start_from_uniform_parameters(corpus):
    model, _ = exact(["a b", "a"], ["x", "y"], method="hmm", ibm1_iterations=0, iterations=1)
    assert table_of(model)["a", "x"][0] == pytest.approx(0.4 / (0.4 + 0.8), abs=1e-4)
    _, curve = exact(corpus.source, corpus.target, method="hmm", ibm1_iterations=0, iterations=8)
    assert len(curve) == 8
    assert all(later > earlier for earlier, later in pairwise(curve))
    with pytest.raises(alignlib.InputError, match="at least 1"):
        alignlib.train(corpus.source, corpus.target, ibm1_iterations=0)


def test_the_hmm_learns_how_often_a_sentence_opens_with_null(corpus):
    def opening(target):
        model, _ = exact(corpus.source, target, method="hmm")
        word, null = model.weights[0, hmm.OPENING, :2]
        return null / (word + null)

    assert opening(corpus.target) < 0.1
    assert opening([f"well {line}" for line in corpus.target]) > 0.9
