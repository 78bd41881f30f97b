"""What `check` lists first in Debian's catalogues: python -m benchmarks.check [--part dev]

Each language's catalogues become a memory, which is checked against the first terms of its own
glossary. The first findings are printed, for someone to judge.
"""

import argparse
import csv
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.common import ALIGNLIB, measure, write_lines

LANGUAGES = ("de", "ja", "ru", "ar")
CATALOGUES = {
    "dev": "gtk20 glib20 apt PackageKit",
    "test": "gtk30-properties gdk-pixbuf appstream at-spi2-core avahi Linux-PAM libapt-pkg6.0",
}
_TERMS = 50
_SHOWN = 30


def read_tsv(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def findings(folder: Path, language: str, part: str) -> list[dict[str, str]]:
    catalogues = folder / "catalogues"
    catalogues.mkdir()
    for name in CATALOGUES[part].split():
        compiled = f"/usr/share/locale/{language}/LC_MESSAGES/{name}.mo"
        command = ["msgunfmt", compiled, "-o", str(catalogues / f"{name}.po")]
        subprocess.run(command, check=True, capture_output=True)
    run = folder / "run"
    languages = "--source-lang", "en", "--target-lang", language
    measure(*ALIGNLIB, "memory", catalogues, *languages, "-q", "-o", run)
    first_terms = read_tsv(run / "glossary.tsv")[:_TERMS]
    lines = [f"{entry['source']}\t{entry['target']}" for entry in first_terms]
    terms = write_lines(folder / "terms.tsv", ["source\ttarget", *lines])
    measure(*ALIGNLIB, "check", run, "--glossary", terms, "-q", "-o", folder / "findings.tsv")
    return read_tsv(folder / "findings.tsv")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=list(CATALOGUES), default="test")
    part = parser.parse_args().part
    for language in LANGUAGES:
        with tempfile.TemporaryDirectory() as name:
            found = findings(Path(name), language, part)
        print(language, dict(Counter(finding["kind"] for finding in found)))
        for number, finding in enumerate(found[:_SHOWN], 1):
            cells = (
                finding[name] for name in ("kind", "term", "expected", "found", "source", "target")
            )
            print(number, *cells, sep="\t")


if __name__ == "__main__":
    main()
