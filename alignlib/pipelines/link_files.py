"""Jobs on links that already exist: symmetrising and evaluating."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, row_of_items, to_numpy
from alignlib.errors import InputError
from alignlib.evaluation import LinkScores
from alignlib.formats.exports.naacl import is_naacl, parse_naacl
from alignlib.formats.exports.pharaoh import format_pharaoh, parse_pharaoh
from alignlib.formats.files import read_table
from alignlib.formats.lines import display_name, in_step, numbered_lines, read_lines, write_lines
from alignlib.formats.stored.corrections import Corrections, is_corrections
from alignlib.formats.stored.results import id_texts, with_ids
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


@dataclass(frozen=True)
class Gold:
    """For a corpus's first rows, or for those that it names by their id or their text."""

    name: str
    links: Links
    ids: list[str] | None = None
    texts: list[tuple[str, str]] | None = None

    @property
    def names(self) -> list[Any] | None:
        return self.ids or self.texts

    @property
    def first_rows(self) -> int | None:
        """How much of the corpus it needs; None for all."""
        return None if self.names else len(self.links)

    @staticmethod
    def read(path: AnyPath) -> "Gold":
        name = display_name(path)
        if is_corrections(path):
            known = Corrections.read([path]).links
            gold = Gold(
                name,
                parse_pharaoh(pa.array(list(known.values()), pa.string()), path),
                texts=list(known),
            )
        elif named := _named_lines(path):
            gold = Gold(
                name,
                parse_pharaoh(pa.array([own for _, own in named]), path),
                [own for own, _ in named],
            )
        else:
            # Empty lines at the end are an editor's, not pairs whose words all go unlinked.
            links, _ = read_links(path)
            gold = Gold(
                name, links.rows(0, int(np.flatnonzero(np.diff(links.offsets)).max(initial=-1)) + 1)
            )
        if not len(gold.links.source):
            raise InputError(f"{name}: there is no gold link in it")
        return gold

    def find(
        self, tables: Iterable[Callable[[], pa.Table]]
    ) -> Iterator[tuple[int, Array, list[int]]]:
        """For each table that has some of its rows: its number, where they are in it, and which they are."""
        wanted, at = {own: k for k, own in enumerate(self.names or range(len(self.links)))}, 0
        for number, load in enumerate(tables):
            table = load()
            if self.texts:
                names: Iterable[Any] = zip(
                    *(table[side].to_pylist() for side in ("source", "target")), strict=True
                )
            else:
                names = (
                    id_texts(with_ids(table)).to_pylist()
                    if self.ids
                    else range(at, at := at + len(table))
                )
            if found := [(k, wanted.pop(own)) for k, own in enumerate(names) if own in wanted]:
                yield number, np.array([k for k, _ in found]), [k for _, k in found]
            if not wanted:
                return
        if not self.names:
            raise InputError(
                f"{self.name} has links for {len(self.links):,} rows, but the corpus has {at:,}"
            )
        if self.ids or len(wanted) == len(self.links):
            raise InputError(f"{self.name}: the corpus has no row {next(iter(wanted))!r}")
        log.warning("%s: the corpus no longer has %d of its pairs", self.name, len(wanted))

    def within(self, rows: list[int], source_lengths: Array, target_lengths: Array) -> Links:
        """Those rows' links, checked against their tokens. Skipped rows lose their links."""
        links = self.links.take(np.array(rows))
        pair = row_of_items(links.offsets)
        n, m = source_lengths[pair], target_lengths[pair]
        if (outside := (n * m > 0) & ((links.source >= n) | (links.target >= m))).any():
            k = outside.argmax()
            advice = (
                "positions count from 0, not 1"
                if _from_one(links)
                else "gold links count tokens as the corpus is tokenised"
            )
            raise InputError(
                f"{self.name}, pair {rows[pair[k]] + 1}: the link "
                f"{links.source[k]}-{links.target[k]} lies outside "
                f"its {n[k]} by {m[k]} tokens; {advice}"
            )
        return links.where(n * m > 0)


def _from_one(links: Links) -> bool:
    return bool(len(links.source) and min(links.source.min(), links.target.min()) > 0)


def _named_lines(path: AnyPath) -> list[tuple[str, str]]:
    """Those of a file whose lines are an id, a tab and links; else none."""
    lines = (
        (line.partition("\t") for _, line in numbered_lines(path) if line.strip())
        if path.is_file()
        else iter(())
    )
    first = next(lines, ("", "", ""))
    is_named = (
        first[1]
        and first[0].strip()
        and not re.fullmatch(r"(\s*\d+[-?pP]\d+)+\s*", first[0])
        and re.fullmatch(r"(\s*\d+[-?pP]\d+)*\s*", first[2])
    )
    named = [(own.strip(), links) for own, _, links in (first, *lines)] if is_named else []
    if len(dict(named)) < len(named):
        raise InputError(f"{path}: an id has two lines")
    return named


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
        _from_one(gold.links)
        and len(lower.source) > 5
        and not _from_one(predicted)
        and LinkScores.of(lower, predicted).aer < LinkScores.of(gold.links, predicted).aer
    ):
        raise InputError(f"{gold.name}: no link has a position 0; positions count from 0, not 1")
    return gold.links, predicted
