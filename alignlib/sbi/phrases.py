"""Phrase pairs that are consistent with word links (Och and Ney 2004), as pairs of keys."""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.links import Links
from alignlib.native.jit import inlined, kernel
from alignlib.words.bitext import Bitext
from alignlib.words.keys import span_keys

_LEAST_SHARE = 0.1  # of a phrase's occurrences in pairs, for a translation to be believed

_FAR = 1 << 30  # beyond any position


class _PhraseSide(NamedTuple):
    """One side of a batch, with working memory for one sentence."""

    offsets: Array  # of the sentences
    keys: Array  # int64[tokens, L]
    first_linked: Array  # for each word the first position that it links to, or _FAR
    last_linked: Array  # and the last, or -1


def phrase_pairs(batch: Bitext, links: Links, longest: int) -> Array:
    """Give the two keys of each pair of spans whose end words are linked, and that no link leaves."""
    source, target = (
        _PhraseSide(
            side.sentences.offsets,
            span_keys(side, longest),
            *np.empty((2, batch.longest), np.int64),
        )
        for side in batch.sides
    )
    pairs = np.empty((source.keys.size, 2), np.int64)
    filled = _extract(source, target, links.offsets, links.source, links.target, pairs)
    return pairs[:filled]


def likely(occurrences: Array, side: int) -> Array:
    """Give the distinct pairs that are a fair share of all occurrences of their key on `side`."""
    order = np.lexsort((occurrences[:, 1 - side], occurrences[:, side]))
    keys = occurrences[order, side]
    partners = occurrences[order, 1 - side]
    starts_a_key = np.diff(keys, prepend=-1) != 0
    pair_starts = np.flatnonzero(starts_a_key | (np.diff(partners, prepend=-1) != 0))
    key_numbers = np.cumsum(starts_a_key) - 1
    pair_counts = np.diff(pair_starts, append=len(keys))
    shares = pair_counts / np.bincount(key_numbers)[key_numbers[pair_starts]]
    return occurrences[order[pair_starts[shares >= _LEAST_SHARE]]]


@inlined
def _note_links(side: _PhraseSide, pair: int, words: Array, partners: Array) -> None:
    for word in range(side.offsets[pair + 1] - side.offsets[pair]):
        side.first_linked[word] = _FAR
        side.last_linked[word] = -1
    for link in range(len(words)):
        word = words[link]
        side.first_linked[word] = min(side.first_linked[word], partners[link])
        side.last_linked[word] = max(side.last_linked[word], partners[link])


@inlined
def _links_stay_within(side: _PhraseSide, low: int, high: int, first: int, last: int) -> bool:
    """Tell whether the words from `low` to `high` link only to those from `first` to `last`."""
    stay = True
    for word in range(low, high + 1):
        stay &= side.first_linked[word] >= first and side.last_linked[word] <= last
    return stay


@kernel
def _extract(
    source: _PhraseSide,
    target: _PhraseSide,
    link_offsets: Array,
    link_sources: Array,
    link_targets: Array,
    out: Array,
) -> int:
    """Fill in pairs of keys, and return how many."""
    filled = 0
    longest = source.keys.shape[1]
    for pair in range(len(link_offsets) - 1):
        sources = link_sources[link_offsets[pair] : link_offsets[pair + 1]]
        targets = link_targets[link_offsets[pair] : link_offsets[pair + 1]]
        _note_links(source, pair, sources, targets)
        _note_links(target, pair, targets, sources)
        source_length = source.offsets[pair + 1] - source.offsets[pair]
        for first in range(source_length):
            if source.last_linked[first] < 0:
                continue
            low, high = _FAR, -1
            for last in range(first, min(first + longest, source_length)):
                low = min(low, source.first_linked[last])
                high = max(high, source.last_linked[last])
                fits = source.last_linked[last] >= 0 and high - low < longest
                if fits and _links_stay_within(target, low, high, first, last):
                    out[filled, 0] = source.keys[source.offsets[pair] + first, last - first]
                    out[filled, 1] = target.keys[target.offsets[pair] + low, high - low]
                    filled += 1
    return filled
