"""Sentences that come back from printed PDFs, beside pdftotext: python -m benchmarks.pdf [FOLDER]

It needs Debian's chromium, libreoffice-writer, poppler-utils, fonts-noto-core and fonts-noto-cjk.
The PDFs are kept in FOLDER if one is given, and those that it has already are used again.
"""

import subprocess
import sys
import tempfile
import time
import timeit
import unicodedata
from collections import Counter
from pathlib import Path

import lxml.html
import pypdfium2
from markdown_it import MarkdownIt
from mdit_py_plugins.front_matter import front_matter_plugin

from alignlib.formats.documents.base import ReadOptions
from alignlib.formats.documents.reading import read_document
from alignlib.text.scripts import space_between
from alignlib.text.split import split_sentences
from benchmarks.common import DATA, require_data, row
from benchmarks.printing import Block, Job, with_chromium, with_libreoffice

TEXTS = Path(__file__).parent / "texts"
PRINTERS = {"Chromium": with_chromium, "LibreOffice": with_libreoffice}
_TAGS = {"p": "p", "li": "li", **dict.fromkeys(("h1", "h2", "h3", "h4"), "h2")}
# They steer the layout, and nothing is drawn for them.
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\ufe0f"))


def blocks_of(markdown: Path) -> list[Block]:
    """List the headings, items and paragraphs of a Markdown file, as plain text."""
    parser = MarkdownIt("commonmark").use(front_matter_plugin)
    page = lxml.html.fromstring(parser.render(markdown.read_text()))
    blocks = []
    for element in page.iter(*_TAGS):
        text = " ".join(element.text_content().split())
        if text and next(element.iterdescendants(*_TAGS), None) is None:
            tag = "li" if element.getparent().tag == "li" else _TAGS[element.tag]
            blocks.append(Block(tag, text))
    return blocks


def sentences_of(paragraphs: list[str], language: str) -> Counter[str]:
    """Count the sentences, in one Unicode normal form and without invisible characters."""
    plain = (unicodedata.normalize("NFC", text.translate(_INVISIBLE)) for text in paragraphs)
    pieces = (piece for text in plain for piece in split_sentences(text, language))
    return Counter(" ".join(piece.split()) for piece in pieces)


def by_alignlib(job: Job) -> list[str]:
    document = read_document(job.pdf, ReadOptions(languages=(job.language, None)))
    return [paragraph.text for paragraph in document.paragraphs]


def _by_pdftotext(job: Job) -> str:
    """Join all lines. pdftotext marks no paragraphs, so a sentence counts wherever it stands."""
    output = subprocess.run(["pdftotext", job.pdf, "-"], check=True, capture_output=True).stdout
    lines = unicodedata.normalize("NFC", output.decode().translate(_INVISIBLE)).splitlines()
    text = ""
    for line in filter(None, map(str.strip, lines)):
        text += space_between(text, line) + line
    return " ".join(text.split())


def _sources() -> dict[str, list[Path]]:
    articles = {
        folder.name: sorted(folder.glob("*.md"))
        for folder in sorted((DATA / "articles").iterdir())
        if folder.is_dir()
    }
    return articles | {language: [TEXTS / f"{language}.md"] for language in ("fa", "he", "th")}


def jobs_in(folder: Path, printer: str) -> list[Job]:
    """Print each language in one column and in two, unless the folder has the PDF."""
    jobs = []
    for language, files in _sources().items():
        blocks = [block for file in files for block in blocks_of(file)]
        for columns in (1, 2):
            pdf = folder / f"{printer}-{language}-{columns}.pdf"
            jobs.append(Job(blocks, language, columns, pdf))
    if missing := [job for job in jobs if not job.pdf.exists()]:
        PRINTERS[printer](missing)
    return jobs


def _report(printer: str, job: Job) -> None:
    written = sentences_of([block.text for block in job.blocks], job.language)
    paragraphs = by_alignlib(job)
    seconds = min(timeit.repeat(lambda: by_alignlib(job), "gc.enable()", time.process_time, 3, 1))
    exact = written & sentences_of(paragraphs, job.language)
    peer_text = _by_pdftotext(job)
    peer_exact = sum(count for sentence, count in written.items() if sentence in peer_text)
    row(
        printer,
        job.language,
        job.columns,
        written.total(),
        100 * exact.total() / written.total(),
        100 * peer_exact / written.total(),
        len(pypdfium2.PdfDocument(job.pdf)) / seconds,
    )


def main() -> None:
    require_data()
    row("printer", "language", "columns", "sentences", "exact, %", "pdftotext", "pages a second")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch).resolve()
        folder.mkdir(exist_ok=True)
        for printer in PRINTERS:
            for job in jobs_in(folder, printer):
                _report(printer, job)


if __name__ == "__main__":
    main()
