"""The classic methods on the Hansards test set and 10,000 pairs: python -m benchmarks.classic"""

import tempfile
from pathlib import Path

from benchmarks.common import (
    ALIGNLIB,
    HANSARDS,
    HANSARDS_10K,
    measure,
    require_data,
    row,
    scores,
    write_lines,
)

RUNS = {
    "heuristic": ["--method", "heuristic"],
    "heuristic, Dice": ["--method", "heuristic", "--association", "dice"],
    "ibm1": ["--method", "ibm1"],
    "hmm": ["--method", "hmm"],
    "ibm2": ["--method", "ibm2"],
    "V": ["--method", "ibm2", "--symmetrize", "reverse"],
    "RV": ["--method", "ibm2", "--symmetrize", "forward"],
    "C": ["--method", "compositional"],
    "RC": ["--method", "reverse-compositional"],
    "CC": ["--method", "combined-compositional"],
}


def main() -> None:
    require_data()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        gold = HANSARDS.gold()
        corpus = HANSARDS_10K.write(folder / "corpus")
        links = folder / "links"
        align = [*ALIGNLIB, "align", "-q"]
        measure(*align, corpus, *RUNS["CC"], "-o", folder / "cc")  # fills the kernel cache too
        row("method", "precision", "recall", "AER", "sure: precision", "recall", "AER", "seconds")
        for label, flags in RUNS.items():
            seconds = measure(*align, corpus, *flags, out=links).seconds
            found = [scores(gold, links), scores(gold, links, "--sure-only")]
            row(
                label, *(s[rate] for s in found for rate in ("precision", "recall", "aer")), seconds
            )
        many = write_lines(folder / "many", HANSARDS.lines("train")[:100_000])
        print(
            f"CC: {100_000 / measure(*align, many, '--model', folder / 'cc').seconds:,.0f} pairs a second"
        )


if __name__ == "__main__":
    main()
