"""Jobs on links that already exist: symmetrising and evaluating."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import IO

import numpy as np
import pyarrow as pa

from alignlib.arrays import offsets_of
from alignlib.errors import InputError
from alignlib.evaluation import LinkScores
from alignlib.formats.exports.naacl import is_naacl, parse_naacl
from alignlib.formats.exports.pharaoh import format_pharaoh, parse_pharaoh
from alignlib.formats.files import read_table
from alignlib.formats.lines import display_name, in_step, read_lines, write_lines
from alignlib.links import Links
from alignlib.runs.finished import FinishedRun
from alignlib.storage.paths import AnyPath
from alignlib.words.symmetrize import symmetrize

log = logging.getLogger(__name__)


def link_tables(run: AnyPath, columns: list[str] | None = None) -> Iterator[pa.Table]:
    return (read_table(file, columns) for file in FinishedRun.open(run).links())


def symmetrize_files(forward: AnyPath, reverse: AnyPath, method: str, out: IO[bytes]) -> None:
    lines = 0
    for a, b in in_step((read_lines(forward), read_lines(reverse)), (forward, reverse)):
        links = symmetrize(
            parse_pharaoh(a, forward, lines), parse_pharaoh(b, reverse, lines), method
        )
        write_lines(format_pharaoh(links), out)
        lines += len(a)


def read_links(path: AnyPath, most: int | None = None) -> tuple[Links, bool]:
    """Links from a run, or from a Pharaoh or NAACL file, stopping once `most` pairs are in.

    Also says whether the source has a row for every pair: NAACL cannot show that the last
    sentences have no links.
    """
    if path.is_dir():
        tables = link_tables(path, ["links"])
        return _gather((Links.from_arrow(table["links"]) for table in tables), most), True
    batches = read_lines(path)
    head = next(batches, pa.array([], pa.string()))
    batches = chain([head], batches)
    if is_naacl(next((line for line in head.to_pylist() if line.strip()), "")):
        return parse_naacl(chain.from_iterable(b.to_pylist() for b in batches), path), False
    return _gather(_pharaoh_batches(batches, path), most), True


def _pharaoh_batches(batches: Iterable[pa.StringArray], path: AnyPath) -> Iterator[Links]:
    lines = 0
    for batch in batches:
        yield parse_pharaoh(batch, path, lines)
        lines += len(batch)


def _gather(batches: Iterable[Links], most: int | None) -> Links:
    found, pairs = [], 0
    for links in batches:
        found.append(links)
        pairs += len(links)
        if most is not None and pairs > most:
            break
    return Links.concatenate(found)


def read_gold(path: AnyPath) -> Links:
    gold, _ = read_links(path)
    if not len(gold.source):
        raise InputError(f"{display_name(path)}: there is no gold link in it")
    # Empty lines at the end are an editor's, not pairs whose words all go unlinked.
    return gold.rows(0, int(np.flatnonzero(np.diff(gold.offsets))[-1]) + 1)


def evaluate(gold_path: AnyPath, predicted_path: AnyPath, sure_only: bool = False) -> LinkScores:
    """Score the first predicted rows, as many as the gold has."""
    gold = read_gold(gold_path)
    predicted, is_complete = read_links(predicted_path, len(gold))
    if len(predicted) > len(gold):
        log.info("scoring the first %s rows, which the gold covers", f"{len(gold):,}")
    elif len(predicted) < len(gold):
        if is_complete:
            raise InputError(
                f"{display_name(predicted_path)} has {len(predicted):,} rows, but "
                f"{display_name(gold_path)} has gold links for {len(gold):,}"
            )
        lengths = np.pad(np.diff(predicted.offsets), (0, len(gold) - len(predicted)))
        predicted = replace(predicted, offsets=offsets_of(lengths))
    predicted = predicted.rows(0, len(gold))
    return LinkScores.of(gold, predicted.where(predicted.sure) if sure_only else predicted)
