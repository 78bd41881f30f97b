"""Reading PDF, and pairing documents by content: python -m benchmarks.books [PART ...]

The parts are pdf and pairing. The book is the Debian Reference by Osamu Aoki (GPL), as Debian's
packages debian-reference-en, -de, -ja and -zh-cn install it.
"""

import sys
import tempfile
import time
from pathlib import Path

from alignlib.formats.documents.pdf.lines import read_pages
from alignlib.pipelines.sentences.splitter import Splitter
from benchmarks.common import ALIGNLIB, measure, row

BOOK = Path("/usr/share/debian-reference")


def chapters(language: str) -> list[Path]:
    return sorted(
        own for own in BOOK.glob(f"*.{language}.html") if not own.name.startswith("index")
    )


def book_folders(folder: Path, language: str) -> list[Path]:
    """English and that language, with the chapters as HTML."""
    for code in ("en", language):
        (folder / code).mkdir(parents=True, exist_ok=True)
        for file in chapters(code):
            (folder / code / file.name).write_bytes(file.read_bytes())
    return [folder / "en", folder / language]


def units_of(run: Path) -> set[tuple[str, str]]:
    import pyarrow.parquet as pq

    links, verdicts = (pq.read_table(run / own).to_pydict() for own in ("links", "verdicts"))
    rows = zip(links["source"], links["target"], verdicts["verdict"], strict=True)
    return {(e, f) for e, f, verdict in rows if verdict == "ok"}


def pdf(scratch: Path) -> None:
    row("pair", "HTML units of 8 words or more", "of those from the PDFs, %", "pages a second")
    for code in ("de", "ja", "zh-cn"):
        files, found = [BOOK / f"debian-reference.{own}.pdf" for own in ("en", code)], []
        for inputs in (book_folders(scratch / code, code), files):
            measure(
                *ALIGNLIB,
                "memory",
                *inputs,
                "--no-glossary",
                "-q",
                "--overwrite",
                "-o",
                scratch / "run",
            )
            found.append(units_of(scratch / "run"))
        long, started = {own for own in found[0] if len(own[0].split()) >= 8}, time.process_time()
        Splitter().sentences(files[1], 1)
        seconds = time.process_time() - started
        row(
            f"en-{code}",
            len(long),
            100 * len(long & found[1]) / len(long),
            len(read_pages(files[1])) / seconds,
        )


def main() -> None:
    if not chapters("zh-cn"):
        sys.exit(f"skipped: the Debian Reference is not in {BOOK}")
    parts = {part.__name__: part for part in (pdf,)}
    with tempfile.TemporaryDirectory() as name:
        for part in sys.argv[1:] or parts:
            parts[part](Path(name))


if __name__ == "__main__":
    main()
