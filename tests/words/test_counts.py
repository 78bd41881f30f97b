from collections import Counter

import numpy as np
import pyarrow as pa

from alignlib.words.counts import ExpectedCounts, PairCounter, pair_entries
from alignlib.words.vocabulary import Vocabulary


def random_entries(seed, size):
    rng = np.random.default_rng(seed)
    return pair_entries(*rng.integers(0, 600, (4, size)))


def test_the_counter_grows_and_adds_like_a_dictionary():
    entries, counter, expected = random_entries(0, 300_000), PairCounter(), Counter()
    counter.add(entries)
    for key, first, _ in entries.tolist():
        expected[key] += first
    assert dict(counter.entries()[:, :2].tolist()) == dict(expected)


def test_the_sum_does_not_depend_on_how_the_keys_are_dealt():
    workers = [
        ExpectedCounts(random_entries(seed, 5000), np.arange(3), seed, 1) for seed in range(3)
    ]
    totals = []
    for parts in (1, 7):
        dealt = zip(*(counts.split(parts) for counts in workers), strict=True)
        totals.append(ExpectedCounts.join([ExpectedCounts.merge(list(part)) for part in dealt]))
    assert np.array_equal(totals[0].pairs, totals[1].pairs)
    assert totals[1].pairs[:, 2].sum() == sum(counts.pairs[:, 2].sum() for counts in workers)
    assert (totals[1].dense.tolist(), totals[1].log_likelihood) == ([0, 3, 6], 3)


def test_words_are_ranked_by_count_and_then_by_spelling():
    vocabulary = Vocabulary.of(pa.array(["b", "é", "a", "é"]), np.array([2, 1, 2, 2]))
    assert vocabulary.words.to_pylist() == ["é", "a", "b"]
    assert vocabulary.ids(pa.array(["b", "ab", "é", ""])).tolist() == [2, 3, 0, 3]
