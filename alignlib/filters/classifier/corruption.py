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


@dataclass(frozen=True)
class _Maker:
    """Both sides, and some words of random letters, share one numbering."""

    pairs: list[Pair]
    nonsense: Array
    rng: np.random.Generator

    def other(self, side: int) -> Array:
        return self.pairs[self.rng.integers(len(self.pairs))][side]

    def garbled(self, words: Array, kept: float) -> Array:
        """As text in an unknown language looks: it shares no more than a few tokens."""
        made = self.rng.choice(self.nonsense, len(words))
        is_kept = self.rng.random(len(words)) < kept
        is_kept[-1] = self.rng.random() < 0.3 + 2 * kept
        return np.where(is_kept, words, made)

    def mismatched(self, own: Array, _: Array, side: int) -> Pair:
        """Half of the time with a sentence of about the right length."""
        others = [self.other(side) for _ in range(self.rng.choice([1, 6]))]
        return own, min(others, key=lambda other: abs(len(other) - len(own)))

    def cut(self, own: Array, other: Array, _: int) -> Pair:
        return own, other[: max(int(len(other) * self.rng.uniform(0.35, 0.65)), 1)]

    def lengthened(self, own: Array, other: Array, side: int) -> Pair:
        parts = [other, self.other(side)]
        return own, np.concatenate(parts if self.rng.random() < 0.75 else parts[::-1])

    def copied(self, own: Array, _: Array, side: int) -> Pair:
        copy = own.copy()
        for at in self.rng.integers(len(own), size=self.rng.integers(1, 4)):
            pool = (self.other(side), self.other(1 - side), self.nonsense)[self.rng.integers(3)]
            copy[at] = self.rng.choice(pool)
        return own, copy

    def foreign(self, own: Array, other: Array, side: int) -> Pair:
        if self.rng.random() < 0.4:
            return own, self.garbled(other, 0.15)
        kept = self.rng.choice([0, 0.2])
        return self.garbled(own, kept), self.garbled(self.other(side) if kept else other, kept)


_KINDS: tuple[Callable[[_Maker, Array, Array, int], Pair], ...] = (
    *[_Maker.mismatched, _Maker.cut, _Maker.lengthened] * 2,
    _Maker.copied,
    _Maker.foreign,
    _Maker.foreign,
)


def corrupted(sample: Bitext, count: int, seed: int) -> Bitext:
    """`sample` has no empty side."""
    rng = np.random.default_rng(seed)
    letters = np.array(
        sorted(
            {c for side in sample.sides for w in side.words.to_pylist() for c in w if c.isalpha()}
        )
        or ["x"]
    )
    made = ["".join(rng.choice(letters, rng.integers(2, 10))) for _ in range(_NONSENSE_WORDS)]
    one_sentence = Sentences(np.array([0, len(made)]), np.arange(len(made), dtype=np.int32))
    joined = Side.concatenate([*sample.sides, Side(one_sentence, *folded(pa.array(made)))])
    *sentences, nonsense = np.split(joined.sentences.ids, joined.sentences.offsets[1:-1])
    pairs = list(zip(sentences[: len(sample)], sentences[len(sample) :], strict=True))
    maker, wrong = _Maker(pairs, nonsense, rng), []
    for k in range(count):
        pair, side = pairs[rng.integers(len(pairs))], int(rng.random() < 0.65)  # the one to spoil
        own, spoilt = _KINDS[k % len(_KINDS)](maker, pair[1 - side], pair[side], side)
        wrong.append((own, spoilt) if side else (spoilt, own))
    source, target = (
        Side(
            Sentences(offsets_of(np.array(list(map(len, own)))), np.concatenate(own)),
            joined.words,
            joined.spellings,
        )
        for own in zip(*wrong, strict=True)
    )
    return Bitext(np.arange(count), source, target)
