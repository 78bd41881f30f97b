"""The translation table of both directions, and how it is first counted."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from alignlib.arrays import Array, bounded_ranges
from alignlib.native.jit import inlined, kernel
from alignlib.native.sparse import SparseMatrix, row_of, sparse_matrix, whole_entry
from alignlib.words.bitext import Sentences, sentence
from alignlib.words.classic.grid import Grid
from alignlib.words.classic.hmm import EPSILON
from alignlib.words.counts import FIRST_COUNT, KEY, ONE, SECOND_COUNT, pair_key

LEAST = 1e-9  # the probability of a pair that is not in the table
# What is counted: every two tokens, every sentence pair that holds two words, or the expected
# links under uniform parameters: of Model 1, with or without NULL, or of the HMM.
TOKENS, SENTENCES, MODEL1, MODEL1_NO_NULL, HMM = range(5)
FORWARD, REVERSE = range(2)  # the columns of a table's values
_CELLS_AT_ONCE = 2**20


class Lookup(NamedTuple):
    numbers: SparseMatrix  # each pair's row of `values`; row 0 is for all that are missing
    values: Array  # float32[entries + 1, 2]
    null_target: Array  # float32[target words]: t(f | NULL)
    null_source: Array  # float32[source words]: t(e | NULL)


@dataclass(frozen=True)
class ProbabilityTable:
    """The translation table of both directions. A side's last word id stands for unknown words."""

    pairs: tuple[Array, Array]  # int32[entries]: source word and target word
    values: Array  # float32[entries, 2]: t(f | e) and t(e | f), or an association score twice
    null: tuple[Array, Array]  # float32[words]: t(e | NULL) and t(f | NULL)

    def __getstate__(self) -> dict[str, Any]:
        """The look-up travels with it, so that the workers of a machine can share it."""
        return vars(self) | {"lookup": self.lookup}

    @cached_property
    def lookup(self) -> Lookup:
        numbers = np.arange(1, len(self.values) + 1, dtype=np.int32)
        values = np.concatenate([np.zeros((1, 2), np.float32), self.values])
        least = np.float32(LEAST)
        null_source, null_target = (np.maximum(null, least) for null in self.null)
        matrix = sparse_matrix(len(null_source), *self.pairs, numbers.view(np.float32))
        return Lookup(matrix, np.maximum(values, least), null_target, null_source)


@inlined
def look_up(
    table: Lookup,
    source_words: Array,
    target_words: Array,
    forward: Grid,
    reverse: Grid,
    numbers: Array,
) -> None:
    """Fill both grids' emissions, and `numbers[i, j]` with where they came from."""
    for i in range(len(source_words)):
        row = row_of(table.numbers, source_words[i])
        for j in range(len(target_words)):
            numbers[i, j] = whole_entry(table.numbers, row, target_words[j])
    for i in range(len(source_words)):
        reverse.null_emission[i] = table.null_source[source_words[i]]
        for j in range(len(target_words)):
            number = np.uint64(numbers[i, j])
            forward.emission[j, i] = table.values[number, FORWARD]
            reverse.emission[i, j] = table.values[number, REVERSE]
    for j in range(len(target_words)):
        forward.null_emission[j] = table.null_target[target_words[j]]


def cooccurrences(
    source: Sentences, target: Sentences, mode: int, word_counts: tuple[Array, Array]
) -> Iterator[Array]:
    """Yield entries for a `PairCounter`, for every two words that share a sentence pair.

    Single words are counted into `word_counts`; for a model those are the counts of NULL.
    """
    cells = np.diff(source.offsets) * np.diff(target.offsets)
    for start, stop in bounded_ranges(cells, _CELLS_AT_ONCE):
        entries = np.empty((cells[start:stop].sum(), 3), np.int64)
        yield entries[: _cooccur(source, target, start, stop, mode, *word_counts, entries)]


@inlined
def _is_repeat(words: Array, position: int) -> bool:
    earlier = 0
    while words[earlier] != words[position]:
        earlier += 1
    return earlier < position


@inlined
def _shares(mode: int, words: int) -> tuple[int, int]:
    """Give what a token counts for with each word of the other side, and alone."""
    if mode == HMM:
        return int((1 - EPSILON) * ONE) // max(words, 1), int(EPSILON * ONE)
    share = ONE // max(words + (mode == MODEL1), 1) if mode >= MODEL1 else ONE
    return share, share


@kernel
def _cooccur(
    source: Sentences,
    target: Sentences,
    start: int,
    stop: int,
    mode: int,
    source_counts: Array,
    target_counts: Array,
    entries: Array,
) -> int:
    count = 0
    for pair in range(start, stop):
        source_words = sentence(source, pair)
        target_words = sentence(target, pair)
        forward, forward_null = _shares(mode, len(source_words))
        reverse, reverse_null = _shares(mode, len(target_words))
        first_row = first_row_end = count
        for i in range(len(source_words)):
            if mode == SENTENCES and _is_repeat(source_words, i):
                continue
            source_counts[source_words[i]] += reverse_null
            for j in range(len(target_words) if i == 0 else first_row_end - first_row):
                if i > 0:  # the first row has already settled which target words count
                    word = entries[first_row + j, KEY] & 0xFFFFFFFF
                elif mode == SENTENCES and _is_repeat(target_words, j):
                    continue
                else:
                    word = target_words[j]
                    first_row_end = count + 1
                    target_counts[word] += forward_null
                entries[count, KEY] = pair_key(source_words[i], word)
                entries[count, FIRST_COUNT] = forward
                entries[count, SECOND_COUNT] = reverse
                count += 1
    return count
