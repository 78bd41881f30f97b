"""Rebuild the shipped SVM classifiers, and print the paper's table: python -m benchmarks.classifier

They are fitted on 1,000 pairs of the Hansards, as many as the paper uses. No sentence alignment
is reported on that text.
"""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from alignlib.formats.stored.classifier import DEFAULT_CLASSIFIERS
from benchmarks.common import ALIGNLIB, GoldSet, require_data
from benchmarks.documents import split_pairs, write_documents

# As uneven as a free translation is, so that the classifiers lean little on a pair's neighbours.
_SHAPES = {(1, 1): 55, (1, 2): 15, (2, 1): 15, (1, 3): 2, (3, 1): 2, (1, 0): 5, (0, 1): 5}


def _fit(folders: Sequence[Path], output: Path) -> None:
    source, target, gold = folders
    flags = "--presplit", "--gold", gold, "--folds", 10, "--overwrite", "-q", "-o", output
    subprocess.run([*ALIGNLIB, "train-sentences", *map(str, [source, target, *flags])], check=True)


def main() -> None:
    require_data()
    pairs = split_pairs(GoldSet("hansards-en-fr", 3000).lines("train")[2000:])
    with tempfile.TemporaryDirectory() as name:
        print("with joined and dropped sentences, as shipped", flush=True)
        _fit(write_documents(Path(name, "hansards"), pairs, shapes=_SHAPES), DEFAULT_CLASSIFIERS)
        print("with 1-1 beads only", flush=True)
        _fit(write_documents(Path(name, "plain"), pairs, shapes={(1, 1): 1}), Path(name, "unused"))


if __name__ == "__main__":
    main()
