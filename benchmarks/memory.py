"""What the memory's default filter removes when a tenth is mismatched: python -m benchmarks.memory

Its constants were chosen on other rows of the Hansards, those from 300,000 to 400,000.
"""

import csv
import random
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.common import ALIGNLIB, GoldSet, measure, require_data, row, write_lines
from benchmarks.documents import split_pairs

_FIRST_ROW = 600_000


def write_mismatched(path: Path, pairs: list[tuple[str, str]]) -> set[int]:
    """A tenth of the rows pass their targets round. Returns those rows."""
    rows = random.Random(0).sample(range(len(pairs)), len(pairs) // 10)
    donor = dict(zip(rows, rows[1:] + rows[:1], strict=True))
    write_lines(path, [f"{e} ||| {pairs[donor.get(k, k)][1]}" for k, (e, _) in enumerate(pairs)])
    return set(rows)


def filtered(run: Path) -> dict[int, str]:
    """Each rejected row's reason. A duplicate's first occurrence is kept, so nothing is lost there."""
    with (run / "rejected.tsv").open(encoding="utf-8", newline="") as stream:
        rows = csv.DictReader(stream, delimiter="\t")
        return {int(own["id"]): own["reason"] for own in rows if own["reason"] != "duplicate"}


def main() -> None:
    require_data()
    pairs = split_pairs(GoldSet("hansards-en-fr", _FIRST_ROW + 110_000).lines("train")[_FIRST_ROW:])
    row("pairs", "mismatched removed, %", "others removed, %", "their reasons", "cost")
    with tempfile.TemporaryDirectory() as name:
        corpus, run = Path(name, "corpus.txt"), Path(name, "run")
        for size in (1000, 10_000, 100_000):
            wrong = write_mismatched(corpus, pairs[:size])
            flags = "--source-lang", "en", "--target-lang", "fr", "--overwrite", "-q"
            cost, removed = measure(*ALIGNLIB, "memory", corpus, "-o", run, *flags), filtered(run)
            others = Counter(reason for k, reason in removed.items() if k not in wrong)
            shares = len(wrong & removed.keys()) / len(wrong), others.total() / (size - len(wrong))
            row(f"{size:,}", *(100 * share for share in shares), dict(others), cost)


if __name__ == "__main__":
    main()
