"""What a pass learns from its beads, counted by hand."""

import numpy as np
import pyarrow as pa
import pytest

from alignlib.beads import Beads
from alignlib.sentences.bead_counts import BeadCounts
from alignlib.sentences.documents import ENDING_KINDS, Documents, Section, Text
from alignlib.sentences.lattice import SHAPES
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Side

FULL_STOP, QUESTION, COLON = 0, 1, 4
RUNS_ON, NEW_PARAGRAPH = ENDING_KINDS, 2 * ENDING_KINDS


def text_of(*sentences):
    """Give a text of one paragraph."""
    texts = pa.array(sentences)
    ends_paragraph = np.arange(len(texts)) == len(texts) - 1
    return Text.of(Side.of(tokenize(texts, True)), texts, ends_paragraph)


SOURCE = text_of("Note:", "it leaks.", "Ask us.", '"Why?"')
TARGET = text_of("Hinweis: sie leckt.", '"Warum?"')


def test_a_boundary_is_the_ending_and_what_follows():
    assert SOURCE.ending.tolist() == [COLON, FULL_STOP, FULL_STOP, QUESTION]
    assert SOURCE.boundary.tolist() == [
        *(COLON + RUNS_ON, FULL_STOP, FULL_STOP, QUESTION + NEW_PARAGRAPH)
    ]
    assert SOURCE.speech.tolist() == [0, 0, 2, 1]  # the next opens a quotation; this closes one


@pytest.fixture
def counts():
    """The first two source sentences are joined, and the third is left alone."""
    documents = Documents(SOURCE, TARGET, [Section(slice(0, 4), slice(0, 2))])
    start = np.array([[0, 0], [2, 1], [3, 1]])
    size = np.array([[2, 1], [1, 0], [1, 1]])
    return BeadCounts.of(documents, Beads(start, size, np.ones(3)), ratio=1.0)


def test_joins_and_lone_sentences(counts):
    ended, went_on = (np.flatnonzero(column).tolist() for column in counts.joins[0].T)
    assert (ended, went_on) == ([FULL_STOP, QUESTION + NEW_PARAGRAPH], [COLON + RUNS_ON])
    assert counts.speech_joins[0].tolist() == [[1, 1], [1, 0], [0, 0], [0, 0]]
    assert counts.skips.sum(1).tolist() == [[3, 1], [2, 0]]
    after_colon, after_full_stop = counts.join_odds(0, SOURCE, slice(0, 2))
    assert after_colon > 0 > after_full_stop


def test_shapes_endings_and_lengths(counts):
    assert sorted(SHAPES[counts.shapes == 1].tolist()) == [[1, 1], [2, 1]]
    assert np.argwhere(counts.endings).tolist() == [[FULL_STOP] * 2, [QUESTION] * 2]
    assert counts.ratio == (17 + 8) / (13 + 6)
    apart = (17**0.5 - 13**0.5) + (8**0.5 - 6**0.5)
    assert counts.spread == pytest.approx((apart + 20 * 0.6) / (2 + 20), abs=1e-4)
    assert (counts + counts).skips.sum() == 2 * counts.skips.sum()
