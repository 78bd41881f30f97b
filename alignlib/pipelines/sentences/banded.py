"""The default method's passes, with a translation table learned between them."""

import logging
from dataclasses import replace
from itertools import pairwise

import numpy as np

from alignlib.beads import Beads
from alignlib.options import Decoding, Training
from alignlib.pipelines.sentences.dictionary import weighed
from alignlib.pipelines.sentences.passes import Knowledge, Passes
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.stages.train import Recipe
from alignlib.sentences.banded import BandedAligner
from alignlib.sentences.habits import Habits
from alignlib.sentences.relatedness import calibrated, related
from alignlib.words.joint.model import JointModel
from alignlib.words.model import WordModel

_MOST_PASSES = 8
log = logging.getLogger(__name__)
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
    """With a joint model, no table is learned."""
    model, is_given = known.model, isinstance(known.model, JointModel)
    entries = known.dictionary + (_dictionary_of(model) if model and not is_given else [])
    recipe = _JOINT
    if not isinstance(model, JointModel):
        vocabularies = passes.vocabularies()
        model = JointModel.start(vocabularies, recipe.training, **recipe.overrides)
        if known_pairs := weighed(entries, passes, vocabularies):
            recipe = replace(recipe, priors=known_pairs[0])
            model = model.with_dictionary(*known_pairs[0][:2], known_pairs[1])
        model = model.knowing_only_its_dictionary()
    # If a side lacks chapters, the ratio of the totals misleads, but that of the means does not.
    (e, f), (n, m) = np.maximum(passes.split.characters, 1), passes.split.sentences
    guesses = (f / e, f / e * n / m)[: 1 + (not 0.9 < n / m < 1.1)]
    engine = passes.work.engine
    threads = max(engine.threads // len(passes.split.shards), 1)
    aligner = BandedAligner(model.table, Habits.none(), tuple(map(float, guesses)), threads=threads)
    for number in range(1, _MOST_PASSES + 1):
        text, habits, changed = passes.run(number, aligner, _TRUSTED)
        if changed < _SETTLED or number == _MOST_PASSES:
            break
        warm_up = {"ibm1_cells": int(np.clip(text.cells // 8, *_WARM_UP_CELLS))}
        sized = replace(recipe, overrides=recipe.overrides | warm_up)
        learned = None if is_given else passes.learn(number, text, sized)
        table = learned.table if isinstance(learned, JointModel) else aligner.table
        aligner = replace(aligner, table=table, habits=habits)
    with passes.work.stages.run("check that the documents are related") as stage:
        found = engine.map(_conclude, number, passes.split.shards, stage.tick)
    if unrelated := [name for own in found for name in own]:
        names = ", ".join(unrelated[:5]) + f" and {len(unrelated) - 5:,} more" * (
            len(unrelated) > 5
        )
        log.warning(
            "these documents do not seem to translate each other, and give no pairs: %s", names
        )
    return number + 1


def _conclude(number: int, shard: DocumentShard) -> list[str]:
    """Write the final beads as one more pass. Returns the documents that are left with none."""
    beads, parts, unrelated = shard.beads(number), [], []
    e, f = (shard.sizes(side) for side in (0, 1))
    stops = np.cumsum([[*e.values()], [*f.values()]], axis=1).T
    cuts = beads.size.sum(1).cumsum().searchsorted(stops.sum(1), "right")
    for name, (first, stop), span in zip(
        e, pairwise([0 * stops[0], *stops]), pairwise([0, *cuts]), strict=True
    ):
        own = beads.where(slice(*span))
        kept = own.where(related(own))
        unrelated += [name] * (not len(kept))
        parts.append(replace(kept, confidence=calibrated(kept)).completed(first, stop, own))
    shard.write_beads(number + 1, Beads.concatenate(parts))
    return unrelated


def _dictionary_of(model: WordModel) -> list[tuple[str, str]]:
    known = model.translations()
    words = (
        vocabulary.words.take(ids[known.strength > _STRONG]).to_pylist()
        for vocabulary, ids in zip(model.vocabularies, (known.source, known.target), strict=True)
    )
    return list(zip(*words, strict=True))
