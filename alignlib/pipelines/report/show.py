"""Finding one pair of a run."""

from typing import Any

import pyarrow.compute as pc

from alignlib.errors import InputError
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import OK, id_texts
from alignlib.runs.finished import FinishedRun
from alignlib.storage.paths import AnyPath


def find_pair(run: AnyPath, wanted: str | None) -> dict[str, Any]:
    """Find the row with that id, or else with that number; by default the first that was aligned."""
    files = FinishedRun.open(run).links()
    searches = [("status", OK)] if wanted is None else [("id", wanted), ("row", wanted)]
    for column, value in searches:
        for file in files:
            texts = id_texts(read_table(file, [column]).rename_columns(["id"]))
            position = pc.index(texts, value).as_py()
            if position >= 0:
                return dict(read_table(file).slice(position, 1).to_pylist()[0])
    raise InputError(f"{run}: no pair has the id or row number {wanted!r}")
