"""Rebuild the shipped SVM classifiers, and print the paper's table: python -m benchmarks.classifier

They are fitted on 1,000 pairs of the Hansards, as many as the paper uses. No sentence alignment
is reported on that text.
"""

import subprocess
import tempfile
from pathlib import Path

from alignlib.formats.classifier_file import DEFAULT_CLASSIFIERS
from benchmarks.common import ALIGNLIB, GoldSet, require_data
from benchmarks.documents import split_pairs, write_documents


def main() -> None:
    require_data()
    pairs = split_pairs(GoldSet("hansards-en-fr", 3000).lines("train")[2000:])
    with tempfile.TemporaryDirectory() as scratch:
        source, target, gold = write_documents(Path(scratch, "hansards"), pairs)
        flags = [
            "--presplit",
            "--gold",
            gold,
            "--folds",
            10,
            "--overwrite",
            "-q",
            "-o",
            DEFAULT_CLASSIFIERS,
        ]
        subprocess.run(
            [*ALIGNLIB, "train-sentences", *map(str, [source, target, *flags])], check=True
        )


if __name__ == "__main__":
    main()
