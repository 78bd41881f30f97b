"""One phase of the SVM aligner: candidates near the diagonal are classified, and links chosen."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.beads import Bead, Beads
from alignlib.sentences.band import Band, band_around, band_between, cells_of
from alignlib.sentences.documents import Documents, Section
from alignlib.sentences.svm.classifier import Classifier
from alignlib.sentences.svm.features import Features, Runs
from alignlib.sentences.svm.reestimation import STEPS, Shape, candidates, reestimated
from alignlib.sentences.svm.selection import select
from alignlib.words.classic.model import ClassicModel
from alignlib.words.model import Vocabularies

_WIDEST = 100  # sentences on either side of the diagonal; keeps the work linear
_CELLS_AT_ONCE = 2**16
_VICINITY, _NEAR, _MANY_CELLS = 3, 4, 60_000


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

        def classified(band: Band, shape: Shape) -> Array:
            (i, j), found = candidates(band, shape), [np.zeros(0)]
            for some in (slice(k, k + _CELLS_AT_ONCE) for k in range(0, len(i), _CELLS_AT_ONCE)):
                runs = (
                    Runs(own[some], own[some] + size)
                    for own, size in zip((i, j), shape, strict=True)
                )
                found.append(
                    self.classifier.probabilities(
                        features.of(self.classifier.features, section, *runs)
                    )
                )
            return np.concatenate(found)

        band = _around_the_path(window(x, y), classified)
        (cells, i, j), judged = cells_of(band), {shape: classified(band, shape) for shape in STEPS}
        probability = _with_crossings(band, reestimated(band, judged), judged[1, 1])
        links = select(band, probability)[cells]
        return beads_of_links(i[links], j[links], probability[cells[links]], len(x), len(y))


def _around_the_path(band: Band, classified: Callable[[Band, Shape], Array]) -> Band:
    """The rarer shapes are tried only near the path of the common ones; in a long text, of single
    sentences.
    """
    (cells, i, j), shapes = cells_of(band), list(STEPS)[: 3 if band.nodes < _MANY_CELLS else 1]
    is_likely = reestimated(band, {shape: classified(band, shape) for shape in shapes})[cells] > 0.3
    nodes = np.column_stack(
        [[0, *i[is_likely], len(band.low) - 1], [0, *np.sort(j[is_likely]), band.high[-1]]]
    )
    return near if (near := band_around(nodes, _NEAR)).nodes < band.nodes else band


def _with_crossings(band: Band, linked: Array, single: Array) -> Array:
    """Two sentences that the path leaves alone keep the classifier's own word, so links can cross."""
    (cells, rows, columns), (i, j) = cells_of(band), candidates(band, (1, 1))
    taken = [np.bincount(own, linked[cells]).clip(0, 1) for own in (rows, columns)]
    linked[band.base[i] + j] += single**8 * (1 - taken[0][i]) * (1 - taken[1][j])
    return linked.clip(0, 1)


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
    gold: list[Bead], n: int, m: int, rng: np.random.Generator
) -> tuple[Runs, Runs, Array, Array]:
    """Good and bad candidates, whether each is good, and whether it is of the paper's kind.

    The paper has each gold link, and a bad one whose target sentence is another of its vicinity.
    Beads of several sentences are joined here, and a bead with a sentence too many or few is bad too.
    """
    found = []
    for e, f in (
        own for own in gold if all(own) and all(side[-1] - side[0] < len(side) <= 3 for side in own)
    ):
        bounds = np.array([e[0], e[-1] + 1, f[0], f[-1] + 1])
        shifts = [(0, 0, k, k) for k in range(-_VICINITY, _VICINITY + 1) if k]
        edges = [tuple(way * own) for own in np.eye(4, dtype=np.int64) for way in (-1, 1)]
        found.append((*bounds, 1, 1))
        for changes, kind in ((shifts, 1), (edges, 0)):
            bad = [
                own
                for own in bounds + np.array(changes)
                if 0 <= own[0] < own[1] <= n and 0 <= own[2] < own[3] <= m
            ]
            found += [(*bad[rng.integers(len(bad))], 0, kind)] if bad else []
    i, stop_i, j, stop_j, is_good, is_papers = np.array(found, np.int64).reshape(-1, 6).T.copy()
    return Runs(i, stop_i), Runs(j, stop_j), is_good == 1, is_papers == 1
