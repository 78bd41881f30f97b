"""What documents are compared by, before any path is found through them."""

import numpy as np
import pytest

from alignlib.sentences.anchors import NO_KEY
from alignlib.sentences.matching import DocumentSet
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
