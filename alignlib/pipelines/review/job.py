"""The `review` job: static pages in which to check and correct a run."""

import re

from alignlib.errors import InputError, blaming
from alignlib.formats.stored.corrections import Corrections
from alignlib.pipelines.review.pages import Pages
from alignlib.pipelines.review.rows import most_doubtful, rows_by_document
from alignlib.pipelines.review.shown import RowView
from alignlib.pipelines.stages.judged_rows import verdict_column
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import CORRECTIONS
from alignlib.runs.manifest import fingerprint
from alignlib.storage.files import names_in, remove
from alignlib.storage.paths import AnyPath, as_text

_PAGE_NAME = re.compile(r"(index(-\d+)?|page-\d+)\.html")
# A line of review.store.js, which every page of every release has.
_PAGE_MARK = b"const STORE = `alignlib review ${data.run}`;"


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
    are_documents = "documents" in manifest.counts
    view = RowView(
        manifest.languages, are_documents, verdict_column(run), _corrections_in_force(run)
    )
    pages = Pages(output, fingerprint(str(run.folder))[:16], view)
    if are_documents:
        lines = [pages.write(name, rows) for name, rows in rows_by_document(run)]
    else:
        lines = [pages.write(title, rows) for title, rows in most_doubtful(run).items() if rows]
    pages.write_index(", ".join(map(as_text, manifest.corpus_names)), lines)
    return pages.written


def _corrections_in_force(run: FinishedRun) -> Corrections:
    file = run.file(CORRECTIONS)
    is_there = CORRECTIONS in run.manifest.outputs and file.is_file()
    return Corrections.read([file] if is_there else [])
