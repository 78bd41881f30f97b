"""Aligning a split collection: passes over its documents, with a table learned between them."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.beads import Beads
from alignlib.options import DEFAULT_MAX_LENGTH, Tokenizing
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.sentences.split import Split
from alignlib.pipelines.stages.em import TrainingText, count_words
from alignlib.pipelines.stages.train import Recipe, train
from alignlib.runs.work import Work
from alignlib.sentences.banded import BandedAligner
from alignlib.sentences.documents import Documents, bitext_of
from alignlib.sentences.habits import Habits
from alignlib.sentences.svm.classifier import Classifier
from alignlib.words.bitext import Bitext, Side
from alignlib.words.model import Vocabularies, WordModel

RAW = Tokenizing(True, DEFAULT_MAX_LENGTH)
_LONGEST_LEARNED = 200  # tokens on a side
_PIECE_PAIRS, _MOST_PIECES = 2000, 8


class Knowledge(NamedTuple):
    """What a method is given beside the documents."""

    dictionary: list[tuple[str, str]]
    model: WordModel | None
    classifiers: list[Classifier]


class SentenceAligner(Protocol):
    def align(self, documents: Documents) -> Beads: ...


@dataclass(frozen=True)
class _Lesson:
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
    """And the word pairs in them."""
    ends = [offsets_of(side.lengths) for side in sides]
    n, m = (
        own[beads.start[:, k] + beads.size[:, k]] - own[beads.start[:, k]]
        for k, own in enumerate(ends)
    )
    keep = (beads.confidence > least) & (n * m > 0) & (np.maximum(n, m) <= _LONGEST_LEARNED)
    return beads.where(keep), int(n @ (m * keep))


@dataclass(frozen=True)
class Passes:
    split: Split
    work: Work

    def vocabularies(self) -> Vocabularies:
        return count_words(self.split.shards, self.work.engine, self.work.stages)

    def run(
        self, number: int, aligner: SentenceAligner, trusted: float
    ) -> tuple[TrainingText, Habits, float]:
        """Returns what can be learned from the pass, and the share of its beads that are new."""
        shards = self.split.shards

        def align() -> list[Array]:
            with self.work.stages.run(f"pass {number}", len(shards)) as stage:
                found = self.work.engine.map(
                    _align_shard, (aligner, number, trusted), shards, stage.tick
                )
                sizes = np.array([own for own, _ in found])
                stage.facts.update(beads=int(sizes[:, 0].sum()), new=int(sizes[:, 1].sum()))
            return [sizes, *sum((habits for _, habits in found), Habits.none()).arrays]

        sizes, *habits = self.work.checkpoints.arrays(f"pass {number}", align)
        (beads, new, pairs, cells), lessons = sizes.sum(0).tolist(), []
        for shard, own in zip(shards, sizes[:, 2].tolist(), strict=True):
            pieces = min(-(-own // _PIECE_PAIRS), _MOST_PIECES)
            lessons += [
                _Lesson(shard, number, trusted, slice(k, None, pieces)) for k in range(pieces)
            ]
        return TrainingText(lessons, pairs, cells), Habits(*habits), new / max(beads, 1)

    def learn(self, number: int, text: TrainingText, recipe: Recipe) -> WordModel | None:
        if not text.pairs:
            return None
        with self.work.stages.within(f"table {number}"):
            folder = self.work.checkpoints.under(f"table {number}").folder
            return train(text, RAW, recipe, self.work.engine, self.work.stages, folder).model


def _align_shard(
    shared: tuple[SentenceAligner, int, float], shard: DocumentShard
) -> tuple[list[int], Habits]:
    """The counts are of filled beads, of new ones, of trusted ones, and of word pairs in those."""
    (aligner, number, least), documents = shared, shard.documents()
    earlier = shard.beads(number - 1) if number > 1 else Beads.concatenate([])
    beads = aligner.align(replace(documents, earlier=earlier.where(earlier.is_filled)))
    shard.write_beads(number, beads)
    keys = beads.keys()
    new = ~np.isin(keys, earlier.keys())
    trusted, cells = _trusted(beads, [text.side for text in documents.texts], least)
    habits = (
        Habits.of(documents, beads, aligner.ratio)
        if isinstance(aligner, BandedAligner)
        else Habits.none()
    )
    return [len(keys), int(new.sum()), len(trusted), cells], habits
