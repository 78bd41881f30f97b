"""The times of subtitles as evidence. All of them are made up."""

from dataclasses import replace

import numpy as np
import pytest

from alignlib.beads import Beads
from alignlib.sentences.clocks import on_target_clock
from alignlib.sentences.relatedness import times_show_translation
from alignlib.sentences.times import TimeEvidence
from benchmarks.subtitles import Line, srt_of
from tests.sentences.support import text_of
from tests.support import rows_of

COUNT = 200
EACH = np.arange(COUNT)
ONE_TO_ONE = Beads(np.column_stack([EACH, EACH]), np.ones((COUNT, 2), np.int64), np.ones(COUNT))


def random_times(seed):
    """Give each sentence a start and an end, with pauses between them."""
    return np.random.default_rng(seed).uniform(0.3, 4, 2 * COUNT).cumsum().reshape(-1, 2)


def jittered(times):
    return times + np.random.default_rng(9).normal(0, 0.1, times.shape)


SOURCE = random_times(0)
DRIFTED = SOURCE * 25 / 23.976 + 40
EVEN = np.column_stack([3.0 * EACH, 3.0 * EACH + 2])


def test_offset_and_drift_are_fitted_though_some_matches_are_wrong():
    starts = jittered(DRIFTED)[:, 0]
    starts[5::10] += 6
    assert on_target_clock(SOURCE, EACH, starts) == pytest.approx(DRIFTED, abs=0.3)


@pytest.mark.parametrize("moved", [slice(100, None), slice(100, 107)])
def test_times_at_a_jump_are_right_or_unknown(moved):
    target = DRIFTED.copy()
    target[moved] += 30
    converted = on_target_clock(SOURCE, EACH, jittered(target)[:, 0])
    is_known = ~np.isnan(converted)
    assert is_known.mean() > 0.9
    assert converted[is_known] == pytest.approx(target[is_known], abs=0.3)


@pytest.mark.parametrize(
    "other", [random_times(1), EVEN, np.zeros((COUNT, 2)), np.full((COUNT, 2), np.nan)]
)
def test_unrelated_or_absent_times_are_not_used(other):
    assert TimeEvidence.fitted(SOURCE, other, ONE_TO_ONE) is None
    assert TimeEvidence.fitted(other, SOURCE, ONE_TO_ONE) is None


@pytest.mark.parametrize(
    ("source", "target", "is_shown"),
    [
        (SOURCE, jittered(DRIFTED), True),
        (SOURCE, random_times(1), False),
        (EVEN, EVEN, False),
        (SOURCE, SOURCE * np.nan, False),
    ],
)
def test_only_uneven_times_that_agree_show_a_translation(source, target, is_shown):
    text = text_of(["Yes."] * COUNT)
    texts = (replace(text, times=times) for times in (source, target))
    assert times_show_translation(ONE_TO_ONE, *texts) is is_shown


def test_times_tell_which_of_two_like_lines_has_no_translation(cli, tmp_path):
    """In each scene two lines fit the one German line, and the first or the second is its source."""
    source, target, expected = [], [], []
    for scene in range(20):
        for text, translation in (
            (f"Take valve {scene}.", f"Nimm Ventil {scene}."),
            (f"It weighs {100 + scene} kg.", f"Es wiegt {100 + scene} kg."),
            ("Yes.", "Ja." if scene % 2 else None),
            ("Yes.", None if scene % 2 else "Ja."),
        ):
            number = len(source)
            source.append(Line(*SOURCE[number], text))
            if translation:
                target.append(Line(*jittered(DRIFTED)[number], translation))
                expected.append([number])
    files = tmp_path / "film.en.srt", tmp_path / "film.de.srt"
    for file, lines in zip(files, (source, target), strict=True):
        file.write_text(srt_of(lines))
    assert cli("sentences", *files, "--workers", 1, "-o", tmp_path / "run").status == 0
    assert [row["source_sentences"] for row in rows_of(tmp_path / "run", "pairs")] == expected
