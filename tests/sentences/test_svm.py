import numpy as np
import pytest
from scipy.stats import pearsonr
from sklearn.svm import SVC

from alignlib.arrays import offsets_of
from alignlib.sentences.band import band_between, cells_of
from alignlib.sentences.svm import features
from alignlib.sentences.svm.aligner import beads_of_links, training_pairs
from alignlib.sentences.svm.classifier import Classifier
from alignlib.sentences.svm.reestimation import reestimated
from alignlib.sentences.svm.selection import select
from alignlib.words.bitext import Sentences


def in_full_band(grid):
    n, m = np.shape(grid)
    band = band_between(np.zeros(n + 1), np.full(n + 1, m), m)
    (cells, i, j), values = cells_of(band), np.zeros(band.nodes)
    values[cells] = np.array(grid)[i, j]
    return band, values


def beads_of(grid):
    band, values = in_full_band(grid)
    cells, i, j = cells_of(band)
    links = select(band, values)[cells]
    return beads_of_links(i[links], j[links], values[cells[links]], *np.shape(grid)).listed()


@pytest.mark.parametrize(
    ("grid", "beads"),
    [
        ([[1, 0, 0], [0, 0.95, 0.8]], [((0,), (0,)), ((1,), (1, 2))]),
        ([[0.95, 0], [0.8, 0], [0, 1]], [((0, 1), (0,)), ((2,), (1,))]),
        ([[0, 0.95], [0.9, 0]], [((0,), (1,)), ((1,), (0,))]),
        # The bonus lifts a weak link on the diagonal over the last threshold.
        ([[1, 0], [0, 0.02]], [((0,), (0,)), ((1,), (1,))]),
        # The penalty sinks a weak one that would cross.
        ([[0, 0.95], [0.15, 0]], [((), (0,)), ((0,), (1,)), ((1,), ())]),
        # A sentence's links must be next to each other.
        ([[0.95, 0, 0.9]], [((0,), (0,)), ((), (1,)), ((), (2,))]),
    ],
)
def test_selection_by_hand(grid, beads):
    assert beads_of(grid) == beads


def test_reestimation_prefers_the_candidate_in_line():
    grid = 0.02 + 0.9 * np.eye(9)
    grid[4, 4] = grid[4, 8] = 0.6
    band, _ = in_full_band(grid)
    found = reestimated(band, {(1, 1): grid.ravel()})
    assert found[band.base[4] + 4] > 0.9 > 0.05 > found[band.base[4] + 8]


def test_joined_sentences_win_over_their_halves():
    halves, joined = (
        np.float64([[0.9, 0.01, 0.01, 0.01], [0.01, 0.3, 0.3, 0.01], [0.01, 0.01, 0.01, 0.9]]),
        np.full((3, 3), 0.01),
    )
    joined[1, 1] = 0.9
    band, _ = in_full_band(halves)
    found = reestimated(band, {(1, 1): halves.ravel(), (1, 2): joined.ravel()})
    assert min(found[band.base[1] + 1], found[band.base[1] + 2]) > 0.9


def runs(starts, size=1):
    return features.Runs(np.array(starts), np.array(starts) + size)


def test_the_arrays_decide_as_libsvm_does():
    x = np.random.default_rng(0).normal(3, 2, (300, 4))
    is_good = np.hypot(x[:, 0] - 3, x[:, 1] - 3) + 0.3 * x[:, 2] < 3.2
    scaled = (x - x.mean(0)) / x.std(0)
    margins = SVC(gamma="auto").fit(scaled, is_good).decision_function(scaled)
    p = Classifier.fit(x, is_good).probabilities(x)
    assert pearsonr(np.log(p / (1 - p)), margins)[0] > 0.9999
    assert ((p > 0.5) == is_good).mean() > 0.9


def test_correlations_are_pearsons_in_windows_cut_at_the_ends():
    x, y = np.random.default_rng(0).integers(1, 1000, (2, 12))
    found = np.zeros((5, 2))
    features._correlations(offsets_of(x), offsets_of(y), runs([5, 1]), runs([6, 2]), found)
    assert found[1, 0] == pytest.approx(pearsonr(x[3:8], y[4:9])[0])
    assert found[2, 1] == pytest.approx(pearsonr(x[0:6], y[1:7])[0])


def test_translation_equivalence_by_hand():
    source, target = (
        Sentences(np.array([0, len(ids)]), np.array(ids, np.int32)) for ids in ([0, 1], [0, 1, 2])
    )
    table = np.array([0, 2, 3]), np.array([0, 1, 1], np.int32), np.float32([0.5, 0.1, 0.75])
    out, first = np.zeros(1), runs([0])
    features._equivalences(source, target, *table, np.zeros(3, np.float32), first, first, out)
    assert out[0] == pytest.approx((0.5 + 0.75) / 2.5)


def test_negatives_come_from_the_vicinity():
    gold = [((k,), (2 * k, 2 * k + 1)) for k in range(50)]
    e, f, is_good, is_papers = training_pairs(gold, 50, 100, np.random.default_rng(0))
    assert (is_good.tolist(), is_papers.tolist()) == (
        [True, False, False] * 50,
        [True, True, False] * 50,
    )
    assert set(abs(f.start[::3] - f.start[1::3])) == {1, 2, 3}
    assert set((e.stop - e.start + f.stop - f.start)[2::3]) == {2, 4}
