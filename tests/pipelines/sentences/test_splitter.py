"""From one document to its numbered sentences."""

import json

from alignlib.options import Splitting
from alignlib.pipelines.sentences.splitter import Splitter


def described(sentences):
    return [(each.number, each.text, each.space, each.ends_paragraph) for each in sentences]


def styled_texts(sentence):
    return [sentence.text[start:end] for start, end, *_ in json.loads(sentence.styles or "[]")]


def test_a_sentence_knows_the_space_after_it_and_whether_it_ends_its_paragraph():
    assert described(Splitter().sentences("It rains. We stay.\n\n雨だ。家にいる。", 0)) == [
        (0, "It rains.", " ", False),
        (1, "We stay.", " ", True),
        (2, "雨だ。", "", False),
        (3, "家にいる。", " ", True),
    ]


def test_presplit_sentences_have_their_lines_numbers():
    splitter = Splitter(Splitting(presplit=True))
    assert described(splitter.sentences("One. Two.\n three \n<p>\nFour\n\nFive", 0)) == [
        (0, "One. Two.", " ", False),
        (1, "three", " ", True),
        (3, "Four", " ", True),
        (5, "Five", " ", True),
    ]


def test_a_style_across_sentences_is_cut_at_their_ends():
    page = "<html><p>Stop <b>the pump. Wait</b> a bit. <i>Go.</i> Done.</p></html>"
    sentences = Splitter().sentences(page, 0)
    assert list(map(styled_texts, sentences)) == [["the pump."], ["Wait"], ["Go."], []]


def test_a_lone_label_joins_the_next_paragraph_whose_styles_move_along():
    page = "<html><p>1.2.</p><p>The <b>blue</b> valve</p><p>Next</p></html>"
    first, second = Splitter().sentences(page, 0)
    assert (first.text, styled_texts(first), second.text) == (
        "1.2. The blue valve",
        ["blue"],
        "Next",
    )


def test_each_side_has_its_own_encoding(tmp_path):
    (file := tmp_path / "a.txt").write_bytes(b"\xe4\xe0")
    splitter = Splitter(Splitting(target_encoding="cp1251"), encoding="latin-1")
    assert [splitter.sentences(file, side)[0].text for side in (0, 1)] == ["äà", "да"]
