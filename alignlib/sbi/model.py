"""Decoding (equations 3 and 4): each word takes its best cell, if that is better than NULL."""

from dataclasses import dataclass

import numpy as np

from alignlib.arrays import Array, row_of_items
from alignlib.links import Links
from alignlib.native.jit import inlined, kernel
from alignlib.options import Decoding
from alignlib.sbi.cover import Scored, SubSegments, score_cells, sub_segments
from alignlib.sbi.table import PhraseTable
from alignlib.sbi.weights import Weights
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned
from alignlib.words.symmetrize import select

DEFAULT_SYMMETRIZATION = "grow-diag-final-and"
_NO_CELL = -1
_TIE = 1e-9  # scores this close are equal sums in another order


@dataclass(frozen=True)
class SbiModel:
    """What the sources know, and how much each thing that they know counts."""

    table: PhraseTable
    weights: Weights
    spelling: bool  # whether identical and like-spelt sub-segments count as translations

    def spans(self, batch: Bitext) -> tuple[SubSegments, SubSegments]:
        source, target = (
            sub_segments(side, self.weights.longest, self.spelling) for side in batch.sides
        )
        return source, target

    def matches_anything(self, batch: Bitext) -> bool:
        """Tell whether the sources pair any two sub-segments of these sentences."""
        slices = score_cells(self.table, batch, self.spans(batch), self.weights, False)
        return any(len(cells.score) for _, cells in slices)

    def align(self, batch: Bitext, decoding: Decoding) -> Aligned:
        """Link the words. A pair's score is the share of its words that are each other's best."""
        source_lengths = batch.source.lengths
        target_lengths = batch.target.lengths
        with_context = bool(self.weights.context.any())
        slices = score_cells(self.table, batch, self.spans(batch), self.weights, with_context)
        links = []
        mutual_counts = []
        for first, cells in slices:
            chosen, is_mutual = decode(
                cells, source_lengths[first:], target_lengths[first:], decoding.symmetrize
            )
            links.append(chosen.at_least(decoding.threshold))
            mutual_pairs = row_of_items(cells.offsets)[is_mutual]
            mutual_counts.append(np.bincount(mutual_pairs, minlength=len(chosen)))
        scores = 2 * np.concatenate(mutual_counts) / np.maximum(source_lengths + target_lengths, 1)
        return Aligned(Links.concatenate(links), scores.astype(np.float32))


def decode(
    cells: Scored, source_lengths: Array, target_lengths: Array, symmetrize: str | None
) -> tuple[Links, Array]:
    """Give the links, and which cells both directions chose. A probability is that against NULL."""
    longest = max(source_lengths.max(initial=0), target_lengths.max(initial=0))
    best_cells = np.empty(longest, np.int64)
    by_source, by_target = np.zeros((2, len(cells.score)), np.bool_)
    _choose(cells, cells.source, source_lengths, target_lengths, best_cells, by_source)
    _choose(cells, cells.target, source_lengths, target_lengths, best_cells, by_target)
    kept = np.flatnonzero(by_source | by_target)
    proposed = Links(
        offsets=np.searchsorted(kept, cells.offsets),
        source=cells.source[kept],
        target=cells.target[kept],
        probability=(1 / (1 + np.exp(-cells.score[kept]))).astype(np.float32),
        sure=np.ones(len(kept), np.bool_),
    )
    links = select(proposed, by_target[kept], by_source[kept], symmetrize or DEFAULT_SYMMETRIZATION)
    return links, by_source & by_target


@inlined
def _off_diagonal(cells: Scored, cell: int, source_length: int, target_length: int) -> int:
    source_place = (2 * cells.source[cell] + 1) * target_length
    target_place = (2 * cells.target[cell] + 1) * source_length
    return abs(source_place - target_place)


@inlined
def _beats(cells: Scored, cell: int, rival: int, source_length: int, target_length: int) -> bool:
    """Tell whether a cell scores more than its rival, or the same and is nearer the diagonal."""
    lead = cells.score[cell] - cells.score[rival]
    if abs(lead) > _TIE:
        return lead > 0
    distance = _off_diagonal(cells, cell, source_length, target_length)
    return distance < _off_diagonal(cells, rival, source_length, target_length)


@kernel
def _choose(
    cells: Scored,
    words: Array,
    source_lengths: Array,
    target_lengths: Array,
    best_cells: Array,
    is_best: Array,
) -> None:
    """Mark the best cell of each word of one side. `words` are the cells' positions on that side."""
    for pair in range(len(cells.offsets) - 1):
        pair_cells = range(cells.offsets[pair], cells.offsets[pair + 1])
        for cell in pair_cells:
            best_cells[words[cell]] = _NO_CELL
        for cell in pair_cells:
            rival = best_cells[words[cell]]
            if cells.score[cell] <= _TIE:
                continue
            if rival == _NO_CELL or _beats(
                cells, cell, rival, source_lengths[pair], target_lengths[pair]
            ):
                best_cells[words[cell]] = cell
        for cell in pair_cells:
            is_best[cell] = best_cells[words[cell]] == cell
