"""The spans of a source text that might be terms."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, offsets_of, to_numpy
from alignlib.terms.language import ARTICLE, CONTENT, FUNCTION, JOINER, OTHER, TaggedTokens

LONGEST = 5  # tokens
# A phrase must have this share of the occurrences of its rarer end word ...
_COHESION = 0.04
_LOOSE_COHESION = 0.3  # ... or this, with a function word inside
_INSIDE = 0.8  # a phrase that is this often part of one longer phrase is a fragment
_LEAST_TO_HIDE_A_WORD = 5  # occurrences of a phrase, for a word that has no others to be left out


class Spans(NamedTuple):
    """Runs of tokens."""

    start: Array
    size: Array
    key: Array


def candidates(text: TaggedTokens) -> Spans:
    """Find the content words, and the phrases that recur and that begin and end with one."""
    # How often the candidate of each size that starts at each token occurs. The last row and the
    # last column stay 0, for phrases that would be too long or start too early.
    frequency = np.zeros((LONGEST + 2, len(text.kind) + 1), np.int32)
    frequency[1, :-1] = _counts(text.lemma.view(np.int64))
    by_size = list(_recurring(text, frequency))
    spans = Spans(*map(np.concatenate, zip(*by_size, strict=True)))
    is_whole = ~_is_fragment(spans, frequency)
    return Spans(*(column[is_whole] for column in spans))


def _recurring(text: TaggedTokens, frequency: Array) -> Iterator[Spans]:
    """Give the candidates of each size, and note the phrases' frequencies."""
    tokens = np.arange(len(text.kind))
    is_content = text.kind == CONTENT
    may_open = is_content & (text.beside(tokens, -1) != JOINER)
    may_close = is_content & (text.beside(tokens, 1) != JOINER)
    breaks_before = offsets_of(text.kind == OTHER)
    function_words_before = offsets_of((text.kind == FUNCTION) | (text.kind == ARTICLE))
    for size in range(1, LONGEST + 1):
        start = np.flatnonzero(may_open[: max(len(tokens) - size + 1, 0)] & may_close[size - 1 :])
        last = start + size - 1
        function_words = function_words_before[last] - function_words_before[start]
        rarer_end = np.minimum(frequency[1, start], frequency[1, last])
        is_unbroken = (text.row[start] == text.row[last]) & (
            breaks_before[last] == breaks_before[start]
        )
        is_possible = is_unbroken & (function_words < 2) & (rarer_end >= min(size, 2))
        start = start[is_possible]
        keys = text.keys(start, np.full(len(start), size))
        if size > 1:
            counts = _counts(keys)
            cohesion = np.where(function_words[is_possible], _LOOSE_COHESION, _COHESION)
            recurs = (counts >= 2) & (counts >= cohesion * rarer_end[is_possible])
            start = start[recurs]
            keys = keys[recurs]
            frequency[size, start] = counts[recurs]
        yield Spans(start, np.full(len(start), size), keys)


def _is_fragment(spans: Spans, frequency: Array) -> Array:
    """Tell for each span whether it mostly stands inside a longer candidate."""
    start, size, _ = spans
    at_least_as_long = np.maximum.accumulate(frequency[::-1])[::-1]
    around = at_least_as_long[size + 1, start]
    for tokens_before in range(1, LONGEST):
        longer_size = np.minimum(size + tokens_before, LONGEST + 1)
        earlier_start = np.maximum(start - tokens_before, -1)
        around = np.maximum(around, frequency[longer_size, earlier_start])
    for_a_word = np.maximum(frequency[1, start], _LEAST_TO_HIDE_A_WORD)
    return around >= np.where(size == 1, for_a_word, _INSIDE * frequency[size, start])


def _counts(keys: Array) -> Array:
    """Tell for each key how often it occurs."""
    ids = to_numpy(pa.array(keys).dictionary_encode().indices)
    return np.bincount(ids)[ids]
