"""A summary of any number of result files, of bounded size: score counts, and some pairs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.engine.base import Engine
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import id_texts
from alignlib.formats.stored.verdicts import read_summary
from alignlib.pages.report_content import LEVELS, Pair
from alignlib.storage.paths import AnyPath

_PER_LEVEL, _PER_GROUP = 3, 5
_SHOWN = 1000  # characters of a side; the page shortens them further
_GRID_TOKENS = (3, 32)  # a smaller pair shows little, and a larger one cannot be read as a grid

OF_A_VERDICT = "verdict "  # starts the name of a group
_Ranked = list[tuple[float, int, Pair]]  # the key, which sorts the best first, and the place


@dataclass(frozen=True)
class Sample:
    histogram: Array  # int64[LEVELS]
    groups: dict[str | int, _Ranked]  # by score level, and as best, worst and random

    def pairs(self, group: str | int) -> list[Pair]:
        return [pair for _, _, pair in self.groups.get(group, [])]

    def to_json(self) -> Any:
        groups = [
            [
                name,
                [
                    [key, place, [*pair[:-1], [[*cell, p] for cell, p in pair.links.items()]]]
                    for key, place, pair in own
                ],
            ]
            for name, own in self.groups.items()
        ]
        return [self.histogram.tolist(), groups]

    @staticmethod
    def from_json(values: Any) -> "Sample":
        def pair(fields: list[Any]) -> Pair:
            return Pair._make([*fields[:-1], {(i, j): p for i, j, p in fields[-1]}])

        groups = {name: [(key, at, pair(p)) for key, at, p in own] for name, own in values[1]}
        return Sample(np.array(values[0], np.int64), groups)


Sampler = Callable[[AnyPath, int], Sample]  # of a file, given its number


def sample_of(files: list[AnyPath], sampler: Sampler, engine: Engine) -> Sample:
    parts = engine.aggregate(_combine, _merge, sampler, list(enumerate(files)), lambda: None)
    return _merge(None, parts)


def sample_results(file: AnyPath, number: int) -> Sample:
    return sample_table(read_table(file), number)


def stored_sample(file: AnyPath, number: int) -> Sample:
    """From a memory's verdicts."""
    return Sample.from_json(read_summary(file)[1])


def _combine(sampler: Sampler, files: Iterator[tuple[int, AnyPath]], parts: int) -> list[Sample]:
    nothing = found = _merge(None, [])
    for number, file in files:
        found = _merge(None, [found, sampler(file, number)])
    return [found, *[nothing] * (parts - 1)]


def _merge(_: object, samples: list[Sample]) -> Sample:
    groups: dict[str | int, _Ranked] = {}
    for sample in samples:
        for name, ranked in sample.groups.items():
            joined = sorted(groups.get(name, []) + ranked, key=lambda own: own[:2])
            groups[name] = joined[: _PER_GROUP if isinstance(name, str) else _PER_LEVEL]
    return Sample(sum((own.histogram for own in samples), np.zeros(LEVELS, np.int64)), groups)


def sample_table(
    table: pa.Table,
    number: int,
    verdicts: Array | None = None,
    counted: Array | None = None,
    accepted: Array | None = None,
) -> Sample:
    """A table of word links has scores; one of sentence pairs has confidences.

    The histogram has only the rows that are `counted`, if that is given. The `accepted` are at
    its top, as they pass any cut-off.
    """
    has_links = "links" in table.column_names
    scores = to_numpy(
        table["score" if has_links else "confidence"].cast(pa.float64()).fill_null(-1)
    )
    level = np.where(scores < 0, -1, np.minimum(scores * LEVELS, LEVELS - 1).astype(np.int64))
    level = level if accepted is None else np.where(accepted, LEVELS - 1, level)
    level = level if counted is None else np.where(counted, level, -1)
    places = number << 32 | np.arange(len(table))
    lots = (places + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) / 2.0**64
    fits = scores >= 0
    if has_links:
        sizes = [
            to_numpy(pc.list_value_length(table[f"{side}_tokens"])) for side in ("source", "target")
        ]
        fits &= np.maximum(*sizes) <= _GRID_TOKENS[1]
        too_small = (np.minimum(*sizes) < _GRID_TOKENS[0]) * 2.0
    else:
        too_small = np.zeros(len(table))
    wanted: dict[str | int, tuple[Array, Array]] = {k: (level == k, lots) for k in range(LEVELS)}
    for name, keys in {"best": -scores, "worst": scores, "random": lots}.items():
        wanted[name] = fits, keys + too_small
    if verdicts is None and "status" in table.column_names:
        verdicts = to_numpy(table["status"])
    for verdict in sorted(set(verdicts.tolist())) if verdicts is not None else ():
        wanted[OF_A_VERDICT + verdict] = verdicts == verdict, lots
    groups: dict[str | int, _Ranked] = {}
    for group, (among, keys) in wanted.items():
        rows = np.flatnonzero(among)
        rows = rows[np.argsort(keys[rows], kind="stable")[:_PER_GROUP]]
        with_links = has_links and group in ("best", "worst", "random")
        groups[group] = [
            (float(keys[k]), int(places[k]), _pair(table[k : k + 1], scores[k], with_links))
            for k in rows
        ]
    return Sample(np.bincount(level[level >= 0], minlength=LEVELS), groups)


def _pair(table: pa.Table, score: float, with_links: bool) -> Pair:
    names = ["source", "target", *(["source_tokens", "target_tokens", "links"] * with_links)]
    (row,) = table.select(names).to_pylist()
    links = {(own["source"], own["target"]): own["probability"] for own in row.get("links", ())}
    tokens = row.get("source_tokens", []), row.get("target_tokens", [])
    return Pair(
        id_texts(table)[0].as_py() or "",
        float(score),
        (row["source"] or "")[:_SHOWN],
        (row["target"] or "")[:_SHOWN],
        *tokens,
        links,
    )
