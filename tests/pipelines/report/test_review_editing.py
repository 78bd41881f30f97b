"""Editing, cutting and moving on the review pages, and the history of those, in headless Chromium."""

import json
import random

import pytest

from benchmarks.common import write_lines
from tests.pipelines.report.test_review import download, press
from tests.support import rows_of, thorough, units_of

# No sentence ends in a stop, so nothing but the record of a join can tell where two of them meet.
PAIRS = [
    ("Safety notes", "Hinweise zur Sicherheit"),
    ("Close the valve 12, then wait", "Ventil 12 schliessen, dann warten"),
    ("Open the lid 345 slowly", "Deckel 345 langsam öffnen"),
    ("§", "§"),
    ("Clean the filter 67 with water", "Filter 67 mit Wasser reinigen"),
    ("Start the pump 89 again", "Pumpe 89 wieder starten"),
]
KEPT = [pair for pair in PAIRS if pair != ("§", "§")]
HOSTILE = "</textarea></seg><img src=x onerror=window.hacked=1> & ]]> 😀"


def joined(*pairs):
    return tuple(" ".join(texts) for texts in zip(*pairs, strict=True))


class Review:
    """A memory of one short document, with its page."""

    def __init__(self, cli, opened, folder):
        self.cli = cli
        self.opened = opened
        self.folder = folder
        self.run = folder / "run"
        for side, name in enumerate(("en", "de")):
            (folder / name).mkdir()
            write_lines(folder / name / "pump.txt", [pair[side] for pair in PAIRS])
        self.make(self.run)
        self.open()

    def make(self, run, *flags):
        inputs = self.folder / "en", self.folder / "de"
        settings = "--presplit", "--no-glossary", "--source-lang", "en", "--target-lang", "de"
        done = self.cli("memory", *inputs, *settings, "-o", run, *flags)
        assert done.status == 0, done.err
        assert "the run lacks" not in done.err

    def open(self):
        assert self.cli("review", self.run).status == 0
        self.page = self.opened(self.run, "review/page-1.html")

    def press(self, keys):
        press(self.page, keys)

    def edit(self, side, text):
        self.press("e")
        self.page.get_by_label(side, exact=True).fill(text)
        self.press("Enter")

    def file(self):
        return download(self.page, self.folder / "corrections.json")

    def said(self):
        return json.loads(self.file().read_text())

    def apply(self, forgets=False):
        """Give the page's file to the run, open its new page, and return the memory's units."""
        self.make(self.run, "--corrections", self.file())
        if forgets:
            self.page.evaluate("localStorage.clear()")
        self.open()
        return units_of(self.run / "memory.tmx")

    def shown(self):
        texts = self.page.locator(".row > div[dir]").all_text_contents()
        stripped = [text.strip() for text in texts]
        return list(zip(stripped[::2], stripped[1::2], strict=True))

    def message(self):
        return self.page.inner_text("#message")


@pytest.fixture
def review(cli, opened, tmp_path):
    return Review(cli, opened, tmp_path)


def texts_of(run):
    return [(row["source"], row["target"]) for row in rows_of(run)]


def test_an_edit_stays_text_reaches_the_memory_and_is_taken_back_in_a_later_round(review):
    review.edit("target", HOSTILE)
    edited = PAIRS[0][0], HOSTILE
    assert review.apply(forgets=True) == [edited, *KEPT[1:]]
    assert (review.shown()[0], review.page.evaluate("window.hacked")) == (edited, None)
    review.edit("source", "Notes")
    assert review.apply(forgets=True)[0] == ("Notes", HOSTILE)
    review.page.get_by_role("button", name="Take back the edit").click()
    assert review.apply() == KEPT


def test_typing_sets_off_no_key_and_only_escape_drops_it(review):
    review.press("e End Space r u j Escape")
    assert review.shown() == PAIRS
    review.press("e End Space r u j")
    review.page.locator(".row").last.click()
    review.press("e End !")
    review.page.reload()
    assert review.shown() == [
        (PAIRS[0][0], f"{PAIRS[0][1]} ruj"),
        *PAIRS[1:-1],
        (PAIRS[-1][0], f"{PAIRS[-1][1]}!"),
    ]


def test_a_cut_inside_a_sentence_awaits_its_verdict_and_reaches_the_memory(review):
    review.page.focus("#download")
    review.press("ArrowDown c Enter")
    assert review.shown()[2] == ("then wait", "dann warten")
    review.press("u c ArrowRight")
    review.page.locator(".word", has_text="warten").click()
    review.press("Enter")
    halves = [("Close the valve 12, then", "Ventil 12 schliessen, dann"), ("wait", "warten")]
    assert review.shown()[1:3] == halves
    assert review.said()["pairs"] == []
    review.press("a n")
    assert "not yet accepted" in review.page.inner_text(".current")
    review.press("r")
    assert review.apply() == [KEPT[0], halves[0], *KEPT[2:]]
    assert [row["source_sentences"] for row in rows_of(review.run)[:4]] == [[0], [1], [1], [2]]


def test_an_edited_sentence_is_cut_where_it_is_shown(review):
    review.press("ArrowDown")
    review.edit("target", "Schließen Sie Ventil 12, und warten Sie")
    review.apply(forgets=True)
    review.press("ArrowDown c Enter a ArrowDown a")
    halves = [("Close the valve 12,", "Schließen Sie Ventil 12,"), ("then wait", "und warten Sie")]
    assert review.apply(forgets=True)[1:3] == halves


@pytest.mark.parametrize(
    ("key", "upper", "lower"),
    [
        ("m", ("", PAIRS[0][1]), (joined(*PAIRS[:2])[0], PAIRS[1][1])),
        ("M", (PAIRS[0][0], ""), (PAIRS[1][0], joined(*PAIRS[:2])[1])),
        ("p", (joined(*PAIRS[:2])[0], PAIRS[0][1]), ("", PAIRS[1][1])),
        ("P", (PAIRS[0][0], joined(*PAIRS[:2])[1]), (PAIRS[1][0], "")),
    ],
)
def test_one_key_moves_a_sentence(review, key, upper, lower):
    review.press(key)
    review.apply()
    assert review.shown() == texts_of(review.run) == [upper, lower, *PAIRS[2:]]


def test_a_translation_typed_for_a_lone_sentence_makes_a_unit(review):
    review.press("M")
    review.apply()
    review.edit("target", "Sicherheit")
    review.press("a")
    assert review.apply()[0] == (PAIRS[0][0], "Sicherheit")


def test_text_without_spaces_is_cut_and_joined_without_gaining_any(review):
    review.press("ArrowDown")
    review.edit("target", "关闭阀门，然后等待。")
    review.press("c Enter")
    assert [target for _, target in review.shown()[1:3]] == ["关闭阀门，", "然后等待。"]
    review.press("j")
    assert review.apply()[1] == (PAIRS[1][0], "关闭阀门，然后等待。")


def test_a_pair_of_a_corpus_is_edited(cli, opened, corpus_file, tmp_path):
    run = tmp_path / "run"
    command = "memory", corpus_file, "--no-glossary", "-o", run
    assert cli(*command).status == cli("review", run).status == 0
    page = opened(run, "review/page-1.html")
    press(page, "e End Space z Enter")
    source, target = map(str.strip, page.locator(".current > div[dir]").all_text_contents())
    assert cli(*command, "--corrections", download(page, tmp_path / "c.json")).status == 0
    assert target.endswith(" z")
    assert (source, target) in units_of(run / "memory.tmx")


def test_a_split_is_not_accepted_and_is_no_surer_than_what_it_splits(review):
    confidence = min(row["confidence"] for row in rows_of(review.run)[:2])
    assert confidence < 0.9999
    review.press("j")
    review.apply()
    review.press("s")
    assert review.page.get_by_text("not yet accepted").count() == 2
    review.edit("target", "Sicherheit")
    assert [pair["source"] for pair in review.said()["pairs"]] == [joined(*PAIRS[:2])[0]]
    beads = review.said()["beads"][0]
    assert [bead["confidence"] for bead in beads] == [pytest.approx(confidence, abs=1e-4)] * 2
    review.apply(forgets=True)
    assert review.page.get_by_text("not yet accepted").count() == 2
    assert rows_of(review.run)[1]["confidence"] == pytest.approx(confidence, abs=1e-4)


def test_undo_and_redo_survive_a_reload_and_an_undone_cut_leaves_no_trace(review):
    review.press("j ArrowDown M")
    review.edit("source", "Open it")
    final = review.shown()
    review.page.reload()
    review.press("u u Control+z")
    assert (review.shown(), review.said()["beads"]) == (PAIRS, [])
    review.page.reload()
    review.press("U Control+y Control+Shift+Z")
    assert review.shown() == final
    review.press("u ArrowUp r")
    assert review.page.is_disabled("#redo")


def test_undo_names_its_step_which_may_be_another_pages(review):
    review.press("r")
    review.page.get_by_text("Index").click()
    review.page.wait_for_selector("#documents")
    review.page.click("#undo")
    assert review.message() == "Undone: a verdict at “Safety notes”"


def test_undoing_a_join_that_the_run_has_applied_reaches_the_run(review):
    review.press("j j")
    assert review.apply() == [joined(*PAIRS[:3]), *KEPT[3:]]
    review.press("u u")
    review.apply()
    assert texts_of(review.run) == PAIRS


def test_a_join_is_taken_back_in_a_later_round_in_another_browser(review):
    before = rows_of(review.run)
    review.press("j j")
    review.apply(forgets=True)
    review.page.get_by_role("button", name="Take back the join").click()
    assert review.apply(forgets=True) == KEPT
    for old, new in zip(before, rows_of(review.run), strict=True):
        assert new["target_sentences"] == old["target_sentences"]
        assert new["confidence"] == pytest.approx(old["confidence"], abs=1e-4)


def test_taking_back_a_join_keeps_the_edits_from_before_and_after_it(review):
    review.edit("source", "Safety rules")
    review.press("j")
    review.edit("target", "Hinweise zur Sicherheit Ventil 12 schließen, dann warten")
    review.apply(forgets=True)
    review.press("J")
    review.apply()
    assert texts_of(review.run)[:2] == [
        ("Safety rules", PAIRS[0][1]),
        (PAIRS[1][0], "Ventil 12 schließen, dann warten"),
    ]


def test_next_doubtful_passes_over_copies(review):
    assert "copy" in review.page.locator(".row").nth(3).inner_text()
    review.press("n")
    while not review.message():
        assert "§" not in review.page.inner_text(".current")
        review.press("a n")
    assert review.message() == "No doubtful row is left on this page."


def test_a_file_carries_cuts_and_edits_to_another_browser(review):
    review.press("j ArrowDown")
    review.edit("target", "Deckel auf")
    final = review.shown()
    file = review.file()
    review.page.evaluate("localStorage.clear()")
    review.page.reload()
    review.page.set_input_files("#load", file)
    review.page.wait_for_selector(".edited")
    assert review.shown() == final
    review.press("J u u")
    assert review.shown() == PAIRS


def test_a_damaged_file_is_named_and_none_of_it_is_loaded(review):
    review.press("r")
    file = review.folder / "damaged.json"
    file.write_text(json.dumps(review.said() | {"edits": [{"source": "a", "target": "b"}]}))
    review.press("u")
    review.page.set_input_files("#load", file)
    review.page.get_by_text('damaged.json is not loaded: entry 1 of "edits"').wait_for()
    assert review.page.get_by_text("rejected by you").count() == 0


def test_what_an_earlier_release_left_in_the_browser_is_kept(review):
    source, target = joined(*PAIRS[:2])
    bead = {"source": source, "target": target, "sentences": [2, 2]}
    stored = json.dumps({"version": 2, "pairs": [], "beads": [[bead]]})
    review.page.evaluate("(stored) => localStorage.setItem(STORE, stored)", stored)
    review.page.reload()
    assert review.shown()[0] == (source, target)
    assert review.said()["beads"] == [[bead]]


@pytest.mark.parametrize("seed", [0, *map(thorough, range(1, 8))])
def test_after_any_keys_the_run_and_a_fresh_one_have_the_rows_that_the_page_shows(review, seed):
    chance = random.Random(seed)
    moves = ["j", "J", "s", "S", "m", "M", "p", "P", "u", "u", "U", "E", "c Enter", "ArrowDown"]
    moves += ["ArrowDown", "ArrowUp", "c ArrowLeft Enter Escape"]
    moves += ["e End Space x . Enter", "e Shift+Tab Home y Space Enter"]
    for round_number in range(4):
        review.press(" ".join(f"{keys} Escape" for keys in chance.choices(moves, k=12)))
        shown = review.shown()
        review.apply(forgets=round_number == 1)
        assert texts_of(review.run) == review.shown() == shown
    fresh = review.folder / "fresh"
    review.make(fresh, "--corrections", review.run / "corrections-in-force.json")
    assert texts_of(fresh) == shown
