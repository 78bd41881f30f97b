"""Extending a run with the files that are new, or have changed, since it was made."""

from collections import Counter
from typing import Any

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.engine.base import Engine
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import OK, write_results
from alignlib.pipelines.prepare import Start
from alignlib.runs.folder import RunFolder
from alignlib.runs.progress import Stages
from alignlib.storage.paths import AnyPath


def start_after(previous: dict[str, Any] | None) -> Start:
    """Row numbers are never used twice, so those of unchanged files stay as they are."""
    if previous is None:
        return Start()
    ends = (file["first_row"] + file["rows"] for file in previous["files"].values())
    return Start(max(ends, default=0), previous["counts"]["shards"])


def carry_over(
    run: RunFolder, record: dict[str, Any], engine: Engine, stages: Stages
) -> tuple[dict[str, Any], list[AnyPath]]:
    """The record and the link files of the whole run, from the record of its new part.

    The rows of a file that has changed are dropped. Those of a file that has gone stay.
    """
    previous, first_new = run.previous, start_after(run.previous).shard
    names = [f"{number:06}.parquet" for number in range(first_new + record["counts"]["shards"])]
    files = [run.out / "links" / name for name in names]
    if previous is None:
        return record, files
    outdated = [file for name, file in previous["files"].items() if name in record["files"]]
    spans = sorted((file["first_row"], file["first_row"] + file["rows"]) for file in outdated)
    shared = np.array(spans, np.int64).ravel(), run.path / "links", run.out / "links"
    with stages.run("carry over", first_new) as stage:
        found = run.checkpoints.value(
            "carrying over", lambda: engine.map(_carry, shared, names[:first_new], stage.tick)
        )
        stage.facts.update(
            changed_files=len(outdated), new_files=len(record["files"]) - len(outdated)
        )
    counts, statuses = dict(record["counts"]), Counter[str]()
    for number, (is_rewritten, links, own) in enumerate(found):
        files[number] = files[number] if is_rewritten else run.path / "links" / names[number]
        counts["links"] += links
        statuses.update(own)
    counts |= {"rows": counts["rows"] + statuses.total(), "shards": len(names)}
    counts["pairs"] += statuses.pop(OK, 0)
    del counts["cells"]  # known for the new rows only
    for reason, rows in statuses.items():
        own = counts["skipped"].get(reason, {"rows": 0, "first": []})
        counts["skipped"] = counts["skipped"] | {reason: own | {"rows": own["rows"] + rows}}
    whole = {"counts": counts, "files": previous["files"] | record["files"]}
    return record | whole | {"languages": previous["languages"]}, files


def _carry(shared: tuple[Array, AnyPath, AnyPath], name: str) -> tuple[bool, int, dict[str, int]]:
    """Whether the shard had to be rewritten, and its links and its rows by status after that."""
    bounds, old, new = shared
    table = read_table(old / name, ["row", "status", "links"])
    keep = bounds.searchsorted(to_numpy(table["row"]), "right") % 2 == 0
    if not keep.all():
        table = read_table(old / name).filter(keep)
        write_results(new / name, table)
    statuses = {own["values"]: own["counts"] for own in table["status"].value_counts().to_pylist()}
    return not keep.all(), pc.sum(pc.list_value_length(table["links"])).as_py() or 0, statuses
