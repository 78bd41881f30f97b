"""The sentence aligners' accuracy, time and memory: python -m benchmarks.sentences [PART ...]

The parts are accuracy, calibration, gaps, moves, length and splitting.
"""

import random
import sys
import tempfile
import time
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from alignlib.formats.exports.beads import format_beads, read_beads
from alignlib.pipelines.sentences.splitter import Splitter
from benchmarks.common import (
    ALIGNLIB,
    DATA,
    GoldSet,
    measure,
    require_data,
    row,
    scores,
    write_lines,
)
from benchmarks.documents import split_pairs, write_documents

SETS = (
    "textberg-de-fr-dev",
    "textberg-de-fr",
    "novel-en-ro",
    "parice-en-is",
    "speeches-zh-en",
    "mac-zh-en-dev",
    "transread-en-fr-dev",
    "transread-en-fr",
)
_BINS = (0, 0.7, 0.85, 0.95, 1)
_PARTS = ("source", "target", "gold")


def without_a_part(
    folders: Sequence[Path], out: Path, side: int, start: float, end: float
) -> list[Path]:
    """A copy in which one side of each document lacks its sentences between these shares."""
    copies = [out / part for part in _PARTS]
    for copy in copies:
        copy.mkdir(parents=True, exist_ok=True)
    for file in folders[2].iterdir():
        texts = [(folder / file.name).read_text("utf-8").split("\n")[:-1] for folder in folders[:2]]
        lost = range(int(start * len(texts[side])), int(end * len(texts[side])))
        del texts[side][lost.start : lost.stop]
        beads = []
        for bead in map(list, read_beads(file)):
            kept = (k for k in bead[side] if k not in lost)
            bead[side] = tuple(k - len(lost) * (k >= lost.stop) for k in kept)
            beads.append((bead[0], bead[1]))
        for copy, lines in zip(copies, texts, strict=False):
            write_lines(copy / file.name, lines)
        (copies[2] / file.name).write_bytes(format_beads(beads))
    return copies


def with_swapped_blocks(
    folders: Sequence[Path], out: Path, size: int = 40, seed: int = 0
) -> list[Path]:
    """A copy in which a third of the target's blocks of about that many sentences change places in pairs."""
    copies = [out / part for part in _PARTS]
    rng = random.Random(seed)
    for copy in copies:
        copy.mkdir(parents=True, exist_ok=True)
    for file in sorted(folders[2].iterdir()):
        source, target = (
            (folder / file.name).read_text("utf-8").split("\n")[:-1] for folder in folders[:2]
        )
        beads = read_beads(file)
        starts = sorted(min(f) for _, f in beads if f)
        cuts = sorted({0, len(target), *starts[::size]})
        blocks = list(map(range, cuts, cuts[1:]))
        chosen = rng.sample(range(len(blocks)), len(blocks) // 6 * 2)
        for a, b in zip(chosen[::2], chosen[1::2], strict=True):
            blocks[a], blocks[b] = blocks[b], blocks[a]
        order = [k for block in blocks for k in block]
        place = {k: at for at, k in enumerate(order)}
        write_lines(copies[0] / file.name, source)
        write_lines(copies[1] / file.name, [target[k] for k in order])
        (copies[2] / file.name).write_bytes(
            format_beads([(e, tuple(place[k] for k in f)) for e, f in beads])
        )
    return copies


def _aligned(folders: Sequence[Path], scratch: Path, *flags: str) -> str:
    run = scratch / "run"
    command = *ALIGNLIB, "sentences", *folders[:2], "--presplit", "-q", "--overwrite", "-o", run
    cost = measure(*command, *flags)
    return f"{scores(folders[2], run)['f1'] / 100:.3f} ({cost})"


def _folders(name: str) -> list[Path]:
    return [DATA / "sentences" / name / part for part in _PARTS]


def accuracy(scratch: Path) -> None:
    _aligned(_folders(SETS[0]), scratch, "--method", "svm")  # fills the kernel cache
    row("set", "banded", "svm")
    for name in SETS:
        row(name, *(_aligned(_folders(name), scratch, "--method", m) for m in ("banded", "svm")))


def gaps(scratch: Path) -> None:
    row("set", "the source lacks its first fifth", "the target lacks its middle fifth")
    for name in SETS[1:]:
        found = [
            _aligned(without_a_part(_folders(name), scratch / name, side, at, at + 0.2), scratch)
            for side, at in ((0, 0.0), (1, 0.4))
        ]
        row(name, *found)


def moves(scratch: Path) -> None:
    row(
        "the novel with swapped blocks",
        _aligned(with_swapped_blocks(_folders("novel-en-ro"), scratch / "moved"), scratch),
    )


def calibration(scratch: Path) -> None:
    """And the default method's F1, from the same runs."""
    row("set", "F1", *(f"{low} to {high}: given, right" for low, high in pairwise(_BINS)))
    for name in SETS:
        score = _aligned(_folders(name), scratch)
        gold = _folders(name)[2]
        right = {(file.stem, *bead) for file in gold.iterdir() for bead in read_beads(file)}
        found = pq.read_table(scratch / "run" / "pairs").to_pydict()
        sides = (map(tuple, found[f"{side}_sentences"]) for side in ("source", "target"))
        given = np.array(found["confidence"])
        is_right = np.array([bead in right for bead in zip(found["document"], *sides, strict=True)])
        bins = ((given >= low) & (given < high) for low, high in pairwise(_BINS))
        row(
            name,
            score,
            *(
                f"{given[in_bin].mean():.2f}, {is_right[in_bin].mean():.2f}" if in_bin.any() else ""
                for in_bin in bins
            ),
        )


def length(scratch: Path) -> None:
    pairs = split_pairs(GoldSet("hansards-en-fr", 220_000).lines("train")[100_000:])
    row("sentences of one document", "banded")
    for size in (28_000, 112_000):
        folders = write_documents(scratch / str(size), pairs[:size])
        sentences = (folders[0] / "text.txt").read_bytes().count(b"\n")
        row(f"{sentences:,}", _aligned(folders, scratch))


def splitting(_: Path) -> None:
    """Time the reading and splitting of one paragraph that repeats a sentence."""
    sizes = (2000, 20_000, 200_000)
    sentences = {
        "bold spans": "<b>Step 1</b> is to open the valve. ",
        "straight quotes": '"\u597d\u3002"',
        "guillemets": "Il est vide. \u00bb ",
        "lists": "Take: 1. A key, 2. A rag. ",
    }
    row("seconds for one paragraph with", *(f"{size:,} sentences" for size in sizes))
    for name, sentence in sentences.items():
        seconds = []
        for size in sizes:
            started = time.process_time()
            Splitter().sentences(f"<html><p>{sentence * size}", 0)
            seconds.append(f"{time.process_time() - started:.2f}")
        row(name, *seconds)


def main() -> None:
    require_data()
    parts = {
        part.__name__: part for part in (accuracy, calibration, gaps, moves, length, splitting)
    }
    with tempfile.TemporaryDirectory() as name:
        _aligned(_folders(SETS[0]), Path(name))  # fills the kernel cache
        for part in sys.argv[1:] or parts:
            parts[part](Path(name))


if __name__ == "__main__":
    main()
