"""Finding files of beads, and scoring a run against gold ones."""

import logging

from alignlib.errors import InputError
from alignlib.evaluation import BeadScores
from alignlib.formats.exports.beads import is_bead, read_beads
from alignlib.formats.lines import numbered_lines
from alignlib.runs.finished import FinishedRun, current, is_run
from alignlib.storage.files import input_files
from alignlib.storage.paths import STANDARD_STREAM, AnyPath, relative_name

log = logging.getLogger(__name__)


def holds_beads(path: AnyPath) -> bool:
    """Tell whether gold is of beads, not of word links."""
    if path.is_dir():
        return not is_run(path) or "beads" in FinishedRun.open(path).manifest.outputs
    if not path.is_file():
        return False
    lines = (line for _, line in numbered_lines(path) if line.strip())
    return is_bead(next(lines, ""))


def bead_files(path: AnyPath) -> dict[str, AnyPath]:
    path = current(path)
    if path != STANDARD_STREAM and not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if is_run(path):
        if "beads" not in (run := FinishedRun.open(path)).manifest.outputs:
            raise InputError(f"{path}: this run has no beads; `alignlib sentences` makes them")
        path = run.file("beads")
    if not path.is_dir():
        return {path.name: path}
    if not (files := input_files(path)):
        raise InputError(f"{path}: there is no file of beads in it")
    return {relative_name(file, path): file for file in files}


def evaluate_beads(gold_path: AnyPath, predicted_path: AnyPath) -> BeadScores:
    """Score the beads of each gold file. A document with no predicted beads counts as missed.

    Files are matched by name, unless there is just one on each side.
    """
    gold = bead_files(gold_path)
    predicted = bead_files(predicted_path)
    if len(gold) == len(predicted) == 1:
        predicted = dict(zip(gold, predicted.values(), strict=True))
    if missing := [name for name in gold if name not in predicted]:
        if len(missing) == len(gold):
            raise InputError(
                f"{predicted_path} has no beads named as the gold's are, such as {missing[0]}"
            )
        log.warning("no beads for %d of the gold's documents, such as %s", len(missing), missing[0])
    return BeadScores.of(
        (read_beads(file), read_beads(predicted[name]) if name in predicted else [])
        for name, file in gold.items()
    )
