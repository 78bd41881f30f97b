"""All of Hansards, text in to links out, beside eflomal: python -m benchmarks.speed

`--earlier FOLDER` compares with a checkout of another version too.
"""

import argparse
import json
import statistics
import sys
import tempfile
import timeit
from collections import deque
from functools import partial
from pathlib import Path

import alignlib
from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading
from benchmarks.common import (
    ALIGNLIB,
    HANSARDS,
    measure,
    milliseconds_a_pair,
    require_data,
    row,
    scores,
    write_lines,
)


def _of_version(checkout: Path, *environment: str) -> list[object]:
    return ["env", f"PYTHONPATH={checkout}", *environment, sys.executable, "-P", "-m", "alignlib"]


def _print_compiling(version: Path, corpus: Path, folder: Path) -> None:
    for job in ("align", "memory"):
        command = _of_version(version, f"ALIGNLIB_CACHE={tempfile.mkdtemp(dir=folder)}")
        cold, warm = (
            measure(*command, job, "-q", corpus, "-o", tempfile.mkdtemp(dir=folder))
            for _ in range(2)
        )
        print(f"{version}: the first {job} compiles for {cold.seconds - warm.seconds:.1f} s")


def _print_reading(folder: Path, lines: list[str]) -> None:
    tabbed = [line.replace(" ||| ", "\t") for line in lines]
    (files := folder / "files").mkdir()
    for k in range(0, len(lines), 2000):
        write_lines(files / f"{k:06}.tsv", tabbed[k : k + 2000])
    for path in (
        write_lines(folder / "a.txt", lines),
        write_lines(folder / "a.tsv", tabbed),
        files,
    ):
        read = partial(
            lambda file: deque(Corpus.open([file], Reading(header=False)).batches(), 0), path
        )
        print(f"reading {path.name}: {min(timeit.repeat(read, number=1, repeat=3)):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-eflomal", action="store_true", help="compare with the first row")
    parser.add_argument("--earlier", type=Path)
    args = parser.parse_args()
    require_data()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lines = [line.lower() for line in HANSARDS.corpus()]  # eflomal's scores are for lower case
        corpus = write_lines(folder / "corpus", lines)
        run = folder / "run"
        small = write_lines(folder / "small", lines[:1000])
        align = [*ALIGNLIB, "align", "-q"]
        measure(*align, small)  # fills the kernel cache

        costs = {}
        if not args.no_eflomal:
            directions = ("-f", folder / "forward", "-r", folder / "reverse")
            eflomal = Path(sys.executable).with_name("eflomal-align")
            costs["eflomal"] = measure(eflomal, "-i", corpus, *directions)
            measure(*ALIGNLIB, "symmetrize", *directions[1::2], out=folder / "peer")
            print(f"eflomal's AER: {scores(HANSARDS.gold(), folder / 'peer')['aer']:.1f}")
        costs["in process, Pharaoh lines"] = measure(*align, corpus)
        costs["in process, run folder"] = measure(*align, corpus, "-o", run)
        costs["Spark local[2], run folder"] = measure(
            *align, corpus, "-o", folder / "spark", "--master", "local[2]"
        )
        costs["saved model, Pharaoh lines"] = measure(*align, corpus, "--model", run)
        costs["saved model, run folder"] = measure(
            *align, corpus, "--model", run, "-o", folder / "again"
        )
        if args.earlier:
            earlier = [*_of_version(args.earlier), "align", "-q"]
            measure(*earlier, small)
            costs["earlier version, run folder"] = measure(*earlier, corpus, "-o", folder / "old")
            costs["earlier version, saved model, run folder"] = measure(
                *earlier, corpus, "--model", folder / "old", "-o", folder / "old again"
            )
        first = next(iter(costs.values()))
        row("run", "cost", "times as fast as the first", "pairs a second")
        for label, cost in costs.items():
            row(label, cost, first.seconds / cost.seconds, f"{len(lines) / cost.seconds:,.0f}")
        print(f"alignlib's AER: {scores(HANSARDS.gold(), run)['aer']:.1f}")
        stages = [
            json.loads((f / "run.json").read_text())["stages"] for f in (run, folder / "spark")
        ]
        for ours, on_spark in zip(*stages, strict=True):
            row(ours["stage"], ours["seconds"], on_spark["seconds"])

        for label, command in (("--help", [*ALIGNLIB, "--help"]), ("1,000 pairs", [*align, small])):
            print(
                f"{label}: {statistics.median(measure(*command).seconds for _ in range(5)):.2f} s"
            )
        print(f"one pair: {milliseconds_a_pair(alignlib.load(run), lines[1000:3000]):.2f} ms")
        _print_reading(folder, lines[:200_000])
        for version in filter(None, (Path(alignlib.__file__).parents[1], args.earlier)):
            _print_compiling(version, small, folder)


if __name__ == "__main__":
    main()
