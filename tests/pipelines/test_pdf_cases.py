"""Memories made from PDFs in many scripts and layouts, and from those that need OCR."""

import re
import shutil

import pypdfium2
import pytest

from benchmarks.pdf import TEXTS, blocks_of, by_alignlib, sentences_of
from benchmarks.printing import Job, with_chromium
from tests.support import CASES

needs_tesseract = pytest.mark.skipif(not shutil.which("tesseract"), reason="needs Tesseract")


def sides(done):
    assert done.status == 0, done.err
    return [list(side) for side in zip(*done.pairs, strict=True)]


@pytest.mark.parametrize(
    ("name", "language"),
    [
        ("pdf-arabic-reversed", "ar"),
        ("pdf-hindi-spaces", "hi"),
        ("pdf-korean-wrap", "ko"),
        ("pdf-thai-doubled", "th"),
    ],
)
def test_each_script_comes_back_as_it_was_written(case, name, language):
    _, targets = sides(case(f"documents/{name}", f"rules.en.txt rules.{language}.pdf"))
    written = (CASES / "documents" / name / "right.txt").read_text()
    assert len(targets) == 4
    assert " ".join(targets).split() == written.split()


def test_no_unit_ends_with_the_label_of_the_next(case):
    sources, targets = sides(case("documents/pdf-hanging-labels", "rules.en.pdf rules.de.pdf"))
    assert "(b) clean all tools and return them to the shed;" in sources
    assert "4.2 Feuer sind zwischen April und Oktober nicht erlaubt." in targets


def test_a_loose_line_ends_no_paragraph(case):
    _, targets = sides(case("documents/pdf-justified-gaps", "rules.en.txt rules.de.pdf"))
    assert len(targets) == 3
    assert targets[1].startswith("Die Hauptversammlung beschließt über alle")


def test_line_numbers_are_in_no_unit(case):
    sources, _ = sides(case("documents/pdf-line-numbers", "rules.en.pdf rules.de.txt"))
    assert len(sources) == 8
    assert sources[1] == "Every tenant keeps the path beside the plot free of weeds."


def test_a_ligature_is_read_by_its_name(case):
    sources, _ = sides(case("documents/pdf-lost-ligature", "rules.en.pdf rules.de.txt"))
    assert sources == ["The rules differ from garden to garden.", "The staff offers help."]


def test_accents_of_tex_are_composed(case):
    _, targets = sides(case("documents/pdf-tex-accents", "rules.en.txt rules.de.pdf"))
    assert targets[1] == "Jeder Pächter hält den Weg neben der Parzelle frei von Unkraut."


def test_a_broken_font_is_named(case):
    done = case("documents/pdf-garbled-font", "rules.en.txt rules.de.pdf")
    assert done.status == 2
    assert "rules.de.pdf: the text is garbled" in done.err
    assert "--ocr" in done.err


@needs_tesseract
def test_ocr_reads_a_broken_font(case):
    done = case("documents/pdf-garbled-font", "rules.en.txt rules.de.pdf --ocr")
    _, targets = sides(done)
    assert len(targets) == 8
    assert re.findall(r'xml:lang="(\w+)"(?:(?!<seg>).)*x-ocr', done.tmx, re.S) == ["de"] * 8
    assert targets[1] == "Jeder Pächter hält den Weg neben der Parzelle frei von Unkraut."


@needs_tesseract
@pytest.mark.parametrize("rotation", [0, 90])
def test_ocr_reads_a_scan(case, tmp_path, rotation):
    page = pypdfium2.PdfDocument(CASES / "documents/pdf-line-numbers/rules.en.pdf")[0]
    scan = tmp_path / "scan.en.pdf"
    page.render(3, rotation).to_pil().save(scan, resolution=216)
    assert "a scan" in case("documents/pdf-line-numbers", f"{scan} rules.de.txt").err
    sources, _ = sides(case("documents/pdf-line-numbers", f"{scan} rules.de.txt --ocr"))
    assert "Fires are not allowed between April and October." in " ".join(sources)


@needs_tesseract
def test_ocr_names_the_model_that_it_lacks(case):
    flags = "--ocr --source-lang en --target-lang yo"
    done = case("documents/pdf-garbled-font", f"rules.en.txt rules.de.pdf {flags}")
    assert "Debian's tesseract-ocr-yor" in done.err


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium and Noto's fonts")
@pytest.mark.parametrize(("language", "columns"), [("fa", 2), ("he", 1), ("he", 2), ("th", 1)])
def test_what_a_browser_prints_comes_back(tmp_path, language, columns):
    job = Job(blocks_of(TEXTS / f"{language}.md"), language, columns, tmp_path / "a.pdf")
    with_chromium([job])
    written = sentences_of([block.text for block in job.blocks], language)
    assert (written & sentences_of(by_alignlib(job), language)).total() >= 0.9 * written.total()
