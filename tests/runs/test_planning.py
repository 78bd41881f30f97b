"""The plan that follows from given facts, the ledger that follows from it, and its words."""

import logging
from dataclasses import replace

import pytest

from alignlib.errors import InputError
from alignlib.runs.identity import Hint, Survey, Surveyed, match_contents
from alignlib.runs.ledger import Entry, Ledger, Skipped, State
from alignlib.runs.manifest import Manifest
from alignlib.runs.plan import Cause, Drop, Mode, ModelSource, Outcome, Request
from alignlib.runs.plan_text import announce, plan_lines, report_replaced, rows_by_name
from alignlib.runs.planning import Facts, make_plan
from alignlib.runs.sources import Sources
from alignlib.version import __version__
from tests.runs.ledgers import entry_of, found_at, job_of, overlap

A = found_at("/in/a", content="a", inodes="1")
B = found_at("/in/b", content="b")
C = found_at("/in/c", content="c")
EDITED_B = found_at("/in/b", content="edited")
EARLIER = Manifest(
    outputs=["links", "model"],
    languages=("en", "de"),
    settings={"tokenizing": {"tokenize": True}},
    counts={"rows": 20},
    ledger=Ledger({"a": entry_of(A), "b": entry_of(B, first_row=10)}, next_row=20),
    shard_starts=[0],
    learned_from=20,
    job=job_of(),
    versions={"alignlib": __version__},
)
NOT_RAW = replace(EARLIER, settings={"tokenizing": {"tokenize": False}})
FAILURE = Outcome(0, skipped=(Skipped("b", "unreadable", "b is damaged"),), has_failed=True)


def facts_of(*found, earlier=EARLIER, sources=None, **parts):
    """Give the facts for these inputs, and a job that differs from the earlier in these parts."""
    job = earlier.job | parts
    given = Sources(["/in"], [each.input for each in found], readers={}, **(sources or {}))
    known = match_contents(earlier.ledger, found)
    return Facts(Request(job, []), job, given, list(found), "/run", earlier, known)


def surveyed(facts, rows=10, shared=None, hint=None):
    """Add what was found of the last input: its rows, and what it shares with the entry `b`."""
    last = facts.found[-1].input
    survey = Survey({last: Surveyed(rows, {"b": shared} if shared else {})})
    return replace(facts, survey=survey, hints={last: {"b": hint} if hint else {}})


def plan_of(facts, mode=Mode.EXTEND):
    return make_plan(facts, mode, "run")


def refusal_of(facts, mode=Mode.EXTEND):
    with pytest.raises(InputError) as refusal:
        plan_of(facts, mode)
    return str(refusal.value)


def causes(plan):
    return {name: read.cause for name, read in plan.reads.items()}


def with_entry(name, earlier=EARLIER, **fields):
    entries = earlier.ledger.entries
    changed = entries | {name: replace(entries[name], **fields)}
    return replace(earlier, ledger=replace(earlier.ledger, entries=changed))


def lines_of(plan, outputs=("links",)):
    return [" ".join(line.split()) for line in plan_lines(plan, list(outputs))]


EDIT = surveyed(facts_of(A, EDITED_B), 7, overlap(0.5), Hint.PATH)
GROWTH = surveyed(facts_of(A, EDITED_B), 12, overlap(1, has_all=True), Hint.PATH)


def test_a_file_that_is_gone_is_no_news():
    plan = plan_of(facts_of(A, input="other"))
    assert plan.is_idle
    assert [entry.state for entry in plan.ledger.entries.values()] == [State.UNCHANGED, State.GONE]


@pytest.mark.parametrize(
    "facts",
    [
        facts_of(A, B, filters={"min_score": 0.5}),
        facts_of(A, earlier=with_entry("b", state=State.FAILED)),
        facts_of(A, sources={"displaced": ["b"]}),
        replace(facts_of(A, B), lacks_model=True),
        replace(facts_of(A, B), lacks_outputs=True),
        facts_of(A, found_at("/in/renamed", content="b"), sources={"unpaired": []}),
        facts_of(A, B, sources={"unpaired": ["c"], "unused": [C.input]}),
    ],
)
def test_there_can_be_news_though_no_input_is_read(facts):
    plan = plan_of(facts)
    assert (plan.is_idle, plan.reads) == (False, {})


def test_a_new_name_is_news_only_for_documents():
    assert plan_of(facts_of(A, found_at("/in/renamed", content="b"))).is_idle
    assert plan_of(facts_of(A, found_at("/moved/b", content="b"), sources={"unpaired": []})).is_idle


@pytest.mark.parametrize(("rows", "model"), [(20, ModelSource.STORED), (21, ModelSource.TRAINED)])
def test_a_run_learns_again_once_it_has_more_than_doubled(rows, model):
    plan = plan_of(surveyed(facts_of(A, B, C), rows))
    assert plan.model == model
    assert plan.aligns_stored_rows == (not plan.keeps_verdicts) == (rows == 21)


def test_a_run_that_has_lost_the_rows_of_its_gold_does_not_learn_again_for_growing():
    with_gold = replace(EARLIER, job=job_of(gold="links"))
    assert plan_of(surveyed(facts_of(A, B, C, earlier=with_gold), 99)).learns_anew
    without_first_rows = with_entry("a", with_gold, first_row=1, rows=9)
    assert not plan_of(surveyed(facts_of(A, B, C, earlier=without_first_rows), 99)).learns_anew


def test_a_given_model_is_not_outgrown_but_aligns_all_rows_when_it_or_its_flags_change():
    given = replace(EARLIER, job=job_of(model="first"))
    assert plan_of(surveyed(facts_of(A, B, C, earlier=given), 99)).model == ModelSource.STORED
    swapped = plan_of(facts_of(A, B, earlier=given, model="second"))
    assert (swapped.model, swapped.reason) == (ModelSource.GIVEN, "--model changed")
    decoded = plan_of(facts_of(A, B, earlier=given, settings={"threshold": 0.5}))
    assert (decoded.model, decoded.reason) == (ModelSource.GIVEN, "--threshold changed")
    dropped = plan_of(facts_of(A, B, earlier=given, model=None, settings={"iterations": 2}))
    assert dropped.model == ModelSource.TRAINED


@pytest.mark.parametrize(
    ("parts", "is_split"),
    [({}, True), ({"gold": "links"}, False), ({"settings": {"tokenize": False}}, False)],
)
def test_raw_text_makes_a_tokenised_run_split_all_rows_unless_it_is_held_to_its_tokens(
    parts, is_split
):
    plan = plan_of(facts_of(A, B, C, earlier=replace(NOT_RAW, job=job_of(**parts))))
    assert plan.is_raw == plan.learns_anew == is_split


@pytest.mark.parametrize(("found", "is_raw"), [([A, B], False), ([A], True)])
def test_retraining_goes_on_splitting_words_for_the_sake_of_archived_rows(found, is_raw):
    assert plan_of(facts_of(*found, sources={"is_raw": False}), Mode.RETRAIN).is_raw is is_raw


@pytest.mark.parametrize(
    "facts",
    [
        facts_of(A, B, C, filters={"min_score": 0.5}),
        facts_of(A, B, C, corrections="new"),
        facts_of(A, B, C, earlier=replace(EARLIER, version=2)),
        facts_of(A, B, C, earlier=replace(EARLIER, versions={"alignlib": "0.0"})),
    ],
)
def test_verdicts_are_made_again_if_they_could_come_out_otherwise(facts):
    plan = plan_of(facts)
    assert (plan.keeps_verdicts, plan.aligns_stored_rows) == (False, False)


def test_a_request_may_fold_or_have_all_rows_aligned_by_the_stored_model():
    facts = facts_of(A, B, C)
    assert plan_of(replace(facts, request=Request({}, [], folds=True))).model == ModelSource.FOLDED
    plan = plan_of(replace(facts, request=Request({}, [], withdraws_links=True)))
    assert (plan.model, plan.aligns_stored_rows) == (ModelSource.STORED, True)


def test_new_flags_for_reading_start_afresh_unless_rows_are_archived():
    afresh = plan_of(facts_of(A, B, settings={"encoding": "latin-1"}))
    assert causes(afresh) == {"a": Cause.SETTINGS, "b": Cause.SETTINGS}
    assert (afresh.keeps_rows, afresh.needs_every_read) == (False, True)
    archived = plan_of(facts_of(A, settings={"encoding": "latin-1"}))
    assert (archived.keeps_rows, archived.reason) == (True, "--encoding changed")
    assert "new --header, as their files are gone: b" in refusal_of(
        facts_of(A, settings={"header": True})
    )


def test_a_file_that_comes_back_is_read_again_if_it_missed_new_flags():
    plan = plan_of(facts_of(A, B, earlier=with_entry("b", reading="older")))
    assert causes(plan) == {"b": Cause.SETTINGS}


def test_only_retraining_without_gold_aligns_documents_again():
    facts = facts_of(A, sources={"are_documents": True})
    assert causes(plan_of(facts, Mode.RETRAIN)) == {"a": Cause.REALIGNED}
    assert causes(plan_of(facts)) == {}
    assert causes(plan_of(replace(facts, job=job_of(gold="links")), Mode.RETRAIN)) == {}


@pytest.mark.parametrize(
    ("facts", "advice"),
    [
        (
            facts_of(A, B, C, input="other"),
            "input; give --overwrite to replace it, give --incremental to keep its rows, or use another -o",
        ),
        (
            facts_of(A, settings={"iterations": 2}),
            "settings; give --retrain to keep its rows, or use another -o "
            "(--overwrite would drop the rows of b (10 rows))",
        ),
        (
            facts_of(A, settings={"header": True}),
            "settings; use another -o (--overwrite would drop the rows of b (10 rows))",
        ),
        (
            facts_of(A, B, settings={"limit": 5}),
            "settings; give --overwrite to replace it, give --retrain to keep its rows, or use another -o",
        ),
        (
            facts_of(A, earlier=replace(EARLIER, job=job_of("lexicon")), corrections="new"),
            "corrections; give --overwrite to replace it, or use another -o",
        ),
    ],
)
def test_a_refusal_advises_only_flags_that_work_and_lose_no_row(facts, advice):
    assert refusal_of(facts, Mode.REPEAT) == f"run holds a run with different {advice}"


def test_a_run_that_lists_no_files_grows_only_from_the_same_input():
    unlisted = replace(EARLIER, ledger=Ledger())
    assert plan_of(facts_of(A, earlier=unlisted)).is_idle
    assert not plan_of(facts_of(A, earlier=unlisted), Mode.RETRAIN).keeps_rows
    assert "does not list its files" in refusal_of(facts_of(A, earlier=unlisted, input="other"))


def test_overwriting_names_the_missed_entries_of_a_run_that_holds_rows():
    assert plan_of(facts_of(A, input="other"), Mode.OVERWRITE).dropped == {"b": Drop.OVERWRITTEN}
    model_only = facts_of(A, earlier=replace(EARLIER, outputs=["model"]), input="other")
    assert plan_of(model_only, Mode.OVERWRITE).dropped == {}
    prepared = facts_of(A, sources={"holds": [B.digest]}, input="other")
    assert plan_of(prepared, Mode.OVERWRITE).dropped == {}


def test_retraining_puts_an_archived_input_where_its_path_would_stand():
    assert plan_of(facts_of(A, C), Mode.RETRAIN).order == ["a", "b", "c"]
    assert plan_of(facts_of(B, C), Mode.RETRAIN).order == ["a", "b", "c"]


@pytest.mark.parametrize(("path", "name"), [("/other/b", "alias"), ("/in/b", "b-2")])
def test_a_name_that_is_taken_gives_way_to_an_alias_or_at_the_same_path_to_a_number(path, name):
    assert list(plan_of(facts_of(A, found_at(path, aliases=("alias",)))).reads) == [name]


def test_rows_that_are_read_get_numbers_that_were_never_used():
    facts = surveyed(facts_of(B, C, found_at("/in/a", content="edited")), 3)
    edited = facts.found[-1].input
    plan = plan_of(replace(facts, hints={edited: {"a": Hint.PATH}}))
    ledger = plan.ledger_after({"c": Outcome(4), "a": Outcome(3)})
    assert [(name, entry.span, entry.state) for name, entry in ledger.entries.items()] == [
        ("a", (24, 27), State.CHANGED),
        ("b", (10, 20), State.UNCHANGED),
        ("c", (20, 24), State.NEW),
    ]
    assert (ledger.next_row, ledger.dropped_since(EARLIER.ledger)) == (27, [(0, 10)])


def test_an_edit_that_cannot_be_read_leaves_the_stored_rows_and_their_inodes():
    earlier = with_entry("b", place=B.place._replace(inodes="7"))
    entry = plan_of(replace(EDIT, earlier=earlier)).ledger_after({"b": FAILURE}).entries["b"]
    assert (entry.span, entry.state, entry.digest) == ((10, 20), State.FAILED, B.digest)
    assert (entry.place, entry.skipped) == (EDITED_B.place._replace(inodes="7"), FAILURE.skipped)


def test_a_new_file_that_cannot_be_read_has_an_entry_with_no_rows():
    entry = plan_of(facts_of(A, B, C)).ledger_after({"c": FAILURE}).entries["c"]
    assert (entry.span, entry.state, entry.digest) == ((20, 20), State.FAILED, None)


def test_new_flags_for_reading_must_read_every_stored_file_but_no_new_one():
    plan = plan_of(facts_of(A, B, C, settings={"header": True}))
    assert plan.ledger_after({"a": Outcome(1), "b": Outcome(1), "c": FAILURE}).next_row == 2
    with pytest.raises(
        InputError, match="b is damaged; so its 10 stored rows cannot be read again"
    ):
        plan.ledger_after({"a": Outcome(1), "b": FAILURE, "c": Outcome(1)})


def test_a_long_list_of_entries_counts_the_rest():
    entries = {"a": Entry(rows=1), "b": Entry(rows=1000)}
    assert rows_by_name(entries) == "a (1 row), b (1,000 rows)"
    assert rows_by_name(entries, most=1) == "a (1 row) and 1 more"


def test_a_dry_run_has_a_line_for_each_piece_of_news_and_each_stage():
    assert lines_of(plan_of(EDIT), ["links", "verdicts"]) == [
        "changed /in/b: about 7 rows; replaces b (10 rows)",
        "unchanged 1 input with 10 rows",
        "model keeping the stored model",
        "filters judging the new rows",
        "outputs links, verdicts",
    ]


def test_a_dry_run_tells_files_that_have_moved_gone_or_been_archived():
    assert lines_of(plan_of(facts_of(found_at("/out/a", content="a")))) == [
        "moved a to /out/a: keeps its 10 rows",
        "gone b: keeps its 10 rows",
        "results nothing is new, so they stay as they are",
    ]
    archived = plan_of(facts_of(A, earlier=with_entry("b", state=State.GONE)))
    assert lines_of(archived)[1] == "archived 1 input with 10 rows"


def test_a_dry_run_tells_of_a_first_training_and_of_merging():
    first = plan_of(replace(facts_of(A), earlier=None))
    assert lines_of(first) == ["new /in/a", "model training on all rows", "outputs links"]
    again = plan_of(facts_of(A, B, earlier=replace(EARLIER, shard_starts=[0, 5, 10])), Mode.RETRAIN)
    assert lines_of(again)[1:3] == ["model retraining on all rows", "shards merging 3 into 1"]


@pytest.mark.parametrize(
    ("facts", "warning"),
    [
        (surveyed(facts_of(A, C), 5, overlap(0.5)), "/in/c is taken for another input"),
        (surveyed(facts_of(A, EDITED_B), 5, overlap(), Hint.PATH), "/in/b is taken for another"),
        (replace(facts_of(A, C), survey=Survey(scattered=["b"])), "stored rows stay too: b"),
        (
            replace(facts_of(A, C), survey=Survey(split=["b"])),
            "between them, so their stored rows go: b",
        ),
        (facts_of(A, sources={"displaced": ["b"]}), "now pair with others"),
        (replace(facts_of(A, B), lacks_model=True), "because the stored model is gone"),
    ],
)
def test_what_the_user_may_not_expect_is_announced_once(caplog, facts, warning):
    announce(plan_of(facts))
    (message,) = caplog.messages
    assert warning in message


def test_a_slight_likeness_to_an_archived_file_is_not_announced(caplog):
    announce(plan_of(surveyed(facts_of(A, C), 5, overlap(0.4))))
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("facts", "rows", "level", "words"),
    [
        (EDIT, 0, logging.WARNING, "now has no text"),
        (EDIT, 12, logging.WARNING, "has changed, and its 12 rows replace those of b (10 rows)"),
        (GROWTH, 10, logging.INFO, "has all the text of b"),
        (GROWTH, 9, logging.WARNING, "has all the text of b"),
    ],
)
def test_replacing_rows_is_a_warning_unless_a_file_has_only_grown(
    caplog, facts, rows, level, words
):
    caplog.set_level(logging.INFO, "alignlib")
    report_replaced(plan_of(facts), {"b": Outcome(rows)})
    (record,) = caplog.records
    assert record.levelno == level
    assert words in record.message


def test_only_overwriting_drops_the_rows_of_an_unreadable_file(caplog):
    report_replaced(plan_of(EDIT), {"b": FAILURE})
    assert caplog.messages == []
    report_replaced(plan_of(facts_of(B), Mode.OVERWRITE), {"b": FAILURE})
    assert caplog.messages[0].endswith("that it cannot read again: b (10 rows)")


def test_a_limit_cannot_be_applied_to_archived_rows():
    limited = replace(EARLIER, job=job_of(settings={"limit": 5}))
    assert "--limit, as their files are gone" in refusal_of(
        facts_of(A, earlier=limited), Mode.RETRAIN
    )
