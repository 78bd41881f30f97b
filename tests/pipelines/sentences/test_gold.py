"""Finding files of beads, and scoring them."""

import pytest

from alignlib.errors import InputError
from alignlib.pipelines.sentences.gold import evaluate_beads, holds_beads

BEADS = "[0]:[0]\n[1]:[1]\n"


def folder_of(path, *names):
    path.mkdir()
    for name in names:
        (path / name).write_text(BEADS)
    return path


def test_beads_are_told_from_word_links_by_the_first_line_with_text(tmp_path):
    (tmp_path / "beads").write_text(f"\n{BEADS}")
    (tmp_path / "links").write_text("0-0 1-1\n")
    names = "beads", "links", "missing", "."
    assert [holds_beads(tmp_path / name) for name in names] == [True, False, False, True]


def test_a_document_with_no_predicted_beads_is_missed_and_named(tmp_path, caplog):
    gold = folder_of(tmp_path / "gold", "a", "b")
    scores = evaluate_beads(gold, folder_of(tmp_path / "found", "a"))
    assert (scores.precision, scores.recall) == (1, 0.5)
    assert "no beads for 1 of the gold's documents, such as b" in caplog.text


@pytest.mark.parametrize(
    ("names", "cause"), [(("c", "d"), "no beads named as the gold's"), ((), "no file of beads")]
)
def test_predictions_for_none_of_the_gold_are_refused(tmp_path, names, cause):
    with pytest.raises(InputError, match=cause):
        evaluate_beads(
            folder_of(tmp_path / "gold", "a", "b"), folder_of(tmp_path / "found", *names)
        )


def test_a_missing_path_is_named(tmp_path):
    with pytest.raises(InputError, match="none: no such file"):
        evaluate_beads(folder_of(tmp_path / "gold", "a"), tmp_path / "none")
