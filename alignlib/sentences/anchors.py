"""Words that mark a place in both documents: numbers, names, and known translations."""

import bisect
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy
from alignlib.sentences.band import Band, band_between
from alignlib.words.bitext import Sentences, Side

NO_KEY = -1
_LETTERS = 5  # words that start with this many equal letters are taken to be the same
_COMMON = 0.04  # a key in a larger share of the sentences marks no place
_DOUBTED = 12  # so many anchors in a row may be false
_SLACK = 30  # sentences
# Questions, cries, quotations and asides are marked alike in any script.
_MARKS = (r"^\?$", "^!$", r"""^["'\p{Pi}\p{Pf}\x{300c}-\x{300f}]$""", "^:$", r"^\($")


def spelling_keys(source: Side, target: Side) -> tuple[Array, Array]:
    """Per type, a number that like-spelt words and equal numbers of the two sides share."""
    spellings = pa.concat_arrays([source.spellings, target.spellings])
    digits = pc.replace_substring_regex(spellings, "[^0-9]", "")
    is_number = pc.not_equal(digits, "")
    forms = pc.if_else(is_number, digits, pc.utf8_slice_codeunits(spellings, 0, _LETTERS))
    keys = to_numpy(forms.dictionary_encode().indices).astype(np.int32)
    keys[to_numpy(pc.and_not(pc.less(pc.utf8_length(forms), 3), is_number))] = NO_KEY
    return keys[: len(source.words)], keys[len(source.words) :]


def with_marks(keys: tuple[Array, Array], source: Side, target: Side) -> tuple[Array, Array]:
    """The keys, with one more for each kind of mark."""
    found = keys[0].copy(), keys[1].copy()
    for key, mark in enumerate(_MARKS, max(own.max(initial=0) for own in keys) + 1):
        for own, side in zip(found, (source, target), strict=True):
            own[to_numpy(pc.match_substring_regex(side.words, mark))] = key
    return found


class Matches(NamedTuple):
    """For each anchor of each source sentence, the target sentences in the band that have it."""

    offsets: Array  # int64[n + 1]: each source sentence's anchors
    first: Array  # int64[anchors]: its range of `sentences`
    last: Array
    sentences: Array  # int64[...]
    bonus: Array  # float64[anchors]: the log-odds that one match adds


class Anchors:
    """The keys that both sides of one section have, in few enough sentences."""

    def __init__(
        self,
        source: Sentences,
        target: Sentences,
        keys: tuple[Array, Array],
        common: float = _COMMON,
    ) -> None:
        self._n, self._m = len(source.offsets) - 1, len(target.offsets) - 1
        own, self._index = _postings(source, keys[0]), _postings(target, keys[1])
        key = own >> 32
        here, there = (
            found.searchsorted((key + 1) << 32) - found.searchsorted(key << 32)
            for found in (own, self._index)
        )
        most = np.maximum(here, there)
        keep = (there > 0) & (most <= max(3, common * self._m))
        order = np.argsort(own[keep] & 0xFFFFFFFF, kind="stable")
        self._key, self._row = key[keep][order], (own[keep] & 0xFFFFFFFF)[order]
        self._here, self._there = here[keep][order], there[keep][order]
        self._rank = (np.arange(len(own)) - own.searchsorted(key << 32))[keep][order]

    def corridor(self, reach: int) -> Band:
        """A band along the longest rising chain of rare anchors: narrow where they are dense."""
        if self._m <= _SLACK:
            return band_between(np.zeros(self._n + 1), np.full(self._n + 1, self._m), self._m)
        rare = (self._here == self._there) & (self._here <= 8)
        i = self._row[rare]
        j = self._index[self._index.searchsorted(self._key[rare] << 32) + self._rank[rare]]
        j &= 0xFFFFFFFF
        order = np.lexsort((-j, i))
        chain = order[_longest_rise(j[order].tolist())]
        i, j = np.array([0, *(i[chain] + 0.5), self._n]), np.array([0, *j[chain], self._m])
        rows = np.arange(self._n + 1)
        guide, after = np.interp(rows, i, j), i.searchsorted(rows)
        low, high = (j[np.clip(after + k, 0, len(j) - 1)] for k in (-_DOUBTED - 1, _DOUBTED))
        return band_between(
            np.maximum(guide - reach, low - _SLACK),
            np.minimum(guide + reach, high + _SLACK),
            self._m,
        )

    def matches(self, band: Band) -> Matches:
        first, last = (
            self._index.searchsorted(self._key << 32 | bound[self._row])
            for bound in (band.low, band.high)
        )
        fewer, more = np.minimum(self._here, self._there), np.maximum(self._here, self._there)
        bonus = 0.5 * np.log1p(0.5 * fewer / more * self._m / more)
        offsets = self._row.searchsorted(np.arange(self._n + 1))
        return Matches(offsets, first, last, self._index & 0xFFFFFFFF, bonus)


def _postings(sentences: Sentences, keys: Array) -> Array:
    """Sorted and distinct: key << 32 | sentence."""
    own = keys[sentences.ids].astype(np.int64)
    found = np.sort((own << 32 | row_of_items(sentences.offsets))[own != NO_KEY])
    return found[np.diff(found, prepend=-1) != 0]


def _longest_rise(values: list[int]) -> list[int]:
    """The positions of a longest strictly rising subsequence."""
    tails: list[int] = []
    tail_positions, before = [-1], []
    for position, value in enumerate(values):
        length = bisect.bisect_left(tails, value)
        before.append(tail_positions[length])
        tails[length : length + 1], tail_positions[length + 1 : length + 2] = [value], [position]
    chain = [tail_positions[-1]]
    while chain[-1] >= 0:
        chain.append(before[chain[-1]])
    return chain[-2::-1]
