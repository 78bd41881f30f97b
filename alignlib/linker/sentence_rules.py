"""Links that need no frequency: what is alone on one side belongs to what is on the other."""

import numpy as np

from alignlib.arrays import Array, row_of_items, take_rows
from alignlib.linker.bitext import Remaining
from alignlib.linker.expressions import OPEN_CLASS, PUNCTUATION, Occurrences

_MOST_PARTNERS = 3


class _OpenWords:
    """Per sentence, the open-class words that remain, and the expression that is all of them."""

    def __init__(self, side: Occurrences, classes: Array) -> None:
        pair, own, pairs = row_of_items(side.offsets), classes[side.expression], len(side.tokens)
        is_open = own & OPEN_CLASS != 0
        self.words = np.flatnonzero(is_open & (side.length == 1))
        self.offsets = np.searchsorted(self.words, side.offsets)
        self.count = np.diff(self.offsets)
        self.closed = np.bincount(pair[~is_open & (own != PUNCTUATION)], minlength=pairs)
        positions = np.append(side.position[self.words], -1)
        first, last = positions[self.offsets[:-1]][pair], positions[self.offsets[1:] - 1][pair]
        is_all = (
            is_open
            & (self.count[pair] > 0)
            & (side.position == first)
            & (side.position + side.length - 1 == last)
        )
        self.whole = np.full(pairs, -1)
        self.whole[pair[is_all]] = np.flatnonzero(is_all)


def single_expressions(text: Remaining, classes: tuple[Array, Array]) -> tuple[Array, Array]:
    """Occurrences to link where a source sentence is one open-class expression and nothing else.

    It links to the target's open-class words: as one expression if they are one, else one by one.
    """
    e, f = _OpenWords(text.source, classes[0]), _OpenWords(text.target, classes[1])
    alone = (e.whole >= 0) & (e.closed == 0)
    as_one, apart = (
        alone & (f.whole >= 0),
        np.flatnonzero(alone & (f.whole < 0) & (e.count == 1) & (f.count <= _MOST_PARTNERS)),
    )
    partners = f.words[take_rows(f.offsets, apart)[1]]
    return np.r_[e.whole[as_one], np.repeat(e.whole[apart], f.count[apart])], np.r_[
        f.whole[as_one], partners
    ]


def last_words(
    text: Remaining, classes: tuple[Array, Array], partly_linked: Array
) -> tuple[Array, Array]:
    """Occurrences to link where one open-class word is left, and one expression on the other side."""
    e, f = _OpenWords(text.source, classes[0]), _OpenWords(text.target, classes[1])
    found = partly_linked & (e.whole >= 0) & (f.whole >= 0) & (np.minimum(e.count, f.count) == 1)
    return e.whole[found], f.whole[found]
