"""Using the links made so far as anchors. This goes beyond the paper.

Relative position cannot tell which of a sentence's three articles is whose translation, but
the words around them can.
"""

import numpy as np

from alignlib.arrays import Array, offsets_of, row_of_items
from alignlib.linker.bitext import Instances, Remaining
from alignlib.linker.expressions import OPEN_CLASS, Occurrences

# The source and target words that may lie between a link and its anchor, the best first.
_GAPS = (0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0), (1, 2), (2, 1), (2, 2)
_MARGIN = 3  # unused places around each sentence, so that a gap never reaches into the next
_NO_ANCHOR = -9  # no target position, even less a gap, is this low
UNSUPPORTED = 2 * len(_GAPS)


class Anchors:
    """For each source token, the target position before which and after which its link lies."""

    def __init__(self, text: Remaining, linked: Instances) -> None:
        self._text = text
        # Where each sentence's tokens begin in the two arrays below
        self._bases = offsets_of(text.source.tokens + 2 * _MARGIN) + _MARGIN
        # By where a linked source span ends, where its target ends; the same for their starts.
        self._ends_at, self._starts_at = np.full((2, self._bases[-1]), _NO_ANCHOR, np.int32)
        source_start, target_start = linked.position
        source_length, target_length = linked.length
        place = self._bases[linked.pair] + source_start
        self._starts_at[place] = target_start
        self._ends_at[place + source_length] = target_start + target_length
        # The sentences' own ends are anchors too.
        self._ends_at[self._bases[:-1]] = 0
        self._starts_at[self._bases[:-1] + text.source.tokens] = text.target.tokens

    def gaps(self, sources: Array, targets: Array) -> Array:
        """Tell how loosely these occurrences follow and precede a link, from 0 to UNSUPPORTED."""
        source_start = self._places(sources)
        source_end = source_start + self._text.source.length[sources]
        target_start = self._text.target.position[targets]
        target_end = target_start + self._text.target.length[targets]
        before, after = np.full((2, len(sources)), len(_GAPS))
        for rank, (source_gap, target_gap) in reversed(list(enumerate(_GAPS))):
            before[self._ends_at[source_start - source_gap] == target_start - target_gap] = rank
            after[self._starts_at[source_end + source_gap] == target_end + target_gap] = rank
        return before + after

    def enclosed(self, classes: tuple[Array, Array]) -> tuple[Array, Array]:
        """Pair the open-class words that are all that is left between the same two links."""
        source, target = self._text.source, self._text.target
        sources = _open_class_words(source, classes[0])
        targets = _open_class_words(target, classes[1])
        places = self._places(sources)
        target_position = self._ends_at[places]
        is_enclosed = self._starts_at[places + 1] == target_position + 1
        wanted = (row_of_items(source.offsets)[sources] << 32 | target_position)[is_enclosed]
        present = row_of_items(target.offsets)[targets] << 32 | target.position[targets]
        nearest = np.searchsorted(present, wanted)
        is_present = np.append(present, 2**62)[nearest] == wanted
        return sources[is_enclosed][is_present], targets[nearest[is_present]]

    def _places(self, sources: Array) -> Array:
        source = self._text.source
        return self._bases[row_of_items(source.offsets)[sources]] + source.position[sources]


def _open_class_words(side: Occurrences, classes: Array) -> Array:
    return np.flatnonzero((side.length == 1) & (classes[side.expression] == OPEN_CLASS))
