"""Scoring word links against gold."""

import logging
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import offsets_of, to_numpy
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


def evaluate(gold_path: AnyPath, predicted_path: AnyPath, sure_only: bool = False) -> LinkScores:
    """Score the rows that the gold covers."""
    gold = Gold.read(gold_path)
    links, predicted = (
        _of_a_run(gold, predicted_path)
        if predicted_path.is_dir()
        else _of_a_file(gold, predicted_path)
    )
    return LinkScores.of(links, predicted.where(predicted.sure) if sure_only else predicted)


def _of_a_run(gold: Gold, folder: AnyPath) -> tuple[Links, Links]:
    files, right, predicted = FinishedRun.open(folder).links(), [], []
    for number, places, rows in gold.find(
        partial(read_table, file, ["row", "id", "source", "target"]) for file in files
    ):
        table = read_table(files[number], ["source_tokens", "target_tokens", "links"]).take(places)
        n, m = (to_numpy(pc.list_value_length(own)) for own in table.columns[:2])
        gold.within(rows, n, m)
        right.append(gold.links.take(np.array(rows)))
        predicted.append(Links.from_arrow(table["links"]))
    return Links.concatenate(right), Links.concatenate(predicted)


def _of_a_file(gold: Gold, path: AnyPath) -> tuple[Links, Links]:
    if gold.names:
        raise InputError(
            f"{gold.name} names its rows, so it needs a run to find them in, not {display_name(path)}"
        )
    (predicted, is_complete), size = read_links(path, len(gold.links)), len(gold.links)
    if len(predicted) > size:
        log.info("scoring the first %s rows, which the gold covers", f"{size:,}")
    elif len(predicted) < size:
        if is_complete:
            raise InputError(
                f"{display_name(path)} has {len(predicted):,} rows, but "
                f"{gold.name} has gold links for {size:,}"
            )
        predicted = replace(
            predicted,
            offsets=offsets_of(np.pad(np.diff(predicted.offsets), (0, size - len(predicted)))),
        )
    predicted = predicted.rows(0, size)
    lower = replace(gold.links, source=gold.links.source - 1, target=gold.links.target - 1)
    if (
        counts_from_one(gold.links)
        and len(lower.source) > 5
        and not counts_from_one(predicted)
        and LinkScores.of(lower, predicted).aer < LinkScores.of(gold.links, predicted).aer
    ):
        raise InputError(f"{gold.name}: no link has a position 0; positions count from 0, not 1")
    return gold.links, predicted
