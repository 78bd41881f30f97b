"""Word links for many sentence pairs, as flat arrays and as an Arrow column."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from alignlib.arrays import (
    Array,
    from_lists,
    offsets_of,
    row_of_items,
    take_rows,
    to_lists,
    to_numpy,
)

LINK = pa.struct(
    [
        ("source", pa.int32()),
        ("target", pa.int32()),
        ("probability", pa.float32()),
        ("sure", pa.bool_()),
    ]
)


@dataclass(frozen=True)
class Links:
    """A ragged array with one row per pair, each sorted by source and then target position."""

    offsets: Array  # int64[pairs + 1]
    source: Array  # int32[links]
    target: Array  # int32[links]
    probability: Array  # float32[links]
    sure: Array  # bool[links]; a link that is not sure is only possible

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def _columns(self) -> list[Array]:
        return [self.source, self.target, self.probability, self.sure]

    def where(self, keep: Array) -> "Links":
        """Give the same pairs, with only the links that `keep` marks."""
        kept = np.flatnonzero(keep)
        return Links(
            np.searchsorted(kept, self.offsets), *(column[kept] for column in self._columns)
        )

    def at_least(self, threshold: float | None) -> "Links":
        return self.where(self.probability >= threshold) if threshold else self

    @staticmethod
    def concatenate(parts: list["Links"]) -> "Links":
        if len(parts) == 1:
            return parts[0]
        lengths = np.concatenate([np.diff(part.offsets) for part in parts])
        columns = zip(*(part._columns for part in parts), strict=True)
        return Links(offsets_of(lengths), *map(np.concatenate, columns))

    def to_arrow(self) -> pa.ListArray:
        return to_lists(self.offsets, pa.StructArray.from_arrays(self._columns, fields=list(LINK)))

    @staticmethod
    def from_arrow(column: pa.Array | pa.ChunkedArray) -> "Links":
        offsets, links = from_lists(column)
        return Links(offsets, *(to_numpy(links.field(field.name)) for field in LINK))

    @staticmethod
    def from_unsorted(
        pairs: int, pair: Array, source: Array, target: Array, sure: Array
    ) -> "Links":
        """Sort links by their pair number. Of a repeated link one is kept, a sure one if any."""
        keys = link_keys(pair, source, target)
        order = np.lexsort((~sure, keys))
        order = order[np.diff(keys[order], prepend=-1) != 0]
        return Links(
            offsets_of(np.bincount(pair[order], minlength=pairs)),
            source[order].astype(np.int32),
            target[order].astype(np.int32),
            np.ones(len(order), np.float32),
            sure[order],
        )

    def keys(self) -> Array:
        """Give one ascending integer per link, equal for equal links of the same pair."""
        pair = row_of_items(self.offsets)
        return link_keys(pair, self.source, self.target)

    def take(self, pairs: Array) -> "Links":
        offsets, picks = take_rows(self.offsets, pairs)
        return Links(offsets, *(column[picks] for column in self._columns))

    def rows(self, start: int, stop: int) -> "Links":
        offsets = self.offsets[start : stop + 1]
        span = slice(offsets[0], offsets[-1])
        return Links(offsets - offsets[0], *(column[span] for column in self._columns))


MAX_POSITION = 2**16 - 1


def link_keys(pair: Array, source: Array, target: Array) -> Array:
    return pair.astype(np.int64) << 32 | source.astype(np.int64) << 16 | target
