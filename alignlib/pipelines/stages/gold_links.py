"""Gold links, and finding the rows of a corpus that they are for."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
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

_LINKS = re.compile(r"(\s*\d+[-?pP]\d+)*\s*")


@dataclass(frozen=True)
class Gold:
    """Gold links for a corpus's first rows, or for those that it names by their id or their text."""

    name: str
    links: Links
    ids: list[str] | None = None
    texts: list[tuple[str, str]] | None = None

    @property
    def names(self) -> list[Any] | None:
        return self.ids or self.texts

    @property
    def first_rows(self) -> int | None:
        """The number of the corpus's first rows that it needs, or None for all."""
        return None if self.names else len(self.links)

    @staticmethod
    def read(path: AnyPath) -> "Gold":
        """Read corrections, lines of an id and links, or a Pharaoh or NAACL file."""
        name = display_name(path)
        if is_corrections(path):
            by_text = Corrections.read([path]).links
            gold = Gold(name, _parsed(by_text.values(), path), texts=list(by_text))
        elif by_id := _lines_by_id(path):
            gold = Gold(name, _parsed(by_id.values(), path), ids=list(by_id))
        else:
            # Empty lines at the end are an editor's, not pairs whose words all go unlinked.
            links, _ = read_links(path)
            last_linked = int(np.flatnonzero(np.diff(links.offsets)).max(initial=-1))
            gold = Gold(name, links.rows(0, last_linked + 1))
        if not len(gold.links.source):
            raise InputError(f"{name}: there is no gold link in it")
        return gold

    def find(
        self, tables: Iterable[Callable[[], pa.Table]]
    ) -> Iterator[tuple[int, Array, list[int]]]:
        """Give for each table with gold rows its number, their places in it, and their numbers here."""
        wanted = {name: row for row, name in enumerate(self.names or range(len(self.links)))}
        rows_seen = 0
        for number, load in enumerate(tables):
            table = load()
            names = enumerate(self._names_in(table, rows_seen))
            rows_by_place = {place: wanted.pop(name) for place, name in names if name in wanted}
            rows_seen += len(table)
            if rows_by_place:
                yield number, np.array(list(rows_by_place)), list(rows_by_place.values())
            if not wanted:
                return
        if not self.names:
            raise InputError(
                f"{self.name} has links for {len(self.links):,} rows, but the corpus has {rows_seen:,}"
            )
        if self.ids or len(wanted) == len(self.links):
            raise InputError(f"{self.name}: the corpus has no row {next(iter(wanted))!r}")
        log.warning("%s: the corpus no longer has %d of its pairs", self.name, len(wanted))

    def _names_in(self, table: pa.Table, rows_before: int) -> Iterable[Any]:
        if self.texts:
            return zip(table["source"].to_pylist(), table["target"].to_pylist(), strict=True)
        if self.ids:
            return list(id_texts(with_ids(table)).to_pylist())
        return range(rows_before, rows_before + len(table))

    def within(self, rows: list[int], source_lengths: Array, target_lengths: Array) -> Links:
        """Give those rows' links, checked against their tokens. Skipped rows lose their links."""
        links = self.links.take(np.array(rows))
        pair_of = row_of_items(links.offsets)
        source_limits = source_lengths[pair_of]
        target_limits = target_lengths[pair_of]
        has_tokens = (source_limits > 0) & (target_limits > 0)
        is_outside = has_tokens & (
            (links.source >= source_limits) | (links.target >= target_limits)
        )
        if is_outside.any():
            link = is_outside.argmax()
            advice = "gold links count tokens as the corpus is tokenised"
            if counts_from_one(links):
                advice = "positions count from 0, not 1"
            raise InputError(
                f"{self.name}, pair {rows[pair_of[link]] + 1}: the link "
                f"{links.source[link]}-{links.target[link]} lies outside "
                f"its {source_limits[link]} by {target_limits[link]} tokens; {advice}"
            )
        return links.where(has_tokens)


def counts_from_one(links: Links) -> bool:
    """Tell whether there are links, and none has a position 0."""
    return bool(len(links.source) and min(links.source.min(), links.target.min()) > 0)


def _parsed(lines: Iterable[str], path: AnyPath) -> Links:
    return parse_pharaoh(pa.array(list(lines), pa.string()), path)


def _lines_by_id(path: AnyPath) -> dict[str, str]:
    """Read a file whose lines are an id, a tab and links. Any other file gives nothing."""
    if not path.is_file():
        return {}
    lines = (line for _, line in numbered_lines(path) if line.strip())
    first = next(lines, "")
    head, tab, rest = first.partition("\t")
    if not tab or _LINKS.fullmatch(head) or not _LINKS.fullmatch(rest):
        return {}
    by_id = {}
    for line in chain([first], lines):
        row_id, _, links = line.partition("\t")
        if row_id.strip() in by_id:
            raise InputError(f"{path}: an id has two lines")
        by_id[row_id.strip()] = links
    return by_id
