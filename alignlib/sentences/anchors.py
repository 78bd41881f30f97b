"""Words that mark a place in both documents: numbers, names, and known translations."""

import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy
from alignlib.sentences.band import Band, band_between
from alignlib.words.bitext import Sentences, Side

Keys = tuple[Array, Array]  # int32[types] for each side: a number that matching words share

NO_KEY = -1
_LETTERS = 5  # words that start with this many equal letters are taken to be the same
_COMMON = 0.04  # a key in a larger share of the sentences marks no place
_DOUBTED = 12  # so many anchors in a row may be false
_SLACK = 30  # sentences
_RARE = 8  # the most sentences that have a key, for it to guide the corridor
_SENTENCE = 0xFFFFFFFF  # the part of a posting that is its sentence
# Questions, cries, quotations and asides are marked alike in any script.
_MARKS = (r"^\?$", "^!$", r"""^["'\p{Pi}\p{Pf}\x{300c}-\x{300f}]$""", "^:$", r"^\($")


def spelling_keys(source: Side, target: Side) -> Keys:
    """Give each type a number that like-spelt words and equal numbers of the two sides share."""
    spellings = pa.concat_arrays([source.spellings, target.spellings])
    digits = pc.replace_substring_regex(spellings, "[^0-9]", "")
    is_number = pc.not_equal(digits, "")
    forms = pc.if_else(is_number, digits, pc.utf8_slice_codeunits(spellings, 0, _LETTERS))
    keys = to_numpy(forms.dictionary_encode().indices).astype(np.int32)
    keys[to_numpy(pc.and_not(pc.less(pc.utf8_length(forms), 3), is_number))] = NO_KEY
    return keys[: len(source.words)], keys[len(source.words) :]


def key_count(keys: Keys) -> int:
    """Give the first number that is above all keys."""
    return int(max(side.max(initial=0) for side in keys)) + 1


def with_marks(keys: Keys, source: Side, target: Side) -> Keys:
    """Add a key for each kind of mark."""
    marked = keys[0].copy(), keys[1].copy()
    for key, mark in enumerate(_MARKS, key_count(keys)):
        for side_keys, side in zip(marked, (source, target), strict=True):
            side_keys[to_numpy(pc.match_substring_regex(side.words, mark))] = key
    return marked


def with_translations(
    keys: Keys, words: Sequence[Array], pairs: Sequence[Array], vocabulary_sizes: list[int]
) -> Keys:
    """Give each pair of words a new key. `words` has each type's id, as the pairs have them."""
    new_keys = key_count(keys) + np.arange(len(pairs[0]))

    def of_side(side: int) -> Array:
        by_word = np.full(vocabulary_sizes[side], NO_KEY, np.int32)
        by_word[pairs[side]] = new_keys
        by_type = by_word[words[side]]
        return np.where(by_type == NO_KEY, keys[side], by_type)

    return of_side(0), of_side(1)


class AnchorMatches(NamedTuple):
    """For each anchor of each source sentence, the target sentences in the band that have it."""

    offsets: Array  # int64[n + 1]: each source sentence's anchors
    first: Array  # int64[anchors]: its range of `sentences`
    last: Array
    sentences: Array  # int64[...]
    bonus: Array  # float64[anchors]: the log-odds that one match adds


class AnchorIndex:
    """The keys that both sides of one section have, in few enough sentences."""

    def __init__(
        self,
        source: Sentences,
        target: Sentences,
        keys: Keys,
        common: float = _COMMON,
    ) -> None:
        self._n, self._m = len(source.offsets) - 1, len(target.offsets) - 1
        postings = _postings(source, keys[0])
        self._index = _postings(target, keys[1])
        key = postings >> 32
        here = _sentences_with(key, postings)
        there = _sentences_with(key, self._index)
        is_anchor = (there > 0) & (np.maximum(here, there) <= max(3, common * self._m))
        anchors = np.flatnonzero(is_anchor)
        anchors = anchors[np.argsort(postings[anchors] & _SENTENCE, kind="stable")]
        self._key = key[anchors]
        self._row = postings[anchors] & _SENTENCE
        self._here = here[anchors]  # how many source sentences have its key
        self._there = there[anchors]  # and how many target sentences
        self._rank = anchors - postings.searchsorted(
            self._key << 32
        )  # among those source sentences

    def corridor(self, reach: int) -> Band:
        """Give a band along the longest rising chain of rare anchors: narrow where they are dense."""
        if self._m <= _SLACK:
            return band_between(np.zeros(self._n + 1), np.full(self._n + 1, self._m), self._m)
        rare = (self._here == self._there) & (self._here <= _RARE)
        i = self._row[rare]
        j = self._index[self._index.searchsorted(self._key[rare] << 32) + self._rank[rare]]
        j &= _SENTENCE
        order = np.lexsort((-j, i))
        chain = order[_longest_rise(j[order].tolist())]
        i, j = np.array([0, *(i[chain] + 0.5), self._n]), np.array([0, *j[chain], self._m])
        rows = np.arange(self._n + 1)
        guide = np.interp(rows, i, j)
        after = i.searchsorted(rows)
        low, high = (j[np.clip(after + step, 0, len(j) - 1)] for step in (-_DOUBTED - 1, _DOUBTED))
        return band_between(
            np.maximum(guide - reach, low - _SLACK),
            np.minimum(guide + reach, high + _SLACK),
            self._m,
        )

    def matches(self, band: Band) -> AnchorMatches:
        first, last = (
            self._index.searchsorted(self._key << 32 | bound[self._row])
            for bound in (band.low, band.high)
        )
        fewer, more = np.minimum(self._here, self._there), np.maximum(self._here, self._there)
        bonus = 0.5 * np.log1p(0.5 * fewer / more * self._m / more)
        offsets = self._row.searchsorted(np.arange(self._n + 1))
        return AnchorMatches(offsets, first, last, self._index & _SENTENCE, bonus)


def _postings(sentences: Sentences, keys: Array) -> Array:
    """List each `key << 32 | sentence` once, in order."""
    token_keys = keys[sentences.ids].astype(np.int64)
    postings = np.sort((token_keys << 32 | row_of_items(sentences.offsets))[token_keys != NO_KEY])
    return postings[np.diff(postings, prepend=-1) != 0]


def _sentences_with(keys: Array, postings: Array) -> Array:
    return postings.searchsorted((keys + 1) << 32) - postings.searchsorted(keys << 32)


def _longest_rise(values: list[int]) -> list[int]:
    """Find the positions of a longest strictly rising subsequence."""
    tails: list[int] = []
    tail_positions = [-1]
    before = []
    for position, value in enumerate(values):
        length = bisect.bisect_left(tails, value)
        before.append(tail_positions[length])
        tails[length : length + 1] = [value]
        tail_positions[length + 1 : length + 2] = [position]
    chain = [tail_positions[-1]]
    while chain[-1] >= 0:
        chain.append(before[chain[-1]])
    return chain[-2::-1]
