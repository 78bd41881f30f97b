"""The attributes that the SVM aligner gives its classifier, worked by hand."""

import numpy as np
import pytest

from alignlib.engine.local import LocalEngine
from alignlib.pipelines.stages.em import count_words
from alignlib.runs.progress import Stages
from alignlib.sentences.band import band_between
from alignlib.sentences.svm.features import CHARACTERS, NON_WORDS, SHARED, WORDS, Features, Runs
from alignlib.sentences.svm.reestimation import candidates
from alignlib.words.bitext import Bitext
from tests.sentences.support import documents_of

SOURCE = ["aa bb cc .", "dd 17 , ee", "ff"]
TARGET = ["uu 17", "vv ww xx yy , .", "zzzz qq"]


def attributes(name, i, j):
    documents = documents_of(SOURCE, TARGET)
    text = Bitext(np.zeros(0, np.int64), documents.source.side, documents.target.side)
    features = Features(documents, count_words([text], LocalEngine(1), Stages()), None)
    runs = (Runs(np.array([start]), np.array([start + 1])) for start in (i, j))
    return features.of([name], documents.sections[0], *runs)[0]


def test_word_counts_are_compared_as_a_ratio_for_a_pair_and_its_two_neighbours():
    """The source has 3, 2 and 1 words, and the target 1, 4 and 2."""
    scale = (7 / 3 + 1) / (6 / 3 + 1)
    ratios = scale * np.array([3 / 5, 4 / 2, 2 / 3])
    assert attributes(WORDS, 1, 1)[-3:] == pytest.approx(abs(np.log(ratios)))


def test_a_neighbour_beyond_the_text_counts_as_nothing():
    """Marks and numbers: the source has 1, 2 and 0, and the target 1, 2 and 0."""
    assert attributes(NON_WORDS, 0, 1)[-3:] == pytest.approx([np.log(3 / 2), 0, np.log(3)])
    assert attributes(NON_WORDS, 2, 1)[-3:] == pytest.approx([np.log(3), np.log(3 / 2), 0])


def test_characters_are_compared_by_their_roots():
    """The source has 7, 7 and 2, and the target 4, 10 and 6."""
    scale = (20 / 3 + 1) / (16 / 3 + 1)
    apart = abs(np.sqrt(scale * np.array([7, 7, 2])) - np.sqrt([10, 4, 6])) / 3
    assert attributes(CHARACTERS, 1, 1)[-3:] == pytest.approx(apart)


def test_a_shared_number_shows_in_the_neighbour_that_has_it():
    """Source 1 and target 0 have it, among three tokens on average."""
    assert attributes(SHARED, 1, 0) == pytest.approx([3**-0.5, 0, 0, 0, 0, 0, 0])
    assert attributes(SHARED, 1, 1) == pytest.approx([0, 0, 0, 3**-0.5, 0, 0, 0])
    assert attributes(SHARED, 0, 0) == pytest.approx([0, 0, 0, 0, 0, 0, 3**-0.5])


@pytest.mark.parametrize(
    ("shape", "starts"),
    [
        ((1, 1), [(0, 0), (0, 1), (1, 1), (1, 2)]),
        ((1, 2), [(0, 0), (1, 1)]),
        ((2, 1), [(0, 1)]),
        ((3, 1), []),
    ],
)
def test_a_step_lies_wholly_inside_the_band(shape, starts):
    band = band_between(np.array([0, 1, 2]), np.array([2, 3, 3]), 3)
    assert list(zip(*candidates(band, shape), strict=True)) == starts
