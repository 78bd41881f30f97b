"""The evaluation data, and measuring a whole process."""

import json
import lzma
import os
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

DATA = Path(os.environ.get("ALIGNLIB_DATA", Path(__file__).parents[2] / "shared" / "data"))
ALIGNLIB = [sys.executable, "-m", "alignlib"]


@dataclass(frozen=True)
class GoldSet:
    folder_name: str
    training_pairs: int | None = None  # None for all

    @property
    def folder(self) -> Path:
        return DATA / "words" / self.folder_name

    @property
    def name(self) -> str:
        return self.folder_name + (
            f", first {self.training_pairs:,}" if self.training_pairs else ""
        )

    def has(self, part: str) -> bool:
        return (self.folder / f"{part}.gold").exists()

    def gold(self, part: str = "test") -> Path:
        return self.folder / f"{part}.gold"

    def lines(self, part: str) -> list[str]:
        (file,) = self.folder.glob(f"{part}.txt*")
        with (lzma.open if file.suffix == ".xz" else open)(file, "rb") as stream:
            limit = self.training_pairs if part == "train" else None
            return [line.decode().rstrip("\n") for line in islice(stream, limit)]

    def corpus(self, first: str = "test") -> list[str]:
        """The part to be scored, then the rest: XL-WA's other labelled part, and the training text."""
        other = (
            ["dev" if first == "test" else "test"]
            if self.folder_name.startswith(("xlwa", "kftt", "czenali"))
            else []
        )
        return [line for part in (first, *other, "train") for line in self.lines(part)]

    def write(self, path: Path, first: str = "test") -> Path:
        return write_lines(path, self.corpus(first))


HANSARDS = GoldSet("hansards-en-fr")
HANSARDS_10K = GoldSet("hansards-en-fr", 10_000)
SMALL_SETS = [
    HANSARDS_10K,
    GoldSet("epps-en-es"),
    GoldSet("europarl-en-sv"),
    *(GoldSet(f"xlwa-en-{language}") for language in ("es", "hu", "nl", "ru")),
]


def require_data() -> None:
    if not DATA.is_dir():
        print(f"skipped: no evaluation data in {DATA}; set ALIGNLIB_DATA (see docs/figures.md)")
        sys.exit(0)


def write_lines(path: Path, lines: list[str]) -> Path:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float  # the peak of the resident memory of the process and all its children

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def measure(*command: object, out: Path | str = os.devnull) -> Cost:
    import psutil

    started = time.perf_counter()
    peak = 0
    with open(out, "wb") as stdout:
        process = psutil.Popen(list(map(str, command)), stdout=stdout)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired):
                process.wait(min(0.25, (time.perf_counter() - started) / 50))
    if process.returncode:
        sys.exit(f"failed: {command}")
    return Cost(time.perf_counter() - started, peak / 1e9)


def milliseconds_a_pair(model: Any, lines: list[str], **options: Any) -> float:
    times = []
    for line in lines:
        started = time.perf_counter()
        model.align(*line.split("|||"), **options)
        times.append(time.perf_counter() - started)
    return 1000 * statistics.median(times)


def scores(gold: Path, predicted: Path, *flags: str) -> dict[str, float]:
    """Precision, recall, F and, for word links, AER in percent."""
    command = [*ALIGNLIB, "evaluate", "-q", "--json", str(gold), str(predicted), *flags]
    found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return {
        name: 100 * found[name] for name in ("precision", "recall", "f1", "aer") if name in found
    }


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    shown = (f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(shown) + " |", flush=True)
