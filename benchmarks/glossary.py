"""How many curated terms the glossary finds: python -m benchmarks.glossary

A marked term counts if it is marked three times or more. It is found if an entry has it, or has it
as a variant, with one of its marked translations as the target or as a variant of that; the last
column counts the rivals that the entry lists too.
"""

import csv
import html
import re
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.common import ALIGNLIB, DATA, measure, require_data, row, write_lines

_MARKED = re.compile(r'<g id="(\d+)">([^<]*)</g>')


def tagged(language: str, pattern: str = "*") -> list[str]:
    files = sorted((DATA / "tags").glob(f"{pattern}.{language}"))
    return [line for file in files for line in file.read_text("utf-8").split("\n")[:-1]]


def plain(line: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"<x [^>]*>", " ", line)))


def write_corpus(folder: Path, language: str) -> list[Path]:
    return [
        write_lines(folder / f"corpus.{code}", list(map(plain, tagged(code))))
        for code in ("en", language)
    ]


def recall(run: Path, language: str) -> list[float]:
    """The terms, and the percentages of them found: by headwords, with variants, and with rivals."""
    marked = defaultdict(list)
    for e, f in zip(*(tagged(code, "*-glossary") for code in ("en", language)), strict=True):
        targets = dict(_MARKED.findall(f))
        for number, term in _MARKED.findall(e):
            marked[term.casefold()].append(targets.get(number, "").casefold())
    heads = set()
    forms = set()
    rivals = set()
    with (run / "glossary.tsv").open(encoding="utf-8", newline="") as stream:
        for entry in csv.DictReader(stream, delimiter="\t"):
            e, _, f = entry["variants"].casefold().partition(" = ")
            heads.add(head := (entry["source"].casefold(), entry["target"].casefold()))
            forms |= {(a, b) for a in (head[0], *e.split(", ")) for b in (head[1], *f.split(", "))}
            others = re.findall(r"([^;]+) \(\d+%\)", entry["rivals"].casefold())
            rivals |= {(a, b.strip()) for a in (head[0], *e.split(", ")) for b in others}
    terms = {term: translations for term, translations in marked.items() if len(translations) >= 3}
    found = (
        sum(any((term, f) in known for f in translations) for term, translations in terms.items())
        for known in (heads, forms, forms | rivals)
    )
    return [len(terms), *(100 * count / len(terms) for count in found)]


def main() -> None:
    require_data()
    row("language", "terms", "as headwords, %", "with variants", "and with rivals")
    with tempfile.TemporaryDirectory() as name:
        for language in ("de", "hu"):
            flags = (
                "--tokenize",
                "--source-lang",
                "en",
                "--target-lang",
                language,
                "-q",
            )
            measure(
                *ALIGNLIB,
                "lexicon",
                *write_corpus(Path(name), language),
                *flags,
                "-o",
                Path(name, language),
            )
            row(language, *recall(Path(name, language), language))


if __name__ == "__main__":
    main()
