import pytest
from hypothesis import given
from hypothesis import strategies as st

from alignlib.text.split import split_sentences


@pytest.mark.parametrize(
    ("language", "marked"),
    [
        ("en", 'Mr. Smith met J. Doe at No. 5. |"Why?" he asked. |It cost $3.50!'),
        ("de", "Am 3. Oktober kam z.B. Dr. Meier. |Er blieb."),
        ("de", "Dann kam er. |Er sah die U.S. Army."),
        ("fr", "« Il est vide. » |Rien. |« Qui ? » dit-il."),
        ("de", "Er ging. |»Komm!« |Sie kam. |„Ja.“ |Gut."),
        ("en", "It is full.[2] |It lacks vitamin D. |They are 20 mm. |It is so.¹ |Go."),
        ("en", "Table 3.1. Spare parts"),
        ("de", "Es steht in Tabelle 4. |Der Motor läuft zum 2. Mal."),
        ("ja", "「行こう。」と言った。|雨だ。"),
        ("zh", "他来了。|“你好！”|她笑了。"),
        ("ja", "雨だ。|「行こう。」"),
        ("hi", "वह आया। |वह गया।"),
        ("ar", "هل أنت هنا؟ |نعم."),
        ("am", "ሰላም ነው። |ደህና ነኝ።"),
        ("th", "วันนี้อากาศดีมากจริงๆนะ |พรุ่งนี้ฝนอาจจะตกหนักมาก"),
        (None, "1. First things first. |😀 Then\u2028the rest. |The end."),
    ],
)
def test_sentences_of_any_script(language, marked):
    assert split_sentences(marked.replace("|", ""), language) == marked.split("|")


@given(st.text('aA .?\n。「😀1\u2028"ก'), st.sampled_from(["en", "zh", "de", "x-y", None]))
def test_the_pieces_add_up(text, language):
    assert "".join(split_sentences(text, language)) == text
