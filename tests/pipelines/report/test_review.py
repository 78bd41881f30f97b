"""From the review pages to the next run, in headless Chromium."""

import json
import shutil

import pytest

from benchmarks.common import write_lines
from tests.support import manifest_of, rows_of, tsv_of, units_of

ARABIC = str.maketrans("noprtuvx", "بتسعفكلم")
HOSTILE = "</script><img/src=x/onerror=window.hacked=1>{{7*7}}"


@pytest.fixture
def pairs(corpus):
    found = [
        (f"{e.capitalize()}.", f"{f.translate(ARABIC)}.")
        for e, f in zip(corpus.source[:340], corpus.target, strict=False)
    ]
    found[8] = f"{HOSTILE} {found[8][0]}", f"{HOSTILE} {found[8][1]}"
    return found


@pytest.fixture
def memory(cli, pairs, tmp_path):
    for side in (0, 1):
        (tmp_path / "ab"[side]).mkdir()
        lone = ["Abc def ghi jkl mno qqq rrr sss ttt uuu vvv www xxx yyy zzz 1234 5678."] * (
            1 - side
        )
        write_lines(
            tmp_path / "ab"[side] / "<b>.txt",
            [pair[side] for pair in pairs[:20]] + lone * 3 + [pair[side] for pair in pairs[20:]],
        )

    def run(*flags):
        done = cli(
            "memory",
            tmp_path / "a",
            tmp_path / "b",
            "--presplit",
            "--no-glossary",
            "--min-score",
            0,
            "-o",
            tmp_path / "run",
            *flags,
        )
        assert done.status == cli("review", tmp_path / "run").status == 0, done.err
        return tmp_path / "run"

    return run


def download(page, file):
    with page.expect_download() as pending:
        page.click("#download")
    pending.value.save_as(file)
    return file


def test_edits_survive_a_reload_and_every_later_run_honours_them(
    cli, opened, memory, pairs, tmp_path
):
    run = memory()
    assert units_of(run / "memory.tmx") == pairs
    page = opened(run, "review/index.html")
    assert page.locator("#documents td").all_inner_texts()[:3] == ["<b>", "343", "340"]
    page.click("#documents a")
    assert page.locator(".row > div:nth-child(2)").first.get_attribute("dir") == "rtl"
    assert HOSTILE in page.locator(".row").nth(8).inner_text()
    # Reject the first, join the next two, split the one after, and link the next anew.
    for key in (
        "r ArrowDown j ArrowDown j s ArrowDown ArrowDown s ArrowDown ArrowDown w ArrowDown Space"
    ).split():
        page.keyboard.press(key)
    page.locator(".row").nth(1).click()
    page.get_by_role("button", name="Word links").wait_for(state="detached")
    page.get_by_text("Next page").click()
    page.locator(".row").last.click()
    page.get_by_role("button", name="Reject").click()
    page.reload()
    assert (page.locator(".rejected").count(), page.evaluate("window.hacked")) == (1, None)
    before = rows_of(run)[6]["links"]
    file = download(page, tmp_path / "corrections.json")

    joined = tuple(" ".join(texts) for texts in zip(*pairs[1:3], strict=True))
    expected = [joined, *pairs[3:5], *pairs[6:-1]]
    assert units_of(memory("--corrections", file) / "memory.tmx") == expected
    (after,) = (row["links"] for row in rows_of(run) if row["source"] == pairs[6][0])
    assert {(row["source"], row["target"]) for row in before} ^ {
        (row["source"], row["target"]) for row in after
    } == {(1, 0)}
    assert [row["reason"] for row in tsv_of(run / "rejected.tsv")].count("rejected") == 2
    assert manifest_of(run)["counts"]["rows"] == len(rows_of(run))
    assert cli("evaluate", file, run).lines[3].endswith(" 0.00%")

    for side, text in zip("ab", ("Abcde.", "بتس."), strict=True):
        shutil.move(tmp_path / side / "<b>.txt", tmp_path / f"{side}.txt")
        write_lines(tmp_path / side / "new.txt", [text])
    assert units_of(memory("--incremental") / "memory.tmx") == [*expected, ("Abcde.", "بتس.")]
    assert units_of(memory("--retrain", "--gold", file) / "memory.tmx")[:-1] == expected


def test_search_and_the_next_doubtful_place(opened, memory, pairs):
    page = opened(memory(), "review/page-1.html")
    visited = []
    for _ in range(page.locator(".doubtful, .unaligned, .rejected").count()):
        page.keyboard.press("n")
        visited.append(page.locator(".current").inner_text()[:7])
    assert visited.count("Abc def") == 3
    page.fill("#search", pairs[50][1])
    assert page.locator(".row:visible").count() == 1


def test_a_corpus_shows_its_most_doubtful_pairs_and_one_can_be_accepted(
    cli, opened, corpus, tmp_path
):
    wrong = (corpus.source[0], corpus.target[1])
    run = tmp_path / "run"
    (file := corpus.write(tmp_path / "in.txt")).write_text(file.read_text() + " ||| ".join(wrong))
    command = "memory", file, "--no-glossary", "-o", run
    assert cli(*command).status == cli("review", run).status == 0
    page = opened(run, "review/index.html")
    page.get_by_text("Rejected pairs").click()
    page.wait_for_selector(".row")
    page.keyboard.press("a")
    assert cli(*command, "--corrections", download(page, tmp_path / "c.json")).status == 0
    assert units_of(run / "memory.tmx")[-1] == wrong
    assert (
        f"keeps {len(units_of(run / 'memory.tmx'))} units"
        in opened(run).locator("#kept").inner_text()
    )


def test_a_run_of_sentences_shows_its_lone_ones(cli, opened, memory, tmp_path):
    assert (
        cli("sentences", tmp_path / "a", tmp_path / "b", "--presplit", "-o", tmp_path / "s").status
        == 0
    )
    assert cli("review", tmp_path / "s").status == 0
    assert (
        "Abc def"
        in opened(tmp_path / "s", "review/page-1.html").locator(".row").nth(21).inner_text()
    )


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def said(page, file):
    """What the page's file says of each pair, without the pairs' text."""
    entries = json.loads(download(page, file).read_text())["pairs"]
    return [{key: entry[key] for key in entry.keys() - {"source", "target"}} for entry in entries]


def test_taking_back_is_written_down_and_reaches_the_run(opened, memory, pairs, tmp_path):
    file = tmp_path / "corrections.json"
    page = opened(memory(), "review/page-1.html")
    press(page, "r ArrowDown r ArrowDown w Space")
    assert units_of(memory("--corrections", download(page, file)) / "memory.tmx") == pairs[2:]
    press(page, "u u Escape ArrowUp ArrowUp r")
    assert said(page, file) == [{"verdict": None}, {"verdict": None}, {"links": None}]
    assert units_of(memory("--corrections", file) / "memory.tmx") == pairs


def test_undo_goes_back_to_what_is_in_force(opened, memory, pairs, tmp_path):
    file = tmp_path / "corrections.json"
    entry = {"source": pairs[0][0], "target": pairs[0][1], "verdict": "reject", "links": "0-0"}
    file.write_text(json.dumps({"format": "alignlib corrections", "version": 1, "pairs": [entry]}))
    page = opened(memory("--corrections", file), "review/page-1.html")
    press(page, "a u")
    assert said(page, file) == [{"verdict": "reject"}]
    page.evaluate("localStorage.clear()")
    page.reload()
    press(page, "r")
    page.get_by_role("button", name="Take back the links").click()
    assert said(page, file) == [{"verdict": None, "links": None}]


def test_old_nulls_and_an_undone_load_take_nothing_back(opened, memory, pairs, tmp_path):
    file = tmp_path / "corrections.json"
    page = opened(memory(), "review/page-1.html")
    kept = {"pairs": [{"source": "a", "target": "b", "verdict": None, "links": ""}], "beads": []}
    page.evaluate("(edits) => localStorage.setItem(STORE, edits)", json.dumps(kept))
    page.reload()
    spaced = pairs[0][0].replace(" ", "  ")
    entry = {"source": spaced, "target": pairs[0][1], "verdict": "accept", "links": None}
    file.write_text(json.dumps({"format": "alignlib corrections", "version": 1, "pairs": [entry]}))
    page.set_input_files("#load", file)
    page.wait_for_selector(".accepted")
    assert said(page, file) == [{"links": ""}, {"verdict": "accept"}]
    press(page, "u")
    assert said(page, file) == [{"links": ""}]
