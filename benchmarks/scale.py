"""Ten times Hansards, and one very long pair: python -m benchmarks.scale

Each further copy of Hansards respells a random choice of its rarer words, as many as make the
vocabulary follow Heaps' law with the exponent that Hansards itself shows.
"""

import json
import math
import random
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from string import ascii_lowercase

from benchmarks.common import ALIGNLIB, HANSARDS, measure, require_data, row, write_lines

COPIES = 10
_COMMON = 1000  # the most frequent words are never respelt


def grown(lines: list[str]) -> Iterator[list[str]]:
    rng = random.Random(0)
    counts = Counter(word for line in lines for word in line.split())
    in_a_tenth = {word for line in lines[: len(lines) // 10] for word in line.split()}
    exponent = math.log10(len(counts) / len(in_a_tenth))
    rarer = [word for word, _ in counts.most_common()[_COMMON:]]
    yield lines
    for copy in range(1, COPIES):
        new = round(len(counts) * ((copy + 1) ** exponent - copy**exponent))
        cipher = str.maketrans(ascii_lowercase, ascii_lowercase[copy:] + ascii_lowercase[:copy])
        respelt = {word: word.translate(cipher) for word in rng.sample(rarer, new)}
        yield [" ".join(map(respelt.get, words, words)) for words in map(str.split, lines)]


def write_grown(path: Path, lines: list[str]) -> Path:
    with path.open("w", encoding="utf-8") as stream:
        for copy in grown(lines):
            stream.writelines(f"{line}\n" for line in copy)
    return path


def main() -> None:
    require_data()
    lines = [line.lower() for line in HANSARDS.corpus()]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sides = zip(*(line.split("|||") for line in lines[1000:1100]), strict=True)
        long_pair = " ||| ".join(" ".join(" ".join(side).split()[:1024]) for side in sides)
        write_lines(folder / "20,000 pairs", lines[:20_000])
        write_lines(folder / "and one of 1,024 tokens a side", [long_pair, *lines[:20_000]])
        write_lines(folder / "Hansards", lines)
        write_grown(folder / "ten times", lines)
        measure(*ALIGNLIB, "align", "-q", folder / "20,000 pairs")  # fills the kernel cache

        row("corpus", "words", "model entries", "cost")
        for label in ("20,000 pairs", "and one of 1,024 tokens a side", "Hansards", "ten times"):
            run = folder / "run"
            cost = measure(*ALIGNLIB, "align", "-q", folder / label, "-o", run, "--overwrite")
            stages = json.loads((run / "run.json").read_text())["stages"]
            words = stages[1]["source_words"] + stages[1]["target_words"]
            row(label, f"{words:,}", f"{stages[-2]['entries']:,}", cost)


if __name__ == "__main__":
    main()
