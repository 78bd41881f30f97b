"""Aligning a split collection: passes over its documents, with a lexicon learned between them."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.beads import Beads
from alignlib.engine.base import Engine
from alignlib.formats.document_shards import DocumentShard
from alignlib.options import DEFAULT_MAX_LENGTH, Decoding, Tokenizing, Training
from alignlib.pipelines.checkpoints import Checkpoints
from alignlib.pipelines.em import TrainingText, count_words
from alignlib.pipelines.progress import Stages
from alignlib.pipelines.sentences.split import Split
from alignlib.pipelines.train import Recipe, train, untrained
from alignlib.sentences.banded import BandedAligner
from alignlib.sentences.documents import Documents, bitext_of
from alignlib.sentences.habits import Habits
from alignlib.sentences.svm.aligner import SvmAligner
from alignlib.sentences.svm.classifier import Classifier
from alignlib.words.bitext import Bitext, Side
from alignlib.words.classic.model import ClassicModel
from alignlib.words.joint.model import JointModel
from alignlib.words.model import Vocabularies, WordModel

_RAW = Tokenizing(True, DEFAULT_MAX_LENGTH)
_MOST_PASSES = 3
_SETTLED = 0.04  # no further pass once a smaller share of the beads has changed
_TRUSTED, _TRUSTED_BY_SVM = 0.7, 0.9  # the confidence at which a bead is learned from
_LONGEST_LEARNED = 200  # tokens on a side
_WARM_UP_CELLS = 400_000, 8_000_000  # word pairs in the sample that EM starts on
_PIECE_PAIRS, _MOST_PIECES = 2000, 8
# A word pair that one bead alone has must not vouch for that bead in the next pass.
_JOINT = Recipe(Training(ibm1_iterations=2, iterations=2), Decoding(), [], {"leave_out": 1.0})
_IBM1 = Recipe(Training("ibm1", 5, unknown_singletons=True), Decoding(), [], {"null": False})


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
    checkpoints: Checkpoints
    engine: Engine
    stages: Stages

    def banded(self, glossary: list[tuple[str, str]], model: JointModel | None) -> int:
        """Returns the number of the last pass. With a `model`, no lexicon is learned."""
        recipe, is_given = replace(_JOINT, glossary=glossary), model is not None
        if model is None:
            first = untrained(self.vocabularies(), _RAW, recipe)
            assert isinstance(first, JointModel)
            model = first.knowing_only_its_glossary()
        # If a side lacks chapters, the ratio of the totals misleads, but that of the means does not.
        (e, f), (n, m) = np.maximum(self.split.characters, 1), self.split.sentences
        guesses = (f / e, f / e * n / m)[: 1 + (not 0.9 < n / m < 1.1)]
        aligner = BandedAligner(model.lexicon, Habits.none(), tuple(map(float, guesses)))
        for number in range(1, _MOST_PASSES):
            text, habits, changed = self.run(number, aligner, _TRUSTED)
            if changed < _SETTLED:
                return number
            warm_up = {"ibm1_cells": int(np.clip(text.cells // 8, *_WARM_UP_CELLS))}
            sized = replace(recipe, overrides=recipe.overrides | warm_up)
            learned = None if is_given else self.learn(number, text, sized)
            lexicon = learned.lexicon if isinstance(learned, JointModel) else aligner.lexicon
            aligner = replace(aligner, lexicon=lexicon, habits=habits)
        self.run(_MOST_PASSES, aligner, _TRUSTED)
        return _MOST_PASSES

    def svm(self, classifiers: list[Classifier]) -> int:
        vocabularies = self.vocabularies()
        if (table := self.phase_one(classifiers[0], vocabularies)) is None:
            return 1
        self.run(2, SvmAligner(classifiers[1], vocabularies, table), _TRUSTED_BY_SVM)
        return 2

    def phase_one(self, classifier: Classifier, vocabularies: Vocabularies) -> ClassicModel | None:
        """The IBM1 table that its pairs give, if any pair scores high enough."""
        text, _, _ = self.run(1, SvmAligner(classifier, vocabularies, None), _TRUSTED_BY_SVM)
        table = self.learn(1, text, _IBM1)
        return table if isinstance(table, ClassicModel) else None

    def vocabularies(self) -> Vocabularies:
        return count_words(self.split.shards, self.engine, self.stages)

    def run(
        self, number: int, aligner: SentenceAligner, trusted: float
    ) -> tuple[TrainingText, Habits, float]:
        """Returns what can be learned from the pass, and the share of its beads that are new."""
        shards = self.split.shards

        def align() -> list[Array]:
            with self.stages.run(f"pass {number}", len(shards)) as stage:
                found = self.engine.map(
                    _align_shard, (aligner, number, trusted), shards, stage.tick
                )
                sizes = np.array([own for own, _ in found])
                stage.facts.update(beads=int(sizes[:, 0].sum()), new=int(sizes[:, 1].sum()))
            return [sizes, *sum((habits for _, habits in found), Habits.none()).arrays]

        sizes, *habits = self.checkpoints.arrays(f"pass {number}", align)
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
        with self.stages.within(f"lexicon {number}"):
            folder = self.checkpoints.under(f"lexicon {number}").folder
            return train(text, _RAW, recipe, self.engine, self.stages, folder).model


def _align_shard(
    shared: tuple[SentenceAligner, int, float], shard: DocumentShard
) -> tuple[list[int], Habits]:
    """The counts are of filled beads, of new ones, of trusted ones, and of word pairs in those."""
    (aligner, number, least), documents = shared, shard.documents()
    beads = aligner.align(documents)
    shard.write_beads(number, beads)
    keys = beads.keys()
    new = ~np.isin(keys, shard.beads(number - 1).keys() if number > 1 else [])
    trusted, cells = _trusted(beads, [text.side for text in documents.texts], least)
    habits = (
        Habits.of(documents, beads, aligner.ratio)
        if isinstance(aligner, BandedAligner)
        else Habits.none()
    )
    return [len(keys), int(new.sum()), len(trusted), cells], habits
