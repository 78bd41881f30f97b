"""The spans of a source text that might be terms."""

from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array, offsets_of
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


class Frequencies(NamedTuple):
    """How often words and runs of words occur."""

    keys: Array  # ascending
    counts: Array

    @staticmethod
    def of(text: TaggedTokens) -> "Frequencies":
        """Count the words of a text, and the runs that have the shape of a term."""
        tokens = np.arange(len(text.kind))
        keys = [text.keys(tokens, np.ones_like(tokens))]
        keys += [_runs(text, size).key for size in range(2, LONGEST + 1)]
        return Frequencies(*np.unique(np.concatenate(keys), return_counts=True))

    def look_up(self, keys: Array) -> Array:
        """Give each key's count. A key that is not listed occurs once."""
        if not len(self.keys):
            return np.ones(len(keys), np.int64)
        places = self.keys.searchsorted(keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[places] == keys, self.counts[places], 1)


def candidates(text: TaggedTokens, in_corpus: Frequencies) -> Spans:
    """Find the content words, and the phrases that recur and that begin and end with one.

    The frequencies are those of the whole corpus, so no row's candidates depend on its shard.
    """
    # How often the candidate of each size that starts at each token occurs. The last row and the
    # last column stay 0, for phrases that would be too long or start too early.
    frequency = np.zeros((LONGEST + 2, len(text.kind) + 1), np.int64)
    tokens = np.arange(len(text.kind))
    frequency[1, :-1] = in_corpus.look_up(text.keys(tokens, np.ones_like(tokens)))
    by_size = [_runs(text, 1)]
    for size in range(2, LONGEST + 1):
        runs = _runs(text, size)
        counts = in_corpus.look_up(runs.key)
        rarer_end = np.minimum(frequency[1, runs.start], frequency[1, runs.start + size - 1])
        cohesion = np.where(_function_words(text, runs.start, size), _LOOSE_COHESION, _COHESION)
        recurs = (counts >= 2) & (counts >= cohesion * rarer_end)
        frequency[size, runs.start[recurs]] = counts[recurs]
        by_size.append(Spans(*(column[recurs] for column in runs)))
    spans = Spans(*map(np.concatenate, zip(*by_size, strict=True)))
    is_whole = ~_is_fragment(spans, frequency)
    return Spans(*(column[is_whole] for column in spans))


def _runs(text: TaggedTokens, size: int) -> Spans:
    """Find the runs of a size that have content words at their ends, and one function word at most."""
    tokens = np.arange(len(text.kind))
    is_content = text.kind == CONTENT
    may_open = is_content & (text.beside(tokens, -1) != JOINER)
    may_close = is_content & (text.beside(tokens, 1) != JOINER)
    breaks_before = offsets_of(text.kind == OTHER)
    start = np.flatnonzero(may_open[: max(len(tokens) - size + 1, 0)] & may_close[size - 1 :])
    last = start + size - 1
    is_in_one_row = text.row[start] == text.row[last]
    is_unbroken = breaks_before[last] == breaks_before[start]
    start = start[is_in_one_row & is_unbroken & (_function_words(text, start, size) < 2)]
    sizes = np.full(len(start), size)
    return Spans(start, sizes, text.keys(start, sizes))


def _function_words(text: TaggedTokens, start: Array, size: int) -> Array:
    before = offsets_of((text.kind == FUNCTION) | (text.kind == ARTICLE))
    return before[start + size] - before[start]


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
