"""The figures, files and translations that a report is filled with."""

import pytest

from alignlib.engine.local import LocalEngine
from alignlib.errors import InputError
from alignlib.formats.files import write_table
from alignlib.pages.report import Dropped, FunnelLine
from alignlib.pipelines.report import job, lexicon
from alignlib.pipelines.report.funnel import funnel_lines
from alignlib.pipelines.report.lexicon import listed_translations
from alignlib.pipelines.report.sample import sample_table
from alignlib.pipelines.report.show import find_pair
from tests.pipelines.handmade import finished_run, manifest, result_row, results

GLOSSARY_HEAD = "source\ttarget\tverdict\tfrequency\n"


def flow(lines):
    return [(line.name, line.came_in, line.went_on) for line in lines]


def test_documents_are_paired_and_then_each_sides_sentences_aligned():
    counts = {
        "documents": 5,
        "skipped_documents": {"empty": 2, "novel": 1},
        "sentences": {"source": 40, "target": 30},
        "unaligned": {"source": 4, "target": 0},
    }
    pairing, source, target = funnel_lines(counts, None)
    assert flow([pairing, source]) == [("pair documents", 8, 5), ("align source sentences", 40, 36)]
    assert pairing.dropped == [
        Dropped("empty", "a document has no text", 2, [], []),
        Dropped("novel", "", 1, [], []),
    ]
    assert target == FunnelLine("align target sentences", 30, 30, [], [])


def test_skipped_rows_show_three_places_and_their_examples():
    counts = {"pairs": 1, "skipped": {"empty": {"rows": 4, "first": ["a", "b", "c", "d"]}}}
    sample = sample_table(results(result_row(), result_row(status="empty")), 0)
    (line,) = funnel_lines(counts, sample)
    (dropped,) = line.dropped
    assert flow([line]) == [("read", 5, 1)]
    assert (dropped.meaning, dropped.first_places) == ("a side is empty", ["a", "b", "c"])
    assert [pair.id for pair in line.kept] == ["0"]
    assert [pair.id for pair in dropped.examples] == ["1"]


def test_a_memorys_funnel_takes_the_place_of_the_line_for_reading():
    step = {"stage": "filter", "in": 9, "dropped": {"low_score": 2}, "out": 7}
    counts = {"pairs": 9, "skipped": {}, "funnel": [step]}
    assert flow(funnel_lines(counts, None)) == [("filter", 9, 7)]


@pytest.fixture
def link_files(tmp_path):
    files = [tmp_path / "first.parquet", tmp_path / "second.parquet"]
    rows = result_row("b a", "y x", "0-0 1-1"), result_row("c B", "Y z", "0-1 1-0")
    write_table(files[0], results(*rows))
    write_table(files[1], results(result_row("later", "später")))
    return files


def test_the_first_shards_links_are_listed_by_count_and_then_by_source(link_files):
    entries, origin = listed_translations(None, None, link_files)
    assert entries == [("b", "y", 2), ("a", "x", 1), ("c", "z", 1)]
    assert "first shard" in origin


def test_a_glossary_comes_before_links_and_its_odd_lines_are_passed_over(link_files, tmp_path):
    glossary = tmp_path / "glossary.tsv"
    glossary.write_text(GLOSSARY_HEAD + '"a ""b"""\tx\t\t7\nshort\tline\nc\tz\t\tmany\n')
    entries, origin = listed_translations(glossary, None, link_files)
    assert entries == [('a "b"', "x", 7)]
    assert "glossary" in origin


def test_a_glossary_that_is_gone_or_empty_gives_way(link_files, tmp_path):
    glossary = tmp_path / "glossary.tsv"
    assert listed_translations(glossary, None, []) == ([], "")
    glossary.write_text(GLOSSARY_HEAD)
    assert "first shard" in listed_translations(glossary, None, link_files).origin


def test_a_listing_is_cut_at_its_limit(link_files, tmp_path, monkeypatch):
    monkeypatch.setattr(lexicon, "_MOST_ENTRIES", 2)
    glossary = tmp_path / "glossary.tsv"
    glossary.write_text(GLOSSARY_HEAD + "a\tx\t\t3\nb\ty\t\t2\nc\tz\t\t1\n")
    assert listed_translations(glossary, None, []).entries == [("a", "x", 3), ("b", "y", 2)]
    assert len(listed_translations(None, None, link_files).entries) == 2


@pytest.fixture
def rendered(monkeypatch):
    """The content of each report that has been written."""
    contents = []

    def render(content):
        contents.append(content)
        return ""

    monkeypatch.setattr(job, "render", render)
    return contents


@pytest.fixture
def content_of(rendered, tmp_path):
    def content_of(made):
        job.write_report(tmp_path / "report.html", made, None, [], None, None)
        return rendered[-1]

    return content_of


DOCUMENTS = {"documents": 1, "skipped_documents": {}}


@pytest.mark.parametrize(
    ("made", "files"),
    [
        (manifest(outputs=["links", "memory.tmx", "rejected.tsv"]), "memory.tmx rejected.tsv"),
        (manifest(outputs=["lexicon"]), "lexicon.tsv"),
        (manifest(outputs=["glossary"]), "glossary.tsv glossary.xlsx glossary.tbx"),
        (manifest("sentences", counts=DOCUMENTS), "documents.tsv skipped.tsv unaligned.tsv"),
        (manifest("memory", counts=DOCUMENTS, version=2), "documents.tsv skipped.tsv"),
        (manifest("memory", counts=DOCUMENTS, version=1), "skipped.tsv"),
    ],
)
def test_a_report_links_to_the_files_that_people_read(content_of, made, files):
    assert content_of(made).files == [*files.split(), "run.json"]


def test_only_thirty_files_of_a_split_memory_are_linked(content_of):
    parts = [f"memory-{number}.tmx" for number in range(31)]
    assert content_of(manifest(outputs=parts)).files == [*parts[:30], "run.json"]


def test_the_curve_has_the_iterations_of_the_runs_model_that_have_a_likelihood(content_of):
    stages = [
        {"stage": "iteration 1/2", "log_likelihood": -3.0},
        {"stage": "iteration 2/2"},
        {"stage": "glossary: iteration 1/1", "log_likelihood": -1.0},
    ]
    assert content_of(manifest(stages=stages)).likelihood == [("iteration 1/2", -3.0)]


@pytest.mark.parametrize(
    ("filters", "counts", "cut_off"),
    [({}, {}, 0.6), ({}, {"are_scored": False}, 0), ({"min_score": 0.3}, {}, 0.3)],
)
def test_the_cut_off_is_the_one_that_the_run_used(content_of, filters, counts, cut_off):
    assert content_of(manifest(counts=counts, job={"filters": filters})).cut_off == cut_off


def test_a_report_links_to_files_only_from_inside_its_run(rendered, tmp_path):
    run = tmp_path / "run"
    finished_run(run, links=[results(result_row(score=0.5))])
    job.report_run(run, run / "report.html", LocalEngine(1))
    job.report_run(run, tmp_path / "report.html", LocalEngine(1))
    inside, outside = rendered
    assert (inside.files, outside.files) == (["run.json"], [])
    assert (inside.score_name, inside.lexicon) == ("score", [("a", "x", 1)])
    assert inside.histogram[10] == len(inside.by_level[10]) == len(inside.groups["best"]) == 1


def test_a_run_of_sentence_pairs_has_confidences_and_no_translations(rendered, tmp_path):
    pairs = results(result_row(confidence=0.25)).drop_columns("links")
    finished_run(tmp_path, "sentences", pairs=[pairs])
    job.report_run(tmp_path, tmp_path / "report.html", LocalEngine(1))
    (content,) = rendered
    assert (content.score_name, content.histogram[5], content.lexicon) == ("confidence", 1, [])


def test_an_id_in_any_shard_wins_over_a_row_number(tmp_path):
    first = results(result_row(id="a", status="empty"), result_row(id="b"))
    finished_run(tmp_path, links=[first, results(result_row(id="0"), first_row=2)])
    assert [find_pair(tmp_path, wanted)["row"] for wanted in ("0", "1", "a", None)] == [2, 1, 0, 1]
    with pytest.raises(InputError, match="'3'"):
        find_pair(tmp_path, "3")
