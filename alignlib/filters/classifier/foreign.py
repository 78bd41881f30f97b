"""Sentences whose function words are those of another language than the rest of their side."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy
from alignlib.text.identifier.evidence import Evidence
from alignlib.text.stop_words import fitting_list, stop_lists
from alignlib.words.bitext import Side
from alignlib.words.vocabulary import Vocabulary

_OWN_WORDS = 150  # of the most frequent, which stand in for the list of a language that has none
_LEAST_SHARE = 2e-5  # of the tokens, for a listed word to count as this text's own
_LEAD = 2.0  # of another language over the side's, in the identifier's scores
_FEWEST_WORDS = 3  # that the other side lacks


@cache
def _listed() -> tuple[pa.StringArray, Array]:
    """Give all stop lists' words, and which lists have each, as bool[words + 1, languages].

    Single letters and syllables say too little, and are left out.
    """
    lists = stop_lists().values()
    words = sorted(
        {word for listed in lists for word in listed if len(word) > 1 and word.isalpha()}
    )
    places = {word: place for place, word in enumerate(words)}
    is_listed = np.zeros((len(words) + 1, len(lists)), np.bool_)
    for language, listed in enumerate(lists):
        is_listed[[places[word] for word in listed if word in places], language] = True
    return pa.array(words), is_listed


@dataclass(frozen=True)
class SideLanguage:
    """The function words of one side of a corpus."""

    words: pa.StringArray
    column: int  # of the identifier's scores, for the language that fits the side best

    @staticmethod
    def of(vocabulary: Vocabulary) -> "SideLanguage":
        frequent = vocabulary.first(_OWN_WORDS)
        column = int(Evidence.of(frequent.words.to_pylist()).pooled().scores.argmax())
        if not (code := fitting_list(frequent.words.to_pylist(), frequent.counts.tolist())):
            return SideLanguage(frequent.words, column)
        listed = pa.array(sorted(stop_lists()[code]))
        is_common = vocabulary.shares[vocabulary.ids(listed)] >= _LEAST_SHARE
        return SideLanguage(listed.filter(is_common), column)

    def is_foreign(self, side: Side, other: Side) -> Array:
        """Tell for each sentence whether both a stop list and the identifier take it for foreign.

        The lists alone would be misled by "La Rioja", "Buenos Aires (BA)" and "web site". Words that the
        `other` side has too say nothing to the identifier.
        """
        is_foreign = self._fits_another_list(side)
        rows = np.flatnonzero(is_foreign).tolist()
        if rows:
            unshared = [_words_in(side, row) - _words_in(other, row) for row in rows]
            evidence = Evidence.of([" ".join(sorted(words)) for words in unshared])
            leads = evidence.scores.max(1) - evidence.scores[:, self.column]
            is_foreign[rows] = (leads > _LEAD) & (evidence.words >= _FEWEST_WORDS)
        return is_foreign

    def _fits_another_list(self, side: Side) -> Array:
        """Tell for each sentence whether some list has many of its words, and lacks few of ours."""
        words, is_listed = _listed()
        offsets, ids = side.sentences
        place = to_numpy(pc.index_in(side.words, words).fill_null(len(words)))
        is_ours = to_numpy(pc.is_in(side.words, self.words)) & to_numpy(
            pc.utf8_is_alpha(side.words)
        )
        is_strange = (place < len(words)) & ~is_ours
        rows = row_of_items(offsets)
        strange_tokens = np.bincount(rows, is_strange[ids], len(offsets) - 1)
        our_tokens = np.bincount(rows, is_ours[ids], len(offsets) - 1)
        is_foreign = (strange_tokens >= 2) & (strange_tokens > our_tokens / 2)
        for row in np.flatnonzero(is_foreign):
            types = np.unique(ids[offsets[row] : offsets[row + 1]])
            # For each language: the words that only it has, and those that only we have.
            theirs = is_listed[place[types[is_strange[types]]]].sum(0)
            ours = (~is_listed[place[types[is_ours[types]]]]).sum(0)
            is_foreign[row] = ((theirs >= 2 + 2 * ours) & (theirs >= 0.15 * len(types))).any()
        return is_foreign


def _words_in(side: Side, row: int) -> set[str]:
    offsets, ids = side.sentences
    return set(side.words.take(ids[offsets[row] : offsets[row + 1]]).to_pylist())
