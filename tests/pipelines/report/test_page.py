"""report.html in headless Chromium."""

import pytest

from alignlib.cli.main import main
from benchmarks.common import write_lines
from tests.support import documents, manifest_of, rows_of, synthetic

ARABIC = str.maketrans("noprtuvx", "بتسعفكلم")
MARKUP = "</script><img/src=x/onerror=window.hacked=1>{{7*7}}"


@pytest.fixture(scope="module")
def run(corpus, tmp_path_factory):
    """Right-to-left targets, with markup in most pairs and in the file's name."""
    folder = tmp_path_factory.mktemp("report")
    targets = [text.translate(ARABIC) for text in corpus.target]
    lines = [f"{e} {MARKUP} ||| {f} <b>" for e, f in zip(corpus.source, targets, strict=True)]
    lines += [f"{e} ||| {f}" for e, f in zip(corpus.source[:30], targets[1:], strict=False)]
    file = write_lines(folder / "<img src=x>.txt", [*lines, lines[0], "broken"])
    assert main(["memory", str(file), "--max-ratio", "9", "-o", str(folder / "run")]) == 0
    return folder / "run"


def test_it_shows_the_runs_counts_curve_and_distributions(opened, run):
    page = opened(run)
    manifest = manifest_of(run)
    rows = page.locator("#counts tbody tr")
    for row, step in zip(rows.all(), manifest["counts"]["funnel"], strict=True):
        assert row.locator(".n").all_inner_texts() == [str(step["in"]), str(step["out"])]
        assert all(f"{n} {reason}" in row.inner_text() for reason, n in step["dropped"].items())
    assert "line 632" in rows.first.inner_text()
    passes = [stage for stage in manifest["stages"] if stage["stage"].startswith("iteration")]
    assert page.locator("#model circle").count() == len(passes)
    jumps = page.locator("figure", has_text="Jumps between source").locator("[role=listitem]")
    shares = {label.split()[1]: int(label.split("%")[0]) for label in jumps.all_inner_texts()}
    assert max(shares, key=shares.get) == "+1"
    assert page.locator("figure", has_text="First").count() == 2


def test_the_cut_off_moves_by_keyboard_and_counts_what_it_keeps(cli, opened, run, tmp_path):
    page = opened(run)
    page.focus("#cut")
    page.keyboard.press("ArrowRight")
    assert (
        cli(
            "memory",
            *manifest_of(run)["corpus"],
            "--max-ratio",
            9,
            "--min-score",
            0.65,
            "--no-glossary",
            "-o",
            tmp_path / "run",
        ).status
        == 0
    )
    kept = manifest_of(tmp_path / "run")["counts"]["units"]
    assert page.inner_text("#kept").startswith(f"--min-score 0.65 keeps {kept} units")
    level = page.locator(".level:not([data-count='0'])").last
    level.locator("summary").press("Enter")
    assert level.locator(".pair").first.is_visible()


def test_a_grid_follows_the_pointer_and_the_arrow_keys(opened, run):
    card = opened(run).locator("#random .pair").first
    row = rows_of(run)[int(card.locator(".about bdi").first.inner_text())]
    assert card.locator("td[data-p]").count() == len(row["links"])
    card.locator("td[data-p]").first.hover()
    link = row["links"][0]
    words = [row[f"{side}_tokens"][link[side]] for side in ("target", "source")]
    assert card.locator("th.lit").all_inner_texts() == words
    assert f"linked, {link['probability']:.2f}" in card.locator(".reading").inner_text()
    card.locator(".grid").press("ArrowDown")
    below = row["source_tokens"][link["source"] + 1]
    assert card.locator("th.lit").all_inner_texts() == [words[0], below]


def test_the_lexicon_is_searched(opened, run, corpus):
    page = opened(run)
    source, target = next(iter(corpus.lexicon.items()))
    page.fill("#search", source.upper())
    found = page.locator(".entries tbody tr:visible").all_inner_texts()
    assert all(source in entry for entry in found)
    assert target.translate(ARABIC) in found[0]


def test_markup_stays_text_and_arabic_runs_from_the_right(opened, run):
    page = opened(run)
    assert MARKUP in page.inner_text("#random")
    assert "<img src=x>.txt" in page.inner_text("header")
    assert (page.locator("img").count(), page.evaluate("window.hacked")) == (0, None)
    direction = "own => getComputedStyle(own).direction"
    assert page.locator("#random .target").first.evaluate(direction) == "rtl"


def test_it_fits_a_narrow_screen(opened, run):
    page = opened(run)
    page.set_viewport_size({"width": 320, "height": 600})
    page.evaluate("document.querySelectorAll('details').forEach(own => own.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_any_run_has_a_report(cli, opened, corpus_file, tmp_path):
    source, target, _ = documents(tmp_path, 30, 1)
    jobs = [
        (["prepare", corpus_file], "counts"),
        (["train", corpus_file, "--method", "hmm"], "counts model lexicon"),
        (["align", corpus_file, "--method", "heuristic"], "counts scores pairs lexicon"),
        (["sbi", "align", corpus_file, "--spelling"], "counts scores pairs lexicon"),
        (["lexicon", corpus_file, "--rounds", 1], "counts scores pairs lexicon"),
        (["sentences", source, target, "--presplit"], "counts scores pairs"),
    ]
    for number, (command, sections) in enumerate(jobs):
        run = tmp_path / str(number)
        assert (cli(*command, "-o", run).status, cli("report", run).status) == (0, 0)
        shown = opened(run).locator("section").evaluate_all("all => all.map(own => own.id)")
        assert shown == sections.split(), command


@pytest.mark.thorough
def test_its_size_does_not_follow_the_corpus(cli, tmp_path):
    file = synthetic(6000, words=5000).write(tmp_path / "corpus")
    with file.open("a") as stream:
        stream.write(f"{'a' * 2**20} b c ||| {'d' * 2**20} e f\n")
    cli("align", file, "-o", tmp_path / "run")
    assert cli("report", tmp_path / "run", "-o", tmp_path / "page.html").status == 0
    assert (tmp_path / "page.html").stat().st_size < 500_000
