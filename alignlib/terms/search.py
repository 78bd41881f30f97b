"""Finding a list of terms in a text, in any inflection."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alignlib.terms.inflections import case_stem
from alignlib.terms.language import JOINER, NO_WORD, TaggedTokens, word_digests
from alignlib.text.lemmas import lemma_keys

LONGEST_TERM = 16  # tokens
_MOST_HYPHENS = 2  # that a text may have in a term beyond the list's


class Occurrence(NamedTuple):
    """A term in a text."""

    start: int  # the first token, among all those of a side of some rows
    size: int
    key: int


@dataclass(frozen=True)
class TermSearch:
    """Terms in one language, ready to be looked for."""

    keys: list[int]  # one for each term; inflections of one term have the same
    lemmas: dict[str, str]  # of the terms' words, by those lemmas and by the words' stems
    longest: int  # tokens
    language: str | None

    @staticmethod
    def of(terms: TaggedTokens, language: str | None) -> "TermSearch":
        """Prepare the search for terms that are each a row."""
        words = terms.types.to_pylist()
        own_lemmas = lemma_keys(words, language)
        lemmas = {lemma: lemma for lemma in own_lemmas}
        for word, lemma in zip(words, own_lemmas, strict=True):
            lemmas.setdefault(case_stem(word, language), lemma)
        sizes = np.diff(terms.offsets)
        keys = terms.keys(terms.offsets[:-1], sizes).tolist()
        longest = min(int(sizes.max(initial=0)) + _MOST_HYPHENS, LONGEST_TERM)
        return TermSearch(keys, lemmas, longest, language)

    def occurrences(self, text: TaggedTokens) -> list[Occurrence]:
        """Find the terms, in order, and of those that start together the longest first."""
        text = self._with_known_lemmas(text)
        found: list[Occurrence] = []
        is_word = (text.kind != JOINER) & (text.lemma != NO_WORD)
        for size in range(1, min(self.longest, len(text.row)) + 1):
            stop = len(text.row) - size + 1
            is_in_one_row = text.row[:stop] == text.row[size - 1 :]
            starts = np.flatnonzero(is_in_one_row & is_word[:stop] & is_word[size - 1 :])
            span_keys = text.keys(starts, np.full(len(starts), size))
            is_term = np.isin(span_keys, self.keys)
            places = zip(starts[is_term].tolist(), span_keys[is_term].tolist(), strict=True)
            found += [Occurrence(start, size, key) for start, key in places]
        return sorted(found, key=lambda occurrence: (occurrence.start, -occurrence.size))

    def _with_known_lemmas(self, text: TaggedTokens) -> TaggedTokens:
        """Give a word whose lemma is none of the terms' that of a term's word with its stem."""
        words = text.types.to_pylist()
        lemmas = [
            self.lemmas.get(lemma) or self._by_stem(word, lemma)
            for word, lemma in zip(words, lemma_keys(words, self.language), strict=True)
        ]
        digests = word_digests(lemmas)[text.ids]
        digests[text.lemma == NO_WORD] = NO_WORD
        return text._replace(lemma=digests)

    def _by_stem(self, word: str, lemma: str) -> str:
        return self.lemmas.get(case_stem(word, self.language), lemma)


def outermost(occurrences: list[Occurrence]) -> Iterator[Occurrence]:
    """Leave out the terms that are part of a longer one."""
    reached = 0
    for occurrence in occurrences:
        end = occurrence.start + occurrence.size
        if end > reached:
            reached = end
            yield occurrence
