"""The numbering of a language's words and stems.

A *form* is a word or a stem. The words are numbered first, then the stems of each length, and
each of these blocks ends with a form that stands for the unknown.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.words.vocabulary import Vocabulary, stem

WORD = 0  # the level of the word itself. Its stems follow, from long to short.


@dataclass(frozen=True)
class Forms:
    """The numbering of one side's words and stems."""

    vocabulary: Vocabulary
    stems: tuple[int, ...]  # their lengths, shortest first

    @cached_property
    def _stems(self) -> list[tuple[Vocabulary, Array]]:
        return list(map(self.vocabulary.stems, reversed(self.stems)))

    @property
    def _blocks(self) -> list[Vocabulary]:
        return [self.vocabulary, *(block for block, _ in self._stems)]

    @cached_property
    def _starts(self) -> Array:
        return np.cumsum([0, *(len(block) + 1 for block in self._blocks)])

    def __len__(self) -> int:
        return int(self._starts[-1])

    def of(self, words: pa.StringArray) -> Array:
        """Give each word's form at each level, as int32[words, levels]."""
        forms = np.empty((len(words), len(self.stems) + 1), np.int32)
        forms[:, WORD] = ids = self.vocabulary.ids(words)
        is_new = ids == len(self.vocabulary)
        new_words = words.filter(is_new)
        known_ids = ids[~is_new]
        for level, (block, stem_of_word) in enumerate(self._stems, 1):
            forms[~is_new, level] = stem_of_word[known_ids]
            if len(new_words):
                forms[is_new, level] = block.ids(stem(new_words, self.stems[-level]))
            forms[:, level] += self._starts[level]
        return forms

    @cached_property
    def of_vocabulary(self) -> Array:
        stems = [stem_of_word for _, stem_of_word in self._stems]
        levels = np.column_stack([np.arange(len(self.vocabulary)), *stems])
        return (levels + self._starts[:-1]).astype(np.int32)

    def numbers_in(self, larger: "Forms") -> Array:
        """Give each form's number in a larger numbering."""
        blocks = zip(self._blocks, larger._blocks, larger._starts, strict=False)
        numbers = [
            np.append(theirs.ids(ours.words), len(theirs)) + start for ours, theirs, start in blocks
        ]
        return np.concatenate(numbers).astype(np.int32)

    def totals(self, word_counts: Array) -> Array:
        """Add up the words' counts for every form."""
        forms = self.of_vocabulary
        return np.bincount(forms.ravel(), np.repeat(word_counts, forms.shape[1]), len(self))
