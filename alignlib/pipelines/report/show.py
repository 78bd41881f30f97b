"""Finding one pair of a run."""

from typing import Any

import pyarrow.compute as pc

from alignlib.errors import InputError
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import OK, id_texts
from alignlib.runs.finished import FinishedRun
from alignlib.storage.paths import AnyPath


def find_pair(run: AnyPath, wanted: str | None) -> dict[str, Any]:
    """The pair with that id, or else with that row number; by default the first that was aligned."""
    files = FinishedRun.open(run).links()
    for column in ("id", "row") if wanted is not None else ("status",):
        for file in files:
            table = read_table(file, [column]).rename_columns(["id"])
            if (
                position := pc.index(id_texts(table), wanted if wanted is not None else OK).as_py()
            ) >= 0:
                return dict(read_table(file)[position : position + 1].to_pylist()[0])
    raise InputError(f"{run}: no pair has the id or row number {wanted!r}")
