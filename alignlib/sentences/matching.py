"""Which documents translate each other, from their content alone.

Candidates come from shared rare words and from like proportions, a few for each document, so the
work is not quadratic. Each is judged by the rough path through its sentences. The pairs that are
found teach word translations, which count as shared words in the next round.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array, bounded_ranges, offsets_of, row_of_items, take_rows, to_numpy
from alignlib.beads import Beads
from alignlib.sentences.anchors import (
    NO_KEY,
    AnchorIndex,
    Keys,
    key_count,
    spelling_keys,
    with_marks,
    with_translations,
)
from alignlib.sentences.documents import QUESTION, Text
from alignlib.sentences.lengths import lengths_of
from alignlib.sentences.relatedness import FEWEST_SENTENCES
from alignlib.sentences.rough import RoughPath, rough_path
from alignlib.sentences.word_support import WordSupport
from alignlib.words.bitext import Sentences

_ROUNDS = 3
_BY_WORDS = 3  # candidates for a document, by shared words
_BY_SHAPE = 8  # and by proportions
_MOST_HOLDERS = 60  # a word in more documents proposes none
_TRIALS = 3000  # paths in a round; beyond those, each document tries only its likeliest candidate
_LEAST_SCORE = 0.3  # see `_judged`
_LOG_ODDS_PER_RIVALS = 2.0  # see `_least_log_odds`
_TRAINING_PAIRS = 30_000  # sentence pairs to learn from
_TOGETHER = 3  # two words are a pair if so many pairs of sentences have both,
_DICE = 0.3  # and their Dice coefficient reaches this
_COMMON = 0.5  # a key in a larger share of the sentences says nothing of a pair of documents
MOST_SENTENCES = 600  # of a document's start
_MOST_TOKENS = 200  # of a sentence
_STEM_LETTERS = 6
_ROWS_AT_ONCE = 500  # source documents whose shared words are counted together

_Pair = tuple[int, int]  # a source and a target document


class _Judgement(NamedTuple):
    score: float
    log_odds: float  # of its path, by lengths and anchors
    nodes: Array  # int64[steps + 1, 2]: its path, through the sentences of all documents

    @property
    def steps(self) -> Array:
        """The sentences that the path pairs one to one, as int64[steps, 2]."""
        return self.nodes[:-1][(np.diff(self.nodes, axis=0) == 1).all(1)]


@dataclass(frozen=True)
class DocumentSet:
    """One side's documents."""

    text: Text
    offsets: Array  # int64[documents + 1]: their sentences

    def sentences(self, document: int) -> Sentences:
        return self.text.sentences(slice(*self.offsets[document : document + 2]), _MOST_TOKENS)

    def characters(self, document: int) -> Array:
        return self.text.characters[self.offsets[document] : self.offsets[document + 1]]

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.text.running[self.offsets]) + 20

    @cached_property
    def shapes(self) -> Array:
        """Give each document's proportions, in units of how much translations differ in them."""
        running = self.text.running
        first = self.offsets[:-1]
        sentences = np.diff(self.offsets)
        questions = np.diff(offsets_of(self.text.ending == QUESTION)[self.offsets])

        def log_length_of_first(count: int) -> Array:
            return np.log(running[first + np.minimum(sentences, count)] - running[first] + 20)

        shapes = np.column_stack(
            [
                np.log(self.sizes) / 0.06,
                np.log(sentences) / 0.12,
                np.sqrt(questions),
                log_length_of_first(1) / 0.4,
                log_length_of_first(3) / 0.3,
            ]
        )
        return shapes - np.median(shapes, axis=0)

    def bags(self, keys: Array, width: int) -> Any:
        """Make a sparse matrix of documents by keys, with the logarithms of their counts."""
        offsets, ids = self.text.side.sentences
        counts = _counts(offsets[self.offsets], keys[ids], width)
        counts.data = 1 + np.log(counts.data)
        return counts


def _counts(offsets: Array, keys: Array, width: int) -> Any:
    from scipy.sparse import coo_array

    has_key = keys != NO_KEY
    places = row_of_items(offsets)[has_key], keys[has_key]
    ones = np.ones(has_key.sum(), np.float32)
    return coo_array((ones, places), (len(offsets) - 1, width)).tocsr()


def match(source: DocumentSet, target: DocumentSet) -> list[_Pair]:
    """Pair documents, each of which has sentences. One with no counterpart is in no pair."""
    if len(source.sizes) == len(target.sizes) == 1:
        return [(0, 0)] if could_be_a_pair(source, target) else []
    keys = spelt = _spelling_keys(source, target)
    ratio = _length_ratio(source, target)
    paired: dict[_Pair, _Judgement] = {}
    for number in range(_ROUNDS):
        is_last = number == _ROUNDS - 1
        source_left = np.setdiff1d(np.arange(len(source.sizes)), [i for i, _ in paired])
        target_left = np.setdiff1d(np.arange(len(target.sizes)), [j for _, j in paired])
        if not (len(source_left) and len(target_left)):
            break
        candidates = _candidates(source, target, source_left, target_left, keys)
        judged = {pair: _judged(source, target, pair, keys, ratio) for pair in candidates}
        chosen = _chosen(judged, [judgement.score for judgement in paired.values()], is_last)
        least = _least_log_odds(len(source_left), len(target_left), len(paired))
        paired |= {
            pair: judgement
            for pair, judgement in chosen.items()
            if _is_supported(source, target, judgement, keys, least)
        }
        if paired and not is_last:
            steps = np.vstack([judgement.steps for judgement in paired.values()])[:_TRAINING_PAIRS]
            source_length = source.text.characters[steps[:, 0]].sum()
            target_length = target.text.characters[steps[:, 1]].sum()
            ratio = float((target_length + 1) / (source_length + 1))
            keys = _with_translations(source.text, target.text, steps, spelt)
    return sorted(paired)


def could_be_a_pair(source: DocumentSet, target: DocumentSet) -> bool:
    """Tell whether the one document of each side fits the other, where there is none to choose from."""
    keys = _spelling_keys(source, target)
    return _judged(source, target, (0, 0), keys, _length_ratio(source, target)).score > _LEAST_SCORE


def _spelling_keys(source: DocumentSet, target: DocumentSet) -> Keys:
    sides = source.text.side, target.text.side
    return with_marks(spelling_keys(*sides), *sides)


def _length_ratio(source: DocumentSet, target: DocumentSet) -> float:
    return float(np.median(target.sizes) / np.median(source.sizes))


def _candidates(
    source: DocumentSet, target: DocumentSet, source_left: Array, target_left: Array, keys: Keys
) -> list[_Pair]:
    """Propose a few of the target documents that are left for each such source document."""
    from scipy.spatial import KDTree

    source_vectors, target_vectors = _unit_vectors(
        source.bags(keys[0], key_count(keys))[source_left],
        target.bags(keys[1], key_count(keys))[target_left],
    )
    source_vectors.eliminate_zeros()
    targets_by_key = target_vectors.T.tocsr()
    source_shapes = source.shapes[source_left]
    target_shapes = target.shapes[target_left]
    ranks = list(range(1, min(_BY_SHAPE, len(target_left)) + 1))
    _, by_shape = KDTree(target_shapes).query(source_shapes, ranks)
    each = max(_TRIALS // len(source_left), 1)
    candidates = []
    for first, last in bounded_ranges(np.ones(len(source_left), np.int64), _ROWS_AT_ONCE):
        shared = (source_vectors[first:last] @ targets_by_key).tocsr()
        for row in range(first, last):
            span = slice(*shared.indptr[row - first : row - first + 2])
            others = shared.indices[span]
            apart = np.linalg.norm(target_shapes[others] - source_shapes[row], axis=1)
            order = np.argsort(-shared.data[span] / (1 + apart / 10), kind="stable")
            by_words = others[order[:_BY_WORDS]].tolist()
            ranked = list(
                dict.fromkeys([*by_words[:1], by_shape[row, 0], *by_words, *by_shape[row]])
            )
            candidates += [
                (int(source_left[row]), int(target_left[other])) for other in ranked[:each]
            ]
    return candidates


def _unit_vectors(source_bags: Any, target_bags: Any) -> tuple[Any, Any]:
    """Weigh the keys that are rare, and as common on both sides, and scale each row to length 1."""
    documents, width = target_bags.shape
    holders = [np.bincount(bags.indices, minlength=width) for bags in (source_bags, target_bags)]
    fewer, more = np.minimum(*holders), np.maximum(*holders)
    weights = np.log1p(documents / more.clip(1)) * fewer / more.clip(1) * (more <= _MOST_HOLDERS)

    def scaled(bags: Any) -> Any:
        weighted = bags * weights
        return weighted / np.sqrt((weighted * weighted).sum(1) + 1e-9)[:, None]

    return scaled(source_bags).tocsr(), scaled(target_bags)


def _judged(
    source: DocumentSet, target: DocumentSet, pair: _Pair, keys: Keys, ratio: float
) -> _Judgement:
    """Score a pair by how far its path beats the best path with the target's sentences reversed."""
    i, j = pair
    pair_ratio = ratio * np.clip(target.sizes[j] / source.sizes[i] / ratio, 1 / 1.5, 1.5) ** 0.7
    source_sentences = source.sentences(i)
    source_lengths = lengths_of(source.characters(i), pair_ratio**0.5)

    def path_to(sentences: Sentences, characters: Array) -> RoughPath:
        anchors = AnchorIndex(source_sentences, sentences, keys, _COMMON)
        return rough_path(anchors, source_lengths, lengths_of(characters, pair_ratio**-0.5))

    sentences = target.sentences(j)
    characters = target.characters(j)
    nodes, score = path_to(sentences, characters)
    offsets, picks = take_rows(sentences.offsets, np.arange(len(characters))[::-1])
    by_chance = path_to(Sentences(offsets, sentences.ids[picks]), characters[::-1]).score
    size = (len(source.characters(i)) + len(characters)) / 2
    if size <= 12:  # a short text is much like its reverse
        by_chance = min(by_chance, 0)
    nodes = nodes + np.array([source.offsets[i], target.offsets[j]])
    lead = (score - by_chance) / np.sqrt(size) - 0.15 * size**0.25
    return _Judgement(float(lead), float(score), nodes)


def _least_log_odds(sources_left: int, targets_left: int, pairs_found: int) -> float:
    """Say how much has to speak for a pair of short documents.

    The best of many candidates fits well by chance. But where most documents have found their
    counterparts, the others are likely to have one too.
    """
    found_for_each_left = pairs_found / min(sources_left, targets_left)
    rivals = max(sources_left, targets_left) / (1 + found_for_each_left)
    return _LOG_ODDS_PER_RIVALS * math.log(max(rivals, 1))


def _is_supported(
    source: DocumentSet, target: DocumentSet, judgement: _Judgement, keys: Keys, least: float
) -> bool:
    """Tell whether a path is long enough to speak for itself, or else has these log-odds with its words."""
    nodes = judgement.nodes
    if (nodes[-1] - nodes[0]).min() >= FEWEST_SENTENCES:
        return True
    path = Beads(nodes[:-1], np.diff(nodes, axis=0), np.ones(len(nodes) - 1))
    support = WordSupport.of(source.text, target.text, path.where(path.is_filled), keys)
    return support.is_ample and judgement.log_odds + support.log_odds > least


def _chosen(
    judged: dict[_Pair, _Judgement], earlier_scores: list[float], is_last: bool
) -> dict[_Pair, _Judgement]:
    """Choose pairs greedily, the best first. Until the last round, they must score higher."""
    chosen = {}
    sources: set[int] = set()
    targets: set[int] = set()
    for i, j in sorted(judged, key=lambda pair: -judged[pair].score):
        if i not in sources and j not in targets:
            chosen[i, j] = judged[i, j]
            sources.add(i)
            targets.add(j)
    if earlier_scores:
        typical = float(np.quantile(earlier_scores, 0.5))
    else:
        typical = float(np.quantile([judgement.score for judgement in chosen.values()], 0.75))
    least = max(_LEAST_SCORE, (0.2 if is_last else 0.35) * typical)
    return {pair: judgement for pair, judgement in chosen.items() if judgement.score > least}


def _with_translations(source: Text, target: Text, steps: Array, keys: Keys) -> Keys:
    """Add a key for each two stems that are each other's best partner in these pairs of sentences."""
    source_stems, source_bags = _stem_bags(source, steps[:, 0])
    target_stems, target_bags = _stem_bags(target, steps[:, 1])
    source_counts = source_bags.sum(0)
    target_counts = target_bags.sum(0)

    def telling(bags: Any, counts: Array) -> Any:
        kept = (bags * ((counts >= _TOGETHER) & (counts <= max(20, len(steps) / 20)))).tocsr()
        kept.eliminate_zeros()
        return kept

    both = (telling(source_bags, source_counts).T @ telling(target_bags, target_counts)).tocoo()
    dice = 2 * both.data / (source_counts[both.row] + target_counts[both.col])
    order = np.flatnonzero((both.data >= _TOGETHER) & (dice >= _DICE))
    order = order[np.argsort(-dice[order], kind="stable")]
    best_of_source, best_of_target = (
        order[np.unique(stems[order], return_index=True)[1]] for stems in (both.row, both.col)
    )
    mutual = np.intersect1d(best_of_source, best_of_target)
    pairs = both.row[mutual], both.col[mutual]
    sizes = [len(source_counts), len(target_counts)]
    return with_translations(keys, (source_stems, target_stems), pairs, sizes)


def _stem_bags(text: Text, sentences: Array) -> tuple[Array, Any]:
    """Give each type's stem, and a sparse matrix of which stems these sentences have.

    A type that is no word has NO_KEY, which indexes the matrix's empty last column.
    """
    encoded = pc.utf8_slice_codeunits(text.side.words, 0, _STEM_LETTERS).dictionary_encode()
    stems = np.where(text.is_word, to_numpy(encoded.indices), NO_KEY)
    offsets, picks = take_rows(text.side.sentences.offsets, sentences)
    counts = _counts(offsets, stems[text.side.sentences.ids[picks]], len(encoded.dictionary) + 1)
    return stems, counts.sign()
