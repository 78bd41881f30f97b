"""How a review's rows are cut into pages, and how those lead to each other."""

import json
from dataclasses import replace

import pytest

from alignlib.formats.files import write_json
from alignlib.formats.stored.corrections import Corrections
from alignlib.pipelines.review import pages as review_pages
from alignlib.pipelines.review.job import write_review
from alignlib.pipelines.review.pages import IndexLine, Pages, RowCounts
from alignlib.pipelines.review.shown import RowView
from tests.pipelines.handmade import finished_run, result_row, results

PAIR = {"source": "a", "target": "x", "score": 0.9}
INDEX = {"Index": "index.html"}


@pytest.fixture
def values_in(monkeypatch, tmp_path):
    """Pages are written as the JSON of their values, which this reads back."""
    monkeypatch.setattr(review_pages, "render_page", lambda _, **values: json.dumps(values))
    return lambda name: json.loads((tmp_path / name).read_text())


def pages_in(folder):
    return Pages(folder, "key", RowView((None, None), False, "status", Corrections()))


def test_an_index_line_counts_the_doubtful_rows_among_the_kept():
    doubtful = [PAIR | {"score": 0.1}] * 2
    unaligned = [PAIR | {"target": ""}] * 4
    rejected = [PAIR | {"status": "too_long"}] * 5
    line = pages_in(None).write("guide", [PAIR, *doubtful, *unaligned, *rejected])
    assert line == IndexLine("guide", "page-1.html", RowCounts(12, 3, 2, 4, 5))


@pytest.mark.parametrize(("rows", "count"), [(0, 1), (300, 1), (301, 2)])
def test_a_page_holds_300_rows(rows, count):
    pages = pages_in(None)
    pages.write("guide", [PAIR] * rows)
    assert len(pages.written) == count


def test_long_rows_fill_a_page_sooner(values_in, tmp_path, monkeypatch):
    monkeypatch.setattr(review_pages, "_PAGE_BYTES", 3000)
    pages = pages_in(tmp_path)
    pages.write("guide", [PAIR | {"source": "a" * 1000}] * 5)  # its parts repeat the text
    assert [len(values_in(name)["rows"]) for name in pages.written] == [2, 2, 1]


def test_pages_lead_only_to_those_of_the_same_document(values_in, tmp_path, monkeypatch):
    monkeypatch.setattr(review_pages, "PAGE_ROWS", 1)
    pages = pages_in(tmp_path)
    pages.write("short", [PAIR])
    assert pages.write("long", [PAIR] * 3).first_page == "page-2.html"
    written = list(map(values_in, pages.written))
    assert [(page["title"], dict(page["links"])) for page in written] == [
        ("short", INDEX),
        ("long, page 1", INDEX | {"Next page": "page-3.html"}),
        ("long, page 2", INDEX | {"Previous page": "page-2.html", "Next page": "page-4.html"}),
        ("long, page 3", INDEX | {"Previous page": "page-3.html"}),
    ]


def test_a_long_index_goes_on_over_pages_that_lead_to_each_other(values_in, tmp_path, monkeypatch):
    monkeypatch.setattr(review_pages, "_INDEX_LINES", 2)
    pages = pages_in(tmp_path)
    pages.write_index("corpus", list("abcde"))
    written = list(map(values_in, pages.written))
    assert [(page["documents"], dict(page["links"])) for page in written] == [
        (["a", "b"], {"Next": "index-2.html"}),
        (["c", "d"], {"Previous": "index.html", "Next": "index-3.html"}),
        (["e"], {"Previous": "index-2.html"}),
    ]


def test_an_index_is_written_even_with_no_lines():
    pages = pages_in(None)
    pages.write_index("corpus", [])
    assert pages.written == ["index.html"]


def test_a_corpus_with_nothing_rejected_has_one_list_and_no_joining(values_in, tmp_path):
    finished_run(tmp_path, links=[results(result_row())])
    assert write_review(tmp_path, None) == tmp_path / "review" / "index.html"
    index = values_in("review/index.html")
    assert [title for title, *_ in index["documents"]] == ["Kept pairs with the lowest scores"]
    assert (index["title"], index["joinable"]) == ("corpus.txt", False)


def test_two_runs_keep_their_edits_under_different_keys(values_in, tmp_path):
    for name in ("first", "second"):
        finished_run(tmp_path / name, links=[results(result_row())])
        write_review(tmp_path / name, None)
    keys = {values_in(f"{name}/review/index.html")["run"] for name in ("first", "second")}
    assert len(keys) == 2


@pytest.mark.parametrize(
    ("is_listed", "is_there", "in_force"),
    [(True, True, {"verdict": "accept"}), (True, False, None), (False, True, None)],
)
def test_corrections_are_in_force_if_the_run_lists_them_and_still_has_them(
    values_in, tmp_path, is_listed, is_there, in_force
):
    name = "corrections-in-force.json"
    run = finished_run(tmp_path, links=[results(result_row("a", "x"))])
    if is_listed:
        write_json(tmp_path / "run.json", replace(run.manifest, outputs=["links", name]).to_json())
    if is_there:
        write_json(tmp_path / name, Corrections({("a", "x"): True}).to_json())
    write_review(tmp_path, None)
    (row,) = values_in("review/page-1.html")["rows"]
    assert row.get("inForce") == in_force
