"""A batch of tokenised sentence pairs, as the methods see it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, offsets_of, take_rows
from alignlib.native.jit import spliced
from alignlib.text.normalize import folded
from alignlib.text.tokenize import Tokens


class Sentences(NamedTuple):
    """The token ids of one side, in the form that kernels take."""

    offsets: Array  # int64[pairs + 1]
    ids: Array  # int32[tokens]


@spliced
def sentence(sentences: Sentences, pair: int) -> Array:
    return sentences.ids[sentences.offsets[pair] : sentences.offsets[pair + 1]]


@dataclass(frozen=True)
class Side:
    """One language of a batch. Token ids index this batch's own types, not a vocabulary."""

    sentences: Sentences
    words: pa.StringArray  # the folded form of each type; several types may share one
    spellings: pa.StringArray  # the romanised form of each type

    @staticmethod
    def of(tokens: Tokens) -> "Side":
        return Side(Sentences(tokens.offsets, tokens.ids), *folded(tokens.types))

    @property
    def lengths(self) -> Array:
        return np.diff(self.sentences.offsets)

    def type_counts(self) -> Array:
        return np.bincount(self.sentences.ids, minlength=len(self.words))

    def take(self, rows: Array) -> "Side":
        """Take the chosen sentences, with only the types that they use."""
        offsets, picks = take_rows(self.sentences.offsets, rows)
        ids = self.sentences.ids[picks]
        used = np.bincount(ids, minlength=len(self.words)) > 0
        sentences = Sentences(offsets, (np.cumsum(used, dtype=np.int32) - 1)[ids])
        return Side(sentences, self.words.filter(used), self.spellings.filter(used))

    def blank(self, keep: Array) -> "Side":
        """Empty the sentences for which `keep` is false."""
        if keep.all():
            return self
        ids = self.sentences.ids[np.repeat(keep, self.lengths)]
        return Side(Sentences(offsets_of(self.lengths * keep), ids), self.words, self.spellings)

    @staticmethod
    def concatenate(sides: list["Side"]) -> "Side":
        """Join sides end to end, with one type for each distinct word."""
        words = pa.concat_arrays([side.words for side in sides]).dictionary_encode()
        merged = words.indices.to_numpy()
        first = np.unique(merged, return_index=True)[1]
        bases = np.cumsum([0, *(len(side.words) for side in sides)])
        ids = [merged[base + side.sentences.ids] for base, side in zip(bases, sides, strict=False)]
        offsets = offsets_of(np.concatenate([side.lengths for side in sides]))
        spellings = pa.concat_arrays([side.spellings for side in sides]).take(first)
        return Side(Sentences(offsets, np.concatenate(ids)), words.dictionary, spellings)


@dataclass(frozen=True)
class Bitext:
    """Sentence pairs. A skipped pair keeps its place, and both its sides are empty."""

    rows: Array  # int64[pairs]: each pair's row number in the corpus
    source: Side
    target: Side

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.source, self.target

    @property
    def longest(self) -> int:
        return int(max(side.lengths.max(initial=0) for side in self.sides))

    def take(self, pairs: Array) -> "Bitext":
        return Bitext(self.rows[pairs], self.source.take(pairs), self.target.take(pairs))

    def load(self) -> "Bitext":
        """A batch in memory can stand wherever a stored shard is expected."""
        return self

    @staticmethod
    def empty() -> "Bitext":
        words = pa.array([], pa.string())
        side = Side(Sentences(np.zeros(1, np.int64), np.zeros(0, np.int32)), words, words)
        return Bitext(np.zeros(0, np.int64), side, side)

    @staticmethod
    def concatenate(batches: list["Bitext"]) -> "Bitext":
        return Bitext(
            np.concatenate([batch.rows for batch in batches]),
            Side.concatenate([batch.source for batch in batches]),
            Side.concatenate([batch.target for batch in batches]),
        )
