"""What a side's words are to a term: content, function words, joiners, or none of these."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, from_lists, row_of_items, to_lists, to_numpy
from alignlib.text.lemmas import lemmas
from alignlib.text.normalize import folded
from alignlib.words.vocabulary import hashes

CONTENT, FUNCTION, ARTICLE, JOINER, OTHER = range(5)
_MIX = np.uint64(0x9E3779B97F4A7C15)
_WORD = r"^[\pL\pM][\pL\pM\pN'\x{2019}\x{2010}\x{30fc}-]*$"
_PARTICLE = r"^(\p{Hiragana}{1,4}|[\p{Latin}\p{Cyrillic}\p{Greek}]['\x{2019}]?|['\x{2019}].*)$"


@dataclass(frozen=True)
class Language:
    code: str | None
    function_words: frozenset[str]  # never at a term's edge
    articles: frozenset[str]  # and their like, which open a noun phrase
    common_words: frozenset[str]  # a published stop list, which has some nouns too


class TaggedTokens(NamedTuple):
    """One side of some rows, by token."""

    row: Array  # int64
    offsets: Array  # int64[rows + 1]
    ids: Array  # into `types`
    types: pa.StringArray  # as written
    kind: Array
    lemma: Array  # uint64: a hash
    is_spaced: Array  # whether a space follows it

    @staticmethod
    def of(results: pa.Table, side: str, language: Language) -> "TaggedTokens":
        offsets, tokens = from_lists(results[f"{side}_tokens"])
        encoded, is_spaced = tokens.dictionary_encode(), np.ones(len(tokens), np.bool_)
        words, ids = folded(encoded.dictionary)[0], to_numpy(encoded.indices)
        words = pc.replace_substring(words, "\u2019", "'")
        if len(spans := from_lists(results[f"{side}_offsets"])[1]) == len(tokens):
            is_spaced[:-1] = to_numpy(spans.field("start"))[1:] != to_numpy(spans.field("end"))[:-1]
        kind = np.where(to_numpy(pc.match_substring_regex(words, _WORD)), CONTENT, OTHER)
        kind[to_numpy(pc.match_substring_regex(words, _PARTICLE))] = FUNCTION
        for own, members in (
            (FUNCTION, language.function_words),
            (ARTICLE, language.articles),
            (JOINER, "-\u2010\u2011"),
        ):
            kind[to_numpy(pc.is_in(words, pa.array(list(members), pa.string())))] = own
        kind = kind[ids]
        # A hyphen with a space beside it is a dash, unless a tokeniser put spaces everywhere.
        kind[(kind == JOINER) & (is_spaced | np.roll(is_spaced, 1)) & ~is_spaced.all()] = OTHER
        is_joined = np.roll(kind == JOINER, 1) | np.roll(kind == JOINER, -1)
        kind[is_joined & ((kind == FUNCTION) | (kind == ARTICLE))] = CONTENT  # as in non-return
        keys = hashes(
            pa.array(lemmas(words.to_pylist(), language.code), pa.string())
        ) * _MIX + np.uint64(1)
        return TaggedTokens(
            row_of_items(offsets), offsets, ids, encoded.dictionary, kind, keys[ids], is_spaced
        )

    def keys(self, start: Array, size: Array, as_written: bool = False) -> Array:
        """int64: equal for spans of the same lemmas, hyphens aside; or of the same spelling, within
        these rows.
        """
        found, own = (
            np.zeros(len(start), np.uint64),
            (self.ids + 1).astype(np.uint64) * _MIX if as_written else self.lemma,
        )
        for step in range(size.max(initial=0)):
            some = np.flatnonzero(size > step)
            some = some if as_written else some[self.kind[start[some] + step] != JOINER]
            found[some] = (found[some] ^ found[some] >> np.uint64(29)) * _MIX + own[
                start[some] + step
            ]
        return (found >> np.uint64(1)).astype(np.int64)

    def texts(self, start: Array, size: Array) -> pa.StringArray:
        """As the text writes them."""
        offsets = np.append(0, size.cumsum())
        at = np.repeat(start - offsets[:-1], size) + np.arange(offsets[-1])
        pieces = pc.binary_join_element_wise(
            self.types.take(self.ids[at]), pc.if_else(self.is_spaced[at], " ", ""), ""
        )
        return pc.utf8_rtrim_whitespace(pc.binary_join(to_lists(offsets, pieces), ""))

    def beside(self, at: Array, step: int) -> Array:
        """The kind of each token's neighbour; OTHER at a sentence's edge."""
        other = (at + step).clip(0, max(len(self.row) - 1, 0))
        return np.where((self.row[other] == self.row[at]) & (other != at), self.kind[other], OTHER)
