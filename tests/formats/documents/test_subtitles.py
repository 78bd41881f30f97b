"""Where the paragraphs of subtitles start."""

import pytest

from alignlib.errors import InputError
from tests.formats.documents.support import read_paragraphs, texts_of


@pytest.fixture
def read(tmp_path):
    def texts(content):
        path = tmp_path / "a.srt"
        path.write_text(content)
        return texts_of(read_paragraphs(path))

    return texts


def two_cues(first, second, pause=0):
    start = f"00:00:{10 + pause:06.3f}".replace(".", ",")
    return f"1\n00:00:08,000 --> 00:00:10,000\n{first}\n\n2\n{start} --> 00:00:30,000\n{second}\n"


@pytest.mark.parametrize(
    ("first", "second", "pause", "texts"),
    [
        ("Stop.", "Go.", 0, ["Stop.", "Go."]),
        ("Stop.\nLook", "Anna.", 0, ["Stop. Look Anna."]),
        ("Ask", "Anna.", 3, ["Ask Anna."]),
        ("Ask", "Anna.", 3.001, ["Ask", "Anna."]),
        ("Nuts etc.", "are here.", 9, ["Nuts etc. are here."]),
        ("Ask...", "...Anna.", 9, ["Ask... Anna."]),
        ("Stop.", "...and go.", 0, ["Stop.", "...and go."]),
        ("Well...", "Go.", 0, ["Well...", "Go."]),
        ("- Who\n- me", "- No.", 0, ["Who", "me", "No."]),
        ("It is", "-5 here.", 0, ["It is -5 here."]),
        ("<i>Salt</i> &amp;", "{\\an8}pepper.", 0, ["Salt & pepper."]),
        ("Stop.", "<i></i>\nGo.", 0, ["Stop.", "Go."]),
    ],
)
def test_a_paragraph_starts_with_a_sentence_a_speaker_or_a_pause(read, first, second, pause, texts):
    assert read(two_cues(first, second, pause)) == texts


def test_the_notes_and_cue_names_of_webvtt_are_no_text(read):
    note = "NOTE\n00:00.000 --> 00:01.000\nOld."
    cue = "opening\n00:01.000 --> 00:02.000\n<v Anna>Go."
    assert read(f"\nWEBVTT\n\n{note}\n\n{cue}\n") == ["Go."]


def test_a_file_without_cues_is_refused_unless_it_is_blank(read):
    assert read(" \n") == []
    with pytest.raises(InputError, match="no cue with a time"):
        read("Just words.")
