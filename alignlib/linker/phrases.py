"""Finding recurrent multi-word phrases: runs of words that begin and end with an open-class word."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, row_of_items, to_numpy
from alignlib.linker.expressions import OPEN_CLASS, PUNCTUATION, Finder
from alignlib.words.bitext import Bitext
from alignlib.words.keys import NO_KEY, KeyIndex, span_keys, span_texts
from alignlib.words.vocabulary import Vocabulary

LONGEST = 4
_COHESION = 0.1  # a phrase's least share of the occurrences of its rarer end word
_ALONE = 2**32  # the count that marks a whole sentence which faces a single word


@dataclass(frozen=True)
class PhraseFinder:
    """For one side of the corpus."""

    side: int
    finder: Finder
    vocabulary: Vocabulary
    min_frequency: int

    def candidates(self, batch: Bitext) -> Array:
        """Entries for a `PairCounter`: key, 1, and the frequency of the rarer end word."""
        own = batch.sides[self.side]
        found, keys = self.finder.find(own), span_keys(own, LONGEST)
        words, classes = found.length == 1, np.zeros(len(keys), np.int64)
        tokens = own.sentences.offsets[row_of_items(found.offsets)] + found.position
        classes[tokens[words]] = self.finder.classes[found.expression[words]]
        is_text = to_numpy(pc.match_substring_regex(own.words, r"[\pL\pN]"))[own.sentences.ids]
        frequency = np.append(self.vocabulary.counts, 0)[self.vocabulary.ids(own.words)][
            own.sentences.ids
        ]
        is_end = is_text & (classes & OPEN_CLASS != 0)
        # A hyphen or an apostrophe may stand inside a phrase. Other punctuation ends it.
        joins = to_numpy(pc.is_in(own.words, pa.array(["-", "'"])))[own.sentences.ids]
        breaks = offsets_of(~joins & (~is_text | (classes == PUNCTUATION)))
        pair, entries = row_of_items(own.sentences.offsets), []
        faces_one_word = batch.sides[1 - self.side].lengths == 1
        for length in range(2, LONGEST + 1):
            first = np.flatnonzero(is_end & (keys[:, length - 1] != NO_KEY))
            last = first + length - 1
            is_phrase = is_end[last] & (breaks[last] == breaks[first])
            first, last = first[is_phrase], last[is_phrase]
            alone = faces_one_word[pair[first]] & (own.lengths[pair[first]] == length)
            rarer = np.minimum(frequency[first], frequency[last])
            rows = np.column_stack([keys[first, length - 1], 1 + _ALONE * alone, rarer])
            entries.append(rows[alone | (rarer >= self.min_frequency)])
        return np.concatenate(entries)

    def recurrent(self, sums: Array) -> Array:
        """The keys that pass, from the whole corpus's sums of `candidates`."""
        count = sums[:, 1] % _ALONE
        is_frequent = (count >= self.min_frequency) & (count >= _COHESION * sums[:, 2] / count)
        return sums[is_frequent | (sums[:, 1] >= _ALONE), 0]

    def texts(self, batch: Bitext, wanted: KeyIndex) -> list[str]:
        """The distinct spellings of these keys in the batch."""
        own = batch.sides[self.side]
        keys = span_keys(own, LONGEST).ravel()
        cell = np.flatnonzero(wanted.find(keys) >= 0)
        return (
            span_texts(own.words, own.sentences.ids, cell // LONGEST, cell % LONGEST + 1)
            .unique()
            .to_pylist()
        )
