"""Training: words are counted, and EM runs with a checkpoint after each iteration."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array
from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.formats.stored.model import MODEL_FILE
from alignlib.options import Decoding, Reading, Tokenizing, Training
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.em import TrainingText, count_words, iterate
from alignlib.registries import WORD_METHODS
from alignlib.runs.checkpoints import Checkpoints, FolderFormat
from alignlib.runs.progress import Stages
from alignlib.storage.paths import AnyPath
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Side
from alignlib.words.model import Vocabularies, WordModel
from alignlib.words.vocabulary import Vocabulary

_KEPT_AS = FolderFormat(Aligner.load, lambda folder, aligner: aligner.save(folder), MODEL_FILE)
_NO_CHECKPOINTS = Checkpoints()


class WordPairs(NamedTuple):
    """A dictionary as pairs of single folded words."""

    source: pa.StringArray
    target: pa.StringArray
    weights: Array


@dataclass(frozen=True)
class Recipe:
    """Everything but the text that decides what is learned."""

    training: Training
    decoding: Decoding
    dictionary: list[tuple[str, str]]
    overrides: dict[str, Any] = field(default_factory=dict)  # of the method's constants
    base: WordModel | None = None  # a model to fold the text into
    priors: WordPairs | None = None  # a dictionary that is already weighed

    def word_pairs(self, tokenizing: Tokenizing) -> WordPairs | None:
        return _word_pairs(self.dictionary, tokenizing) if self.dictionary else self.priors

    @property
    def method(self) -> str:
        return self.training.method or "joint"

    @staticmethod
    def read(
        training: Training,
        decoding: Decoding,
        dictionaries: list[AnyPath],
        reading: Reading,
    ) -> "Recipe":
        if dictionaries and training.method not in (None, "joint"):
            raise InputError("--dictionary works with --method joint only")
        dictionary: list[tuple[str, str]] = []
        for path in dictionaries:
            for batch in read_dictionary(path, reading):
                terms = batch.to_pydict()
                dictionary += zip(terms["source"], terms["target"], strict=True)
        return Recipe(training, decoding, dictionary)


def train(
    text: TrainingText,
    tokenizing: Tokenizing,
    recipe: Recipe,
    engine: Engine,
    stages: Stages,
    checkpoints: Checkpoints = _NO_CHECKPOINTS,
) -> Aligner:
    """Train a model, carrying on after the last iteration that the checkpoints have."""

    def aligner_of(model: WordModel) -> Aligner:
        return Aligner(recipe.method, model, tokenizing, recipe.decoding)

    def start() -> Aligner:
        vocabularies = _vocabularies(text, engine, stages, checkpoints)
        return aligner_of(untrained(vocabularies, tokenizing, recipe))

    def run_em(aligner: Aligner, done: int) -> Iterator[Aligner]:
        model = _with_priors(aligner.model, recipe, tokenizing) if done else aligner.model
        steps = model.schedule(recipe.training)
        return map(aligner_of, iterate(model, steps, done, text, engine, stages))

    with stages.as_one("train"):
        return aligner_of(checkpoints.iterated(start, run_em, _KEPT_AS).model)


def _vocabularies(
    text: TrainingText, engine: Engine, stages: Stages, checkpoints: Checkpoints
) -> Vocabularies:
    def count() -> pa.Table:
        return pa.concat_tables(
            vocabulary.to_table().append_column("side", pa.repeat(side, len(vocabulary)))
            for side, vocabulary in enumerate(count_words(text.shards, engine, stages))
        )

    both = checkpoints.table("counting words", count)
    source, target = (
        Vocabulary.from_table(both.filter(pc.equal(both["side"], side))) for side in (0, 1)
    )
    return source, target


def untrained(vocabularies: Vocabularies, tokenizing: Tokenizing, recipe: Recipe) -> WordModel:
    source, target = vocabularies
    if recipe.base:
        base_source, base_target = recipe.base.vocabularies
        merged = Vocabulary.merge([base_source, source]), Vocabulary.merge([base_target, target])
        return recipe.base.extended(merged)
    if known := recipe.word_pairs(tokenizing):
        vocabularies = _including(source, known.source), _including(target, known.target)
    model = WORD_METHODS[recipe.method].start(vocabularies, recipe.training, **recipe.overrides)
    return model.with_dictionary(*known) if known else model


def _with_priors(model: WordModel, recipe: Recipe, tokenizing: Tokenizing) -> WordModel:
    """Give a loaded model what it needs in order to go on training, but does not save."""
    if recipe.base:
        return model.with_base(recipe.base)
    known = recipe.word_pairs(tokenizing)
    return model.with_dictionary(*known) if known else model


def _including(vocabulary: Vocabulary, words: pa.StringArray) -> Vocabulary:
    return Vocabulary.merge([vocabulary, Vocabulary(words, np.zeros(len(words), np.int64))])


def _word_pairs(dictionary: list[tuple[str, str]], tokenizing: Tokenizing) -> WordPairs:
    """List each distinct entry's word pairs. An entry of several words shares its weight among them."""
    sides = [_words_of(terms, tokenizing) for terms in zip(*dictionary, strict=True)]
    sources = []
    targets = []
    weights = []
    for source, target in dict.fromkeys(zip(*sides, strict=True)):
        for source_word, target_word in product(source, target):
            sources.append(source_word)
            targets.append(target_word)
            weights.append(1 / (len(source) * len(target)))
    return WordPairs(
        pa.array(sources, pa.string()), pa.array(targets, pa.string()), np.array(weights)
    )


def _words_of(terms: tuple[str, ...], tokenizing: Tokenizing) -> list[tuple[str, ...]]:
    side = Side.of(tokenize(pa.array(terms, pa.string()), bool(tokenizing.tokenize)))
    words = side.words.take(side.sentences.ids).to_pylist()
    return [tuple(words[start:end]) for start, end in pairwise(side.sentences.offsets.tolist())]
