"""Using the links made so far as anchors. This goes beyond the paper.

Relative position cannot tell which of a sentence's three articles is whose translation, but
the words around them can.
"""

import numpy as np

from alignlib.arrays import Array, offsets_of, row_of_items
from alignlib.linker.bitext import Instances, Remaining
from alignlib.linker.expressions import OPEN_CLASS

_GAPS = (
    (0, 0),
    (0, 1),
    (1, 0),
    (1, 1),
    (0, 2),
    (2, 0),
    (1, 2),
    (2, 1),
    (2, 2),
)  # words that may lie between a link and its anchor, best first
_MARGIN = 3
UNSUPPORTED = 2 * len(_GAPS)


class Anchors:
    """For each source token, the target position before which and after which its link lies."""

    def __init__(self, text: Remaining, linked: Instances) -> None:
        self._text = text
        self._starts = offsets_of(text.source.tokens + 2 * _MARGIN) + _MARGIN
        # By where a linked source span ends, where its target ends; the same for their starts.
        self._ends_at, self._starts_at = np.full((2, self._starts[-1]), -9, np.int32)
        (i, j), (a, b), base = linked.position, linked.length, self._starts[linked.pair]
        self._starts_at[base + i], self._ends_at[base + i + a] = j, j + b
        self._ends_at[self._starts[:-1]] = 0  # the sentences' own ends are anchors too
        self._starts_at[self._starts[:-1] + text.source.tokens] = text.target.tokens

    def gaps(self, e: Array, f: Array) -> Array:
        """How loosely these occurrences follow and precede a link: 0 to UNSUPPORTED."""
        source, target = self._text.source, self._text.target
        i, j = (
            self._starts[row_of_items(source.offsets)[e]] + source.position[e],
            target.position[f],
        )
        before, after = np.full((2, len(e)), len(_GAPS))
        for rank, (a, b) in reversed(list(enumerate(_GAPS))):
            before[self._ends_at[i - a] == j - b] = rank
            after[self._starts_at[i + source.length[e] + a] == j + target.length[f] + b] = rank
        return before + after

    def enclosed(self, classes: tuple[Array, Array]) -> tuple[Array, Array]:
        """The open-class words that are all that is left between the same two links."""
        source, target = self._text.source, self._text.target
        e, f = (
            np.flatnonzero((side.length == 1) & (own[side.expression] == OPEN_CLASS))
            for side, own in zip((source, target), classes, strict=True)
        )
        pair = row_of_items(source.offsets)[e]
        i = self._starts[pair] + source.position[e]
        is_enclosed = self._starts_at[i + 1] == self._ends_at[i] + 1
        wanted = (pair << 32 | self._ends_at[i])[is_enclosed]
        present = np.append(row_of_items(target.offsets)[f] << 32 | target.position[f], 2**62)
        at = np.searchsorted(present, wanted)
        return e[is_enclosed][present[at] == wanted], f[at[present[at] == wanted]]
