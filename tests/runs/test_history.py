"""What an earlier run knows of today's files and flags, without opening those files."""

from dataclasses import replace
from pathlib import Path

import pytest

from alignlib.errors import InputError
from alignlib.formats.pairs.detect import PARALLEL
from alignlib.formats.pairs.parts import NO_PAIRS
from alignlib.runs.changes import Changes, differing_parts, reading_settings
from alignlib.runs.finished import FinishedRun
from alignlib.runs.history import History
from alignlib.runs.ledger import Ledger, State
from alignlib.runs.manifest import Manifest
from tests.runs.ledgers import entry_of, found_at, job_of


def history_of(*entries, unused=None, tokenize=True, **todays_settings):
    ledger = Ledger(
        {str(number): entry for number, entry in enumerate(entries)}, unused=unused or {}
    )
    settings = {"tokenizing": {"tokenize": tokenize}}
    earlier = Manifest([], ("en", "de"), settings, {}, ledger, job=job_of(), corpus=["/named"])
    return History(FinishedRun(Path("/run"), earlier), job_of(settings=todays_settings))


EN_DE = entry_of(found_at("/in/en/a.txt", "/in/de/a.txt"))
DE_EN = entry_of(found_at("/in/de/b.txt", "/in/en/b.txt"))
TABLE = found_at("/in/a.tsv")


def refuses(history, source, target):
    try:
        history.require_same_order(Path(source), Path(target))
    except InputError as error:
        return str(error).startswith(f"{source} is on the other side")
    return False


@pytest.mark.parametrize(
    ("source", "target", "is_refused"),
    [
        ("/in/de", "/in/en", True),
        ("/in/de/a.txt", "/in/en/a.txt", True),
        ("/in/en", "/in/de", False),
        ("/in/de", "/in/fr", False),
        ("/in/fr", "/in/en", False),
        ("/in/d", "/in/e", False),
        ("/in", "/in", False),
        ("/in", "/in/en", True),
        ("/in/de", "/in", True),
    ],
)
def test_the_two_sides_may_not_change_places(source, target, is_refused):
    assert refuses(history_of(entry_of(TABLE), EN_DE), source, target) == is_refused


def test_one_crossed_pair_is_enough_unless_another_is_in_todays_order():
    elsewhere = entry_of(found_at("/old/en.txt", "/old/de.txt"))
    assert refuses(history_of(elsewhere, EN_DE), "/in/de", "/in/en")
    assert not refuses(history_of(EN_DE, DE_EN), "/in/de", "/in/en")


@pytest.mark.parametrize("flag", ["source_lang", "target_lang"])
def test_a_new_flag_for_either_language_frees_the_order_and_the_languages(flag):
    history = history_of(EN_DE, **{flag: "fr"})
    assert not refuses(history, "/in/de", "/in/en")
    assert history.languages == (None, None)
    assert history_of(EN_DE, encoding="latin-1").languages == ("en", "de")


@pytest.mark.parametrize(("root", "may"), [("/named", True), ("/in/de", True), ("/in/fr", False)])
def test_a_folder_may_be_empty_if_it_was_named_or_had_input(root, may):
    assert history_of(EN_DE).may_be_empty(Path(root)) is may


def test_a_file_stays_unused_while_it_and_the_flags_for_reading_are_the_same():
    unused = {"/in/a.tsv": TABLE.input.stamp}
    assert history_of(unused=unused, threshold=0.5).format_of(TABLE.input) == NO_PAIRS
    assert not history_of(unused=unused, header=True).is_unused(TABLE.input)
    assert not history_of(unused=unused).is_unused(replace(TABLE.input, stamp="later"))
    assert not history_of().is_unused(replace(TABLE.input, stamp=None))


def test_a_format_is_remembered_by_a_files_name_and_stamp():
    entry = entry_of(TABLE, format="csv")
    assert history_of(entry).format_of(found_at("/moved/a.tsv").input) == "csv"
    assert history_of(entry).format_of(found_at("/in/b.tsv").input) is None
    assert history_of(entry).format_of(found_at("/in/a.tsv", content="other").input) is None
    assert history_of(entry, header=True).format_of(TABLE.input) is None


def test_a_format_that_was_not_recorded_is_guessed_only_for_files_in_their_place():
    entry = entry_of(TABLE)
    assert history_of(entry).format_of(TABLE.input) == "tsv"
    assert history_of(entry, tokenize=False).format_of(TABLE.input) == "text"
    assert history_of(entry).format_of(found_at("/moved/a.tsv").input) is None
    assert history_of(EN_DE).format_of(found_at(*EN_DE.paths).input) == PARALLEL


def test_an_empty_file_has_a_format_only_where_the_last_run_found_an_input():
    emptied = found_at("/in/a.tsv", size=0).input
    assert history_of(entry_of(TABLE)).format_if_emptied(emptied) == "tsv"
    assert history_of(entry_of(TABLE)).format_if_emptied(TABLE.input) is None
    assert history_of(entry_of(TABLE, state=State.GONE)).format_if_emptied(emptied) is None


def changes_to(**parts):
    earlier = Manifest([], ("en", None), {}, {}, job=job_of())
    return Changes.between(earlier, job_of(**parts))


def test_changed_flags_are_sorted_by_what_they_touch():
    settings = {"encoding": "latin-1", "source_column": "2", "iterations": 3}
    changes = changes_to(settings=settings, filters={"min_score": 0.5, "split_mb": 1}, gold="new")
    assert changes == Changes(
        parts=["settings", "gold", "filters"],
        reading=["encoding", "source_column"],
        unfit=["source_column"],
        learning=["iterations", "gold"],
        filters=["min_score"],
    )


@pytest.mark.parametrize(
    ("settings", "unfit"),
    [
        ({"source_lang": "en"}, []),
        ({"source_lang": "fr"}, ["source_lang"]),
        ({"target_lang": "fr"}, []),
    ],
)
def test_a_new_language_fits_unless_the_stored_rows_state_another(settings, unfit):
    assert changes_to(settings=settings).unfit == unfit


def test_the_settings_for_documents_count_as_reading():
    job = job_of(settings={"method": "hmm"}, sentences={"method": "length", "presplit": None})
    assert reading_settings(job) == {"documents": True, "sentence_method": "length"}


def test_a_stream_differs_even_from_a_stream():
    assert differing_parts(job_of(input=None), job_of(input=None)) == ["input"]
    assert differing_parts(job_of(), job_of(input=None)) == ["input"]
    assert differing_parts(job_of(), job_of()) == []
