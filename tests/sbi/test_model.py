import random
from collections import Counter
from itertools import product

import numpy as np
import pyarrow as pa
import pytest
from scipy.optimize import approx_fprime

from alignlib.options import Decoding, Fitting
from alignlib.sbi.cover import score_cells
from alignlib.sbi.model import SbiModel
from alignlib.sbi.phrases import phrase_pairs
from alignlib.sbi.table import entries_of, inflected_entries, phrase_table
from alignlib.sbi.training import Likelihood, Trainer
from alignlib.sbi.weights import Weights
from alignlib.words.keys import text_keys
from tests.support import lines_of, links_of, text_of

CATALAN = [
    ("temps", "time"),
    ("problema", "problem"),
    ("solucionar el", "solve the"),
    ("solucionar el", "to solve the"),
    ("el problema", "the problem"),
]


def keys(*texts):
    return text_keys(pa.array(texts, pa.string()))


def table_of(*by_source):
    return phrase_table(
        [
            entries_of(*(keys(*side) for side in zip(*pairs, strict=True)), 1 << bit)
            for bit, pairs in enumerate(by_source)
        ]
    )


def batch_of(source, target):
    return text_of(source, target).shards[0]


def scores(model, batch):
    ((_, cells),) = score_cells(model.table, batch, model.spans(batch), model.weights, False)
    return dict(
        zip(
            zip(cells.source.tolist(), cells.target.tolist(), strict=True), cells.score, strict=True
        )
    )


def test_the_papers_catalan_example():
    model = SbiModel(table_of(CATALAN, CATALAN[:2]), Weights.pressure(5), spelling=False)
    batch = batch_of(
        ["Costarà temps solucionar el problema"], ["It will take time to solve the problem"]
    )
    pressures = scores(model, batch)
    assert (pressures[1, 3], pressures[3, 6]) == (1, pytest.approx(2 / 3))
    # "to" and "solve" each tie between "solucionar" and "el", and go to the diagonal.
    assert lines_of(model.align(batch, Decoding(symmetrize="forward")).links) == [
        "1-3 2-4 3-5 3-6 4-7"
    ]
    assert lines_of(model.align(batch, Decoding(symmetrize="reverse")).links) == ["1-3 2-5 3-6 4-7"]


def test_keys_ignore_case_and_the_spacing_of_punctuation_only():
    assert len(set(keys("L' eau ,", "l'eau,", "l ’ EAU  ,"))) == 1
    assert len(set(keys("北京 大学", "北京大学"))) == 1
    assert len(set(keys("in to", "into", "to in", "in , to"))) == 4


@pytest.mark.parametrize("seed", range(8))
def test_scores_equal_the_definition(seed):
    rng = random.Random(seed)

    def phrase(letters, most):
        return " ".join(rng.choices(letters, k=rng.randint(1, most)))

    known = [[(phrase("ab", 3), phrase("xy", 3)) for _ in range(15)] for _ in range(2)]
    source = phrase("ab", 12).split()
    target = phrase("xy", 12).split()
    weights = Weights.pressure(3).like(
        np.random.default_rng(seed).normal(size=Weights.pressure(3).flat().size)
    )
    expected = Counter()
    for i, j, a, b in product(range(len(source)), range(len(target)), (1, 2, 3), (1, 2, 3)):
        pair = " ".join(source[i : i + a]), " ".join(target[j : j + b])
        vouching = [1 + bit for bit, pairs in enumerate(known) if pair in pairs]
        if vouching and i + a <= len(source) and j + b <= len(target):
            for cell in product(range(i, i + a), range(j, j + b)):
                expected[cell] += weights.cover[[0, *vouching], a - 1, b - 1].sum()
    model = SbiModel(table_of(*known), weights, spelling=False)
    assert scores(model, batch_of([" ".join(source)], [" ".join(target)])) == pytest.approx(
        dict(expected)
    )


def test_spelling_is_a_source():
    model = SbiModel(phrase_table([]), Weights.pressure(2), spelling=True)
    batch = batch_of(["the 2020 Parliament"], ["парламент в 2020"])
    assert lines_of(model.align(batch, Decoding()).links) == ["1-2 2-0"]


def test_with_spelling_an_entry_matches_its_inflections():
    table = phrase_table([inflected_entries(pa.array(["house", "a b"]), pa.array(["casa", "c"]))])
    batch = batch_of(["big Houses"], ["casas xyz"])
    for spelling, expected in ((True, ["1-0"]), (False, [""])):
        assert (
            lines_of(SbiModel(table, Weights.pressure(2), spelling).align(batch, Decoding()).links)
            == expected
        )


def test_the_likelihood_and_its_gradient(corpus):
    batch = batch_of(corpus.source[:20], corpus.target[:20])
    gold = links_of(*(g[4:] for g in corpus.gold[:20]))
    bigrams = [
        (" ".join(e.split()[:2]), " ".join(f.split()[:2]))
        for e, f in zip(corpus.source, corpus.target, strict=True)
    ]
    model = SbiModel(
        table_of(list(corpus.lexicon.items())[::2], bigrams), Weights.pressure(2), False
    )
    examples = Trainer(model, batch, gold, Fitting(per_source=True), Decoding()).examples
    likelihood = Likelihood(examples, gold)
    at = np.random.default_rng(0).normal(size=examples.features.shape[1])
    value, gradient = likelihood(at)
    np.testing.assert_allclose(
        gradient, approx_fprime(at, lambda w: likelihood(w)[0], 1e-6), rtol=1e-3, atol=1e-3
    )

    expected = 0
    for pair in range(20):
        one = examples.take(np.array([pair]))
        links = gold.rows(pair, pair + 1)
        grid = np.zeros((one.source_lengths[0], one.target_lengths[0]))
        grid[one.cells.source, one.cells.target] = one.features @ at
        nulls = sum(grid.shape) - len(set(links.source)) - len(set(links.target))
        log_z = np.log(np.exp(grid).sum() + sum(grid.shape))
        expected += (grid[links.source, links.target] - log_z).sum() - nulls * log_z
    assert value == pytest.approx(expected)


def test_phrase_pairs_are_those_that_no_link_leaves():
    found = phrase_pairs(batch_of(["a b c d"], ["w x y z"]), links_of("0-0 1-2 3-1 3-3"), 3)
    expected = [("a", "w"), ("b", "y"), ("b c d", "x y z")]
    assert found.tolist() == [keys(*pair).tolist() for pair in expected]
