"""Which sentences rows have once they are cut anew. A digit stands for a part of that sentence."""

import pytest

from alignlib.pipelines.memory.sentence_numbers import renumbered


def numbers_in(texts):
    return [sorted(set(map(int, text))) for text in texts]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (["0", "", "12"], ["012"]),
        (["012"], ["0", "", "12"]),
        (["01", "2"], ["0", "12"]),
        (["0", "12"], ["01", "2"]),
        (["00"], ["0", "0"]),
        (["0", "0"], ["00"]),
        (["001"], ["0", "01"]),
        (["011"], ["01", "1"]),
    ],
)
def test_each_row_gets_the_sentences_that_it_has_text_of(old, new):
    counts = list(map(len, numbers_in(new)))
    assert renumbered(old, numbers_in(old), new, counts) == numbers_in(new)


def test_no_number_is_lost_to_a_count_that_is_too_low():
    assert renumbered(["012"], [[0, 1, 2]], ["0", "12"], [1, 1]) == [[0], [1, 2]]
