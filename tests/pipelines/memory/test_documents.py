"""Small documents as translators have them, in `tests/cases/documents`."""

import html
import re

import pytest

from benchmarks.common import write_lines
from tests.support import CASES, rows_of, segments_of, tsv_of

PUMP = (
    "The pump moves water from the well to the tank.",
    "Die Pumpe fördert Wasser vom Brunnen in den Tank.",
)
FILTER = "The filter must be cleaned every week.", "Der Filter muss jede Woche gereinigt werden."
LAMP = "A red lamp shows that the tank is full.", "Eine rote Lampe zeigt, dass der Tank voll ist."


@pytest.mark.parametrize(
    ("name", "arguments", "count", "unit"),
    [
        (
            "french-quotes",
            "en.txt fr.txt",
            7,
            ('"The tank is empty."', "«\xa0La cuve est vide.\xa0»"),
        ),
        ("footnote-marks", "en.html de.html", 4, PUMP),
        ("inline-tags", "en.html de.html", 4, FILTER),
        ("wrapped-with-short-lines", "en.txt de.txt", 16, LAMP),
        ("hyphenation", "en.txt de.txt", 6, FILTER),
        ("subtitles", "film.en.srt film.de.srt", 6, FILTER),
        ("subtitles-folder", "en de", 6, FILTER),
        ("markdown", "en.md de.md", 13, ("Valve", "Ventil")),
        ("code-block", "en.html de.html", 2, LAMP),
        (
            "heading-labels",
            "en.html fr.html",
            4,
            ("Chapter 3. Care of the pump", "Chapitre 3. Entretien de la pompe"),
        ),
        ("sentence-ends", "en.txt de.txt", 6, ("They grow slowly.", "Sie wachsen langsam.")),
        ("other-formats", "en.pdf de.pdf", 1, PUMP),
        ("other-formats", "en.odt de.odt", 6, LAMP),
        ("other-formats", "en.epub de.epub", 6, LAMP),
        ("one-file", "table.docx", 6, LAMP),
        ("one-file", "alternating.txt", 6, LAMP),
        ("different-names", "en de", 12, LAMP),
        ("moved-paragraph", "en.txt de.txt", 12, LAMP),
        (
            "short-japanese",
            "en.txt ja.txt",
            12,
            (PUMP[0], "ポンプは井戸からタンクへ水を送ります。"),
        ),
    ],
)
def test_what_the_memory_holds(case, name, arguments, count, unit):
    done = case(f"documents/{name}", arguments)
    assert (len(done.units), unit in done.units) == (count, True)


@pytest.mark.parametrize("flag", ["--encoding", "--target-encoding"])
def test_an_encoding_does_not_garble_the_other_side(case, flag):
    assert "pump’s" in case("documents/utf8-and-sjis", f"en.txt ja.txt {flag} cp932").units[0][0]


def test_styles_that_both_sides_have_become_codes(case):
    bold = '<bpt i="1" x="1" type="bold">&lt;strong&gt;</bpt>{}<ept i="1">&lt;/strong&gt;</ept>'
    source, target = case("documents/markdown", "en.md de.md").units[2]
    assert (bold.format("blue") in source, bold.format("blaue") in target) == (True, True)


def test_a_line_out_of_turn_shifts_no_later_pair(case, tmp_path):
    lines = [
        line
        for line in (CASES / "documents/one-file/alternating.txt").read_text().splitlines()
        if line
    ]
    (tmp_path / "a.txt").write_text("\n".join([*lines * 4, PUMP[0], *FILTER, *LAMP]))
    assert case("documents", str(tmp_path / "a.txt")).pairs[-3:] == [(PUMP[0], None), FILTER, LAMP]


def test_documents_tsv_says_how_each_was_paired_and_serves_as_the_list(case, tmp_path):
    def listed(done):
        return [
            (row["source"], row["target"], row["how"], row["source_aligned"])
            for row in tsv_of(done.run / "documents.tsv")
        ]

    names = [("pump-manual.txt", "pumpenanleitung.txt"), ("safety.txt", "sicherheit.txt")]
    done = case("documents/different-names", "en de")
    assert listed(done) == [(*pair, "content", "1") for pair in names]
    (pairs := tmp_path / "pairs.tsv").write_text(
        "".join((done.run / "documents.tsv").read_text().splitlines(True)[:2])
    )
    assert listed(case("documents/different-names", f"en de --pairs {pairs}")) == [
        (*names[0], "list", "1"),
        ("", names[1][1], "unpaired", ""),
        (names[1][0], "", "unpaired", ""),
    ]
    pairs.write_text("safety.txt\tnone.txt\n")
    assert case("documents/different-names", f"en de --pairs {pairs}").refused("line 1", "none.txt")
    assert case("documents/different-names", "en de --pair-by name").refused("same name")


def test_short_unrelated_documents_give_no_units(case):
    done = case("documents/unrelated-documents", "en.txt de.txt")
    assert (done.units, "do not seem to translate each other" in done.err) == ([], True)
    assert len(case("documents/unrelated-documents", "en.txt de.txt --min-confidence 0").units) == 9


@pytest.mark.parametrize(
    ("flags", "rejected"), [((), ["low_confidence"]), (("--min-confidence", 0.1), [])]
)
def test_a_doubtful_bead_is_rejected(cli, corpus, tmp_path, flags, rejected):
    """A source sentence stands four times in a row, so any of the four may be the target's."""
    source = [*corpus.source[:50], *[corpus.source[50]] * 4, *corpus.source[51:100]]
    sides = write_lines(tmp_path / "a", source), write_lines(tmp_path / "b", corpus.target[:100])
    run = tmp_path / "run"
    flags = "--documents", "--presplit", "--min-score", 0, "--no-glossary", *flags
    assert cli("memory", *sides, *flags, "-o", run).status == 0
    rows = [row for row in tsv_of(run / "rejected.tsv") if row["target"]]
    assert [row["reason"] for row in rows] == rejected
    assert {row["target"] for row in rows} <= {corpus.target[50]}


def test_two_files_with_a_sentence_on_each_line_are_taken_as_pairs(cli, corpus, tmp_path):
    def said(target):
        sides = [
            write_lines(tmp_path / name, [f"{line.capitalize()}." for line in lines])
            for name, lines in (("a", corpus.source[:30]), ("b", target))
        ]
        return cli("memory", *sides, "--no-glossary", "--overwrite", "-o", tmp_path / "run").err

    assert "taking the files as line-parallel" in said(corpus.target[:30])
    assert "taking the files as documents" in said(corpus.target[:29])


def test_sections_that_differ_in_number_are_not_used(case):
    done = case("documents/short-japanese", "en.txt ja.txt --sections The")
    assert "against 1, so --sections is not used there" in done.err
    assert done.units == case("documents/short-japanese", "en.txt ja.txt").units


def test_the_report_links_to_the_files_of_the_run(case):
    run = case("documents/markdown", "en.md de.md", glossary=True).run
    linked = set(re.findall(r'href="([\w.]+)"', (run / "report.html").read_text("utf-8")))
    assert linked == {
        *("memory.tmx", "rejected.tsv", "documents.tsv", "skipped.tsv", "run.json"),
        *("glossary.tsv", "glossary.xlsx", "glossary.tbx", "lexicon.tsv"),
    }
    assert all((run / name).is_file() for name in linked)


def test_several_styles_of_a_sentence_keep_their_nesting(cli, tmp_path):
    (tmp_path / "en.html").write_text("<p><b>Never <i>ever</i></b> open the <u>valve</u>.")
    (tmp_path / "de.html").write_text("<p>Das <u>Ventil</u> <b>nie <i>jemals</i></b> aufdrehen.")
    sides = tmp_path / "en.html", tmp_path / "de.html"
    assert cli("memory", *sides, "--no-glossary", "-o", tmp_path / "run").status == 0
    (unit,) = segments_of(tmp_path / "run" / "memory.tmx")
    assert [html.unescape(re.sub("<[^>]*>", "", segment)) for segment in unit] == [
        side.read_text().removeprefix("<p>") for side in sides
    ]


def test_styles_on_one_side_alone_make_no_column_of_codes(cli, tmp_path):
    (tmp_path / "en.html").write_text("<p>Open the <b>valve</b>.")
    (tmp_path / "de.html").write_text("<p>Das Ventil aufdrehen.")
    sides = tmp_path / "en.html", tmp_path / "de.html"
    assert cli("memory", *sides, "--no-glossary", "-o", tmp_path / "run").status == 0
    assert ["tmx" in row for row in rows_of(tmp_path / "run")] == [False]
