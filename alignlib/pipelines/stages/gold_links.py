"""Gold links, and finding the rows of a corpus that they are for."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, row_of_items
from alignlib.errors import InputError
from alignlib.formats.exports.pharaoh import parse_pharaoh
from alignlib.formats.lines import display_name, numbered_lines
from alignlib.formats.stored.corrections import Corrections, is_corrections
from alignlib.formats.stored.results import id_texts, with_ids
from alignlib.links import Links
from alignlib.pipelines.stages.link_files import read_links
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)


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
                if counts_from_one(links)
                else "gold links count tokens as the corpus is tokenised"
            )
            raise InputError(
                f"{self.name}, pair {rows[pair[k]] + 1}: the link "
                f"{links.source[k]}-{links.target[k]} lies outside "
                f"its {n[k]} by {m[k]} tokens; {advice}"
            )
        return links.where(n * m > 0)


def counts_from_one(links: Links) -> bool:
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
