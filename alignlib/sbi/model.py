"""Decoding (equations 3 and 4): each word takes its best cell, if that is better than NULL."""

from dataclasses import dataclass

import numpy as np

from alignlib.arrays import Array, row_of_items
from alignlib.links import Links
from alignlib.native.jit import inlined, kernel
from alignlib.options import Decoding
from alignlib.sbi.cover import Scored, Spans, score_cells, spans_of
from alignlib.sbi.table import PhraseTable
from alignlib.sbi.weights import Weights
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned
from alignlib.words.symmetrize import select

DEFAULT_SYMMETRIZATION = "grow-diag-final-and"
_TIE = 1e-9  # scores this close are equal sums in another order


@dataclass(frozen=True)
class SbiModel:
    table: PhraseTable
    weights: Weights
    spelling: bool  # whether identical and like-spelt sub-segments count as translations

    def spans(self, batch: Bitext) -> tuple[Spans, Spans]:
        source, target = (
            spans_of(side, self.weights.longest, self.spelling) for side in batch.sides
        )
        return source, target

    def align(self, batch: Bitext, decoding: Decoding) -> Aligned:
        """A pair's score is the share of its words that are each other's best."""
        n, m, links, mutual = batch.source.lengths, batch.target.lengths, [], []
        with_context = bool(self.weights.context.any())
        for first, cells in score_cells(
            self.table, batch, self.spans(batch), self.weights, with_context
        ):
            chosen, agreed = decode(cells, n[first:], m[first:], decoding.symmetrize)
            links.append(chosen.at_least(decoding.threshold))
            mutual.append(np.bincount(row_of_items(cells.offsets)[agreed], minlength=len(chosen)))
        scores = 2 * np.concatenate(mutual) / np.maximum(n + m, 1)
        return Aligned(Links.concatenate(links), scores.astype(np.float32))


def decode(cells: Scored, n: Array, m: Array, symmetrize: str | None) -> tuple[Links, Array]:
    """The links, and which cells both directions chose. A probability is that against NULL."""
    best = np.zeros((2, len(cells.score)), np.bool_)
    _choose(cells, n, m, np.empty((2, max(n.max(initial=0), m.max(initial=0))), np.int64), best)
    kept = np.flatnonzero(best[0] | best[1])
    probability = (1 / (1 + np.exp(-cells.score[kept]))).astype(np.float32)
    offsets, sure = np.searchsorted(kept, cells.offsets), np.ones(len(kept), np.bool_)
    proposed = Links(offsets, cells.source[kept], cells.target[kept], probability, sure)
    how = symmetrize or DEFAULT_SYMMETRIZATION
    return select(proposed, best[1][kept], best[0][kept], how), best[0] & best[1]


@inlined
def _off_diagonal(cells: Scored, k: int, n: int, m: int) -> int:
    return abs((2 * cells.source[k] + 1) * m - (2 * cells.target[k] + 1) * n)


@kernel
def _choose(cells: Scored, n: Array, m: Array, top: Array, best: Array) -> None:
    """Mark in `best[0]` each source word's cell, and in `best[1]` each target word's."""
    for pair in range(len(cells.offsets) - 1):
        for side, positions in enumerate((cells.source, cells.target)):
            words = top[side, : m[pair] if side else n[pair]]
            for word in range(len(words)):
                words[word] = -1
            for k in range(cells.offsets[pair], cells.offsets[pair + 1]):
                if cells.score[k] > _TIE:
                    rival = words[positions[k]]
                    lead = cells.score[k] - cells.score[rival] if rival >= 0 else 1.0
                    if abs(lead) <= _TIE:
                        lead = _off_diagonal(cells, rival, n[pair], m[pair]) - _off_diagonal(
                            cells, k, n[pair], m[pair]
                        )
                    if lead > 0:
                        words[positions[k]] = k
            for k in words:
                if k >= 0:
                    best[side, k] = True
