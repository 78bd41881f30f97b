"""What a collection's translators tend to do, counted from one pass and used in the next.

That is: the ratio and spread of lengths, the shapes of beads, after which punctuation two
sentences are joined, how the two sides of a bead end, and which sentences go untranslated.
"""

from dataclasses import dataclass, fields

import numpy as np

from alignlib.arrays import Array
from alignlib.beads import Beads
from alignlib.sentences.documents import (
    BOUNDARIES,
    ENDINGS,
    SIZES,
    SPEECH,
    Documents,
    Section,
    Text,
)
from alignlib.sentences.lattice import SHAPES

_FIXED = 1000  # sums are whole numbers, so that their order does not matter
_SHAPE_PRIOR = 0.12 ** (SHAPES.sum(1) - 2)
_SPREAD = 0.6
_PRIOR_BEADS = 20.0  # the weight of the defaults
_PRIOR_EVENTS = 3.0


@dataclass(frozen=True)
class Habits:
    """Counts, all int64. Those of two passes or two shards add up."""

    characters: Array  # [2]: in filled beads, by side
    deviation: Array  # [2]: the sum of their length differences, and their number
    shapes: Array  # [SHAPES]
    endings: Array  # [ENDINGS, ENDINGS]
    speech: Array  # [SPEECH, SPEECH]
    joins: Array  # [side, BOUNDARIES, 2]: times that a bead ended there, and went on
    speech_joins: Array  # [side, SPEECH, 2]
    skips: Array  # [side, 2 * SIZES, 2]: sentences of that look in a bead, and alone

    @staticmethod
    def none() -> "Habits":
        shapes = [
            2,
            2,
            len(SHAPES),
            (ENDINGS, ENDINGS),
            (SPEECH, SPEECH),
            (2, BOUNDARIES, 2),
            (2, SPEECH, 2),
            (2, 2 * SIZES, 2),
        ]
        return Habits(*(np.zeros(shape, np.int64) for shape in shapes))

    @property
    def arrays(self) -> list[Array]:
        return [getattr(self, spec.name) for spec in fields(self)]

    def __add__(self, other: "Habits") -> "Habits":
        return Habits(*(a + b for a, b in zip(self.arrays, other.arrays, strict=True)))

    @staticmethod
    def of(documents: Documents, beads: Beads, ratio: float) -> "Habits":
        """`ratio` is the one that the beads were found with."""
        found, filled = Habits.none(), beads.where(beads.is_filled)
        ends, roots = filled.start + filled.size, []
        for k, text in enumerate(documents.texts):
            characters = text.running[ends[:, k]] - text.running[filled.start[:, k]]
            found.characters[k] = characters.sum()
            roots.append(np.sqrt(characters * scales(ratio)[k]))
            in_bead = filled.cover(k, len(text))
            goes_on = in_bead.astype(np.int64)
            goes_on[ends[:, k] - 1] = 0
            np.add.at(found.joins[k], (text.boundary[in_bead], goes_on[in_bead]), 1)
            np.add.at(found.speech_joins[k], (text.speech[in_bead], goes_on[in_bead]), 1)
            np.add.at(found.skips[k], (text.look, 1 - in_bead), 1)
        apart = np.minimum(abs(roots[0] - roots[1]), 3)
        found.deviation[:] = np.rint(apart * _FIXED).sum(), len(filled)
        found.shapes[:] = (filled.size[:, None] == SHAPES).all(2).sum(0)
        (e, f), (i, j) = documents.texts, ends.T - 1
        np.add.at(found.endings, (e.ending[i], f.ending[j]), 1)
        np.add.at(found.speech, (e.speech[i], f.speech[j]), 1)
        return found

    @property
    def ratio(self) -> float | None:
        """Target characters for each source character."""
        return float(self.characters[1] / self.characters[0]) if self.characters.all() else None

    @property
    def spread(self) -> float:
        total, beads = self.deviation
        return float((total / _FIXED + _PRIOR_BEADS * _SPREAD) / (beads + _PRIOR_BEADS))

    def lengths_in(self, documents: Documents, section: Section) -> tuple[float | None, float]:
        """The ratio and the spread for one section, whose translator may have habits of their own."""
        if not self.ratio or not (earlier := documents.earlier):
            return self.ratio, self.spread
        first, last = earlier.start[:, 0].searchsorted([section.source.start, section.source.stop])
        beads = earlier.where(slice(first, last))
        e, f = (
            text.running[beads.start[:, k] + beads.size[:, k]] - text.running[beads.start[:, k]]
            for k, text in enumerate(documents.texts)
        )
        weight = len(beads) / (len(beads) + _PRIOR_BEADS)
        ratio = float(self.ratio ** (1 - weight) * ((f.sum() + 1) / (e.sum() + 1)) ** weight)
        apart = np.minimum(abs(np.sqrt(e * scales(ratio)[0]) - np.sqrt(f * scales(ratio)[1])), 3)
        return ratio, float(
            (apart.sum() + _PRIOR_BEADS * self.spread) / (len(beads) + _PRIOR_BEADS)
        )

    @property
    def shape_odds(self) -> Array:
        counts = self.shapes + _PRIOR_BEADS * _SHAPE_PRIOR
        return np.log(counts / counts.sum())

    @property
    def ending_odds(self) -> Array:
        """By each side's `ending * SPEECH + speech`."""
        both = _lifts(self.endings)[:, None, :, None] + _lifts(self.speech)[None, :, None, :]
        return both.reshape(ENDINGS * SPEECH, -1)

    def join_odds(self, side: int, text: Text, span: slice) -> Array:
        by_speech = _odds_ratios(self.speech_joins[side])[text.speech[span]]
        return _odds_ratios(self.joins[side])[text.boundary[span]] + by_speech

    def skip_odds(self, side: int) -> Array:
        return _odds_ratios(self.skips[side])


def scales(ratio: float) -> tuple[float, float]:
    """Factors that make the two sides' lengths comparable."""
    return ratio**0.5, ratio**-0.5


def _odds_ratios(counts: Array) -> Array:
    """Each class's log-odds of the event, less those of all classes together."""
    without, with_event = counts.T
    expected = without * (with_event.sum() + 1) / (without.sum() + 1)
    return np.log((with_event + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS))


def _lifts(counts: Array) -> Array:
    expected = np.outer(counts.sum(1), counts.sum(0)) / max(counts.sum(), 1)
    return np.log((counts + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS))
