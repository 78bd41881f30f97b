"""The `review` job: static pages in which to check and correct a run."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby, islice
from typing import Any

import numpy as np
import pyarrow as pa

from alignlib.arrays import to_numpy
from alignlib.errors import InputError, blaming
from alignlib.formats.exports.tsv import cell_text
from alignlib.formats.files import read_table
from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.cells import tsv_rows
from alignlib.formats.stored.corrections import VERDICT_NAMES, Corrections
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.verdicts import DUPLICATE, VERDICT
from alignlib.pages.report import direction, filled
from alignlib.pipelines.stages.judged_rows import judged_tables
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import CORRECTIONS
from alignlib.runs.manifest import fingerprint
from alignlib.storage.files import names_in, remove, write_bytes
from alignlib.storage.paths import AnyPath, as_text
from alignlib.text.languages import Languages
from alignlib.text.scripts import space_between
from alignlib.text.split import split_sentences

PAGE_ROWS, _PAGE_BYTES, _INDEX_ROWS = 300, 600_000, 1000
_LONGEST, _GRID_TOKENS = (
    5000,
    80,
)  # characters of a side that can be edited, and its tokens for a grid
_MOST_DOUBTFUL = 600  # of the kept pairs, and of the rejected ones
_SURE_BEAD, _SURE_PAIR = 0.75, 0.7
_PAGE_NAME = re.compile(r"(index(-\d+)?|page-\d+)\.html")
# A line of review.js, which every page of every release has.
_PAGE_MARK = b"const STORE = `alignlib review ${data.run}`;"
_SIDES = ("source", "target")
Row = dict[str, Any]


def write_review(folder: AnyPath, output: AnyPath | None) -> AnyPath:
    """Write the pages, in place of any earlier ones, and return the index."""
    run = FinishedRun.open(folder)
    output = output or folder / "review"
    present = {name for name in names_in(output) if _PAGE_NAME.fullmatch(name)}
    earlier = {name for name in present if _is_review_page(output / name)}
    if users_files := present - earlier:
        # A trial gives the pages' names, so that a refusal leaves the earlier pages whole.
        for name in sorted(users_files.intersection(_write_pages(run, None))):
            raise InputError(
                f"{output / name} is in the way, and is no review page; move it, or use another -o"
            )
    for name in earlier.difference(_write_pages(run, output)):
        remove(output / name)
    return output / "index.html"


def _is_review_page(file: AnyPath) -> bool:
    with blaming(file):
        return file.is_file() and _PAGE_MARK in file.read_bytes()


def _write_pages(run: FinishedRun, output: AnyPath | None) -> list[str]:
    """Return the pages' names. Without an `output`, nothing is written."""
    manifest = run.manifest
    pages = _Pages(
        folder=output,
        run=fingerprint(str(run.folder))[:16],
        languages=manifest.languages,
        are_documents="documents" in manifest.counts,
        verdict_column=VERDICT if manifest.command == "memory" else "status",
        corrections=_corrections_in_force(run),
    )
    if pages.are_documents:
        tables = judged_tables(run) if "links" in manifest.outputs else _with_unaligned(run)
        rows = (
            row for table in tables for batch in table.to_batches(1000) for row in batch.to_pylist()
        )
        by_document = groupby(rows, lambda row: row["document"])
        documents = [pages.write(name, group) for name, group in by_document]
    else:
        doubtful = _most_doubtful(judged_tables(run), pages.verdict_column)
        documents = [pages.write(title, group) for title, group in doubtful.items() if group]
    inputs = (as_text(path).rstrip("/").rpartition("/")[2] for path in manifest.corpus[:4])
    pages.write_index(", ".join(inputs), documents)
    return pages.written


def _corrections_in_force(run: FinishedRun) -> Corrections:
    file = run.file(CORRECTIONS)
    is_there = CORRECTIONS in run.manifest.outputs and file.is_file()
    return Corrections.read([file] if is_there else [])


def _with_unaligned(run: FinishedRun) -> Iterator[pa.Table]:
    """A run of `sentences` has its lone sentences in a file apart."""
    alone: dict[str, list[Row]] = {}
    for _, cells in islice(
        tsv_rows(numbered_lines(run.file("unaligned.tsv")), is_quoted=True), 1, None
    ):
        name, side, number, _, text = map(cell_text, cells)
        empty = {"source": "", "target": "", "source_sentences": [], "target_sentences": []}
        alone.setdefault(name, []).append(
            empty | {"document": name, side: text, f"{side}_sentences": [int(number)]}
        )
    pairs = (row for file in run.shards("pairs") for row in read_table(file).to_pylist())
    for name, own in chain(
        groupby(pairs, lambda row: row["document"]), ((name, iter(())) for name in alone)
    ):
        rows, lone = list(own), alone.get(name, [])
        for row in lone:
            side = "source_sentences" if row["source"] else "target_sentences"
            rows.insert(
                max(
                    (
                        k + 1
                        for k, other in enumerate(rows)
                        if other[side] and other[side] < row[side]
                    ),
                    default=0,
                ),
                row,
            )
        lone.clear()
        yield pa.table(
            {key: [row.get(key) for row in rows] for key in {key for row in rows for key in row}}
        )


def _most_doubtful(tables: Iterable[pa.Table], verdict_column: str) -> dict[str, list[Row]]:
    kept, rejected = list[Row](), list[Row]()
    for table in tables:
        verdicts = to_numpy(table[verdict_column])
        scores = to_numpy(table["score"].fill_null(-1))
        for found, among, sign in (
            (kept, verdicts == OK, 1),
            (rejected, (scores >= 0) & ~np.isin(verdicts, [OK, DUPLICATE]), -1),
        ):
            rows = np.flatnonzero(among)
            found += table.take(
                rows[np.argsort(sign * scores[rows], kind="stable")[:_MOST_DOUBTFUL]]
            ).to_pylist()
            found.sort(key=lambda row: row["score"], reverse=sign < 0)
            del found[_MOST_DOUBTFUL:]
    return {
        "Kept pairs with the lowest scores": kept,
        "Rejected pairs with the highest scores": rejected,
    }


@dataclass
class _Pages:
    folder: AnyPath | None  # None for a trial, which only names the pages
    run: str  # under this name the browser keeps the edits
    languages: Languages
    are_documents: bool
    verdict_column: str
    corrections: Corrections  # those in force
    written: list[str] = field(default_factory=list)

    def write(self, title: str, rows: Iterable[Row]) -> tuple[str, str, list[int]]:
        """On as many pages as it takes. Returns its line in the index."""
        first, held, size, marks = len(self.written) + 1, list[Row](), 0, Counter[str]()
        for row in map(self._shown, rows):
            if len(held) == PAGE_ROWS or size > _PAGE_BYTES:
                self._page(title, held, first, is_last=False)
                held, size = [], 0
            held.append(row)
            size, marks[row["mark"]] = size + len(json.dumps(row)), marks[row["mark"]] + 1
        self._page(title, held, first, is_last=True)
        counts = [
            marks.total(),
            marks[""] + marks["doubtful"],
            *(marks[own] for own in ("doubtful", "unaligned", "rejected")),
        ]
        return title, f"page-{first}.html", counts

    def _page(self, title: str, rows: list[Row], first: int, is_last: bool) -> None:
        number = len(self.written) + 1
        links = [
            ("Index", "index.html"),
            *[("Previous page", f"page-{number - 1}.html")] * (number > first),
        ]
        links += [("Next page", f"page-{number + 1}.html")] * (not is_last)
        self._file(
            f"page-{number}.html",
            title + f", page {number - first + 1}" * (len(links) > 1),
            links,
            rows,
            [],
        )

    def write_index(self, title: str, documents: list[tuple[str, str, list[int]]]) -> None:
        names = [
            "index.html",
            *(f"index-{k}.html" for k in range(2, -(-len(documents) // _INDEX_ROWS) + 1)),
        ]
        for k, name in enumerate(names):
            links = [
                (text, names[at])
                for text, at in (("Previous", k - 1), ("Next", k + 1))
                if 0 <= at < len(names)
            ]
            self._file(name, title, links, [], documents[k * _INDEX_ROWS : (k + 1) * _INDEX_ROWS])

    def _file(
        self,
        name: str,
        title: str,
        links: list[tuple[str, str]],
        rows: list[Row],
        documents: list[Any],
    ) -> None:
        self.written.append(name)
        if self.folder is None:
            return
        page = filled(
            "review",
            title=title,
            links=links,
            rows=rows,
            documents=documents,
            run=self.run,
            joinable=self.are_documents,
        )
        write_bytes(self.folder / name, page.encode(errors="replace"))

    def _shown(self, row: Row) -> Row:
        texts = [row[side] or "" for side in _SIDES]
        verdict = row.get(self.verdict_column) or OK
        in_force = self._in_force(*texts)
        figures = {
            name: row[name]
            for name in ("score", "confidence")[: 1 + self.are_documents]
            if row.get(name) is not None
        }
        is_doubtful = (
            figures.get("score", 1) < _SURE_PAIR or figures.get("confidence", 1) < _SURE_BEAD
        )
        mark = (
            "unaligned"
            if not all(texts)
            else "rejected"
            if verdict not in (OK, DUPLICATE)
            else "doubtful" * is_doubtful
        )
        words = [
            verdict.replace("_", " ") if verdict != OK else mark,
            *(f"{name} {own:.2f}" for name, own in figures.items() if all(texts)),
        ]
        is_fixed, texts = max(map(len, texts)) > _LONGEST, [own[:_LONGEST] for own in texts]
        shown = dict(zip(_SIDES, texts, strict=True)) | {
            "mark": mark,
            "about": ", ".join(filter(None, words)),
            "fixed": is_fixed,
        }
        if in_force:
            shown["inForce"] = in_force
        counts = [len(row[f"{side}_sentences"]) if self.are_documents else 1 for side in _SIDES]
        shown["parts"] = [self._sentences(text, counts[k], k) for k, text in enumerate(texts)]
        shown["directions"] = list(map(direction, texts))
        tokens = [row.get(f"{side}_tokens") or [] for side in _SIDES]
        if all(0 < len(own) <= _GRID_TOKENS for own in tokens) and not is_fixed:
            shown |= {
                "tokens": tokens,
                "links": " ".join(f"{own['source']}-{own['target']}" for own in row["links"]),
            }
        return shown

    def _in_force(self, source: str, target: str) -> dict[str, str]:
        """What the run's corrections say of the pair, which is what Undo goes back to."""
        said = {
            "verdict": VERDICT_NAMES[self.corrections.verdict_on((source, target))],
            "links": self.corrections.links.get((source, target)),
        }
        return {key: value for key, value in said.items() if value is not None}

    def _sentences(self, text: str, count: int, side: int) -> list[str]:
        """Each with the space that would follow it."""
        parts = split_sentences(text, self.languages[side]) if count > 1 else [text] * bool(text)
        return [*parts[:-1], *(own + space_between(own, own) for own in parts[-1:])]
