"""Reading PDF, and pairing documents by content: python -m benchmarks.books [PART ...]

The parts are pdf, pairing and many. The book is the Debian Reference by Osamu Aoki (GPL), as Debian's
packages debian-reference-en, -de, -ja and -zh-cn install it.
"""

import random
import re
import resource
import sys
import tempfile
import time
from itertools import accumulate, pairwise
from pathlib import Path

import pypdfium2

from alignlib.engine.local import LocalEngine
from alignlib.formats.exports.beads import read_beads
from alignlib.pipelines.sentences.by_content import pair_by_content
from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.progress import Stages
from alignlib.runs.work import Work
from benchmarks.common import ALIGNLIB, DATA, GoldSet, measure, require_data, row
from benchmarks.documents import split_pairs

BOOK = Path("/usr/share/debian-reference")


def chapters(language: str) -> list[Path]:
    return sorted(
        file for file in BOOK.glob(f"*.{language}.html") if not file.name.startswith("index")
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

    links, verdicts = (pq.read_table(run / part).to_pydict() for part in ("links", "verdicts"))
    rows = zip(links["source"], links["target"], verdicts["verdict"], strict=True)
    return {(e, f) for e, f, verdict in rows if verdict == "ok"}


def _letters(units: set[tuple[str, str]]) -> set[tuple[str, ...]]:
    """The two editions differ in their quotation marks and spaces."""
    return {tuple(re.sub(r"[\W_]", "", side) for side in unit) for unit in units}


def pdf(scratch: Path) -> None:
    row("pair", "HTML units of 8 words or more", "of those from the PDFs, %", "pages a second")
    for code in ("de", "ja", "zh-cn"):
        files = [BOOK / f"debian-reference.{language}.pdf" for language in ("en", code)]
        found = []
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
        long = _letters({pair for pair in found[0] if len(pair[0].split()) >= 8})
        started = time.process_time()
        Splitter().sentences(files[1], 1)
        seconds = time.process_time() - started
        row(
            f"en-{code}",
            len(long),
            100 * len(long & _letters(found[1])) / len(long),
            len(pypdfium2.PdfDocument(files[1])) / seconds,
        )


def scrambled(
    folder: Path, pairs: list[tuple[bytes, bytes]], suffix: str, seed: int = 0
) -> set[tuple[str, str]]:
    """Write them under random names; a tenth lose one side. Returns the pairs that are whole."""
    rng = random.Random(seed)
    right = set()
    lacking = {k: rng.randrange(2) for k in rng.sample(range(len(pairs)), max(len(pairs) // 10, 2))}
    lacking |= dict(zip(lacking, (0, 1), strict=False))
    for k, pair in enumerate(pairs):
        e, f = names = [f"{rng.getrandbits(48):012x}{suffix}" for _ in pair]
        for side, (name, text) in enumerate(zip(names, pair, strict=True)):
            (folder / "ab"[side]).mkdir(parents=True, exist_ok=True)
            if lacking.get(k) != side:
                (folder / "ab"[side] / name).write_bytes(text)
        right |= {(e, f)} if k not in lacking else set()
    return right


def novel_chapters(name: str, size: int) -> list[tuple[bytes, bytes]]:
    """A set's documents, cut after every so many beads."""
    found = []
    for gold in sorted((DATA / "sentences" / name / "gold").iterdir()):
        sides = [
            (gold.parents[1] / part / gold.name).read_bytes().split(b"\n")
            for part in ("source", "target")
        ]
        for first in range(0, len(beads := read_beads(gold)) - size // 2, size):
            e, f = (
                b"\n".join(sentences[k] for bead in beads[first : first + size] for k in bead[side])
                for side, sentences in enumerate(sides)
            )
            found.append((e, f))
    return found


def paired_by_content(folder: Path) -> tuple[set[tuple[str, str]], float]:
    """And the seconds."""
    work = Work(folder, Checkpoints(), LocalEngine(), Stages(None))
    started = time.perf_counter()
    found, _, _ = pair_by_content(
        Splitter(), work, [*sorted((folder / "a").iterdir())], [*sorted((folder / "b").iterdir())]
    )
    return {(e.name, f.name) for e, f in found}, time.perf_counter() - started


def _report(name: str, folder: Path, pairs: list[tuple[bytes, bytes]], suffix: str) -> None:
    right = scrambled(folder, pairs, suffix)
    found, seconds = paired_by_content(folder)
    row(name, len(pairs), f"{2 * len(right & found) / (len(right) + len(found)):.3f}", seconds)


def pairing(scratch: Path) -> None:
    row("documents", "pairs", "F1", "seconds")
    for code in ("de", "ja", "zh-cn"):
        pairs = [
            (e.read_bytes(), f.read_bytes())
            for e, f in zip(chapters("en"), chapters(code), strict=True)
        ]
        _report(f"the book's chapters, en-{code}", scratch / code, pairs, ".html")
    for name in ("novel-en-ro", "transread-en-fr", "mac-zh-en-dev"):
        _report(
            f"{name}, in chapters of 80 beads", scratch / name, novel_chapters(name, 80), ".txt"
        )


def many(scratch: Path) -> None:
    lines = split_pairs(GoldSet("hansards-en-fr", 250_000).lines("train"))
    cuts = list(accumulate(random.Random(0).choices(range(8, 40), k=10_000), initial=0))
    sides = (
        ["\n".join(pair[side] for pair in lines[a:b]).encode() for a, b in pairwise(cuts)]
        for side in (0, 1)
    )
    _report("Hansards", scratch / "many", list(zip(*sides, strict=True)), ".txt")
    row("peak GB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)


def main() -> None:
    require_data()
    if not chapters("zh-cn"):
        sys.exit(f"skipped: the Debian Reference is not in {BOOK}")
    parts = {part.__name__: part for part in (pdf, pairing, many)}
    with tempfile.TemporaryDirectory() as name:
        for part in sys.argv[1:] or parts:
            parts[part](Path(name))


if __name__ == "__main__":
    main()
