"""Cutting the rows of a review into pages, and the index of those."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from alignlib.pages.templates import render_page
from alignlib.pipelines.review.rows import Row
from alignlib.pipelines.review.shown import RowView
from alignlib.storage.files import write_bytes
from alignlib.storage.paths import AnyPath

PAGE_ROWS = 300
_PAGE_BYTES = 600_000
_INDEX_LINES = 1000

_Link = tuple[str, str]  # its text, and the file that it leads to


class RowCounts(NamedTuple):
    """The figures of a line of the index, in the order of its columns."""

    rows: int
    kept: int
    doubtful: int
    unaligned: int
    rejected: int


class IndexLine(NamedTuple):
    """A document, or a list of doubtful pairs, as the index shows it."""

    title: str
    first_page: str
    counts: RowCounts


@dataclass
class Pages:
    """Writes the pages of one review, and remembers their names."""

    folder: AnyPath | None  # None for a trial, which only names the pages
    run_key: str  # under this the browser keeps the edits
    view: RowView
    written: list[str] = field(default_factory=list)

    def write(self, title: str, rows: Iterable[Row]) -> IndexLine:
        """Write the rows on as many pages as it takes."""
        first_number = len(self.written) + 1
        marks = Counter[str]()
        page: list[Row] = []
        size = 0
        for row in map(self.view.shown, rows):
            if len(page) == PAGE_ROWS or size > _PAGE_BYTES:
                self._write_page(title, page, first_number, is_last=False)
                page = []
                size = 0
            page.append(row)
            size += len(json.dumps(row))
            marks[row["mark"]] += 1
        self._write_page(title, page, first_number, is_last=True)
        counts = RowCounts(
            rows=marks.total(),
            kept=marks[""] + marks["doubtful"],
            doubtful=marks["doubtful"],
            unaligned=marks["unaligned"],
            rejected=marks["rejected"],
        )
        return IndexLine(title, _page_name(first_number), counts)

    def write_index(self, title: str, lines: list[IndexLine]) -> None:
        firsts = range(0, max(len(lines), 1), _INDEX_LINES)
        for number, first in enumerate(firsts, 1):
            links = []
            if number > 1:
                links.append(("Previous", _index_name(number - 1)))
            if number < len(firsts):
                links.append(("Next", _index_name(number + 1)))
            self._write_file(
                _index_name(number), title, links, [], lines[first : first + _INDEX_LINES]
            )

    def _write_page(self, title: str, rows: list[Row], first_number: int, is_last: bool) -> None:
        number = len(self.written) + 1
        neighbours = []
        if number > first_number:
            neighbours.append(("Previous page", _page_name(number - 1)))
        if not is_last:
            neighbours.append(("Next page", _page_name(number + 1)))
        if neighbours:
            title += f", page {number - first_number + 1}"
        self._write_file(
            _page_name(number), title, [("Index", _index_name(1)), *neighbours], rows, []
        )

    def _write_file(
        self, name: str, title: str, links: list[_Link], rows: list[Row], documents: list[IndexLine]
    ) -> None:
        self.written.append(name)
        if self.folder is None:
            return
        page = render_page(
            "review",
            title=title,
            links=links,
            rows=rows,
            documents=documents,
            run=self.run_key,
            joinable=self.view.are_documents,
        )
        write_bytes(self.folder / name, page.encode(errors="replace"))


def _page_name(number: int) -> str:
    return f"page-{number}.html"


def _index_name(number: int) -> str:
    return "index.html" if number == 1 else f"index-{number}.html"
