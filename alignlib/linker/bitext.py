"""What is left of a batch: counting its co-occurrences, and linking and removing expressions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, bounded_ranges, offsets_of, row_of_items
from alignlib.linker.expressions import Occurrences
from alignlib.linker.settings import LinkerSettings
from alignlib.native.jit import inlined, kernel
from alignlib.native.sparse import SparseMatrix, filled_rows, row_of, whole_entry
from alignlib.words.counts import ONE, pair_key

_CELLS_AT_ONCE = 2**21
_ANY_DISTANCE = 2**20


class Instances(NamedTuple):
    """Linked occurrences: int32[instances] each, or int32[2, instances] for source and target."""

    pair: Array
    position: Array
    length: Array
    expression: Array
    rule: Array

    @staticmethod
    def none() -> "Instances":
        one, two = np.zeros(0, np.int32), np.zeros((2, 0), np.int32)
        return Instances(one, two, two, two, one)

    def where(self, keep: Array) -> "Instances":
        return Instances(*(column[..., keep] for column in self))

    @staticmethod
    def concatenate(parts: list["Instances"]) -> "Instances":
        return Instances(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))


@dataclass(frozen=True)
class Remaining:
    source: Occurrences
    target: Occurrences

    def _slices(self) -> Iterator[tuple[int, int, int]]:
        """Ranges of pairs, each with its number of pairs of occurrences."""
        cells = np.diff(self.source.offsets) * np.diff(self.target.offsets)
        for start, stop in bounded_ranges(cells, _CELLS_AT_ONCE):
            yield start, stop, int(cells[start:stop].sum())

    def add_totals(self, totals: list[Array]) -> None:
        """Add each source expression's occurrences, and each target one's sentences."""
        totals[0] += np.bincount(self.source.expression, minlength=len(totals[0]))
        keys = np.sort(row_of_items(self.target.offsets) << 32 | self.target.expression)
        distinct = keys[np.diff(keys, prepend=-1) != 0]
        totals[1] += np.bincount(distinct & 0xFFFFFFFF, minlength=len(totals[1]))

    def count(self, classes: tuple[Array, Array], s: LinkerSettings) -> Iterator[Array]:
        """Entries for a `PairCounter`: 1 and the position weight, for each source occurrence and
        each distinct target expression of its class within reach.
        """
        reach = _ANY_DISTANCE if s.max_distance is None else s.max_distance
        weights = (np.array(s.position_weights if s.weights else [1]) * ONE).astype(np.int64)
        for start, stop, cells in self._slices():
            entries, latest = np.empty((cells, 3), np.int64), np.full(len(classes[1]), -1, np.int64)
            yield entries[
                : _count(
                    self.source, self.target, start, stop, *classes, weights, reach, latest, entries
                )
            ]

    def candidates(self, ranks: SparseMatrix, reach: int | None) -> Array:
        """Rows of source occurrence, target occurrence, the rank of their type, and distance."""
        parts, has_types = [np.zeros((0, 4), np.int64)], filled_rows(ranks)
        for start, stop, cells in self._slices():
            found = np.empty((cells, 4), np.int64)
            limit = _ANY_DISTANCE if reach is None else reach
            parts.append(
                found[
                    : _match(self.source, self.target, start, stop, ranks, has_types, limit, found)
                ].copy()
            )
        return np.concatenate(parts)

    def one_to_one(self, found: Array, priority: Array) -> tuple[Array, Array, Array]:
        """Take candidates by `priority`, the nearest first, as long as their tokens are free."""
        found = found[np.argsort(priority << 32 | found[:, 3], kind="stable")]
        sides = (self.source, self.target)
        used = [np.zeros(side.tokens.sum(), np.bool_) for side in sides]
        keep = np.zeros(len(found), np.bool_)
        e_first, f_first = map(_first_tokens, sides)
        _take(
            found, e_first, f_first, self.source.length, self.target.length, used[0], used[1], keep
        )
        return found[keep, 0], found[keep, 1], found[keep, 2]

    def link(self, e: Array, f: Array, rule: Array) -> tuple[Instances, "Remaining"]:
        """Link these occurrences, and remove every occurrence that shares a token with one."""
        sides = (self.source, e), (self.target, f)
        columns = [
            np.stack([getattr(side, name)[picks] for side, picks in sides])
            for name in ("position", "length", "expression")
        ]
        pair = row_of_items(self.source.offsets)[e].astype(np.int32)
        instances = Instances(pair, columns[0], columns[1], columns[2], rule.astype(np.int32))
        return instances, self.without(instances)

    def without(self, instances: Instances) -> "Remaining":
        sides = []
        for k, side in enumerate((self.source, self.target)):
            first = offsets_of(side.tokens)[instances.pair] + instances.position[k]
            sides.append(_without(side, first, first + instances.length[k]))
        return Remaining(*sides)


def _first_tokens(side: Occurrences) -> Array:
    return offsets_of(side.tokens)[row_of_items(side.offsets)] + side.position


def _without(side: Occurrences, starts: Array, ends: Array) -> Occurrences:
    is_used, is_kept = np.zeros(side.tokens.sum(), np.bool_), np.ones(len(side.length), np.bool_)
    _mark_free(starts, ends, _first_tokens(side), side.length, is_used, is_kept)
    kept = np.flatnonzero(is_kept)
    columns = (side.position[kept], side.length[kept], side.expression[kept])
    return Occurrences(np.searchsorted(kept, side.offsets), *columns, side.tokens)


@kernel
def _mark_free(
    starts: Array, ends: Array, first: Array, length: Array, is_used: Array, is_free: Array
) -> None:
    for k in range(len(starts)):
        for token in range(starts[k], ends[k]):
            is_used[token] = True
    for k in range(len(first)):
        for token in range(first[k], first[k] + length[k]):
            is_free[k] &= not is_used[token]


@inlined
def _distance(source: Occurrences, e: int, target: Occurrences, f: int, pair: int) -> float:
    """Between the relative positions of the first words, in words of the average side."""
    n, m = source.tokens[pair], target.tokens[pair]
    return abs((source.position[e] + 0.5) / n - (target.position[f] + 0.5) / m) * (n + m) / 2


@kernel
def _count(
    source: Occurrences,
    target: Occurrences,
    start: int,
    stop: int,
    source_classes: Array,
    target_classes: Array,
    weights: Array,
    reach: int,
    latest: Array,
    entries: Array,
) -> int:
    """`latest` holds each target expression's last entry, so that a repeat only raises its weight."""
    found = 0
    for pair in range(start, stop):
        for e in range(source.offsets[pair], source.offsets[pair + 1]):
            first, classes = found, source_classes[source.expression[e]]
            for f in range(target.offsets[pair], target.offsets[pair + 1]):
                other = target.expression[f]
                if not classes & target_classes[other]:
                    continue
                distance = int(_distance(source, e, target, f, pair) + 0.5)
                if distance > reach:
                    continue
                weight = weights[min(distance, len(weights) - 1)]
                if latest[other] >= first:
                    entries[latest[other], 2] = max(entries[latest[other], 2], weight)
                    continue
                entries[found, 0], entries[found, 1], entries[found, 2] = (
                    pair_key(source.expression[e], other),
                    1,
                    weight,
                )
                latest[other] = found
                found += 1
    return found


@kernel
def _match(
    source: Occurrences,
    target: Occurrences,
    start: int,
    stop: int,
    ranks: SparseMatrix,
    has_types: Array,
    reach: int,
    out: Array,
) -> int:
    """Rows of source occurrence, target occurrence, rank and distance. Ranks count from 1."""
    found = 0
    for pair in range(start, stop):
        for e in range(source.offsets[pair], source.offsets[pair + 1]):
            if not has_types[source.expression[e]]:
                continue
            row = row_of(ranks, source.expression[e])
            for f in range(target.offsets[pair], target.offsets[pair + 1]):
                rank = whole_entry(ranks, row, target.expression[f])
                if rank == 0:
                    continue
                distance = _distance(source, e, target, f, pair)
                if distance < reach + 0.5:
                    out[found, 0], out[found, 1], out[found, 2], out[found, 3] = (
                        e,
                        f,
                        rank,
                        distance * 1024,
                    )
                    found += 1
    return found


@kernel
def _take(
    found: Array,
    e_first: Array,
    f_first: Array,
    e_length: Array,
    f_length: Array,
    e_used: Array,
    f_used: Array,
    keep: Array,
) -> None:
    for k in range(len(found)):
        e, f = found[k, 0], found[k, 1]
        spans = (
            e_used[e_first[e] : e_first[e] + e_length[e]],
            f_used[f_first[f] : f_first[f] + f_length[f]],
        )
        keep[k] = True
        for span in spans:
            for is_used in span:
                keep[k] &= not is_used
        for span in spans:
            for token in range(len(span) if keep[k] else 0):
                span[token] = True
