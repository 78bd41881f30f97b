"""Sentences whose function words are those of another language than the rest of their side."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy
from alignlib.text.stop_words import fitting_list, stop_lists
from alignlib.words.bitext import Side
from alignlib.words.vocabulary import Vocabulary

_OWN_WORDS = 150  # of the most frequent, which stand in for the list of a language that has none
_LEAST_SHARE = 2e-5  # of the tokens, for a listed word to count as this text's own


@cache
def _listed() -> tuple[pa.StringArray, Array]:
    """All lists' words, and bool[words + 1, languages]. Single letters and syllables say too little."""
    lists = stop_lists().values()
    words = sorted({word for own in lists for word in own if len(word) > 1 and word.isalpha()})
    places, has = (
        {word: k for k, word in enumerate(words)},
        np.zeros((len(words) + 1, len(lists)), np.bool_),
    )
    for column, own in enumerate(lists):
        has[[places[word] for word in own if word in places], column] = True
    return pa.array(words), has


@dataclass(frozen=True)
class SideLanguage:
    words: pa.StringArray

    @staticmethod
    def of(vocabulary: Vocabulary) -> "SideLanguage":
        frequent = vocabulary.first(_OWN_WORDS)
        if not (code := fitting_list(frequent.words.to_pylist(), frequent.counts.tolist())):
            return SideLanguage(frequent.words)
        listed = pa.array(sorted(stop_lists()[code]))
        return SideLanguage(
            listed.filter(vocabulary.shares[vocabulary.ids(listed)] >= _LEAST_SHARE)
        )

    def is_foreign(self, side: Side) -> Array:
        """bool[sentences]: some list has many of its words, and few of ours are not in that list."""
        (words, has), (offsets, ids) = _listed(), side.sentences
        place = to_numpy(pc.index_in(side.words, words).fill_null(len(words)))
        is_own = to_numpy(pc.is_in(side.words, self.words)) & to_numpy(pc.utf8_is_alpha(side.words))
        rows, is_strange = row_of_items(offsets), (place < len(words)) & ~is_own
        strange, own = (
            np.bincount(rows, flags[ids], len(offsets) - 1) for flags in (is_strange, is_own)
        )
        found = (strange >= 2) & (strange > own / 2)
        for k in np.flatnonzero(found):
            types = np.unique(ids[offsets[k] : offsets[k + 1]])
            theirs, ours = (
                has[place[types[is_strange[types]]]].sum(0),
                (~has[place[types[is_own[types]]]]).sum(0),
            )
            found[k] = ((theirs >= 2 + 2 * ours) & (theirs >= 0.15 * len(types))).any()
        return found
