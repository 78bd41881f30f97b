"""Combining the links of two directions (Koehn, Och and Marcu 2003).

The result of growing depends on the order of visits. This is the order of fast_align's
`atools`: by source and then target position, over and over until nothing is added.
"""

import numpy as np

from alignlib.arrays import Array, row_of_items
from alignlib.links import MAX_POSITION, Links
from alignlib.native.jit import inlined, kernel

# For each growing method: how many of its two words a link of the last step must newly cover.
_FINAL_NEEDS = {"grow-diag": 3, "grow-diag-final": 1, "grow-diag-final-and": 2}


def symmetrize(forward: Links, reverse: Links, method: str) -> Links:
    """Combine two directions' links for the same pairs, both given as source-target."""
    union = Links.from_unsorted(
        len(forward),
        np.concatenate([row_of_items(forward.offsets), row_of_items(reverse.offsets)]),
        np.concatenate([forward.source, reverse.source]),
        np.concatenate([forward.target, reverse.target]),
        np.concatenate([forward.sure, reverse.sure]),
    )
    keys = union.keys()
    in_forward, in_reverse = np.zeros((2, len(keys)), np.bool_)
    in_forward[np.searchsorted(keys, forward.keys())] = True
    in_reverse[np.searchsorted(keys, reverse.keys())] = True
    return select(union, in_forward, in_reverse, method)


def select(candidates: Links, forward: Array, reverse: Array, method: str) -> Links:
    """Choose among candidates, given which of them each direction proposes."""
    if method == "forward":
        return candidates.where(forward)
    if method == "reverse":
        return candidates.where(reverse)
    if method == "union":
        return candidates.where(forward | reverse)
    keep = forward & reverse
    if method != "intersect":
        linked = np.full((2, MAX_POSITION + 1), -1, np.int64)
        positions = candidates.source, candidates.target
        _grow(candidates.offsets, *positions, forward, reverse, _FINAL_NEEDS[method], linked, keep)
    return candidates.where(keep)


@kernel
def _grow(
    offsets: Array,
    source: Array,
    target: Array,
    forward: Array,
    reverse: Array,
    final_needs: int,
    linked: Array,
    keep: Array,
) -> None:
    """Grow `keep` from the intersection. `linked[side, position]` is the last pair to link it."""
    for pair in range(len(offsets) - 1):
        start, end = offsets[pair], offsets[pair + 1]
        for link in range(start, end):
            if keep[link]:
                linked[0, source[link]] = linked[1, target[link]] = pair
        grown = True
        while grown:
            grown = False
            for link in range(start, end):
                newly_covered = (linked[0, source[link]] != pair) + (
                    linked[1, target[link]] != pair
                )
                proposed = forward[link] or reverse[link]
                if (
                    proposed
                    and newly_covered
                    and _has_neighbour(source, target, keep, start, end, link)
                ):
                    keep[link] = grown = True
                    linked[0, source[link]] = linked[1, target[link]] = pair
        for direction in (forward, reverse):
            for link in range(start, end):
                newly_covered = (linked[0, source[link]] != pair) + (
                    linked[1, target[link]] != pair
                )
                if direction[link] and newly_covered >= final_needs:
                    keep[link] = True
                    linked[0, source[link]] = linked[1, target[link]] = pair


@inlined
def _has_neighbour(
    source: Array, target: Array, keep: Array, start: int, end: int, link: int
) -> bool:
    """Tell whether a kept link touches this one, at a side or a corner."""
    other = link
    while other > start and source[other - 1] >= source[link] - 1:
        other -= 1
    while other < end and source[other] <= source[link] + 1:
        if keep[other] and abs(target[other] - target[link]) <= 1:
            return True
        other += 1
    return False
