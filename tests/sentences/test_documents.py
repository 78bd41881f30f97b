"""What the sentence aligners know of a text before they have aligned anything."""

from itertools import pairwise

import numpy as np
import pytest

from alignlib.beads import Beads
from alignlib.sentences.documents import ENDING_KINDS, Documents, Section, bitext_of
from alignlib.sentences.lengths import lengths_of
from tests.sentences.support import documents_of, text_of


def words_of(side):
    offsets, ids = side.sentences
    words = side.words.take(ids).to_pylist()
    return [" ".join(words[start:stop]) for start, stop in pairwise(offsets)]


def test_an_ending_is_known_in_any_script_and_behind_closing_marks():
    text = text_of(["Go.", "好。", "(Why?)", "«No!»", "One;", "Two:", "Three,", "Title"])
    assert text.ending.tolist() == [0, 0, 1, 2, 3, 4, 5, 6]


def test_a_boundary_says_whether_the_sentence_runs_on_or_ends_its_paragraph():
    text = text_of(["One.", "Two.", "(three).", "Four.", "five."], paragraph_ends=[3])
    assert (text.boundary // ENDING_KINDS).tolist() == [0, 1, 0, 2, 0]
    assert text.ends_paragraph(slice(1, 4)).tolist() == [False, False, True]


def test_speech_says_whether_a_quotation_closes_and_whether_the_next_opens():
    text = text_of(["He came.", '"Hello."', '"Bye."', "He left.", "The end."])
    assert text.speech.tolist() == [2, 3, 1, 0, 0]


def test_characters_leave_out_spaces():
    text = text_of(["ab cd.", "e"])
    assert (text.characters.tolist(), text.running.tolist()) == ([5, 1], [0, 5, 6])


def test_size_classes_go_by_letters_and_by_a_closing_mark():
    sentences = [
        "Yes.",
        "A short one.",
        "A" * 30 + ".",
        "A" * 60 + ".",
        "A short title",
        "1234567890.",
    ]
    assert text_of(sentences).size_class.tolist() == [0, 1, 2, 3, 5, 0]


def test_only_the_start_of_a_long_sentence_is_taken():
    text = text_of(["a", "b c d e", "f", "g h i"])
    offsets, ids = text.sentences(slice(1, 4), most_tokens=2)
    assert offsets.tolist() == [0, 2, 3, 5]
    assert text.side.words.take(ids).to_pylist() == list("bcfgh")


def test_each_section_is_aligned_alone_and_one_with_an_empty_side_not_at_all():
    sections = [
        Section(slice(0, 1), slice(0, 0)),
        Section(slice(1, 3), slice(0, 1)),
        Section(slice(3, 4), slice(1, 3)),
    ]
    documents = Documents(text_of(list("abcd")), text_of(list("xyz")), sections)

    def as_one_bead(section):
        return Beads(np.zeros((1, 2), np.int64), np.array([section.sizes]), np.ones(1))

    assert documents.aligned_by(as_one_bead).listed() == [
        ((0,), ()),
        ((1, 2), (0,)),
        ((3,), (1, 2)),
    ]


def test_a_bead_joins_its_sentences_into_one_pair():
    documents = documents_of(["a b", "c", "d", "e"], ["x", "y z", "w"])
    beads = Beads(np.array([[0, 0], [3, 1]]), np.array([[2, 1], [1, 2]]), np.ones(2))
    pairs = bitext_of([text.side for text in documents.texts], beads)
    assert list(map(words_of, pairs.sides)) == [["a b c", "e"], ["x", "y z w"]]


def test_roots_are_of_the_scaled_lengths_of_the_runs_before_a_node():
    roots = lengths_of(np.array([8, 10, 32]), scale=2).root
    assert roots[1] == pytest.approx([0, 4, 20**0.5, 8])
    assert roots[2] == pytest.approx([0, 0, 6, 84**0.5])
    assert roots[3] == pytest.approx([0, 0, 0, 10])
    assert not roots[[0, 4, 5]].any()


def test_surprise_is_half_the_negative_log_density_of_a_root():
    """The roots 4 and 8 lie 2 from their mean. Three made-up sentences add a variance of 10 each."""
    variance = (4 + 4 + 30) / 5
    mean_length = (16 + 64 + 100) / 3
    surprise = lengths_of(np.array([16, 64]), scale=1).surprise

    def expected(root, sentences):
        off = root - (sentences * mean_length - variance) ** 0.5
        return (off**2 / (2 * variance) + np.log(2 * np.pi * variance) / 2) / 2

    assert surprise[1] == pytest.approx([0, expected(4, 1), expected(8, 1)])
    assert surprise[2] == pytest.approx([0, 0, expected(80**0.5, 2)])
