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
_DISTANCE_SCALE = 1024  # a candidate's distance is a whole number of these parts of a word
_KEY, _OCCURRENCES, _WEIGHT = range(3)  # the columns of a `PairCounter`'s entries


class CandidateLinks(NamedTuple):
    """Pairs of occurrences that a link type allows, and that may become links."""

    source: Array
    target: Array
    rank: Array  # of the link type, from 1
    distance: Array

    def take(self, rows: Array) -> "CandidateLinks":
        return CandidateLinks(*(column[rows] for column in self))


class Instances(NamedTuple):
    """Linked occurrences: int32[instances] each, or int32[2, instances] for source and target."""

    pair: Array
    position: Array
    length: Array
    expression: Array
    rule: Array

    @staticmethod
    def none() -> "Instances":
        single = np.zeros(0, np.int32)
        double = np.zeros((2, 0), np.int32)
        return Instances(
            pair=single, position=double, length=double, expression=double, rule=single
        )

    def where(self, keep: Array) -> "Instances":
        return Instances(*(column[..., keep] for column in self))

    @staticmethod
    def concatenate(parts: list["Instances"]) -> "Instances":
        return Instances(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))


@dataclass(frozen=True)
class Remaining:
    """The occurrences of a batch that no link has taken yet."""

    source: Occurrences
    target: Occurrences

    def _slices(self) -> Iterator[tuple[int, int, int]]:
        """Cut the pairs into ranges, and give each with its number of pairs of occurrences."""
        cells = np.diff(self.source.offsets) * np.diff(self.target.offsets)
        for start, stop in bounded_ranges(cells, _CELLS_AT_ONCE):
            yield start, stop, int(cells[start:stop].sum())

    def add_totals(self, totals: list[Array]) -> None:
        """Add each source expression's occurrences, and each target one's sentences."""
        totals[0] += np.bincount(self.source.expression, minlength=len(totals[0]))
        keys = np.sort(row_of_items(self.target.offsets) << 32 | self.target.expression)
        distinct = keys[np.diff(keys, prepend=-1) != 0]
        totals[1] += np.bincount(distinct & 0xFFFFFFFF, minlength=len(totals[1]))

    def count(self, classes: tuple[Array, Array], settings: LinkerSettings) -> Iterator[Array]:
        """Give entries for a `PairCounter`, with a count of 1 and the weight of their distance.

        There is one for each source occurrence and each target expression of its class in reach.
        """
        reach = _ANY_DISTANCE if settings.max_distance is None else settings.max_distance
        position_weights = settings.position_weights if settings.weights else [1]
        weights = (np.array(position_weights) * ONE).astype(np.int64)
        for start, stop, cells in self._slices():
            entries = np.empty((cells, 3), np.int64)
            latest = np.full(len(classes[1]), -1, np.int64)
            filled = _count(
                self.source, self.target, start, stop, *classes, weights, reach, latest, entries
            )
            yield entries[:filled]

    def matches(self, ranks: SparseMatrix, reach: int | None) -> CandidateLinks:
        """Find the pairs of occurrences within reach whose type has a rank."""
        has_types = filled_rows(ranks)
        reach = _ANY_DISTANCE if reach is None else reach
        parts = [np.zeros((len(CandidateLinks._fields), 0), np.int64)]
        for start, stop, cells in self._slices():
            columns = np.empty((len(CandidateLinks._fields), cells), np.int64)
            filled = _match(
                self.source,
                self.target,
                start,
                stop,
                ranks,
                has_types,
                reach,
                CandidateLinks(*columns),
            )
            parts.append(columns[:, :filled].copy())
        return CandidateLinks(*np.concatenate(parts, axis=1))

    def one_to_one(self, matches: CandidateLinks, priority: Array) -> CandidateLinks:
        """Take matches by `priority`, and then the nearest, as long as their tokens are free."""
        matches = matches.take(np.argsort(priority << 32 | matches.distance, kind="stable"))
        is_taken = np.zeros(len(matches.source), np.bool_)
        _take(
            matches, _OccurrenceTokens.of(self.source), _OccurrenceTokens.of(self.target), is_taken
        )
        return matches.take(is_taken)

    def link(self, sources: Array, targets: Array, rule: Array) -> tuple[Instances, "Remaining"]:
        """Link these occurrences, and remove every occurrence that shares a token with one."""
        instances = Instances(
            pair=row_of_items(self.source.offsets)[sources].astype(np.int32),
            position=np.stack([self.source.position[sources], self.target.position[targets]]),
            length=np.stack([self.source.length[sources], self.target.length[targets]]),
            expression=np.stack([self.source.expression[sources], self.target.expression[targets]]),
            rule=rule.astype(np.int32),
        )
        return instances, self.without(instances)

    def without(self, instances: Instances) -> "Remaining":
        sides = []
        for number, side in enumerate((self.source, self.target)):
            starts = offsets_of(side.tokens)[instances.pair] + instances.position[number]
            sides.append(_without(side, starts, starts + instances.length[number]))
        return Remaining(*sides)


class _OccurrenceTokens(NamedTuple):
    """The tokens of one side's occurrences, numbered through the whole batch."""

    first: Array  # of each occurrence
    length: Array
    is_used: Array  # for each token

    @staticmethod
    def of(side: Occurrences) -> "_OccurrenceTokens":
        first = offsets_of(side.tokens)[row_of_items(side.offsets)] + side.position
        return _OccurrenceTokens(first, side.length, np.zeros(side.tokens.sum(), np.bool_))


def _without(side: Occurrences, starts: Array, ends: Array) -> Occurrences:
    is_free = np.empty(len(side.length), np.bool_)
    _mark_free(starts, ends, _OccurrenceTokens.of(side), is_free)
    kept = np.flatnonzero(is_free)
    return Occurrences(
        offsets=np.searchsorted(kept, side.offsets),
        position=side.position[kept],
        length=side.length[kept],
        expression=side.expression[kept],
        tokens=side.tokens,
    )


@inlined
def _is_free(tokens: _OccurrenceTokens, occurrence: int) -> bool:
    is_free = True
    first = tokens.first[occurrence]
    for token in range(first, first + tokens.length[occurrence]):
        is_free &= not tokens.is_used[token]
    return is_free


@inlined
def _use(tokens: _OccurrenceTokens, start: int, end: int) -> None:
    for token in range(start, end):
        tokens.is_used[token] = True


@kernel
def _mark_free(starts: Array, ends: Array, tokens: _OccurrenceTokens, is_free: Array) -> None:
    """Mark the occurrences that have no token in any of these spans."""
    for span in range(len(starts)):
        _use(tokens, starts[span], ends[span])
    for occurrence in range(len(is_free)):
        is_free[occurrence] = _is_free(tokens, occurrence)


@kernel
def _take(
    matches: CandidateLinks, source: _OccurrenceTokens, target: _OccurrenceTokens, is_taken: Array
) -> None:
    for match in range(len(is_taken)):
        i = matches.source[match]
        j = matches.target[match]
        if _is_free(source, i) and _is_free(target, j):
            is_taken[match] = True
            _use(source, source.first[i], source.first[i] + source.length[i])
            _use(target, target.first[j], target.first[j] + target.length[j])


@inlined
def _distance(source: Occurrences, i: int, target: Occurrences, j: int, pair: int) -> float:
    """Give the distance of two occurrences' relative positions, in words of the average side."""
    source_length = source.tokens[pair]
    target_length = target.tokens[pair]
    source_place = (source.position[i] + 0.5) / source_length
    target_place = (target.position[j] + 0.5) / target_length
    return abs(source_place - target_place) * (source_length + target_length) / 2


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
    """Fill in entries, and return how many.

    `latest` holds each target expression's last entry, so that a repeat only raises its weight.
    """
    filled = 0
    for pair in range(start, stop):
        for i in range(source.offsets[pair], source.offsets[pair + 1]):
            first_entry = filled
            classes = source_classes[source.expression[i]]
            for j in range(target.offsets[pair], target.offsets[pair + 1]):
                partner = target.expression[j]
                if not classes & target_classes[partner]:
                    continue
                distance = int(_distance(source, i, target, j, pair) + 0.5)
                if distance > reach:
                    continue
                weight = weights[min(distance, len(weights) - 1)]
                entry = latest[partner]
                if entry >= first_entry:
                    entries[entry, _WEIGHT] = max(entries[entry, _WEIGHT], weight)
                    continue
                entries[filled, _KEY] = pair_key(source.expression[i], partner)
                entries[filled, _OCCURRENCES] = 1
                entries[filled, _WEIGHT] = weight
                latest[partner] = filled
                filled += 1
    return filled


@kernel
def _match(
    source: Occurrences,
    target: Occurrences,
    start: int,
    stop: int,
    ranks: SparseMatrix,
    has_types: Array,
    reach: int,
    out: CandidateLinks,
) -> int:
    """Fill in matches, and return how many."""
    filled = 0
    for pair in range(start, stop):
        for i in range(source.offsets[pair], source.offsets[pair + 1]):
            if not has_types[source.expression[i]]:
                continue
            row = row_of(ranks, source.expression[i])
            for j in range(target.offsets[pair], target.offsets[pair + 1]):
                rank = whole_entry(ranks, row, target.expression[j])
                if rank == 0:
                    continue
                distance = _distance(source, i, target, j, pair)
                if distance < reach + 0.5:
                    out.source[filled] = i
                    out.target[filled] = j
                    out.rank[filled] = rank
                    out.distance[filled] = distance * _DISTANCE_SCALE
                    filled += 1
    return filled
