"""Memories from sites' Markdown, diagrams and repacked books, and what the run says it left out."""

import re

import pytest

from tests.formats.documents.pdf.support import PICTURE, drawn, write_pdf
from tests.support import CASES, tsv_of

RULES = CASES / "documents/pdf-line-numbers/rules.de.txt"


@pytest.mark.parametrize(
    ("name", "arguments", "units"),
    [
        ("markdown-site-syntax", "rules.en.md rules.de.md", 4),
        ("mdx-read-as-text", "en de", 4),
        ("smartart-lost", "rules.en.docx rules.de.docx", 5),
        ("epub-spine-fragments", "rules.en.epub rules.de.txt", 8),
        ("repacked-odt-epub-refused", "rules.en.odt rules.de.odt", 8),
        ("repacked-odt-epub-refused", "rules.en.epub rules.de.epub", 8),
    ],
)
def test_each_sentence_is_a_unit_without_markup(case, name, arguments, units):
    done = case(f"documents/{name}", arguments)
    assert len(done.pairs) == len(done.units) == units
    assert not re.search(r"[+#{\]*:]|import", " ".join(map(" ".join, done.pairs)))


@pytest.fixture
def align(cli, tmp_path):
    def aligned(source, target=RULES):
        done = cli("sentences", source, target, "--workers", 1, "-o", tmp_path / "run")
        assert done.status == 0, done.err
        return done.err, tsv_of(tmp_path / "run/documents.tsv")[0]

    return aligned


@pytest.mark.parametrize(("lines", "warns"), [(10, False), (400, True)])
def test_left_out_text_is_counted_and_much_of_it_is_warned_of(align, tmp_path, lines, warns):
    page = tmp_path / "rules.md"
    page.write_text(RULES.read_text() + "\n```\n" + "run()\n" * lines + "```\n")
    said, row = align(page)
    assert (row["source_left_out"], row["target_left_out"]) == (str(5 * lines), "0")
    assert row["source_omissions"] == f"code: {5 * lines}"
    assert ("of its text left out" in said) is warns


def test_a_scanned_page_among_others_is_named(align, tmp_path):
    pages = drawn("The garden opens at seven."), PICTURE, drawn("Dogs are welcome.")
    said, row = align(write_pdf(tmp_path / "rules.pdf", *pages))
    assert row["source_omissions"] == "scan on page 2"
    assert "rules.pdf has text that cannot be read (scan on page 2); --ocr" in said


def test_a_document_that_aligns_poorly_is_named(align, tmp_path):
    longer = tmp_path / "rules.txt"
    extra = "".join(f"Parzelle {number} ist seit {1900 + number} frei.\n" for number in range(30))
    longer.write_text(RULES.read_text() + extra)
    said, _ = align(longer)
    assert re.search(r"aligns poorly: \d+% of its 38 source sentences", said)
