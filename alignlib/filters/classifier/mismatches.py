"""Names and numbers that one side of a pair has and the other lacks.

Pairs from a crawl are often alike but for one of these, as in "Hotels Rome" and "Hotels Athen". The
classifier cannot learn that from spoilt copies, which differ in far more.
"""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, row_of_items, to_numpy
from alignlib.filters.classifier.coverage import IS_NAME, SideFacts
from alignlib.words.bitext import Bitext, Side

_NAME_COST = 1.0  # in log-odds, as fitted to half of ParaCrawl's judged pairs and then rounded
_MOST_NAMES = 2  # that count on a side
_BITS_FOR_A_DIGIT = 6


class Mismatches(NamedTuple):
    """How many each side of each pair has, as two int[2, pairs]."""

    names: Array
    numbers: Array

    @staticmethod
    def of(batch: Bitext, facts: tuple[SideFacts, SideFacts]) -> "Mismatches":
        source_digits, target_digits = map(_digit_counts, batch.sides)
        have_other_digits = source_digits != target_digits
        names = []
        numbers = []
        for side, other, side_facts in zip(batch.sides, batch.sides[::-1], facts, strict=True):
            is_number = to_numpy(pc.match_substring_regex(side.words, r"\p{Nd}"))[
                side.sentences.ids
            ]
            names.append(side_facts.sums(lone_names(side, other, side_facts)))
            numbers.append(side_facts.sums(is_number & side_facts.is_uncovered) * have_other_digits)
        return Mismatches(np.array(names), np.array(numbers))

    @property
    def cost(self) -> Array:
        """The log-odds that each pair loses for its names. Numbers have a filter of their own."""
        return _NAME_COST * (np.minimum(self.names.max(0), _MOST_NAMES) + self.names.all(0))

    @property
    def are_conflicts(self) -> Array:
        """Tell for each pair whether both sides have a number of their own, or both a name."""
        return np.logical_or(self.numbers.all(0), self.names.all(0))


def lone_names(side: Side, other: Side, facts: SideFacts) -> Array:
    """Tell for each token whether it is a name that the pair's other side lacks."""
    is_name = facts.of_tokens(IS_NAME) > 0
    return lacking(side, other, among=is_name & facts.is_uncovered)


def lacking(side: Side, other: Side, among: Array) -> Array:
    """Tell for each token whether it is `among` the marked ones and the other side lacks its word."""
    in_one_numbering = to_numpy(pc.index_in(other.words, side.words).fill_null(-1))
    first_of_word = to_numpy(pc.index_in(side.words, side.words))
    wanted = _places(side, first_of_word)[among]
    is_lacking = among.copy()
    is_lacking[among] = ~np.isin(wanted, _places(other, in_one_numbering))
    return is_lacking


def _places(side: Side, numbers: Array) -> Array:
    """Give each token one integer for its row and its type's number."""
    offsets, ids = side.sentences
    return row_of_items(offsets) << 32 | numbers[ids] + 1


def _digit_counts(side: Side) -> Array:
    """Pack how often each sentence has the digits 1 to 9 into one integer, whatever their order."""
    by_type = np.zeros(len(side.words), np.int64)
    for digit in range(1, 10):
        count = to_numpy(pc.count_substring(side.spellings, str(digit))).astype(np.int64)
        by_type += count << _BITS_FOR_A_DIGIT * (digit - 1)
    offsets, ids = side.sentences
    return np.diff(offsets_of(by_type[ids])[offsets])
