"""What documents are compared by, and how short ones are paired."""

import numpy as np
import pytest

from alignlib.sentences.anchors import NO_KEY
from alignlib.sentences.matching import DocumentSet, match
from benchmarks.common import GoldSet
from benchmarks.documents import split_pairs
from tests.sentences.support import text_of

SENTENCES = ["aaa?", "bb.", "c c.", "dddd?", "eeeeeeeee.", "ff.", "g."]
DOCUMENTS = DocumentSet(text_of(SENTENCES), np.array([0, 4, 5, 7]))


def test_a_document_has_its_own_sentences():
    assert DOCUMENTS.characters(2).tolist() == [3, 2]
    assert DOCUMENTS.sentences(0).offsets.tolist() == [0, 2, 4, 7, 9]
    assert DOCUMENTS.sizes.tolist() == [35, 30, 25]


def test_shapes_are_counted_from_the_median_document():
    size, sentences, questions, first, first_three = DOCUMENTS.shapes.T
    assert size == pytest.approx(np.log([35 / 30, 1, 25 / 30]) / 0.06)
    assert sentences == pytest.approx(np.log([2, 0.5, 1]) / 0.12)
    assert questions == pytest.approx([2**0.5, 0, 0])
    assert first == pytest.approx(np.log([1, 30 / 24, 23 / 24]) / 0.4)
    assert first_three == pytest.approx(np.log([1, 1, 25 / 30]) / 0.3)


def test_a_bag_has_the_logarithms_of_its_keys_counts():
    words = DOCUMENTS.text.side.words.to_pylist()
    keys = np.array([{"c": 0, ".": 1}.get(word, NO_KEY) for word in words])
    twice = 1 + np.log(2)
    expected = np.array([[twice, twice], [0, 1], [0, twice]])
    assert DOCUMENTS.bags(keys, 2).toarray() == pytest.approx(expected)


def pages_of(sentences, size=10):
    return DocumentSet(text_of(sentences), np.arange(0, len(sentences) + 1, size))


def test_short_documents_that_fit_only_by_their_lengths_are_not_paired():
    rng = np.random.default_rng(0)
    source, target = ([letter * size for size in rng.integers(20, 150, 400)] for letter in "aя")
    assert match(pages_of(source), pages_of(target)) == []


def test_short_pages_in_two_scripts_pair_only_with_their_translations(data):
    """Pages 20 to 39 of the source are pages 0 to 19 of the target; the others have no counterpart."""
    pairs = split_pairs(GoldSet("kftt-en-ja").lines("train"))[20_000:20_600]
    english, japanese = zip(*pairs, strict=True)
    found = match(pages_of(list(english[:400])), pages_of(list(japanese[200:])))
    right = sum(i == j + 20 for i, j in found)
    assert right >= 14
    assert len(found) - right <= 1
