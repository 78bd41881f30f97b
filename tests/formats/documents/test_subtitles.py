"""What is read of subtitles, and where their paragraphs start."""

import pytest

from alignlib.errors import InputError
from alignlib.formats.documents.base import ReadOptions
from alignlib.formats.documents.omissions import Cause
from alignlib.formats.documents.reading import read_document
from alignlib.formats.documents.subtitles.cues import Cue
from alignlib.formats.documents.subtitles.repeats import unrolled
from tests.formats.documents.support import left_out_of, read_paragraphs, texts_of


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
        ("Well…", "Go.", 0, ["Well…", "Go."]),
        ("I was--", "Go.", 0, ["I was--", "Go."]),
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


def srt_of(*texts, seconds=2):
    """Show the texts one after another."""
    times = [
        f"00:{start // 60:02}:{start % 60:02},000"
        for start in range(0, seconds * (len(texts) + 1), seconds)
    ]
    return "".join(
        f"{number + 1}\n{times[number]} --> {times[number + 1]}\n{text}\n\n"
        for number, text in enumerate(texts)
    )


@pytest.mark.parametrize(
    ("cue", "said", "left_out"),
    [
        ("[gate creaks]", [], ["[gate creaks]"]),
        ("(sighs) Not again.", ["Not again."], ["(sighs)"]),
        ("I was [coughs] ill.", ["I was ill."], ["[coughs]"]),
        ("I was (coughs), well, ill.", ["I was, well, ill."], ["(coughs)"]),
        ("* Tür knarrt *", [], ["* Tür knarrt *"]),
        ("[wind\nhowling]", [], ["[wind howling]"]),
        ("DOOR SLAMS\nWho is it?", ["Who is it?"], ["DOOR SLAMS"]),
        ("-Hello. -[laughs]", ["Hello."], ["[laughs]"]),
        ("- [gasps]\n- What?", ["What?"], ["[gasps]"]),
        (
            "WARDEN: Stop.\nMAN 2 (on radio): Why?",
            ["Stop.", "Why?"],
            ["WARDEN:", "MAN 2 (on radio):"],
        ),
        (">> ANNA: Hello.", ["Hello."], ["ANNA:"]),
        ("♪ Row the boat ♪\n♪ down the stream ♪", ["Row the boat", "down the stream"], ["♪"] * 4),
        ("（笑）そうだね。", ["そうだね。"], ["（笑）"]),
    ],
)
def test_what_nobody_says_is_left_out_and_counted(tmp_path, cue, said, left_out):
    path = tmp_path / "a.srt"
    path.write_text(srt_of("It is late.", cue))
    assert texts_of(read_paragraphs(path)) == ["It is late.", *said]
    assert left_out_of(path) == [(Cause.SOUNDS, text) for text in left_out]


@pytest.mark.parametrize(
    "cue",
    [
        "Take the pump (the blue one) along.",
        "(Is he asleep?)",
        "Listen: it is late.",
        "WARNING: It is hot.",
        "We meet at 10:30.",
        "I told the\nFBI: leave us alone.",
        "We are #1 in C#.",
        "It is 2 * 3 * 4.",
        "Ask Q&notes if a <3> b.",
        "STOP!",
    ],
)
def test_speech_that_resembles_a_sound_or_a_name_is_kept(read, cue):
    assert read(srt_of("It is late.", cue)) == ["It is late.", cue.replace("\n", " ")]


def test_names_in_small_letters_go_where_they_recur(read):
    cues = ["Anna: Hello.", "Ben: Hi.", "Anna: Ready?", "Ben: Yes."]
    assert read(srt_of(*cues)) == ["Hello.", "Hi.", "Ready?", "Yes."]


def test_a_sentence_goes_on_across_a_sound_but_not_across_a_title(read):
    assert read(srt_of("We open", "[creaks]", "the gate.")) == ["We open the gate."]
    assert read(srt_of("Go on.", "LISBON, 1974", "We won.")) == [
        "Go on.",
        "LISBON, 1974",
        "We won.",
    ]
    assert read(srt_of("We work for", "NASA", "in Texas.")) == ["We work for NASA in Texas."]


def test_without_punctuation_each_cue_is_a_paragraph(read):
    cues = [f"这是第{number}句" for number in range(20)]
    assert read(srt_of(*cues)) == cues


@pytest.mark.parametrize(
    "cues",
    [
        ["We open", "We open\nthe gate", "the gate\nat seven", "at seven\neach day."],
        ["We", "We open", "We open the gate", "We open the gate\nat seven each day."],
        [
            "We open",
            "We open\nthe gate",
            "We open\nthe gate\nat seven",
            "the gate\nat seven\neach day.",
        ],
    ],
)
def test_rolling_captions_are_read_once(read, cues):
    assert read(srt_of(*cues)) == ["We open the gate at seven each day."]


def test_automatic_captions_with_word_times_are_read_once(read):
    content = (
        "WEBVTT\nKind: captions\n\n"
        "00:00.000 --> 00:02.000 align:start\n \nwe<00:00:00.500><c> open</c>\n\n"
        "00:02.000 --> 00:02.010\nwe open\n \n\n"
        "00:02.010 --> 00:04.000\nwe open\nthe<00:00:03.000><c> gate</c>\n\n"
        "00:04.000 --> 00:04.010\nthe gate\n \n"
    )
    assert read(content) == ["we open the gate"]


def test_a_line_that_is_said_again_is_kept(read):
    cues = ["Come here.", "No.", "No.", "No.", "Why?\nTell me.", "Tell me.\nPlease.", "Later."]
    assert read(srt_of(*cues)) == [cue.replace("\n", " ") for cue in cues]


@pytest.mark.parametrize(
    ("content", "texts"),
    [
        (srt_of("One.\n\nTwo.", "Three."), ["One. Two.", "Three."]),
        (srt_of("Count.", "42", "Done."), ["Count.", "42 Done."]),
        (srt_of("One.", "Two.").replace("\n\n", "\n"), ["One.", "Two."]),
        (srt_of("It is 00:00:05,000 or 00:00:06,000."), ["It is 00:00:05,000 or 00:00:06,000."]),
        ("0:0:1.5 --> 0:0:2.5 X1:40\nOne.", ["One."]),
        ("WEBVTT\n\n00:01.000 --> 00:02.000\n \nREGION five is shut.", ["REGION five is shut."]),
    ],
)
def test_no_text_of_a_cue_is_lost(read, content, texts):
    assert read(content) == texts


def test_cues_without_times_are_not_taken_for_one_cue_in_two_languages(tmp_path):
    texts = ["The pump moves the water to the tank.", "Die Pumpe ist nicht mehr in dem Keller."]
    (path := tmp_path / "a.srt").write_text(
        srt_of(*texts).replace(":02,", ":00,").replace(":04,", ":00,")
    )
    assert texts_of(read_document(path, ReadOptions(None, ("en", "de"))).paragraphs) == texts


def test_faulty_times_are_refused_with_their_line(read):
    with pytest.raises(InputError, match=r"a\.srt, line 6: .* is not a cue's start and end"):
        read(srt_of("One.", "Two.").replace("00:00:04,000", "soon"))


def test_the_lines_of_a_cue_share_its_time(tmp_path):
    path = tmp_path / "a.srt"
    path.write_text(srt_of("[hums]", "We\nopen a", "gate.", seconds=8))
    (paragraph,) = read_paragraphs(path)
    assert paragraph.times == ((0, 2, 8, 10), (3, 9, 10, 16), (10, 15, 16, 24))


SUBSTATION = r"""[Script Info]
Title: Gate

[V4+ Styles]
Format: Name, Fontname
Style: Default,Arial

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:03.00,0:00:05.00,Default,Anna,0,0,0,,at seven,\Nor\hso.{check this}
Dialogue: 0,0:00:01.00,0:00:03.00,Default,Anna,0,0,0,,We {\i1}open{\i0} the gate
Dialogue: 1,0:00:01.00,0:00:03.00,Default,Anna,0,0,0,,{\blur2}We open the gate
Dialogue: 0,0:00:02.00,0:00:03.00,Sign,,0,0,0,,{\pos(1,2)}No entry
Dialogue: 0,0:00:02.00,0:00:03.00,Sign,,0,0,0,,{\p1}m 0 0 l 9 9{\p0}
Comment: 0,0:00:06.00,0:00:07.00,Default,,0,0,0,,Old line.
"""


@pytest.mark.parametrize("name", ["a.ass", "a.ssa"])
def test_substation_is_read_in_the_order_of_its_times_with_signs_apart(tmp_path, name):
    path = tmp_path / name
    path.write_text(SUBSTATION)
    assert texts_of(read_paragraphs(path)) == ["We open the gate at seven, or so.", "No entry"]
    assert left_out_of(path) == [
        (Cause.COMMENTS, "check this"),
        (Cause.GRAPHICS, "m 0 0 l 9 9"),
        (Cause.COMMENTS, "Old line."),
    ]


@pytest.mark.parametrize(
    ("event", "cause"),
    [("0,0:00:08.00", "has 2 of its 10 fields"), ("0,0:00:08.00,x,A,,0,0,0,,Go.", "is no time")],
)
def test_a_faulty_event_is_refused_with_its_line(read, event, cause):
    with pytest.raises(InputError, match=f"line 16: .*{cause}"):
        read(f"{SUBSTATION}Dialogue: {event}\n")


def test_a_memory_has_no_sounds_or_speakers(case):
    done = case("documents/subtitles-sound-cues", "film.en.srt film.de.srt")
    assert [source for source, _ in done.units] == [
        "The garden opens at seven in the morning and closes at dusk.",
        "Dogs are welcome as long as they stay on a lead.",
        "Fires are not allowed between April and October.",
    ]


def test_cues_with_word_times_or_a_blank_first_line_give_pairs(case):
    done = case("documents/vtt-word-times", "en.vtt de.vtt --source-lang en --target-lang de")
    assert [source for source, _ in done.pairs] == [
        "Switch off the pump.",
        "Close both valves.",
        "Wait for ten minutes.",
        "Then remove the cover.",
    ]


def test_a_lone_carried_line_is_read_once_in_a_file_that_rolls():
    rolling = [[f"line {number}", f"line {number + 1}"] for number in range(20)]
    lone = [["a"], ["b"], ["c"], ["Okay."], ["Okay.", "Next."], ["d"], ["e"], ["f"]]
    cues = [Cue(start, start + 1, lines) for start, lines in enumerate(rolling + lone)]
    assert unrolled(cues)[-4].lines == ["Next."]
