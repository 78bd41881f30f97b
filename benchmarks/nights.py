"""What a nightly run costs and rejects beside a fresh one: python -m benchmarks.nights"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from alignlib.cli.main import main as alignlib
from benchmarks.common import GoldSet, require_data, row, write_lines
from benchmarks.memory import filtered

_NIGHTS = 100
_ROWS_A_NIGHT = 5
_TIMED_NIGHTS = 9


def night(inbox: Path, run: Path, *flags: str) -> float:
    """Run an increment in this process, whose start-up would hide the cost. Returns its CPU time."""
    started = time.process_time()
    languages = "--source-lang", "en", "--target-lang", "es"
    if alignlib(["memory", str(inbox), "--incremental", "-q", *languages, *flags, "-o", str(run)]):
        sys.exit(1)
    return time.process_time() - started


def after_many_nights(lines: list[str], first: int, folder: Path, *flags: str) -> None:
    """Time five new rows on a run of many nights, and on one that read the same rows at once."""
    inbox = folder / "in"
    inbox.mkdir(parents=True)
    write_lines(inbox / "000.txt", lines[:first])

    def add(number: int) -> None:
        start = first + _ROWS_A_NIGHT * (number - 1)
        write_lines(inbox / f"{number:03}.txt", lines[start : start + _ROWS_A_NIGHT])

    for number in range(1, _NIGHTS + 1):
        night(inbox, folder / "nightly", "--no-glossary")
        add(number)
    night(inbox, folder / "nightly", *flags)
    ratios = []
    for number in range(_NIGHTS + 1, _NIGHTS + 1 + _TIMED_NIGHTS):
        fresh = folder / f"fresh-{number}"
        night(inbox, fresh, "--no-glossary")
        add(number)
        ratios.append(night(inbox, folder / "nightly", *flags) / night(inbox, fresh, *flags))
    name = " ".join([f"{first:,} rows and {_NIGHTS} nights", *flags])
    row(name, f"{statistics.median(ratios):.2f}", f"{max(ratios):.2f}")


def after_a_small_first_night(lines: list[str], folder: Path) -> None:
    inbox = folder / "in"
    inbox.mkdir(parents=True)
    for name, pairs in (("a", lines[:250]), ("b", lines[10_000:12_000])):
        write_lines(inbox / f"{name}.txt", pairs)
        night(inbox, folder / "run", "--no-glossary")
    rejected = filtered(folder / "run").items()
    low = sum(number >= 250 and reason == "low_score" for number, reason in rejected)
    row("of 2,000 pairs after a night of 250, rejected for their score", f"{low / 2000:.1%}")


def main() -> None:
    require_data()
    lines = GoldSet("epps-en-es").lines("train")
    with tempfile.TemporaryDirectory() as name:
        after_a_small_first_night(lines, Path(name, "small"))
        row("CPU of five new rows over that on a fresh run", "median", "most")
        after_many_nights(lines, 100, Path(name, "glossary"))
        for first in (100, 15_000):
            after_many_nights(lines, first, Path(name, str(first)), "--no-glossary")


if __name__ == "__main__":
    main()
