"""The E-step's counts: how far both directions agree on each link."""

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.words.bitext import sentence
from alignlib.words.counts import FIRST_COUNT, KEY, ONE, SECOND_COUNT, pair_key
from alignlib.words.forms import WORD
from alignlib.words.joint.posteriors import Cells, HmmSide

AGREED, AGREED_SQUARED = FIRST_COUNT, SECOND_COUNT  # what the joint model sums for a pair of forms
# A link between singletons must reach this much for each rival pairing between these numbers.
_FLOOR_PER_RIVAL = 0.004
_FEW_RIVALS, _MANY_RIVALS = 25, 150


def agreed_counts(
    cells: Cells, first: int, source: HmmSide, target: HmmSide, singletons: Array
) -> Array:
    """Give entries for a `PairCounter`. Each side's words from `singletons` on occur only once.

    Among many such words, as in a row of ids or URLs, all pairings are alike and none will recur.
    So a link between two of them counts only as far as it stands out from their number.
    """
    entries = np.empty((len(cells.source), 3), np.int64)
    return entries[: _fill_entries(cells, first, source, target, singletons, entries)]


@kernel
def _fill_entries(
    cells: Cells, first: int, source: HmmSide, target: HmmSide, singletons: Array, entries: Array
) -> int:
    source_singletons = singletons[0]
    target_singletons = singletons[1]
    count = 0
    for pair in range(len(cells.offsets) - 1):
        source_words = sentence(source.sentences, first + pair)
        target_words = sentence(target.sentences, first + pair)
        rivals = _count_from(source.types.forms, source_words, source_singletons)
        rivals *= _count_from(target.types.forms, target_words, target_singletons)
        floor = _FLOOR_PER_RIVAL * (min(rivals, _MANY_RIVALS) - _FEW_RIVALS)
        for cell in range(cells.offsets[pair], cells.offsets[pair + 1]):
            agreed = np.float64(cells.forward[cell]) * cells.reverse[cell]
            source_id = source.types.forms[source_words[cells.source[cell]], WORD]
            target_id = target.types.forms[target_words[cells.target[cell]], WORD]
            if source_id < source_singletons or target_id < target_singletons or agreed > floor:
                entries[count, KEY] = pair_key(source_id, target_id)
                entries[count, AGREED] = agreed * ONE
                entries[count, AGREED_SQUARED] = agreed * agreed * ONE
                count += 1
    return count


@inlined
def _count_from(forms: Array, words: Array, first_id: int) -> int:
    count = 0
    for word in words:
        count += forms[word, WORD] >= first_id
    return count
