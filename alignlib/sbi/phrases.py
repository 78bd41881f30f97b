"""Phrase pairs that are consistent with word links (Och and Ney 2004), as pairs of keys."""

import numpy as np

from alignlib.arrays import Array
from alignlib.links import Links
from alignlib.native.jit import kernel
from alignlib.words.bitext import Bitext
from alignlib.words.keys import span_keys

_LEAST_SHARE = 0.1  # of a phrase's occurrences in pairs, for a translation to be believed


def phrase_pairs(batch: Bitext, links: Links, longest: int) -> Array:
    """int64[occurrences, 2]: spans whose first and last words are linked, and no link leaves."""
    source, target = (span_keys(side, longest) for side in batch.sides)
    out, reach = np.empty((source.size, 2), np.int64), np.empty((4, batch.longest), np.int64)
    offsets = batch.source.sentences.offsets, batch.target.sentences.offsets
    return out[
        : _extract(*offsets, source, target, links.offsets, links.source, links.target, reach, out)
    ]


def likely(occurrences: Array, side: int) -> Array:
    """The distinct pairs that are a fair share of all occurrences of their key on `side`."""
    own, other = occurrences[:, side], occurrences[:, 1 - side]
    order = np.lexsort((other, own))
    own, other = own[order], other[order]
    new_key = np.diff(own, prepend=-1) != 0
    firsts = np.flatnonzero(new_key | (np.diff(other, prepend=-1) != 0))
    key = np.cumsum(new_key) - 1
    share = np.diff(firsts, append=len(own)) / np.bincount(key)[key[firsts]]
    return occurrences[order[firsts[share >= _LEAST_SHARE]]]


@kernel
def _extract(
    e_offsets: Array,
    f_offsets: Array,
    e_keys: Array,
    f_keys: Array,
    offsets: Array,
    source: Array,
    target: Array,
    reach: Array,
    out: Array,
) -> int:
    """`reach` holds the first and last position that each source, and each target word links to."""
    found, longest, unlinked = 0, e_keys.shape[1], 1 << 30
    for pair in range(len(offsets) - 1):
        n, m = e_offsets[pair + 1] - e_offsets[pair], f_offsets[pair + 1] - f_offsets[pair]
        for word in range(max(n, m)):
            reach[0, word], reach[1, word], reach[2, word], reach[3, word] = (
                unlinked,
                -1,
                unlinked,
                -1,
            )
        for k in range(offsets[pair], offsets[pair + 1]):
            i, j = source[k], target[k]
            reach[0, i], reach[1, i] = min(reach[0, i], j), max(reach[1, i], j)
            reach[2, j], reach[3, j] = min(reach[2, j], i), max(reach[3, j], i)
        for first in range(n):
            low, high = unlinked, -1
            for last in range(first, min(first + longest, n) if reach[1, first] >= 0 else 0):
                low, high = min(low, reach[0, last]), max(high, reach[1, last])
                is_pair = reach[1, last] >= 0 and high - low < longest
                for j in range(low, high + 1 if is_pair else 0):
                    is_pair &= reach[2, j] >= first and reach[3, j] <= last
                if is_pair:
                    out[found, 0] = e_keys[e_offsets[pair] + first, last - first]
                    out[found, 1] = f_keys[f_offsets[pair] + low, high - low]
                    found += 1
    return found
