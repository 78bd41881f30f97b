"""All of Hansards, text in to links out, beside eflomal: python -m benchmarks.speed"""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

import alignlib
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-eflomal", action="store_true", help="compare with the first row")
    with_peer = not parser.parse_args().no_eflomal
    require_data()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lines = [line.lower() for line in HANSARDS.corpus()]  # eflomal's scores are for lower case
        corpus, run = write_lines(folder / "corpus", lines), folder / "run"
        small = write_lines(folder / "small", lines[:1000])
        align = [*ALIGNLIB, "align", "-q"]
        measure(*align, small)  # fills the kernel cache

        costs = {}
        if with_peer:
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


if __name__ == "__main__":
    main()
