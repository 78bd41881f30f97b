"""Finding recurrent multi-word phrases: runs of words that begin and end with an open-class word."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, row_of_items, to_numpy
from alignlib.linker.expressions import OPEN_CLASS, PUNCTUATION, Finder
from alignlib.words.bitext import Bitext, Side
from alignlib.words.keys import NO_KEY, KeyIndex, span_keys, span_texts
from alignlib.words.vocabulary import Vocabulary

LONGEST = 4
_COHESION = 0.1  # a phrase's least share of the occurrences of its rarer end word
_ALONE = 2**32  # the count that marks a whole sentence which faces a single word


@dataclass(frozen=True)
class PhraseFinder:
    """Finds the phrases of one side of the corpus."""

    side: int
    finder: Finder
    vocabulary: Vocabulary
    min_frequency: int

    def candidates(self, batch: Bitext) -> Array:
        """Give entries for a `PairCounter`: the key, 1, and the frequency of the rarer end word."""
        text = batch.sides[self.side]
        ids = text.sentences.ids
        keys = span_keys(text, LONGEST)
        classes = self._token_classes(text)
        is_word = to_numpy(pc.match_substring_regex(text.words, r"[\pL\pN]"))[ids]
        frequency = np.append(self.vocabulary.counts, 0)[self.vocabulary.ids(text.words)][ids]
        may_be_an_end = is_word & (classes & OPEN_CLASS != 0)
        # A hyphen or an apostrophe may stand inside a phrase. Other punctuation ends it.
        is_joiner = to_numpy(pc.is_in(text.words, pa.array(["-", "'"])))[ids]
        breaks_before = offsets_of(~is_joiner & (~is_word | (classes == PUNCTUATION)))
        pair_of = row_of_items(text.sentences.offsets)
        faces_one_word = batch.sides[1 - self.side].lengths == 1
        entries = []
        for length in range(2, LONGEST + 1):
            first = np.flatnonzero(may_be_an_end & (keys[:, length - 1] != NO_KEY))
            last = first + length - 1
            is_phrase = may_be_an_end[last] & (breaks_before[last] == breaks_before[first])
            first, last = first[is_phrase], last[is_phrase]
            is_alone = faces_one_word[pair_of[first]] & (text.lengths[pair_of[first]] == length)
            rarer_end = np.minimum(frequency[first], frequency[last])
            rows = np.column_stack([keys[first, length - 1], 1 + _ALONE * is_alone, rarer_end])
            entries.append(rows[is_alone | (rarer_end >= self.min_frequency)])
        return np.concatenate(entries)

    def _token_classes(self, text: Side) -> Array:
        occurrences = self.finder.find(text)
        tokens = text.sentences.offsets[row_of_items(occurrences.offsets)] + occurrences.position
        is_word = occurrences.length == 1
        classes = np.zeros(len(text.sentences.ids), np.int64)
        classes[tokens[is_word]] = self.finder.classes[occurrences.expression[is_word]]
        return classes

    def recurrent(self, sums: Array) -> Array:
        """Give the keys that pass, from the whole corpus's sums of `candidates`."""
        keys, marked_counts, rarer_end_sums = sums.T
        counts = marked_counts % _ALONE
        is_cohesive = counts >= _COHESION * rarer_end_sums / counts
        was_alone = marked_counts >= _ALONE
        return keys[((counts >= self.min_frequency) & is_cohesive) | was_alone]

    def texts(self, batch: Bitext, wanted: KeyIndex) -> list[str]:
        """List the distinct spellings that these keys have in the batch."""
        text = batch.sides[self.side]
        spans = np.flatnonzero(wanted.find(span_keys(text, LONGEST).ravel()) >= 0)
        texts = span_texts(text.words, text.sentences.ids, spans // LONGEST, spans % LONGEST + 1)
        return list(texts.unique().to_pylist())
