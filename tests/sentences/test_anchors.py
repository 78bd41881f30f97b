"""Which words of the two sides are taken for the same before anything is learned."""

import pyarrow as pa
import pytest

from alignlib.sentences.anchors import NO_KEY, spelling_keys, with_marks
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Side


@pytest.mark.parametrize(
    ("source", "target", "are_anchors"),
    [
        ("filters", "Filtern", True),
        ("motor", "мотор", True),
        ("filter", "kilter", False),
        ("mountain", "mounds", False),
        ("gas", "Gas", True),
        ("an", "an", False),
        ("1,250", "1.250", True),
        ("7th", "7.", True),
        ("123456", "123457", False),
        ("?", "？", True),
        ("“", "«", True),
        ("?", "!", False),
        (".", ".", False),
    ],
)
def test_words_that_share_a_key(source, target, are_anchors):
    sides = [Side.of(tokenize(pa.array([word]), raw=False)) for word in (source, target)]
    (source_key,), (target_key,) = with_marks(spelling_keys(*sides), *sides)
    assert (source_key == target_key != NO_KEY) == are_anchors
