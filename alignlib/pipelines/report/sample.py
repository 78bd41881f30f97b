"""A summary of any number of result files, of bounded size: score counts, and some pairs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.engine.base import Engine, no_progress
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import id_texts
from alignlib.formats.stored.verdicts import read_summary
from alignlib.pages.report import LEVELS, ShownPair
from alignlib.storage.paths import AnyPath

_PER_LEVEL = 3
_PER_GROUP = 5
_SHOWN = 1000  # characters of a side; the page shortens them further
# A smaller pair shows little, and a larger one cannot be read as a grid.
_LEAST_GRID_TOKENS = 3
_MOST_GRID_TOKENS = 32
_NO_LEVEL = -1

OF_A_VERDICT = "verdict "  # starts the name of a group
GRID_GROUPS = "best", "worst", "random"  # their pairs are shown with their links
Group = str | int  # one of those, or a level of the histogram


class _Ranked(NamedTuple):
    key: float  # sorts the best first
    place: int  # the file's number, and below it the row's
    pair: ShownPair

    def to_json(self) -> list[Any]:
        links = [[*cell, probability] for cell, probability in self.pair.links.items()]
        *other_fields, _ = self.pair
        return [self.key, self.place, [*other_fields, links]]

    @staticmethod
    def from_json(values: list[Any]) -> "_Ranked":
        key, place, (*other_fields, links) = values
        probabilities = {(i, j): probability for i, j, probability in links}
        return _Ranked(key, place, ShownPair._make([*other_fields, probabilities]))


@dataclass(frozen=True)
class Sample:
    """How many rows have each level of score, and a few pairs of each group."""

    histogram: Array  # int64[LEVELS]
    groups: dict[Group, list[_Ranked]]

    def pairs(self, group: Group) -> list[ShownPair]:
        return [ranked.pair for ranked in self.groups.get(group, [])]

    def to_json(self) -> Any:
        groups = [
            [name, [ranked.to_json() for ranked in group]] for name, group in self.groups.items()
        ]
        return [self.histogram.tolist(), groups]

    @staticmethod
    def from_json(values: Any) -> "Sample":
        histogram, listed = values
        groups = {name: list(map(_Ranked.from_json, group)) for name, group in listed}
        return Sample(np.array(histogram, np.int64), groups)


Sampler = Callable[[AnyPath, int], Sample]  # of a file, given its number


def sample_of(files: list[AnyPath], sampler: Sampler, engine: Engine) -> Sample:
    parts = engine.aggregate(_combine, _merge, sampler, list(enumerate(files)), no_progress)
    return _merge(None, parts)


def sample_results(file: AnyPath, number: int) -> Sample:
    return sample_table(read_table(file), number)


def stored_sample(file: AnyPath, number: int) -> Sample:
    """Read the sample that a file of a memory's verdicts holds."""
    _, sample = read_summary(file)
    return Sample.from_json(sample)


def _combine(sampler: Sampler, files: Iterator[tuple[int, AnyPath]], parts: int) -> list[Sample]:
    nothing = _merge(None, [])
    combined = nothing
    for number, file in files:
        combined = _merge(None, [combined, sampler(file, number)])
    return [combined] + [nothing] * (parts - 1)


def _merge(_: object, samples: list[Sample]) -> Sample:
    groups: dict[Group, list[_Ranked]] = {}
    for sample in samples:
        for name, group in sample.groups.items():
            joined = sorted(groups.get(name, []) + group, key=attrgetter("key", "place"))
            groups[name] = joined[: _PER_GROUP if isinstance(name, str) else _PER_LEVEL]
    histogram = sum((sample.histogram for sample in samples), np.zeros(LEVELS, np.int64))
    return Sample(histogram, groups)


def sample_table(
    table: pa.Table,
    number: int,
    verdicts: Array | None = None,
    counted: Array | None = None,
    accepted: Array | None = None,
) -> Sample:
    """Sample a table of word links by its scores, or one of sentence pairs by its confidences.

    The histogram has only the rows that are `counted`, if that is given. The `accepted` are at
    its top, as they pass any cut-off.
    """
    has_links = "links" in table.column_names
    scores = to_numpy(
        table["score" if has_links else "confidence"].cast(pa.float64()).fill_null(-1)
    )
    levels = _levels(scores, counted, accepted)
    places = number << 32 | np.arange(len(table))
    lots = (places + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) / 2.0**64

    def first_of(among: Array, keys: Array, with_links: bool = False) -> list[_Ranked]:
        rows = np.flatnonzero(among)
        rows = rows[np.argsort(keys[rows], kind="stable")[:_PER_GROUP]]
        return [
            _Ranked(
                float(keys[row]),
                int(places[row]),
                _pair(table.slice(row, 1), scores[row], with_links),
            )
            for row in rows
        ]

    groups: dict[Group, list[_Ranked]] = {}
    for level in range(LEVELS):
        groups[level] = first_of(levels == level, lots)
    fits, penalty = _fitness_for_a_grid(table, has_links)
    for name, keys in zip(GRID_GROUPS, (-scores, scores, lots), strict=True):
        groups[name] = first_of(fits & (scores >= 0), keys + penalty, has_links)
    if verdicts is None and "status" in table.column_names:
        verdicts = to_numpy(table["status"])
    if verdicts is not None:
        for verdict in sorted(set(verdicts.tolist())):
            groups[OF_A_VERDICT + verdict] = first_of(verdicts == verdict, lots)
    return Sample(np.bincount(levels[levels != _NO_LEVEL], minlength=LEVELS), groups)


def _levels(scores: Array, counted: Array | None, accepted: Array | None) -> Array:
    levels = np.minimum(scores * LEVELS, LEVELS - 1).astype(np.int64)
    levels[scores < 0] = _NO_LEVEL
    if accepted is not None:
        levels[accepted] = LEVELS - 1
    if counted is not None:
        levels[~counted] = _NO_LEVEL
    return levels


def _fitness_for_a_grid(table: pa.Table, has_links: bool) -> tuple[Array, Array]:
    """Tell which rows are small enough, and give the very small ones a penalty that sorts them last."""
    if not has_links:
        return np.ones(len(table), np.bool_), np.zeros(len(table))
    sizes = [
        to_numpy(pc.list_value_length(table[f"{side}_tokens"])) for side in ("source", "target")
    ]
    penalty = np.where(np.minimum(*sizes) < _LEAST_GRID_TOKENS, 2.0, 0.0)
    return np.maximum(*sizes) <= _MOST_GRID_TOKENS, penalty


def _pair(table: pa.Table, score: float, with_links: bool) -> ShownPair:
    names = ["source", "target"]
    if with_links:
        names += ["source_tokens", "target_tokens", "links"]
    (row,) = table.select(names).to_pylist()
    return ShownPair(
        id=id_texts(table)[0].as_py() or "",
        score=float(score),
        source=(row["source"] or "")[:_SHOWN],
        target=(row["target"] or "")[:_SHOWN],
        source_tokens=row.get("source_tokens", []),
        target_tokens=row.get("target_tokens", []),
        links={
            (link["source"], link["target"]): link["probability"] for link in row.get("links", ())
        },
    )
