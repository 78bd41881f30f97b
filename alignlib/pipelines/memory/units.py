"""From a run's links to the memory: filter, remove duplicates across all shards, and write."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.engine.base import Engine
from alignlib.formats.exports.tmx import format_units, write_memory
from alignlib.formats.exports.tsv import write_tsv
from alignlib.formats.files import read_table, write_table
from alignlib.formats.stored.results import OK, id_texts
from alignlib.formats.stored.shards import StoredShard
from alignlib.options import Filtering, Tokenizing
from alignlib.pipelines.memory.filters import DUPLICATE, pair_digests, verdicts
from alignlib.pipelines.origins import Origins
from alignlib.pipelines.prepare import tokenize_pairs
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.progress import Stages
from alignlib.storage.paths import AnyPath

_REJECTED = ["reason", "origin", "id", "score", "source", "target"]


@dataclass(frozen=True)
class UnitMaker:
    """What tasks need. They leave their results in `folder`, under their link file's number."""

    filtering: Filtering
    origins: Origins
    codes: tuple[str, str]
    tokenizing: Tokenizing | None  # if the kept pairs are wanted as shards
    folder: AnyPath

    def file(self, number: int, part: str) -> AnyPath:
        return self.folder / f"{number:06}.{part}"

    def kept(self, number: int) -> StoredShard:
        return StoredShard(self.folder, f"{number:06}")

    def select(
        self, files: list[AnyPath], checkpoints: Checkpoints, engine: Engine, stages: Stages
    ) -> list[dict[str, Any]]:
        """Each file's rows by `verdicts`, and the `characters` that XML could not take."""

        def judge() -> list[Array]:
            with stages.run("filter and find duplicates", len(files)) as stage:
                found = engine.aggregate(_judge, _repeats, self, list(enumerate(files)), stage.tick)
                stage.facts["duplicates"] = len(places := np.sort(np.concatenate(found)))
            return [places]

        def format_all() -> list[dict[str, Any]]:
            (places,) = checkpoints.arrays("filtering", judge)
            by_file = np.split(
                places & 0xFFFFFFFF, places.searchsorted(np.arange(1, len(files)) << 32)
            )
            with stages.run("format units", len(files)) as stage:
                tasks = zip(range(len(files)), files, by_file, strict=True)
                return engine.map(_format, self, tasks, stage.tick)

        return checkpoints.value("formatting the units", format_all)

    def write(self, count: int, folder: AnyPath, most_bytes: int | None) -> list[str]:
        """Returns the names of the TMX files."""
        rejected = (read_table(self.file(number, "rejected")) for number in range(count))
        write_tsv(folder / "rejected.tsv", _REJECTED, rejected)
        units = (whole(read_table(self.file(number, "units"))["xml"]) for number in range(count))
        return write_memory(folder, units, self.codes, most_bytes)


def _judge(units: UnitMaker, files: Iterator[tuple[int, AnyPath]], parts: int) -> list[Array]:
    """Store each row's verdict. Returns the digest and place of those that passed, by digest."""
    found = [np.zeros((0, 3), np.int64)]
    for number, file in files:
        results = read_table(file)
        reasons = verdicts(results, units.filtering)
        write_table(units.file(number, "verdicts"), pa.table({"reason": reasons}))
        if not units.filtering.keep_duplicates:
            rows = np.flatnonzero(to_numpy(pc.equal(reasons, OK)))
            digests = pair_digests(results.select(["source", "target"]).take(rows))
            found.append(np.column_stack([digests, number << 32 | rows]))
    passed = np.concatenate(found)
    part = passed[:, 0] % parts
    return np.split(passed[np.argsort(part)], np.bincount(part, minlength=parts).cumsum()[:-1])


def _repeats(_: UnitMaker, parts: list[Array]) -> Array:
    """The places of all but the first of each pair."""
    passed = np.concatenate(parts)
    passed = passed[np.lexsort(passed.T[::-1])]
    return passed[1:, 2][(passed[1:, :2] == passed[:-1, :2]).all(1)]


def _format(units: UnitMaker, task: tuple[int, AnyPath, Array]) -> dict[str, Any]:
    number, file, repeats = task
    results, reasons = (
        read_table(file),
        to_numpy(read_table(units.file(number, "verdicts"))["reason"]),
    )
    reasons[repeats] = DUPLICATE
    origins, keep = units.origins.describe(results), reasons == OK
    kept = results.filter(keep)
    xml, removed = format_units(kept, origins.filter(keep), units.codes)
    write_table(units.file(number, "units"), pa.table({"xml": xml}), use_dictionary=False)
    rejected = [
        pa.array(reasons, pa.string()),
        origins,
        id_texts(results),
        *(results[n] for n in _REJECTED[3:]),
    ]
    write_table(units.file(number, "rejected"), pa.table(rejected, _REJECTED).filter(~keep))
    if units.tokenizing and len(kept):
        pairs = kept.select(["row", "source", "target"])
        units.kept(number).write_rows(pairs)
        units.kept(number).write_tokens(tokenize_pairs(pairs, units.tokenizing))
    return {"verdicts": dict(Counter(reasons.tolist())), "characters": removed}
