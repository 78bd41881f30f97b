"""Links that need no frequency: what is alone on one side belongs to what is on the other."""

import numpy as np

from alignlib.arrays import Array, row_of_items, take_rows
from alignlib.linker.bitext import Remaining
from alignlib.linker.expressions import OPEN_CLASS, PUNCTUATION, Occurrences

_MOST_PARTNERS = 3


class _OpenWords:
    """Per sentence, the open-class words that remain, and the expression that is all of them."""

    def __init__(self, side: Occurrences, classes: Array) -> None:
        sentences = len(side.tokens)
        sentence_of = row_of_items(side.offsets)
        occurrence_classes = classes[side.expression]
        is_open = occurrence_classes & OPEN_CLASS != 0
        is_closed = ~is_open & (occurrence_classes != PUNCTUATION)
        self.words = np.flatnonzero(is_open & (side.length == 1))
        self.offsets = np.searchsorted(self.words, side.offsets)
        self.count = np.diff(self.offsets)
        self.closed_count = np.bincount(sentence_of[is_closed], minlength=sentences)
        positions = np.append(side.position[self.words], -1)
        starts_first = side.position == positions[self.offsets[:-1]][sentence_of]
        ends_last = side.position + side.length - 1 == positions[self.offsets[1:] - 1][sentence_of]
        is_all = is_open & (self.count[sentence_of] > 0) & starts_first & ends_last
        self.whole = np.full(sentences, -1)  # the occurrence that spans them, if any
        self.whole[sentence_of[is_all]] = np.flatnonzero(is_all)
        self.are_one = self.whole >= 0


def single_expressions(text: Remaining, classes: tuple[Array, Array]) -> tuple[Array, Array]:
    """Pair occurrences where a source sentence is one open-class expression and nothing else.

    It links to the target's open-class words: as one expression if they are one, else one by one.
    """
    source = _OpenWords(text.source, classes[0])
    target = _OpenWords(text.target, classes[1])
    is_alone = source.are_one & (source.closed_count == 0)
    as_one = is_alone & target.are_one
    has_few_partners = (source.count == 1) & (target.count <= _MOST_PARTNERS)
    one_by_one = np.flatnonzero(is_alone & ~target.are_one & has_few_partners)
    _, partners = take_rows(target.offsets, one_by_one)
    repeated = np.repeat(source.whole[one_by_one], target.count[one_by_one])
    sources = np.append(source.whole[as_one], repeated)
    targets = np.append(target.whole[as_one], target.words[partners])
    return sources, targets


def last_words(
    text: Remaining, classes: tuple[Array, Array], is_partly_linked: Array
) -> tuple[Array, Array]:
    """Pair occurrences where one open-class word is left, and one expression on the other side."""
    source = _OpenWords(text.source, classes[0])
    target = _OpenWords(text.target, classes[1])
    has_one_word = np.minimum(source.count, target.count) == 1
    is_last = is_partly_linked & source.are_one & target.are_one & has_one_word
    return source.whole[is_last], target.whole[is_last]
