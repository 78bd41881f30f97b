import sys

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alignlib.arrays import to_lists
from alignlib.text.normalize import fold, romanize
from alignlib.text.tokenize import tokenize

TEXTS = st.lists(
    st.text(st.sampled_from("ab '.é\t\u00a0\u2028\u200b\u0301北😀") | st.characters(codec="utf-8"))
)


def words(texts, raw):
    tokens = tokenize(pa.array(texts, pa.string()), raw)
    return to_lists(tokens.offsets, tokens.types.take(tokens.ids)).to_pylist()


@given(TEXTS)
def test_tokenised_text_splits_as_python_does(texts):
    assert words(texts, False) == [text.split() for text in texts]


def test_every_whitespace_character_separates():
    spaces = [chr(code) for code in range(sys.maxunicode) if chr(code).isspace()]
    assert words([f"a{space}b" for space in spaces], False) == [["a", "b"]] * len(spaces)


@given(TEXTS)
def test_offsets_point_at_the_tokens_and_no_letter_is_lost(texts):
    tokens = tokenize(pa.array(["sliced off", *texts], pa.string())[1:], True)
    for row, (text, expected) in enumerate(zip(texts, words(texts, True), strict=True)):
        span = slice(*tokens.offsets[row : row + 2])
        spans = zip(tokens.starts[span], tokens.ends[span], strict=True)
        assert [text[start:end] for start, end in spans] == expected
        assert list(filter(str.isalpha, "".join(expected))) == list(filter(str.isalpha, text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Hello, world! It costs 3.50.", "Hello , world ! It costs 3.50 ."),
        ("l'eau de John’s", "l' eau de John ’s"),
        ("我喜欢北京。", "我 喜欢 北京 。"),
        ("ภาษาไทยง่าย", "ภาษา ไทย ง่าย"),
        ("مرحبا، عالم", "مرحبا ، عالم"),
        ("😀𝒳 one, two", "😀 𝒳 one , two"),
        ("zero\u200bwidth", "zero width"),
    ],
)
def test_raw_text_in_any_script(text, expected):
    assert words([text, None], True) == [expected.split(), []]


def test_forms_of_one_word_fold_together():
    assert fold("CAFE\u0301") == fold("café") == fold("ｃａｆé")
    assert romanize(fold("Парламент")) == "parlament"


def test_more_distinct_words_than_the_first_table_holds():
    texts = [" ".join(f"é{k % 70_000}" for k in range(n, n + 50)) for n in range(0, 150_000, 50)]
    tokens = tokenize(pa.array(texts), raw=False)
    assert tokens.types.take(tokens.ids).to_pylist() == " ".join(texts).split()
    assert len(tokens.types) == 70_000
