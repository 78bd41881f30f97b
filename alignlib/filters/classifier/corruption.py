"""Wrong pairs made from a corpus's own rows, of the kinds that crawls and bad alignments give."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, offsets_of
from alignlib.text.normalize import folded
from alignlib.words.bitext import Bitext, Sentences, Side

Pair = tuple[Array, Array]  # token ids
_NONSENSE_WORDS = 2000
_SHORTEST_CUT = 6  # tokens
_TARGET_SHARE = 0.65  # of the wrong pairs, those whose target is the spoilt side


@dataclass(frozen=True)
class _Corrupter:
    """The ways to spoil one side of a pair. Each returns the intact side, and the spoilt one.

    Both sides, and some words of random letters, share one numbering.
    """

    pairs: list[Pair]
    nonsense: Array
    rng: np.random.Generator

    def other(self, side: int) -> Array:
        return self.pairs[self.rng.integers(len(self.pairs))][side]

    def garbled(self, words: Array, kept: float) -> Array:
        """Make words look as an unknown language does, which shares no more than a few tokens."""
        made = self.rng.choice(self.nonsense, len(words))
        is_kept = self.rng.random(len(words)) < kept
        is_kept[-1] = self.rng.random() < 0.3 + 2 * kept
        return np.where(is_kept, words, made)

    def mismatched(self, intact: Array, _: Array, side: int) -> Pair:
        """Take another sentence, half of the time one of about the right length."""
        others = [self.other(side) for _ in range(self.rng.choice([1, 6]))]
        return intact, min(others, key=lambda other: abs(len(other) - len(intact)))

    def cut(self, intact: Array, other: Array, side: int) -> Pair:
        if len(other) < _SHORTEST_CUT:  # what is left of it could be a translation
            return self.mismatched(intact, other, side)
        return intact, other[: max(int(len(other) * self.rng.uniform(0.35, 0.65)), 1)]

    def lengthened(self, intact: Array, other: Array, side: int) -> Pair:
        parts = [other, self.other(side)]
        return intact, np.concatenate(parts if self.rng.random() < 0.75 else parts[::-1])

    def copied(self, intact: Array, _: Array, side: int) -> Pair:
        copy = intact.copy()
        for at in self.rng.integers(len(intact), size=self.rng.integers(1, 4)):
            pools = self.other(side), self.other(1 - side), self.nonsense
            pool = pools[self.rng.integers(len(pools))]
            copy[at] = self.rng.choice(pool)
        return intact, copy

    def foreign(self, intact: Array, other: Array, side: int) -> Pair:
        if self.rng.random() < 0.4:
            return intact, self.garbled(other, 0.15)
        kept = self.rng.choice([0, 0.2])
        return self.garbled(intact, kept), self.garbled(self.other(side) if kept else other, kept)


_KINDS: tuple[Callable[[_Corrupter, Array, Array, int], Pair], ...] = (
    *[_Corrupter.mismatched, _Corrupter.cut, _Corrupter.lengthened] * 2,
    _Corrupter.copied,
    _Corrupter.foreign,
    _Corrupter.foreign,
)


def corrupted(sample: Bitext, count: int, seed: int) -> Bitext:
    """Make `count` wrong pairs from a sample that has no empty side."""
    rng = np.random.default_rng(seed)
    joined = Side.concatenate([*sample.sides, _nonsense(sample, rng)])
    *sentences, nonsense = np.split(joined.sentences.ids, joined.sentences.offsets[1:-1])
    pairs = list(zip(sentences[: len(sample)], sentences[len(sample) :], strict=True))
    corrupter = _Corrupter(pairs, nonsense, rng)
    sources: list[Array] = []
    targets: list[Array] = []
    for number in range(count):
        pair = pairs[rng.integers(len(pairs))]
        side = int(rng.random() < _TARGET_SHARE)
        spoil = _KINDS[number % len(_KINDS)]
        intact, spoilt = spoil(corrupter, pair[1 - side], pair[side], side)
        sources.append(intact if side else spoilt)
        targets.append(spoilt if side else intact)
    return Bitext(np.arange(count), _side_of(sources, joined), _side_of(targets, joined))


def _nonsense(sample: Bitext, rng: np.random.Generator) -> Side:
    """Make one sentence of words that are random strings of the sample's letters."""
    text = "".join(word for side in sample.sides for word in side.words.to_pylist())
    letters = np.array(sorted(filter(str.isalpha, set(text))) or ["x"])
    words = ["".join(rng.choice(letters, rng.integers(2, 10))) for _ in range(_NONSENSE_WORDS)]
    one_sentence = Sentences(np.array([0, len(words)]), np.arange(len(words), dtype=np.int32))
    return Side(one_sentence, *folded(pa.array(words)))


def _side_of(sentences: list[Array], types: Side) -> Side:
    offsets = offsets_of(np.array(list(map(len, sentences))))
    return Side(Sentences(offsets, np.concatenate(sentences)), types.words, types.spellings)
