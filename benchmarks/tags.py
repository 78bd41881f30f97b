"""How many tag pairs land on the translator's words: python -m benchmarks.tags [dev]

All of a language's files are the corpus. Punctuation at a span's edges does not count.
"""

import re
import sys
import tempfile
from pathlib import Path

from benchmarks.common import ALIGNLIB, measure, require_data, row, write_lines
from benchmarks.glossary import tagged


def contents(line: str) -> dict[str, str]:
    found = {}
    opened = []
    text = ""
    for piece in re.split(r"(<[^>]*>)", line):
        if piece.startswith("<g"):
            opened.append((piece, len(text)))
        elif piece == "</g>" and opened:
            tag, start = opened.pop()
            found[tag] = re.sub(r"^[\W_]+|[\W_]+$", "", text[start:])
        elif not piece.startswith("<"):
            text += piece
    return found


def write_corpus(folder: Path, language: str) -> list[Path]:
    targets = [re.sub(r"<[^>]*>", "", line) for line in tagged(language)]
    return [
        write_lines(folder / "tagged.en", tagged("en")),
        write_lines(folder / f"plain.{language}", targets),
    ]


def exact(lines: list[str], language: str, name: str) -> float:
    """In percent, for one file."""
    ours = dict(zip(zip(tagged("en"), tagged(language), strict=True), lines, strict=True))
    pairs = zip(tagged("en", name), tagged(language, name), strict=True)
    right = [
        contents(ours[e, f]).get(tag) == words
        for e, f in pairs
        for tag, words in contents(f).items()
    ]
    return 100 * sum(right) / len(right)


def main() -> None:
    require_data()
    part = sys.argv[1] if sys.argv[1:] else "test"
    row("language", "eurlex, %", "glossary, %")
    with tempfile.TemporaryDirectory() as name:
        for language in ("de", "hu"):
            measure(
                *ALIGNLIB,
                "project",
                *write_corpus(Path(name), language),
                "-q",
                out=(out := Path(name, "out")),
            )
            lines = out.read_text("utf-8").split("\n")[:-1]
            row(
                language,
                *(exact(lines, language, f"{part}-{kind}") for kind in ("eurlex", "glossary")),
            )


if __name__ == "__main__":
    main()
