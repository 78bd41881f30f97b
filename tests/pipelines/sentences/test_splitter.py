"""From one document to its numbered sentences."""

import json
import sys

import pytest

from alignlib.errors import InputError
from alignlib.options import Splitting
from alignlib.pipelines.sentences.splitter import Splitter
from tests.support import CASES, rows_of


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


@pytest.mark.parametrize(
    ("side", "advice"),
    [(0, "--source-encoding, such as cp1252"), (1, "--target-encoding, such as cp1251")],
)
def test_a_file_in_a_code_page_is_refused_with_its_sides_flag(tmp_path, side, advice):
    (file := tmp_path / "a.txt").write_bytes(b"Yes.\n\xe4\xe0")
    with pytest.raises(InputError, match=rf"a\.txt, line 2: .* give {advice}"):
        Splitter(languages=("de", "ru-RU")).sentences(file, side)


def test_the_flag_that_is_named_reads_a_folder_of_mixed_encodings(cli, tmp_path):
    for name, encoding in (("a", "utf-8"), ("b", "cp1251")):
        for language, text in (("en", "The pump is running."), ("ru", "Насос работает.")):
            (tmp_path / language).mkdir(exist_ok=True)
            (tmp_path / language / f"{name}.txt").write_text(text, encoding)
    command = "sentences", tmp_path / "en", tmp_path / "ru", "--overwrite", "-o", tmp_path / "run"
    assert "--target-encoding, such as cp1251" in cli(*command).err
    assert cli(*command, "--target-encoding", "cp1251").status == 0
    assert [row["target"] for row in rows_of(tmp_path / "run", "pairs")] == ["Насос работает."] * 2


def test_a_list_inside_a_sentence_stays_in_it(case):
    done = case(
        "documents/inline-list", "en.txt fr.txt --documents --source-lang en --target-lang fr"
    )
    assert done.pairs[0] == (
        "You need three things: 1. A spanner, 2. A bucket and 3. A cloth.",
        "Il vous faut trois choses : 1. Une clé, 2. Un seau et 3. Un chiffon.",
    )


def lines_run_to_split(page):
    count = 0

    def trace(*_):
        nonlocal count
        count += 1
        return trace

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        Splitter().sentences(page, 0)
    finally:
        sys.settrace(earlier)
    return count


def test_the_work_on_a_paragraph_is_linear_in_its_styles():
    step = (CASES / "documents/styled-paragraph-quadratic/step.html").read_text()
    short, long = (
        "<html><p>" + "".join(step.format(number=number) for number in range(count))
        for count in (100, 1000)
    )
    assert len(Splitter().sentences(long, 0)) == 1000
    assert lines_run_to_split(long) < 11 * lines_run_to_split(short)


@pytest.mark.parametrize(
    ("presplit", "expected"),
    [(False, [(10, 14), (14, 32), (40, 41), (50, 52)]), (True, [(10, 32), (40, 41), (50, 52)])],
)
def test_sentences_have_their_share_of_their_cues_times(tmp_path, presplit, expected):
    (file := tmp_path / "a.srt").write_text(
        "0:10 --> 0:18\nGo. Open\n\n0:30 --> 0:32\nit.\n\n0:40 --> 0:41\nRoom 12.\n\n0:50 --> 0:52\nYes."
    )
    sentences = Splitter(Splitting(presplit=presplit)).sentences(file, 0)
    assert [(sentence.appears, sentence.disappears) for sentence in sentences] == expected
