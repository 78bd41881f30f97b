"""Scoring word links against gold."""

import logging
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import to_numpy
from alignlib.errors import InputError
from alignlib.evaluation import LinkScores
from alignlib.formats.files import read_table
from alignlib.formats.lines import display_name
from alignlib.links import Links
from alignlib.pipelines.stages.gold_links import Gold, counts_from_one
from alignlib.pipelines.stages.link_files import read_links
from alignlib.runs.finished import FinishedRun
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)

_LEAST_TO_TELL = 6  # fewer links may lack a position 0 by chance


def evaluate(gold_path: AnyPath, predicted_path: AnyPath, sure_only: bool = False) -> LinkScores:
    """Score the rows that the gold covers."""
    gold = Gold.read(gold_path)
    read = _of_a_run if predicted_path.is_dir() else _of_a_file
    right, predicted = read(gold, predicted_path)
    return LinkScores.of(right, predicted.where(predicted.sure) if sure_only else predicted)


def _of_a_run(gold: Gold, folder: AnyPath) -> tuple[Links, Links]:
    """Give the gold links and the run's, for the same rows."""
    files = FinishedRun.open(folder).links()
    loaders = (partial(read_table, file, ["row", "id", "source", "target"]) for file in files)
    right = []
    predicted = []
    for number, places, rows in gold.find(loaders):
        table = read_table(files[number], ["source_tokens", "target_tokens", "links"]).take(places)
        lengths = (
            to_numpy(pc.list_value_length(table[f"{side}_tokens"])) for side in ("source", "target")
        )
        gold.within(rows, *lengths)  # refuses links that lie outside the tokens
        right.append(gold.links.take(np.array(rows)))
        predicted.append(Links.from_arrow(table["links"]))
    return Links.concatenate(right), Links.concatenate(predicted)


def _of_a_file(gold: Gold, path: AnyPath) -> tuple[Links, Links]:
    """Give the gold links, and those of as many of the file's first rows."""
    if gold.names:
        raise InputError(
            f"{gold.name} names its rows, so it needs a run to find them in, not {display_name(path)}"
        )
    size = len(gold.links)
    predicted, is_complete = read_links(path, size)
    if len(predicted) > size:
        log.info("scoring the first %s rows, which the gold covers", f"{size:,}")
    elif len(predicted) < size:
        if is_complete:
            raise InputError(
                f"{display_name(path)} has {len(predicted):,} rows, but "
                f"{gold.name} has gold links for {size:,}"
            )
        offsets = np.pad(predicted.offsets, (0, size - len(predicted)), "edge")
        predicted = replace(predicted, offsets=offsets)
    predicted = predicted.rows(0, size)
    if _is_off_by_one(gold.links, predicted):
        raise InputError(f"{gold.name}: no link has a position 0; positions count from 0, not 1")
    return gold.links, predicted


def _is_off_by_one(gold: Links, predicted: Links) -> bool:
    """Tell whether the gold counts from 1, by its fitting better once it is shifted."""
    if len(gold.source) < _LEAST_TO_TELL or not counts_from_one(gold) or counts_from_one(predicted):
        return False
    shifted = replace(gold, source=gold.source - 1, target=gold.target - 1)
    return LinkScores.of(shifted, predicted).aer < LinkScores.of(gold, predicted).aer
