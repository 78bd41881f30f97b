"""Which input takes which entry's place, from hints and overlaps that are given."""

from dataclasses import replace

import pytest

from alignlib.runs.identity import Hint, Surveyed, find_hints, find_successors, match_contents
from alignlib.runs.ledger import Ledger, State
from tests.runs.ledgers import entry_of, found_at, overlap

OLD = found_at("/in/jan/a.tsv", inodes="1")


def test_of_two_copies_the_one_in_the_entrys_place_is_the_entry():
    copy = found_at("/in/copy.tsv")
    ledger = Ledger({"a": entry_of(OLD)})
    assert match_contents(ledger, [copy, OLD]) == {OLD.input: "a"}
    assert match_contents(ledger, [copy]) == {copy.input: "a"}


def test_a_file_that_has_moved_is_a_present_entry_rather_than_an_archived_twin():
    moved = found_at("/moved/a.tsv")
    ledger = Ledger({"archived": entry_of(OLD, state=State.GONE), "present": entry_of(OLD)})
    assert match_contents(ledger, [moved]) == {moved.input: "present"}


def test_an_entry_with_no_rows_is_known_only_in_its_place():
    ledger = Ledger({"a": entry_of(OLD, rows=0)})
    assert match_contents(ledger, [OLD]) == {OLD.input: "a"}
    assert match_contents(ledger, [found_at("/in/b.tsv")]) == {}


@pytest.mark.parametrize(
    ("path", "inodes", "fields", "home", "hint"),
    [
        ("/in/jan/a.tsv", "1", {}, "/run", Hint.PATH),
        ("/in/renamed.tsv", "1", {}, "/run", Hint.MOVED),
        ("/other/a.tsv", "2", {}, "/run", Hint.NAME),
        ("/in/jan/b.tsv", "2", {}, "/run", None),
        ("/copy/in/jan/a.tsv", "2", {}, "/copy/run", Hint.MOVED),
        ("/in/jan/a.tsv", "2", {"state": State.GONE}, "/run", None),
        ("/in/jan/a.tsv", "1", {"state": State.GONE}, "/run", Hint.MOVED),
        ("/in/jan/a.tsv", "1", {"rows": 0}, "/run", None),
        ("/other/a.tsv", "2", {"place": None}, "/run", Hint.MOVED),
    ],
)
def test_other_content_is_hinted_at_by_its_path_its_inode_or_its_name(
    path, inodes, fields, home, hint
):
    ledger = Ledger({"a.tsv": entry_of(OLD, **fields)}, home="/run")
    edited = found_at(path, content="edited", inodes=inodes)
    assert find_hints(ledger, [edited], {}, home)[edited.input].get("a.tsv") == hint


def test_an_edited_file_is_taken_to_have_moved_as_its_nearest_neighbour_has():
    before = found_at("/in/far.tsv", content="far"), found_at("/in/jan/near.tsv", content="near")
    ledger = Ledger({"a": entry_of(OLD), "far": entry_of(before[0]), "near": entry_of(before[1])})
    with_near = found_at("/done/a.tsv", content="edited")
    with_far = found_at("/out/jan/a.tsv", content="other")
    moved = found_at("/out/far.tsv", content="far"), found_at("/done/near.tsv", content="near")
    today = [*moved, with_near, with_far]
    hints = find_hints(ledger, today, match_contents(ledger, today), "/run")
    assert hints == {with_near.input: {"a": Hint.MOVED}, with_far.input: {"a": Hint.NAME}}


NEW = found_at("/in/jan/a.tsv", content="edited", inodes="2")
ENTRY = entry_of(OLD)


def succeeds(hint, shared, candidate=NEW, entry=ENTRY, reads_other_text=False):
    hints = {candidate.input: {"a": hint} if hint else {}}
    surveyed = {candidate.input: Surveyed(overlaps={"a": shared} if shared else {})}
    successors = find_successors(
        Ledger({"a": entry}), [candidate], hints, surveyed, reads_other_text
    )
    return successors == {"a": candidate.input}


@pytest.mark.parametrize(
    ("hint", "shared", "is_successor"),
    [
        (Hint.PATH, None, True),
        (Hint.MOVED, None, False),
        (Hint.PATH, overlap(of_old=1 / 3), True),
        (Hint.PATH, overlap(of_new=0.9), True),
        (Hint.PATH, overlap(0.33, 0.89), False),
        (Hint.MOVED, overlap(of_old=1 / 3), True),
        (Hint.MOVED, overlap(0.33, 0.89), False),
        (Hint.SIDE, overlap(of_old=0.67), True),
        (Hint.SIDE, overlap(of_new=0.96), True),
        (Hint.SIDE, overlap(0.66, 0.94), False),
        (Hint.NAME, overlap(of_old=0.9), True),
        (Hint.NAME, overlap(0.89, 1), False),
        (None, overlap(0.99, 1), False),
    ],
)
def test_the_weaker_the_hint_the_more_text_an_edit_must_share(hint, shared, is_successor):
    assert succeeds(hint, shared) == is_successor


def test_having_all_of_under_five_rows_needs_a_hint_or_the_same_start():
    everything = overlap(1, 0.1, has_all=True)
    small = entry_of(OLD, rows=4)
    assert succeeds(None, everything, entry=entry_of(OLD, rows=5))
    assert not succeeds(None, everything, entry=small)
    assert succeeds(Hint.NAME, everything, entry=small)
    assert succeeds(None, everything._replace(starts_alike=True), entry=small)


def test_one_side_is_enough_only_if_new_settings_read_other_text():
    one_side = overlap(0.5, 0.5, has_a_side=True)
    assert succeeds(None, one_side, reads_other_text=True)
    assert not succeeds(None, one_side)
    assert not succeeds(None, overlap(0.5, 0.5), reads_other_text=True)


@pytest.mark.parametrize(("name", "is_successor"), [("jan/a.tsv", True), ("mar/a.tsv", False)])
def test_a_namesake_in_a_sister_folder_is_another_input(name, is_successor):
    namesake = found_at(f"/inbox/{name}", name=name, content="edited")
    assert succeeds(Hint.NAME, overlap(0.95), namesake) == is_successor


def test_a_file_that_is_written_over_need_share_no_text():
    assert succeeds(Hint.PATH, overlap(), NEW._replace(inodes="1"))
    without_inodes = entry_of(OLD._replace(inodes=None))
    emptied = NEW._replace(input=replace(NEW.input, size=0))
    assert succeeds(Hint.PATH, overlap(), emptied, without_inodes)
    assert not succeeds(Hint.PATH, overlap(), NEW._replace(inodes=None), without_inodes)
    assert not succeeds(Hint.PATH, overlap(), emptied)


@pytest.mark.parametrize(
    ("of_moved", "winner"),
    [(overlap(0.5), "a.tsv"), (overlap(0.6), "b.tsv"), (overlap(0.5, has_all=True), "b.tsv")],
)
def test_the_input_with_more_of_the_text_wins_and_else_the_one_at_the_path(of_moved, winner):
    moved = found_at("/in/b.tsv", content="other")
    hints = {NEW.input: {"a": Hint.PATH}, moved.input: {"a": Hint.MOVED}}
    surveyed = {
        NEW.input: Surveyed(overlaps={"a": overlap(0.5)}),
        moved.input: Surveyed(overlaps={"a": of_moved}),
    }
    successors = find_successors(Ledger({"a": ENTRY}), [NEW, moved], hints, surveyed, False)
    assert successors["a"].name == winner


def test_an_overlap_is_large_from_half_of_the_old_text_or_nine_tenths_of_the_new():
    overlaps = overlap(0.5), overlap(0, 0.9), overlap(0.49, 0.89)
    assert [shared.is_large for shared in overlaps] == [True, True, False]
