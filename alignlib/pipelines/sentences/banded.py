"""The default method's passes, with a translation table learned between them."""

from dataclasses import replace

import numpy as np

from alignlib.options import Decoding, Training
from alignlib.pipelines.sentences.passes import RAW, Knowledge, Passes
from alignlib.pipelines.train import Recipe, untrained
from alignlib.sentences.banded import BandedAligner
from alignlib.sentences.habits import Habits
from alignlib.words.joint.model import JointModel
from alignlib.words.model import WordModel

_MOST_PASSES = 3
_SETTLED = 0.04  # no further pass once a smaller share of the beads has changed
_TRUSTED = 0.7  # the confidence at which a bead is learned from
_WARM_UP_CELLS = 400_000, 8_000_000  # word pairs in the sample that EM starts on
_STRONG = 0.3  # pairs of a model that are good enough to stand in a dictionary
# A word pair that one bead alone has must not vouch for that bead in the next pass.
_JOINT = Recipe(Training(ibm1_iterations=2, iterations=2), Decoding(), [], {"leave_out": 1.0})


def align(passes: Passes, known: Knowledge) -> int:
    """With a joint model, no table is learned."""
    model, is_given = known.model, isinstance(known.model, JointModel)
    entries = known.dictionary + (_dictionary_of(model) if model and not is_given else [])
    recipe = replace(_JOINT, dictionary=entries)
    if not isinstance(model, JointModel):
        first = untrained(passes.vocabularies(), RAW, recipe)
        assert isinstance(first, JointModel)
        model = first.knowing_only_its_dictionary()
    # If a side lacks chapters, the ratio of the totals misleads, but that of the means does not.
    (e, f), (n, m) = np.maximum(passes.split.characters, 1), passes.split.sentences
    guesses = (f / e, f / e * n / m)[: 1 + (not 0.9 < n / m < 1.1)]
    aligner = BandedAligner(model.table, Habits.none(), tuple(map(float, guesses)))
    for number in range(1, _MOST_PASSES):
        text, habits, changed = passes.run(number, aligner, _TRUSTED)
        if changed < _SETTLED:
            return number
        warm_up = {"ibm1_cells": int(np.clip(text.cells // 8, *_WARM_UP_CELLS))}
        sized = replace(recipe, overrides=recipe.overrides | warm_up)
        learned = None if is_given else passes.learn(number, text, sized)
        table = learned.table if isinstance(learned, JointModel) else aligner.table
        aligner = replace(aligner, table=table, habits=habits)
    passes.run(_MOST_PASSES, aligner, _TRUSTED)
    return _MOST_PASSES


def _dictionary_of(model: WordModel) -> list[tuple[str, str]]:
    known = model.translations()
    words = (
        vocabulary.words.take(ids[known.strength > _STRONG]).to_pylist()
        for vocabulary, ids in zip(model.vocabularies, (known.source, known.target), strict=True)
    )
    return list(zip(*words, strict=True))
