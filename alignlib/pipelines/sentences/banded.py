"""The default method's passes, with a translation table learned between them."""

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alignlib.beads import Beads
from alignlib.options import Decoding, Training
from alignlib.pipelines.sentences.dictionary import weighed
from alignlib.pipelines.sentences.passes import Knowledge, Passes
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.sentences.split import SplitDocuments
from alignlib.pipelines.stages.em import TrainingText
from alignlib.pipelines.stages.train import Recipe
from alignlib.sentences.banded import BandedAligner
from alignlib.sentences.bead_counts import BeadCounts
from alignlib.sentences.relatedness import (
    calibrated,
    is_unsupported,
    related,
    times_show_translation,
)
from alignlib.words.joint.model import JointModel
from alignlib.words.joint.table import TranslationTable
from alignlib.words.model import WordModel

log = logging.getLogger(__name__)

_MOST_PASSES = 8
_MOST_NAMED = 5  # unrelated documents in the warning
_UNSUPPORTED = 0.25  # what is left of the confidences in short documents that seem unrelated
_SETTLED = 0.04  # no further pass once a smaller share of the beads has changed
_TRUSTED = 0.5  # the confidence at which a bead is learned from
_WARM_UP_CELLS = 400_000, 8_000_000  # word pairs in the sample that EM starts on
_STRONG = 0.3  # pairs of a model that are good enough to stand in a dictionary
# A word pair that one bead alone has must not vouch for that bead in the next pass.
_JOINT = Recipe(
    Training(ibm1_iterations=2, iterations=2),
    Decoding(),
    [],
    {"leave_out": 1.0, "smoothing": 1.5, "link_floor": 0.03},
)


def align(passes: Passes, known: Knowledge) -> int:
    """Run passes until the beads settle. If the given model has lifts, no table is learned."""
    given_table = known.model.lift_table if known.model else None
    table, recipe = (given_table, _JOINT) if given_table else _first_table(passes, known)
    threads = max(passes.work.engine.threads // len(passes.split.shards), 1)
    aligner = BandedAligner(table, BeadCounts.none(), _ratio_guesses(passes.split), threads=threads)
    for number in range(1, _MOST_PASSES + 1):
        result = passes.run(number, aligner, _TRUSTED)
        if result.share_changed < _SETTLED or number == _MOST_PASSES:
            break
        if not given_table:
            table = _learned_table(passes, number, result.text, recipe) or table
        aligner = replace(aligner, table=table, bead_counts=result.bead_counts)
    with passes.work.stages.run("check that the documents are related") as stage:
        by_shard = passes.work.engine.map(_conclude, number, passes.split.shards, stage.tick)
    if unrelated := [name for doubts in by_shard for name in doubts.unrelated]:
        log.warning(
            "these documents do not seem to translate each other, and give no pairs: %s",
            _listed(unrelated),
        )
    if unsupported := [name for doubts in by_shard for name in doubts.unsupported]:
        log.warning(
            "these short documents do not seem to translate each other, so their pairs have a low "
            "confidence, and enter a memory only with --min-confidence 0: %s",
            _listed(unsupported),
        )
    return number + 1  # `_conclude` has written its beads as one more pass


def _first_table(passes: Passes, known: Knowledge) -> tuple[TranslationTable, Recipe]:
    """Give a table that knows only spelling and the dictionary, and the recipe for later ones."""
    dictionary = known.dictionary + (_dictionary_of(known.model) if known.model else [])
    vocabularies = passes.vocabularies()
    recipe = _JOINT
    model = JointModel.start(vocabularies, recipe.training, **recipe.overrides)
    if entries := weighed(dictionary, passes, vocabularies):
        recipe = replace(recipe, priors=entries.as_priors)
        model = model.with_dictionary(*entries.alone)
    return model.knowing_only_its_dictionary().table, recipe


def _learned_table(
    passes: Passes, number: int, text: TrainingText, recipe: Recipe
) -> TranslationTable | None:
    warm_up = {"ibm1_cells": int(np.clip(text.cells // 8, *_WARM_UP_CELLS))}
    model = passes.learn(number, text, replace(recipe, overrides=recipe.overrides | warm_up))
    return model.lift_table if model else None


def _ratio_guesses(split: SplitDocuments) -> tuple[float, ...]:
    """If a side lacks chapters, the ratio of the totals misleads, but that of the means does not."""
    source_characters, target_characters = np.maximum(split.characters, 1)
    source_sentences, target_sentences = split.sentences
    of_totals = float(target_characters / source_characters)
    if 0.9 < source_sentences / target_sentences < 1.1:
        return (of_totals,)
    return of_totals, of_totals * source_sentences / target_sentences


def _listed(documents: list[str]) -> str:
    more = len(documents) - _MOST_NAMED
    names = ", ".join(documents[:_MOST_NAMED])
    return f"{names} and {more:,} more" if more > 0 else names


class _Doubts(NamedTuple):
    """The names of a shard's documents that do not seem to be translations."""

    unrelated: list[str]  # they are left with no pairs
    unsupported: list[str]  # they are too short to be sure of that


def _conclude(number: int, shard: DocumentShard) -> _Doubts:
    """Write the final beads as one more pass."""
    texts = shard.documents().texts
    beads = shard.beads(number)
    source_sizes, target_sizes = shard.sizes(0), shard.sizes(1)
    # The node and the bead at which each document starts, and at which the last ends
    nodes = np.cumsum([[0, *source_sizes.values()], [0, *target_sizes.values()]], axis=1).T
    cuts = beads.size.sum(1).cumsum().searchsorted(nodes.sum(1), "right")
    parts = []
    doubts = _Doubts([], [])
    for document, name in enumerate(source_sizes):
        path = beads.where(slice(cuts[document], cuts[document + 1]))
        is_timed_alike = times_show_translation(path, *texts)
        kept = path.where(path.is_filled if is_timed_alike else related(path))
        confidence = calibrated(kept)
        if not len(kept):
            doubts.unrelated.append(name)
        elif is_unsupported(path, *texts):
            doubts.unsupported.append(name)
            confidence *= _UNSUPPORTED
        kept = replace(kept, confidence=confidence)
        parts.append(kept.completed(nodes[document], nodes[document + 1], path))
    shard.write_beads(number + 1, Beads.concatenate(parts))
    return doubts


def _dictionary_of(model: WordModel) -> list[tuple[str, str]]:
    known = model.translations()
    words = (
        vocabulary.words.take(ids[known.strength > _STRONG]).to_pylist()
        for vocabulary, ids in zip(model.vocabularies, (known.source, known.target), strict=True)
    )
    return list(zip(*words, strict=True))
