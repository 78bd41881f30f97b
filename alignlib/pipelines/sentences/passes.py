"""Aligning a split collection: passes over its documents, with a table learned between them."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.beads import Beads
from alignlib.options import DEFAULT_MAX_LENGTH, Tokenizing
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.sentences.split import SplitDocuments
from alignlib.pipelines.stages.em import TrainingText, count_words
from alignlib.pipelines.stages.train import Recipe, train
from alignlib.runs.work import Work
from alignlib.sentences.bead_counts import BeadCounts
from alignlib.sentences.documents import Documents, bitext_of
from alignlib.sentences.svm.classifier import Classifier
from alignlib.words.bitext import Bitext, Side
from alignlib.words.model import Vocabularies, WordModel

RAW = Tokenizing(tokenize=True, max_length=DEFAULT_MAX_LENGTH)
_LONGEST_LEARNED = 200  # tokens on a side
_PIECE_PAIRS = 2000
_MOST_PIECES = 8


class Knowledge(NamedTuple):
    """What a method is given beside the documents."""

    dictionary: list[tuple[str, str]]
    model: WordModel | None
    classifiers: list[Classifier]


class SentenceAligner(Protocol):
    def align(self, documents: Documents) -> Beads: ...

    def count(self, documents: Documents, beads: Beads) -> BeadCounts:
        """Count what its next pass can learn from these beads of its own."""


class PassResult(NamedTuple):
    """What can be learned from a pass."""

    text: TrainingText  # its trusted beads
    bead_counts: BeadCounts
    share_changed: float  # of its filled beads, those that the pass before did not have


class _PassSizes(NamedTuple):
    """How much a pass found in one shard, or in all."""

    filled: int  # beads
    new: int
    trusted: int
    cells: int  # word pairs in the trusted beads


@dataclass(frozen=True)
class _TrainingShard:
    """The trusted beads of a pass, or one of several pieces of them, as pairs for EM."""

    shard: DocumentShard
    number: int
    trusted: float
    piece: slice

    def load(self) -> Bitext:
        sides = self.shard.sides()
        beads, _ = _trusted(self.shard.beads(self.number), sides, self.trusted)
        return bitext_of(sides, beads.where(np.arange(len(beads))[self.piece]))


def _trusted(beads: Beads, sides: list[Side], least: float) -> tuple[Beads, int]:
    """Give the beads that are learned from, and the number of word pairs in them."""
    n, m = (beads.sums(side, offsets_of(text.lengths)) for side, text in enumerate(sides))
    keep = (beads.confidence > least) & (n * m > 0) & (np.maximum(n, m) <= _LONGEST_LEARNED)
    return beads.where(keep), int(n @ (m * keep))


@dataclass(frozen=True)
class Passes:
    split: SplitDocuments
    work: Work

    def vocabularies(self) -> Vocabularies:
        return count_words(self.split.shards, self.work.engine, self.work.stages)

    def run(self, number: int, aligner: SentenceAligner, trusted: float) -> PassResult:
        """Align all shards once more. Beads with a confidence above `trusted` are learned from."""
        shards = self.split.shards

        def align() -> list[Array]:
            with self.work.stages.run(f"pass {number}", len(shards)) as stage:
                shared = aligner, number, trusted
                results = self.work.engine.map(_align_shard, shared, shards, stage.tick)
                sizes = np.array([shard_sizes for shard_sizes, _ in results])
                total = _PassSizes(*sizes.sum(0).tolist())
                stage.facts.update(beads=total.filled, new=total.new)
            return [sizes, *sum((counts for _, counts in results), BeadCounts.none()).arrays]

        sizes, *counts = self.work.checkpoints.arrays(f"pass {number}", align)
        training_shards = []
        for shard, shard_sizes in zip(shards, map(_PassSizes._make, sizes.tolist()), strict=True):
            pieces = min(math.ceil(shard_sizes.trusted / _PIECE_PAIRS), _MOST_PIECES)
            training_shards += [
                _TrainingShard(shard, number, trusted, slice(piece, None, pieces))
                for piece in range(pieces)
            ]
        total = _PassSizes(*sizes.sum(0).tolist())
        text = TrainingText(training_shards, total.trusted, total.cells)
        return PassResult(text, BeadCounts(*counts), total.new / max(total.filled, 1))

    def learn(self, number: int, text: TrainingText, recipe: Recipe) -> WordModel | None:
        if not text.pairs:
            return None
        with self.work.stages.within(f"table {number}"):
            checkpoints = self.work.checkpoints.under(f"table {number}")
            return train(text, RAW, recipe, self.work.engine, self.work.stages, checkpoints).model


def _align_shard(
    shared: tuple[SentenceAligner, int, float], shard: DocumentShard
) -> tuple[_PassSizes, BeadCounts]:
    aligner, number, least = shared
    documents = shard.documents()
    earlier = shard.beads(number - 1) if number > 1 else Beads.concatenate([])
    beads = aligner.align(replace(documents, earlier=earlier.where(earlier.is_filled)))
    shard.write_beads(number, beads)
    keys = beads.keys()
    new = ~np.isin(keys, earlier.keys())
    trusted, cells = _trusted(beads, [text.side for text in documents.texts], least)
    sizes = _PassSizes(len(keys), int(new.sum()), len(trusted), cells)
    return sizes, aligner.count(documents, beads)
