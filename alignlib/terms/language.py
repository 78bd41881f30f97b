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
_HYPHENS = frozenset("-\u2010\u2011")
_WORD = r"^[\pL\pM][\pL\pM\pN'\x{2019}\x{2010}\x{30fc}-]*$"
_PARTICLE = r"^(\p{Hiragana}{1,4}|[\p{Latin}\p{Cyrillic}\p{Greek}]['\x{2019}]?|['\x{2019}].*)$"


@dataclass(frozen=True)
class Language:
    """The words of one language that play a part of their own in finding terms."""

    code: str | None
    function_words: frozenset[str]  # never at a term's edge
    articles: frozenset[str]  # and their like, which open a noun phrase
    common_words: frozenset[str]  # a published stop list, which has some nouns too


class TaggedTokens(NamedTuple):
    """The tokens of one side of some rows, end to end, each with its kind and its lemma."""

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
        encoded = tokens.dictionary_encode()
        ids = to_numpy(encoded.indices)
        words = pc.replace_substring(folded(encoded.dictionary)[0], "\u2019", "'")
        is_spaced = _spaces_after(results[f"{side}_offsets"], len(tokens))
        kind = _kinds_of_words(words, language)[ids]
        _settle_hyphens(kind, is_spaced)
        lemma_texts = pa.array(lemmas(words.to_pylist(), language.code), pa.string())
        lemma = (hashes(lemma_texts) * _MIX + np.uint64(1))[ids]
        rows = row_of_items(offsets)
        return TaggedTokens(rows, offsets, ids, encoded.dictionary, kind, lemma, is_spaced)

    def keys(self, start: Array, size: Array, as_written: bool = False) -> Array:
        """Give int64 keys that are equal for spans of the same lemmas, hyphens aside.

        Keys `as_written` are equal for the same spelling, but only within these rows.
        """
        token_keys = (self.ids + 1).astype(np.uint64) * _MIX if as_written else self.lemma
        keys = np.zeros(len(start), np.uint64)
        for step in range(size.max(initial=0)):
            spans = np.flatnonzero(size > step)
            if not as_written:
                spans = spans[self.kind[start[spans] + step] != JOINER]
            mixed = (keys[spans] ^ keys[spans] >> np.uint64(29)) * _MIX
            keys[spans] = mixed + token_keys[start[spans] + step]
        return (keys >> np.uint64(1)).astype(np.int64)

    def texts(self, start: Array, size: Array) -> pa.StringArray:
        """Give the spans as the text writes them."""
        offsets = np.append(0, size.cumsum())
        tokens = np.repeat(start - offsets[:-1], size) + np.arange(offsets[-1])
        spaces = pc.if_else(self.is_spaced[tokens], " ", "")
        pieces = pc.binary_join_element_wise(self.types.take(self.ids[tokens]), spaces, "")
        return pc.utf8_rtrim_whitespace(pc.binary_join(to_lists(offsets, pieces), ""))

    def beside(self, tokens: Array, step: int) -> Array:
        """Give the kind of each token's neighbour, which is OTHER at a sentence's edge."""
        neighbours = (tokens + step).clip(0, max(len(self.row) - 1, 0))
        has_one = (self.row[neighbours] == self.row[tokens]) & (neighbours != tokens)
        return np.where(has_one, self.kind[neighbours], OTHER)

    def matching(self, pattern: str) -> Array:
        """Tell for each token whether it matches a regular expression."""
        return to_numpy(pc.match_substring_regex(self.types, pattern))[self.ids]


def tagged_sides(results: pa.Table, languages: tuple[Language, Language]) -> list[TaggedTokens]:
    """Tag the source's tokens and the target's."""
    sides = zip(("source", "target"), languages, strict=True)
    return [TaggedTokens.of(results, side, language) for side, language in sides]


def _spaces_after(offsets: pa.ChunkedArray, tokens: int) -> Array:
    """Tell for each token whether a space follows. Text that came tokenised has them everywhere."""
    is_spaced = np.ones(tokens, np.bool_)
    _, spans = from_lists(offsets)
    if len(spans) == tokens:
        is_spaced[:-1] = to_numpy(spans.field("start"))[1:] != to_numpy(spans.field("end"))[:-1]
    return is_spaced


def _kinds_of_words(words: pa.StringArray, language: Language) -> Array:
    kinds = np.where(to_numpy(pc.match_substring_regex(words, _WORD)), CONTENT, OTHER)
    kinds[to_numpy(pc.match_substring_regex(words, _PARTICLE))] = FUNCTION
    listed = {FUNCTION: language.function_words, ARTICLE: language.articles, JOINER: _HYPHENS}
    for kind, members in listed.items():
        kinds[to_numpy(pc.is_in(words, pa.array(list(members), pa.string())))] = kind
    return kinds


def _settle_hyphens(kind: Array, is_spaced: Array) -> None:
    """Take a hyphen beside a space for a dash, and the `non` of `non-return` for content."""
    has_real_spaces = ~is_spaced.all()
    is_beside_a_space = is_spaced | np.roll(is_spaced, 1)
    kind[(kind == JOINER) & is_beside_a_space & has_real_spaces] = OTHER
    is_joined = np.roll(kind == JOINER, 1) | np.roll(kind == JOINER, -1)
    kind[is_joined & ((kind == FUNCTION) | (kind == ARTICLE))] = CONTENT
