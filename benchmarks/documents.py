"""Documents with known beads, made from sentence pairs by joining and dropping some."""

import random
from pathlib import Path

from benchmarks.common import write_lines

# Source and target sentences of a bead, and how often a translator might make one.
SHAPES = {(1, 1): 76, (2, 1): 9, (1, 2): 9, (1, 0): 3, (0, 1): 3}


def write_documents(
    folder: Path,
    pairs: list[tuple[str, str]],
    name: str = "text.txt",
    seed: int = 0,
    shapes: dict[tuple[int, int], int] = SHAPES,
) -> tuple[Path, Path, Path]:
    """Returns the folders of the source, the target and the gold beads."""
    rng = random.Random(seed)
    sides = (list[str](), list[str]())
    beads = []
    at = 0
    while at < len(pairs) - 1:
        (shape,) = rng.choices(list(shapes), list(shapes.values()))
        group = pairs[at : at + max(shape)]
        at = at + max(shape)
        beads.append(
            ":".join(
                str([*range(len(side), len(side) + n)])
                for side, n in zip(sides, shape, strict=True)
            )
        )
        for side, size, texts in zip(sides, shape, zip(*group, strict=True), strict=True):
            joined = " , ".join([*(text.rstrip(" .") for text in texts[:-1]), texts[-1]])
            side += texts if size == len(texts) else [joined] * size
    folders = folder / "source", folder / "target", folder / "gold"
    for path, lines in zip(folders, (*sides, beads), strict=True):
        path.mkdir(parents=True, exist_ok=True)
        write_lines(path / name, lines)
    return folders


def split_pairs(lines: list[str]) -> list[tuple[str, str]]:
    pairs = ((e.strip(), f.strip()) for e, _, f in (line.partition("|||") for line in lines))
    return [pair for pair in pairs if all(pair)]
