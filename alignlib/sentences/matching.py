"""Which documents translate each other, from their content alone.

Candidates come from shared rare words and from like proportions, a few for each document, so the
work is not quadratic. Each is judged by the rough path through its sentences. The pairs that are
found teach word translations, which count as shared words in the next round.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array, bounded_ranges, offsets_of, row_of_items, take_rows, to_numpy
from alignlib.sentences.anchors import NO_KEY, Anchors, spelling_keys, with_marks
from alignlib.sentences.documents import Text
from alignlib.sentences.lengths import lengths_of
from alignlib.sentences.rough import rough_path
from alignlib.words.bitext import Sentences

_ROUNDS = 3
_BY_WORDS, _BY_SHAPE = 3, 8  # candidates
_MOST_HOLDERS = 60  # a word in more documents proposes none
_TRIALS = 3000  # paths in a round; beyond those, each document tries only its likeliest candidate
_LEAST_MERIT = 0.3  # see `_judged`
_LESSON = 30_000  # sentence pairs to learn from
_TOGETHER, _DICE = 3, 0.3  # what makes two words a pair
_COMMON = 0.5  # a key in a larger share of the sentences says nothing of a pair of documents
MOST_SENTENCES = 600  # of a document's start


@dataclass(frozen=True)
class Shelf:
    """One side's documents."""

    text: Text
    offsets: Array  # int64[documents + 1]: their sentences

    def sentences(self, k: int) -> Sentences:
        return self.text.sentences(slice(*self.offsets[k : k + 2]), 200)

    def characters(self, k: int) -> Array:
        return self.text.characters[self.offsets[k] : self.offsets[k + 1]]

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.text.running[self.offsets]) + 20

    @cached_property
    def shapes(self) -> Array:
        """float[documents, 5]: sizes and the shape of their start, in units of how much
        translations differ.
        """
        running, first, count = self.text.running, self.offsets[:-1], np.diff(self.offsets)
        size = np.log(self.sizes)
        asks = np.sqrt(np.diff(offsets_of(self.text.ending == 1)[self.offsets]))
        start = [
            np.log(running[first + np.minimum(count, k)] - running[first] + 20) for k in (1, 3)
        ]
        own = np.column_stack(
            [size / 0.06, np.log(count) / 0.12, asks, start[0] / 0.4, start[1] / 0.3]
        )
        return own - np.median(own, axis=0)

    def bags(self, keys: Array, width: int) -> Any:
        """A sparse matrix of documents by keys, with the logarithms of their counts."""
        offsets, ids = self.text.side.sentences
        found = _counts(offsets[self.offsets], keys[ids], width)
        found.data = 1 + np.log(found.data)
        return found


def _counts(offsets: Array, keys: Array, width: int) -> Any:
    from scipy.sparse import coo_array

    has_key = keys != NO_KEY
    places = row_of_items(offsets)[has_key], keys[has_key]
    return coo_array(
        (np.ones(len(places[0]), np.float32), places), (len(offsets) - 1, width)
    ).tocsr()


def match(source: Shelf, target: Shelf) -> list[tuple[int, int]]:
    """Every document has sentences. One with no counterpart is in no pair."""
    sides = source.text.side, target.text.side
    keys = spelt = with_marks(spelling_keys(*sides), *sides)
    ratio = float(np.median(target.sizes) / np.median(source.sizes))
    found: dict[tuple[int, int], tuple[float, Array]] = {}
    for number in range(_ROUNDS):
        left = [
            np.setdiff1d(np.arange(len(own.offsets) - 1), [pair[k] for pair in found])
            for k, own in enumerate((source, target))
        ]
        if not all(map(len, left)):
            break
        judged = {
            pair: _judged(source, target, pair, keys, ratio)
            for pair in _candidates(source, target, left, keys)
        }
        found |= _chosen(
            judged, [merit for merit, _ in found.values()], is_last=number == _ROUNDS - 1
        )
        if found and number < _ROUNDS - 1:
            steps = np.vstack([own for _, own in found.values()])[:_LESSON]
            e, f = source.text.characters[steps[:, 0]], target.text.characters[steps[:, 1]]
            ratio, keys = (
                float((f.sum() + 1) / (e.sum() + 1)),
                _with_translations(source, target, steps, spelt),
            )
    return sorted(found)


def _candidates(
    source: Shelf, target: Shelf, left: list[Array], keys: tuple[Array, Array]
) -> list[tuple[int, int]]:
    from scipy.spatial import KDTree

    width = int(max(own.max(initial=0) for own in keys)) + 1
    bags = [
        own.bags(k, width)[rows] for own, k, rows in zip((source, target), keys, left, strict=True)
    ]
    holders = [np.bincount(own.indices, minlength=width) for own in bags]
    most = np.maximum(*holders)
    weights = (
        np.log1p(len(left[1]) / most.clip(1))
        * np.minimum(*holders)
        / most.clip(1)
        * (most <= _MOST_HOLDERS)
    )
    e, f = ((own := bag * weights) / np.sqrt((own * own).sum(1) + 1e-9)[:, None] for bag in bags)
    e, f = e.tocsr(), f.T.tocsr()
    e.eliminate_zeros()
    shapes, ranked = (source.shapes[left[0]], target.shapes[left[1]]), []
    _, near = KDTree(shapes[1]).query(shapes[0], list(range(1, min(_BY_SHAPE, len(left[1])) + 1)))
    for first, last in bounded_ranges(np.ones(len(left[0]), np.int64), 500):
        shared = (e[first:last] @ f).tocsr()
        for k in range(first, last):
            span = slice(*shared.indptr[k - first : k - first + 2])
            others = shared.indices[span]
            apart = np.linalg.norm(shapes[1][others] - shapes[0][k], axis=1)
            best = others[
                np.argsort(-shared.data[span] / (1 + apart / 10), kind="stable")[:_BY_WORDS]
            ].tolist()
            ranked.append(list(dict.fromkeys([*best[:1], near[k, 0], *best, *near[k]])))
    each = max(_TRIALS // len(ranked), 1)
    return [
        (int(left[0][k]), int(left[1][other]))
        for k, own in enumerate(ranked)
        for other in own[:each]
    ]


def _judged(
    source: Shelf, target: Shelf, pair: tuple[int, int], keys: tuple[Array, Array], ratio: float
) -> tuple[float, Array]:
    """The path's score a sentence, less that of the best path with the target's sentences reversed;
    and its 1-1 steps.
    """
    (i, j), scores, nodes = pair, [], np.zeros((1, 2), np.int64)
    e, f, x, y = (
        source.sentences(i),
        target.sentences(j),
        source.characters(i),
        target.characters(j),
    )
    own_ratio = ratio * np.clip(target.sizes[j] / source.sizes[i] / ratio, 1 / 1.5, 1.5) ** 0.7
    offsets, picks = take_rows(f.offsets, np.arange(len(y))[::-1])
    backwards, lengths = Sentences(offsets, f.ids[picks]), lengths_of(x, own_ratio**0.5)
    for sentences, characters in ((backwards, y[::-1]), (f, y)):
        anchors = Anchors(e, sentences, keys, _COMMON)
        nodes, score = rough_path(anchors, lengths, lengths_of(characters, own_ratio**-0.5))
        scores.append(score)
    steps = nodes[:-1][(np.diff(nodes, axis=0) == 1).all(1)] + np.array(
        [source.offsets[i], target.offsets[j]]
    )
    size = (len(x) + len(y)) / 2
    gain = scores[1] - (
        scores[0] if size > 12 else min(scores[0], 0)
    )  # a short text is much like its reverse
    return float(gain / np.sqrt(size) - 0.15 * size**0.25), steps


def _chosen(
    judged: dict[tuple[int, int], tuple[float, Array]], earlier: list[float], is_last: bool
) -> dict[tuple[int, int], tuple[float, Array]]:
    """The best first. Until the last round, only those that are far ahead of any rival."""
    found, taken = {}, (set[int](), set[int]())
    ranked = sorted(judged, key=lambda own: -judged[own][0])
    for i, j in ranked:
        if i not in taken[0] and j not in taken[1]:
            found[i, j] = judged[i, j]
            taken[0].add(i)
            taken[1].add(j)
    merits = earlier or [merit for merit, _ in found.values()]
    typical = float(np.quantile(merits, 0.5 if earlier else 0.75))
    least = max(_LEAST_MERIT, (0.2 if is_last else 0.35) * typical)
    return {pair: own for pair, own in found.items() if own[0] > least}


def _with_translations(
    source: Shelf, target: Shelf, steps: Array, keys: tuple[Array, Array]
) -> tuple[Array, Array]:
    """The keys, with a new one for each two words that are each other's best partner in these sentences."""
    bags, words = [], []
    for side, shelf in enumerate((source, target)):
        stems = pc.utf8_slice_codeunits(shelf.text.side.words, 0, 6).dictionary_encode()
        words.append(np.where(shelf.text.is_word, to_numpy(stems.indices), NO_KEY))
        offsets, picks = take_rows(shelf.text.side.sentences.offsets, steps[:, side])
        bags.append(
            _counts(
                offsets, words[-1][shelf.text.side.sentences.ids[picks]], len(stems.dictionary) + 1
            ).sign()
        )
    counts = [own.sum(0) for own in bags]
    e, f = (
        bag * ((own >= _TOGETHER) & (own <= max(20, len(steps) / 20)))
        for bag, own in zip(bags, counts, strict=True)
    )
    e, f = e.tocsr(), f.tocsr()
    for own in (e, f):
        own.eliminate_zeros()
    both = (e.T @ f).tocoo()
    dice = 2 * both.data / (counts[0][both.row] + counts[1][both.col])
    order = np.flatnonzero((both.data >= _TOGETHER) & (dice >= _DICE))
    order = order[np.argsort(-dice[order], kind="stable")]
    by_source, by_target = (
        order[np.unique(own[order], return_index=True)[1]] for own in (both.row, both.col)
    )
    order = np.intersect1d(by_source, by_target)
    first, found = max(own.max(initial=0) for own in keys) + 1, []
    for side, chosen in enumerate((both.row[order], both.col[order])):
        new = np.full(len(counts[side]), NO_KEY, np.int32)
        new[chosen] = first + np.arange(len(chosen))
        found.append(np.where(new[words[side]] == NO_KEY, keys[side], new[words[side]]))
    return found[0], found[1]
