"""What a side's words are to a term: content, function words, joiners, or none of these."""

import hashlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, from_lists, row_of_items, to_lists, to_numpy
from alignlib.text.lemmas import lemma_keys
from alignlib.text.normalize import folded
from alignlib.text.placeholders import is_placeholder, placeholders_in, without_accelerator

CONTENT, FUNCTION, ARTICLE, JOINER, OTHER = range(5)
NO_WORD = 0  # in place of the lemma of a part of a placeholder
_MIX = np.uint64(0x9E3779B97F4A7C15)
_MAY_SPAN_TOKENS = r"<[^<>]*\s[^<>]*>|\{[^{}]*\s"
_HYPHENS = frozenset("-\u2010\u2011")
_WORD = r"^[\pL\pM][\pL\pM\pN'\x{2019}\x{2010}\x{30fc}-]*$"
# The two tokens of "doesn't", across which no term runs
_NEGATION = r"^('t|(do|does|did|is|are|was|were|has|have|had|could|should|would)n)$"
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
    types: pa.StringArray  # as written, but without accelerator marks
    kind: Array
    lemma: Array  # uint64: a digest
    is_spaced: Array  # whether a space follows it

    @staticmethod
    def of(results: pa.Table, side: str, language: Language) -> "TaggedTokens":
        offsets, tokens = from_lists(results[f"{side}_tokens"])
        encoded = tokens.dictionary_encode()
        ids = to_numpy(encoded.indices)
        written = encoded.dictionary.to_pylist()
        unmarked = list(map(without_accelerator, written))
        types = pa.array(unmarked, pa.string())
        words = pc.replace_substring(folded(types)[0], "\u2019", "'")
        kinds = _kinds_of_words(words, language)
        kinds[np.fromiter(map(is_placeholder, written), np.bool_)] = OTHER
        kind = kinds[ids]
        spans = results[f"{side}_offsets"]
        is_spaced = _spaces_after(spans, len(tokens))
        _settle_hyphens(kind, offsets, None if spans.null_count else is_spaced)
        lemma = word_digests(lemma_keys(unmarked, language.code))[ids]
        is_code = _is_in_a_placeholder(results, side, offsets)
        kind[is_code] = OTHER
        lemma[is_code] = NO_WORD
        return TaggedTokens(row_of_items(offsets), offsets, ids, types, kind, lemma, is_spaced)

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
            elif step:
                keys[spans] += self.is_spaced[start[spans] + step - 1]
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

    def text(self, start: int, size: int) -> str:
        return str(self.texts(np.array([start]), np.array([size]))[0].as_py())

    def beside(self, tokens: Array, step: int) -> Array:
        """Give the kind of each token's neighbour, which is OTHER at a sentence's edge."""
        neighbours = (tokens + step).clip(0, max(len(self.row) - 1, 0))
        has_one = (self.row[neighbours] == self.row[tokens]) & (neighbours != tokens)
        return np.where(has_one, self.kind[neighbours], OTHER)

    def matching(self, pattern: str) -> Array:
        """Tell for each token whether it matches a regular expression."""
        return to_numpy(pc.match_substring_regex(self.types, pattern))[self.ids]


def word_digests(words: list[str]) -> Array:
    """Give 64 bits for each word. With 32, two words of a large vocabulary would share theirs."""
    digests = (hashlib.blake2b(word.encode(), digest_size=8).digest() for word in words)
    return np.frombuffer(b"".join(digests), "<u8")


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


def _is_in_a_placeholder(results: pa.Table, side: str, offsets: Array) -> Array:
    """Find the tokens of placeholders and tags with spaces in them, such as `<a class="file">`."""
    is_inside = np.zeros(offsets[-1], np.bool_)
    spans = results[f"{side}_offsets"]
    if side not in results.column_names or spans.null_count:
        return is_inside
    starts = to_numpy(from_lists(spans)[1].field("start"))
    may_have_one = pc.match_substring_regex(results[side], _MAY_SPAN_TOKENS).fill_null(False)
    texts = results[side].filter(may_have_one).to_pylist()
    for row, text in zip(np.flatnonzero(to_numpy(may_have_one)), texts, strict=True):
        tokens = slice(offsets[row], offsets[row + 1])
        for start, end, *_ in placeholders_in(text):
            is_inside[tokens] |= (start <= starts[tokens]) & (starts[tokens] < end)
    return is_inside


def _kinds_of_words(words: pa.StringArray, language: Language) -> Array:
    kinds = np.where(to_numpy(pc.match_substring_regex(words, _WORD)), CONTENT, OTHER)
    kinds[to_numpy(pc.match_substring_regex(words, _PARTICLE))] = FUNCTION
    listed = {FUNCTION: language.function_words, ARTICLE: language.articles, JOINER: _HYPHENS}
    for kind, members in listed.items():
        kinds[to_numpy(pc.is_in(words, pa.array(list(members), pa.string())))] = kind
    if language.code == "en":
        kinds[to_numpy(pc.match_substring_regex(words, _NEGATION))] = OTHER
    return kinds


def _settle_hyphens(kind: Array, offsets: Array, is_spaced: Array | None) -> None:
    """Take a hyphen beside a space for a dash, and the `non` of `non-return` for content.

    Text that came tokenised has no `is_spaced`, and only a hyphen at a row's edge is a dash.
    """
    if is_spaced is None:
        is_spaced = np.isin(np.arange(1, len(kind) + 1), offsets)
    is_beside_a_space = is_spaced | np.roll(is_spaced, 1)
    kind[(kind == JOINER) & is_beside_a_space] = OTHER
    is_joined = np.roll(kind == JOINER, 1) | np.roll(kind == JOINER, -1)
    kind[is_joined & ((kind == FUNCTION) | (kind == ARTICLE))] = CONTENT
