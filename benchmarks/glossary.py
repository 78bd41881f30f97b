"""How many curated terms the glossary finds: python -m benchmarks.glossary

A marked term counts if it is marked three times or more in all files, or twice in one part. It is
found if an entry has it with one of its marked translations: as the headwords letter for letter,
as the headwords but for inflection, among the variants too, or among the rivals too.
"""

import csv
import html
import re
import tempfile
from collections import defaultdict
from pathlib import Path

from alignlib.text.lemmas import lemma_keys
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


def recall(run: Path, language: str, part: str = "*") -> list[float]:
    """Count the terms, and give the percentages of them that are found in each of the four ways."""
    marked = defaultdict(list)
    for e, f in zip(*(tagged(code, f"{part}-glossary") for code in ("en", language)), strict=True):
        targets = dict(_MARKED.findall(f))
        for number, term in _MARKED.findall(e):
            marked[term.casefold()].append(targets.get(number, ""))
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
    least = 3 if part == "*" else 2
    terms = {term: targets for term, targets in marked.items() if len(targets) >= least}
    written = [{(term, target.casefold()) for target in targets} for term, targets in terms.items()]
    uninflected = [
        {(base_form(term, "en"), base_form(target, language)) for target in targets} | pairs
        for (term, targets), pairs in zip(terms.items(), written, strict=True)
    ]
    ways = (written, heads), (uninflected, heads), (written, forms), (written, forms | rivals)
    found = (sum(bool(pairs & known) for pairs in sought) for sought, known in ways)
    return [len(terms), *(100 * count / len(terms) for count in found)]


def base_form(term: str, language: str) -> str:
    return " ".join(lemma_keys(term.split(), language))


def main() -> None:
    require_data()
    row("language", "part", "terms", "headwords, %", "uninflected", "variants", "rivals")
    with tempfile.TemporaryDirectory() as name:
        for language in ("de", "hu"):
            flags = "--tokenize", "--source-lang", "en", "--target-lang", language, "-q"
            run = Path(name, language)
            measure(*ALIGNLIB, "lexicon", *write_corpus(Path(name), language), *flags, "-o", run)
            for part in ("dev", "test", "*"):
                row(language, part, *recall(run, language, part))


if __name__ == "__main__":
    main()
