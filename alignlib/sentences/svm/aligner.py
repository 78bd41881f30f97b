"""One phase of the SVM aligner: candidates near the diagonal are classified, and links chosen."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.beads import Bead, Beads
from alignlib.sentences.band import Band, band_around, band_between, cells_of
from alignlib.sentences.bead_counts import BeadCounts
from alignlib.sentences.documents import Documents, Section
from alignlib.sentences.svm.classifier import Classifier
from alignlib.sentences.svm.features import Features, Runs
from alignlib.sentences.svm.reestimation import STEPS, Shape, candidates, reestimated
from alignlib.sentences.svm.selection import select
from alignlib.words.model import Vocabularies, WordModel

_WIDEST = 100  # sentences on either side of the diagonal; keeps the work linear
_CELLS_AT_ONCE = 2**16
_VICINITY = 3  # sentences by which a bad example may be shifted
_LONGEST_EXAMPLE = 3  # sentences on a side
_NEAR = 4  # sentences on either side of the first path
_MANY_CELLS = 60_000
_COMMON_SHAPES = [(1, 1), (1, 2), (2, 1)]


@dataclass(frozen=True)
class SvmAligner:
    classifier: Classifier
    vocabularies: Vocabularies
    model: WordModel | None  # None in phase one

    def align(self, documents: Documents) -> Beads:
        features = Features(documents, self.vocabularies, self.model)
        return documents.aligned_by(partial(self._section, documents, features))

    def count(self, documents: Documents, beads: Beads) -> BeadCounts:
        """Count nothing: it learns only its table from a pass."""
        return BeadCounts.none()

    def _section(self, documents: Documents, features: Features, section: Section) -> Beads:
        source_lengths = documents.source.characters[section.source]
        target_lengths = documents.target.characters[section.target]
        classified = partial(self._classified, features, section)
        band = _around_the_path(window(source_lengths, target_lengths), classified)
        judged = {shape: classified(band, shape) for shape in STEPS}
        probability = _with_crossings(band, reestimated(band, judged), judged[1, 1])
        cells, i, j = cells_of(band)
        links = select(band, probability)[cells]
        return beads_of_links(i[links], j[links], probability[cells[links]], *section.sizes)

    def _classified(self, features: Features, section: Section, band: Band, shape: Shape) -> Array:
        """Give the probability of each of the band's candidates of that shape."""
        i, j = candidates(band, shape)
        sources, targets = shape
        probabilities = [np.zeros(0)]
        for start in range(0, len(i), _CELLS_AT_ONCE):
            chunk = slice(start, start + _CELLS_AT_ONCE)
            source = Runs(i[chunk], i[chunk] + sources)
            target = Runs(j[chunk], j[chunk] + targets)
            examples = features.of(self.classifier.features, section, source, target)
            probabilities.append(self.classifier.probabilities(examples))
        return np.concatenate(probabilities)


def _around_the_path(band: Band, classified: Callable[[Band, Shape], Array]) -> Band:
    """Narrow the band to the path of the common shapes, or in a long text of single sentences.

    The rarer shapes are tried only there.
    """
    shapes = _COMMON_SHAPES if band.nodes < _MANY_CELLS else [(1, 1)]
    judged = {shape: classified(band, shape) for shape in shapes}
    cells, i, j = cells_of(band)
    is_likely = reestimated(band, judged)[cells] > 0.3
    rows = [0, *i[is_likely], len(band.low) - 1]
    columns = [0, *np.sort(j[is_likely]), band.high[-1]]
    near = band_around(np.column_stack([rows, columns]), _NEAR)
    return near if near.nodes < band.nodes else band


def _with_crossings(band: Band, linked: Array, single: Array) -> Array:
    """Two sentences that the path leaves alone keep the classifier's own word, so links can cross."""
    cells, rows, columns = cells_of(band)
    i, j = candidates(band, (1, 1))
    source_taken = np.bincount(rows, linked[cells]).clip(0, 1)
    target_taken = np.bincount(columns, linked[cells]).clip(0, 1)
    linked[band.base[i] + j] += single**8 * (1 - source_taken[i]) * (1 - target_taken[j])
    return linked.clip(0, 1)


def window(source_lengths: Array, target_lengths: Array) -> Band:
    """Make a band around the diagonal of the characters; wider for long or unequal documents."""
    n, m = len(source_lengths), len(target_lengths)
    source_ends, target_ends = (
        offsets_of(lengths + 1) for lengths in (source_lengths, target_lengths)
    )
    diagonal = np.rint(
        np.interp(source_ends / source_ends[-1], target_ends / target_ends[-1], np.arange(m + 1))
    )
    reach = min(int(5 + max(n, m) ** 0.5 + abs(n - m) / 4), _WIDEST)
    return band_between(diagonal - reach, diagonal + reach + 1, m)


def beads_of_links(i: Array, j: Array, probability: Array, n: int, m: int) -> Beads:
    """Links that share a sentence form one bead, whose confidence is their mean probability."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(i)), (i, n + j)), shape=(n + m, n + m))
    count, bead = connected_components(graph, directed=False)
    start = np.full((count, 2), n + m)
    size = np.zeros((count, 2), np.int64)
    for side, bead_of_sentence in enumerate((bead[:n], bead[n:])):
        np.minimum.at(start[:, side], bead_of_sentence, np.arange(len(bead_of_sentence)))
        size[:, side] = np.bincount(bead_of_sentence, minlength=count)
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
    """Give good and bad candidates, whether each is good, and whether it is of the paper's kind.

    The paper has each gold link, and a bad one whose target sentence is another of its vicinity.
    Beads of several sentences are joined here, and a bead with a sentence too many or few is bad too.
    """
    # Changes to a bead's bounds: its source's start and stop, and its target's.
    shifts = np.array([(0, 0, step, step) for step in range(-_VICINITY, _VICINITY + 1) if step])
    resizings = np.array([way * edge for edge in np.eye(4, dtype=np.int64) for way in (-1, 1)])
    examples = []
    for source, target in gold:
        if not (_is_short_run(source) and _is_short_run(target)):
            continue
        bounds = np.array([source[0], source[-1] + 1, target[0], target[-1] + 1])
        examples.append((*bounds, True, True))
        for changes, is_in_paper in ((shifts, True), (resizings, False)):
            bad = [changed for changed in bounds + changes if _fits(changed, n, m)]
            if bad:
                examples.append((*bad[rng.integers(len(bad))], False, is_in_paper))
    i, stop_i, j, stop_j, is_good, is_papers = np.array(examples, np.int64).reshape(-1, 6).T.copy()
    return Runs(i, stop_i), Runs(j, stop_j), is_good == 1, is_papers == 1


def _is_short_run(sentences: tuple[int, ...]) -> bool:
    return bool(sentences) and sentences[-1] - sentences[0] < len(sentences) <= _LONGEST_EXAMPLE


def _fits(bounds: Array, n: int, m: int) -> bool:
    source_start, source_stop, target_start, target_stop = bounds.tolist()
    return bool(0 <= source_start < source_stop <= n and 0 <= target_start < target_stop <= m)
