"""One phase of the SVM aligner: candidates near the diagonal are classified, and links chosen."""

from dataclasses import dataclass

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.beads import Bead, Beads
from alignlib.sentences.band import Band, band_between, cells_of
from alignlib.sentences.documents import Documents, Section
from alignlib.sentences.svm.classifier import Classifier
from alignlib.sentences.svm.features import PHASES, Features
from alignlib.sentences.svm.reestimation import reestimated
from alignlib.sentences.svm.selection import select
from alignlib.words.classic.model import ClassicModel
from alignlib.words.model import Vocabularies

_WIDEST = 100  # sentences on either side of the diagonal; keeps the work linear
_CELLS_AT_ONCE = 2**16
_VICINITY = 3


@dataclass(frozen=True)
class SvmAligner:
    classifier: Classifier
    vocabularies: Vocabularies
    model: ClassicModel | None  # None in phase one

    def align(self, documents: Documents) -> Beads:
        features = Features(documents, self.vocabularies, self.model)
        return Beads.concatenate(
            [
                self._section(documents, features, section).moved(
                    section.source.start, section.target.start
                )
                for section in documents.sections
            ]
        )

    def _section(self, documents: Documents, features: Features, section: Section) -> Beads:
        x, y = (text.characters[span] for text, span in zip(documents.texts, section, strict=True))
        if not len(x) * len(y):
            return Beads.unaligned(len(x), len(y))
        band, names = window(x, y), PHASES[self.model is not None]
        (cells, i, j), probability = cells_of(band), np.zeros(band.nodes)
        for start in range(0, len(cells), _CELLS_AT_ONCE):
            some = slice(start, start + _CELLS_AT_ONCE)
            examples = features.of(names, section, i[some], j[some])
            probability[cells[some]] = self.classifier.probabilities(examples)
        probability = reestimated(band, probability)
        links = select(band, probability)[cells]
        return beads_of_links(i[links], j[links], probability[cells[links]], len(x), len(y))


def window(source_lengths: Array, target_lengths: Array) -> Band:
    """Around the diagonal of the bitext's characters; wider for long or unequal documents."""
    n, m = len(source_lengths), len(target_lengths)
    x, y = (offsets_of(lengths + 1) for lengths in (source_lengths, target_lengths))
    diagonal = np.rint(np.interp(x / x[-1], y / y[-1], np.arange(m + 1)))
    reach = min(int(5 + max(n, m) ** 0.5 + abs(n - m) / 4), _WIDEST)
    return band_between(diagonal - reach, diagonal + reach + 1, m)


def beads_of_links(i: Array, j: Array, probability: Array, n: int, m: int) -> Beads:
    """Links that share a sentence form one bead, whose confidence is their mean probability."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(i)), (i, n + j)), shape=(n + m, n + m))
    count, bead = connected_components(graph, directed=False)
    start, size = np.full((count, 2), n + m), np.zeros((count, 2), np.int64)
    for side, own in enumerate((bead[:n], bead[n:])):
        np.minimum.at(start[:, side], own, np.arange(len(own)))
        size[:, side] = np.bincount(own, minlength=count)
    links = np.bincount(bead[i], minlength=count)
    mean = np.bincount(bead[i], probability, count) / links.clip(1)
    # A lone target sentence goes after the bead of the linked one before it.
    linked = np.maximum.accumulate(np.where(size[bead[n:], 0] > 0, np.arange(m), -1))
    lone = size[:, 0] == 0
    before = np.append(start[bead[n:], 0], -1)[linked[start[lone, 1]]]
    place = start[:, 0].astype(np.float64)
    place[lone] = before + 0.5
    beads = Beads(np.where(size > 0, start, 0), size, np.where(links > 0, mean, np.nan))
    return beads.where(np.lexsort((start[:, 1], place)))


def training_pairs(
    gold: list[Bead], m: int, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Each gold link, then a bad one: its target sentence replaced by one of its vicinity."""
    found = []
    for sources, targets in gold:
        for i in sources:
            for j in targets:
                near = range(max(j - _VICINITY, 0), min(j + _VICINITY + 1, m))
                others = [k for k in near if k not in targets]
                found += [(i, j, 1), *([(i, int(rng.choice(others)), 0)] if others else [])]
    rows, columns, is_good = np.array(found, np.int64).reshape(-1, 3).T.copy()
    return rows, columns, is_good == 1
