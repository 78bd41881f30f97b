"""Training: words are counted, and EM runs with a checkpoint after each iteration."""

import logging
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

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
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.progress import Stages
from alignlib.storage.files import files_under, remove
from alignlib.storage.paths import AnyPath
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Side
from alignlib.words.joint.model import JointModel
from alignlib.words.model import Vocabularies, WordModel
from alignlib.words.vocabulary import Vocabulary

log = logging.getLogger(__name__)

WordPairs = tuple[pa.StringArray, pa.StringArray, Array]  # folded words, and weights


@dataclass(frozen=True)
class Recipe:
    """Everything but the text that decides what is learned."""

    training: Training
    decoding: Decoding
    dictionary: list[tuple[str, str]]
    overrides: dict[str, Any] = field(default_factory=dict)  # of the method's constants
    base: JointModel | None = None  # a model to fold the text into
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
        batches = (
            batch.to_pydict() for path in dictionaries for batch in read_dictionary(path, reading)
        )
        dictionary = [
            entry for b in batches for entry in zip(b["source"], b["target"], strict=True)
        ]
        return Recipe(training, decoding, dictionary)


def train(
    text: TrainingText,
    tokenizing: Tokenizing,
    recipe: Recipe,
    engine: Engine,
    stages: Stages,
    checkpoints: AnyPath | None = None,
) -> Aligner:
    """With `checkpoints`, carry on after the last iteration found there."""
    with stages.as_one("train"):
        return _train(text, tokenizing, recipe, engine, stages, checkpoints)


def _train(
    text: TrainingText,
    tokenizing: Tokenizing,
    recipe: Recipe,
    engine: Engine,
    stages: Stages,
    checkpoints: AnyPath | None,
) -> Aligner:
    saved = files_under(checkpoints) if checkpoints else []
    done = max((int(file.parent.name) for file in saved if file.name == MODEL_FILE), default=0)
    if checkpoints and done:
        log.info("resuming after iteration %d", done)
        model = _with_priors(Aligner.load(checkpoints / str(done)).model, recipe, tokenizing)
    else:
        model = untrained(_vocabularies(text, engine, stages, checkpoints), tokenizing, recipe)
    aligner = Aligner(recipe.method, model, tokenizing, recipe.decoding)
    models = iterate(model, model.schedule(recipe.training), done, text, engine, stages)
    for number, model in enumerate(models, done + 1):
        aligner = replace(aligner, model=model)
        if checkpoints:
            aligner.save(checkpoints / str(number))
            remove(checkpoints / str(number - 1))
    return aligner


def _vocabularies(
    text: TrainingText, engine: Engine, stages: Stages, checkpoints: AnyPath | None
) -> Vocabularies:
    def count() -> pa.Table:
        return pa.concat_tables(
            own.to_table().append_column("side", pa.repeat(side, len(own)))
            for side, own in enumerate(count_words(text.shards, engine, stages))
        )

    both = Checkpoints(checkpoints).table("counting words", count)
    source, target = (Vocabulary.from_table(both.filter(pc.equal(both["side"], k))) for k in (0, 1))
    return source, target


def untrained(vocabularies: Vocabularies, tokenizing: Tokenizing, recipe: Recipe) -> WordModel:
    if recipe.base:
        source, target = map(
            Vocabulary.merge, map(list, zip(recipe.base.vocabularies, vocabularies, strict=True))
        )
        return recipe.base.extended((source, target))
    if known := recipe.word_pairs(tokenizing):
        vocabularies = _including(vocabularies[0], known[0]), _including(vocabularies[1], known[1])
    model = WORD_METHODS[recipe.method].start(vocabularies, recipe.training, **recipe.overrides)
    return _with_priors(model, recipe, tokenizing)


def _with_priors(model: WordModel, recipe: Recipe, tokenizing: Tokenizing) -> WordModel:
    """What a model needs in order to go on training, but does not save."""
    if recipe.base and isinstance(model, JointModel):
        return replace(model, base=recipe.base.table.renumbered(model.vocabularies))
    if isinstance(model, JointModel) and (known := recipe.word_pairs(tokenizing)):
        return model.with_dictionary(*known)
    return model


def _including(vocabulary: Vocabulary, words: pa.StringArray) -> Vocabulary:
    return Vocabulary.merge([vocabulary, Vocabulary(words, np.zeros(len(words), np.int64))])


def _word_pairs(
    dictionary: list[tuple[str, str]], tokenizing: Tokenizing
) -> tuple[pa.StringArray, pa.StringArray, Array]:
    """Each distinct entry's word pairs. An entry of several words shares its weight among them."""
    sides = []
    for terms in zip(*dictionary, strict=True):
        side = Side.of(tokenize(pa.array(terms, pa.string()), bool(tokenizing.tokenize)))
        words, offsets = side.words.take(side.sentences.ids).to_pylist(), side.sentences.offsets
        sides.append([tuple(words[offsets[k] : offsets[k + 1]]) for k in range(len(terms))])
    pairs = [
        (e, f, 1 / (len(source) * len(target)))
        for source, target in dict.fromkeys(zip(*sides, strict=True))
        for e, f in product(source, target)
    ]
    e, f, weights = ([pair[k] for pair in pairs] for k in range(3))
    return pa.array(e, pa.string()), pa.array(f, pa.string()), np.array(weights)
