"""Statistics of a collection's beads, counted from one pass and used in the next.

They are: the ratio and spread of lengths, the shapes of beads, after which punctuation two
sentences are joined, how the two sides of a bead end, and which sentences go untranslated.
"""

from dataclasses import dataclass, fields

import numpy as np

from alignlib.arrays import Array
from alignlib.beads import Beads
from alignlib.sentences.documents import (
    BOUNDARIES,
    ENDING_KINDS,
    SIZE_CLASSES,
    SPEECH_KINDS,
    Documents,
    Section,
    Text,
)
from alignlib.sentences.lattice import SHAPES

_FIXED = 1000  # sums are whole numbers, so that their order does not matter
_SHAPE_PRIOR = 0.12 ** (SHAPES.sum(1) - 2)
_SPREAD = 0.6
_FARTHEST = 3  # a greater difference of the lengths' roots counts as this
_PRIOR_BEADS = 20.0  # the weight of the defaults
_PRIOR_EVENTS = 3.0


@dataclass(frozen=True)
class BeadCounts:
    """What some beads were like, in int64 counts. Those of two passes or two shards add up."""

    characters: Array  # [2]: in filled beads, by side
    deviation: Array  # [2]: the sum of their length differences, and their number
    shapes: Array  # [SHAPES]
    endings: Array  # [ENDING_KINDS, ENDING_KINDS]
    speech: Array  # [SPEECH_KINDS, SPEECH_KINDS]
    joins: Array  # [side, BOUNDARIES, 2]: times that a bead ended there, and went on
    speech_joins: Array  # [side, SPEECH_KINDS, 2]
    skips: Array  # [side, 2 * SIZE_CLASSES, 2]: sentences of that size class in a bead, and alone

    @staticmethod
    def none() -> "BeadCounts":
        shapes = [
            2,
            2,
            len(SHAPES),
            (ENDING_KINDS, ENDING_KINDS),
            (SPEECH_KINDS, SPEECH_KINDS),
            (2, BOUNDARIES, 2),
            (2, SPEECH_KINDS, 2),
            (2, 2 * SIZE_CLASSES, 2),
        ]
        return BeadCounts(*(np.zeros(shape, np.int64) for shape in shapes))

    @property
    def arrays(self) -> list[Array]:
        return [getattr(self, spec.name) for spec in fields(self)]

    def __add__(self, other: "BeadCounts") -> "BeadCounts":
        return BeadCounts(
            *(ours + theirs for ours, theirs in zip(self.arrays, other.arrays, strict=True))
        )

    @staticmethod
    def of(documents: Documents, beads: Beads, ratio: float) -> "BeadCounts":
        """Count beads that were found with this ratio of lengths."""
        counts = BeadCounts.none()
        filled = beads.where(beads.is_filled)
        last = filled.start + filled.size - 1
        lengths = _lengths(documents, filled)
        for side, text in enumerate(documents.texts):
            counts.characters[side] = lengths[side].sum()
            in_bead = filled.cover(side, len(text))
            goes_on = in_bead.astype(np.int64)
            goes_on[last[:, side]] = 0
            np.add.at(counts.joins[side], (text.boundary[in_bead], goes_on[in_bead]), 1)
            np.add.at(counts.speech_joins[side], (text.speech[in_bead], goes_on[in_bead]), 1)
            np.add.at(counts.skips[side], (text.size_class, 1 - in_bead), 1)
        counts.deviation[:] = np.rint(_apart(*lengths, ratio) * _FIXED).sum(), len(filled)
        counts.shapes[:] = (filled.size[:, None] == SHAPES).all(2).sum(0)
        source, target = documents.texts
        i, j = last.T
        np.add.at(counts.endings, (source.ending[i], target.ending[j]), 1)
        np.add.at(counts.speech, (source.speech[i], target.speech[j]), 1)
        return counts

    @property
    def ratio(self) -> float | None:
        """Give the target characters for each source character, if any are counted."""
        return float(self.characters[1] / self.characters[0]) if self.characters.all() else None

    @property
    def spread(self) -> float:
        total, beads = self.deviation
        return float((total / _FIXED + _PRIOR_BEADS * _SPREAD) / (beads + _PRIOR_BEADS))

    def lengths_in(self, documents: Documents, section: Section) -> tuple[float | None, float]:
        """Give the ratio and the spread for one section, whose translator may differ from the rest."""
        if not self.ratio or not documents.earlier:
            return self.ratio, self.spread
        beads = documents.earlier_in(section)
        source, target = _lengths(documents, beads)
        weight = len(beads) / (len(beads) + _PRIOR_BEADS)
        section_ratio = (target.sum() + 1) / (source.sum() + 1)
        ratio = float(self.ratio ** (1 - weight) * section_ratio**weight)
        deviation = _apart(source, target, ratio).sum() + _PRIOR_BEADS * self.spread
        return ratio, float(deviation / (len(beads) + _PRIOR_BEADS))

    @property
    def shape_odds(self) -> Array:
        counts = self.shapes + _PRIOR_BEADS * _SHAPE_PRIOR
        return np.log(counts / counts.sum())

    @property
    def ending_odds(self) -> Array:
        """Give the log-lift of each two ways to end, by each side's `ending * SPEECH_KINDS + speech`."""
        both = _lifts(self.endings)[:, None, :, None] + _lifts(self.speech)[None, :, None, :]
        return both.reshape(ENDING_KINDS * SPEECH_KINDS, -1)

    def join_odds(self, side: int, text: Text, span: slice) -> Array:
        by_speech = _odds_ratios(self.speech_joins[side])[text.speech[span]]
        return _odds_ratios(self.joins[side])[text.boundary[span]] + by_speech

    def skip_odds(self, side: int) -> Array:
        return _odds_ratios(self.skips[side])


def scales(ratio: float) -> tuple[float, float]:
    """Give the factors that make the two sides' lengths comparable."""
    return ratio**0.5, ratio**-0.5


def _lengths(documents: Documents, beads: Beads) -> tuple[Array, Array]:
    return beads.sums(0, documents.source.running), beads.sums(1, documents.target.running)


def _apart(source_lengths: Array, target_lengths: Array, ratio: float) -> Array:
    source_scale, target_scale = scales(ratio)
    difference = np.sqrt(source_lengths * source_scale) - np.sqrt(target_lengths * target_scale)
    return np.minimum(abs(difference), _FARTHEST)


def _odds_ratios(counts: Array) -> Array:
    """Give each class's log-odds of the event, less those of all classes together."""
    without, with_event = counts.T
    expected = without * (with_event.sum() + 1) / (without.sum() + 1)
    return np.log((with_event + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS))


def _lifts(counts: Array) -> Array:
    expected = np.outer(counts.sum(1), counts.sum(0)) / max(counts.sum(), 1)
    return np.log((counts + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS))
