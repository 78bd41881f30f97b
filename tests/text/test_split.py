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
        ("en", "Take these: 1. A key, 2. A rag and 3. A cup. |Turn it to 4. |Wait."),
        ("en", "You need 1. A key, 2. A rag."),
        ("en", "Steps: 1. Open valve 1. |Go. |2. Close it. |3. Wait."),
        ("en", "Choose: a. The red one; b. The blue one."),
        ("de", "Zutaten: 1. Das Mehl 2. Die Eier 3. Die Milch"),
        ("en", "See step 1. |Then do step 2. |It ends at step 3. |Stop."),
        ("en", "1. Set the dial to 2. |Then wait."),
        ("en", "The count is: 1. |It was 5. |Stop."),
        ("zh", '他说。|"好。"|"不。"|完了。'),
        (None, "1. First things first. |😀 Then\u2028the rest. |The end."),
    ],
)
def test_sentences_of_any_script(language, marked):
    assert split_sentences(marked.replace("|", ""), language) == marked.split("|")


@given(st.text('aA .?\n。「😀1\u2028"ก'), st.sampled_from(["en", "zh", "de", "x-y", None]))
def test_the_pieces_add_up(text, language):
    assert "".join(split_sentences(text, language)) == text


class CountingText(str):
    """A text that counts the characters which are searched or copied."""

    touched = 0

    def __getitem__(self, key):
        part = super().__getitem__(key)
        self.touched += len(part)
        return part

    def count(self, *arguments):
        self.touched += len(self)
        return super().count(*arguments)

    def find(self, *arguments):
        self.touched += len(self)
        return super().find(*arguments)


@pytest.mark.parametrize("sentence", ['"好。"', "Il dit. » ", "“Why?” he asked, ", "Dr. "])
def test_the_work_on_a_paragraph_is_linear_in_its_quotes(sentence):
    short, long = CountingText(sentence * 100), CountingText(sentence * 1000)
    for text in (short, long):
        split_sentences(text, "en")
    assert 0 < long.touched < 11 * short.touched
