"""What speaks for or against a pair, judged without the pair's own counts.

Training memorises words that it sees once, so any row's links look good. Here a link counts only
if *other* rows link the same words or stems, or if the two words are spelt alike. A token is
*expected* to be covered as far as its word is covered elsewhere.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.links import Links
from alignlib.native.jit import inlined, kernel, part
from alignlib.native.simd import popcount
from alignlib.native.sparse import SparseMatrix, entry, row_of, sparse_matrix
from alignlib.text.normalize import text_lengths
from alignlib.words.bitext import Bitext, Sentences, sentence
from alignlib.words.forms import WORD, Forms
from alignlib.words.joint.spelling import signatures
from alignlib.words.model import WordModel

# The features of a side. Stored trees depend on their order.
(
    _TOKENS,
    _CHARACTERS,
    _SENTENCE_ENDS,
    _ENDS_IN_MARK,
    _GAP_AT_END,
    _GAP_AT_START,
    _LARGEST_GAP,
    _EXPECTED_AND_MISSING,
    _SHARE_COVERED,
    _SHARE_OF_EXPECTED,
    _LIFT,
    _LIFT_PER_WORD,
    _SHARE_COMMON,
    _SHARE_UNKNOWN,
    _SHARE_MISPLACED,  # of words from the other language
    _SHARE_COPIED,
    _ALL_GAPS,
) = range(17)
_OF_A_SIDE = _ALL_GAPS + 1
_LENGTHS = [_TOKENS, _CHARACTERS]
_PUNCTUATION = [_SENTENCE_ENDS, _ENDS_IN_MARK]
_GAPS = [_GAP_AT_END, _GAP_AT_START, _LARGEST_GAP, _EXPECTED_AND_MISSING]
_STRANGENESS = [_SHARE_UNKNOWN, _SHARE_MISPLACED, _SHARE_COPIED, _ALL_GAPS]
_SUPPORT = [_SHARE_COVERED, _SHARE_OF_EXPECTED, _LIFT, _LIFT_PER_WORD, _SHARE_COMMON]
_PER_WORD = (
    _SHARE_COVERED,
    _LIFT_PER_WORD,
    _SHARE_COMMON,
    _SHARE_UNKNOWN,
    _SHARE_MISPLACED,
    _SHARE_COPIED,
)

_LEAST_LINKS = 0.25  # from other rows, for a pair of forms to count
_COMMON = 100  # a side's most frequent words
_ALIKE = 0.6  # spellings that overlap by more than this
_ALIKE_LIFT = 5.0  # count as this lift
_FULL_LIFT = 1.5  # covers a token wholly
_BORNE_OUT_LIFT = 0.4
_TWIN_REACH = 3  # tokens
_SENTENCE_END = r"^[.!?\x{3002}\x{964}\x{61f}]+$"
# The columns of `_SideFacts.facts`
_EXPECTED, _RARITY, _UNKNOWN, _IS_COMMON, _IS_MISPLACED, _IS_WORD, _IS_END, _LENGTH = range(8)
_FACTS = 8


def _directions() -> list[int]:
    """Say which way each of a pair's features can speak: for it (1), against it (-1), or either.

    Left free, the trees would learn that the corpus's own wrong rows are right.
    """
    of_a_side = np.zeros(_OF_A_SIDE, np.int64)
    of_a_side[_GAPS + _STRANGENESS] = -1
    of_a_side[_SUPPORT] = 1
    compared = _LENGTHS + _LENGTHS + _PUNCTUATION + _GAPS + _SUPPORT
    return np.concatenate([of_a_side, of_a_side, of_a_side[compared]]).tolist()


DIRECTIONS = _directions()


class _SideFacts(NamedTuple):
    """One side of a batch, what is known of its types, and working memory for one sentence."""

    sentences: Sentences
    forms: Array  # int32[types, levels]
    signatures: Array  # uint64[types, 2]
    facts: Array  # float32[types, _FACTS]
    covered: Array  # float32[longest sentence]: each token's best lift
    copied: Array  # float32[longest sentence]: 1 for a token that links to its own spelling


@dataclass(frozen=True)
class PairFeatures:
    forms: tuple[Forms, Forms]
    support: SparseMatrix  # the log of how much more often than by chance two forms link
    expected: tuple[Array, Array]  # float32[forms]

    @staticmethod
    def of(model: WordModel) -> "PairFeatures":
        counts = model.held_out_links()
        source_forms, _ = counts.forms
        source_tokens, target_tokens = counts.tokens
        kept = counts.links > _LEAST_LINKS
        source, target = (forms[kept] for forms in counts.pairs)
        links = counts.links[kept]
        total = math.sqrt(source_tokens.sum() * target_tokens.sum()) / (len(source_forms.stems) + 1)
        by_chance = np.maximum(source_tokens[source] * target_tokens[target], 1)
        lift = np.log(np.maximum(links * total / by_chance, 1))
        support = sparse_matrix(len(source_forms), source, target, lift)
        expected = (
            _linked_share(source, links, source_tokens),
            _linked_share(target, links, target_tokens),
        )
        return PairFeatures(counts.forms, support, expected)

    def features(self, batch: Bitext, links: Links) -> Array:
        """Give float32[pairs, features]: those of each side, and then how the sides compare."""
        sides = np.zeros((2, len(batch), _OF_A_SIDE), np.float32)
        cells = links.offsets, links.source, links.target, links.probability
        _describe_pairs(self.support, self._side(batch, 0), self._side(batch, 1), *cells, sides)
        source, target = sides
        source_lengths, target_lengths = sides.take(_LENGTHS, axis=2)
        return np.hstack(
            [
                source,
                target,
                np.log((source_lengths + 2) / (target_lengths + 2)),
                (source_lengths - target_lengths) / np.sqrt(source_lengths + target_lengths + 1),
                source[:, _PUNCTUATION] - target[:, _PUNCTUATION],
                np.maximum(source[:, _GAPS], target[:, _GAPS]),
                np.minimum(source[:, _SUPPORT], target[:, _SUPPORT]),
            ]
        )

    def _side(self, batch: Bitext, side: int) -> _SideFacts:
        text = batch.sides[side]
        vocabulary = self.forms[side].vocabulary
        forms = self.forms[side].of(text.words)
        ids = forms[:, WORD]
        shares = vocabulary.shares[ids]
        recurs = np.append(vocabulary.counts, 0)[ids] > 1
        is_word = to_numpy(pc.match_substring_regex(text.words, r"\pL"))
        other = self.forms[1 - side].vocabulary
        other_ids = other.ids(text.words)
        is_known_there = np.append(other.counts, 0)[other_ids] > 2
        expected = self.expected[side][forms]
        by_shortest_stem = expected[:, -1] / 2

        facts = np.empty((len(forms), _FACTS), np.float32)
        facts[:, _EXPECTED] = np.where(recurs, expected.max(1), by_shortest_stem)
        facts[:, _RARITY] = -np.log(np.maximum(shares, 2 * vocabulary.shares[-1]))
        facts[:, _UNKNOWN] = is_word & ~recurs
        facts[:, _IS_COMMON] = is_word & (ids < min(_COMMON, len(vocabulary)))
        facts[:, _IS_MISPLACED] = is_word & is_known_there & (other.shares[other_ids] > 3 * shares)
        facts[:, _IS_WORD] = is_word
        facts[:, _IS_END] = to_numpy(pc.match_substring_regex(text.words, _SENTENCE_END))
        facts[:, _LENGTH] = text_lengths(text.words)
        covered, copied = np.zeros((2, batch.longest), np.float32)
        return _SideFacts(text.sentences, forms, signatures(text.spellings), facts, covered, copied)


def _linked_share(forms: Array, links: Array, tokens: Array) -> Array:
    """Give the share of each form's tokens that is linked."""
    linked = np.bincount(forms, links, len(tokens))
    return np.minimum(linked / np.maximum(tokens - 0.5, 1), 1).astype(np.float32)


def _of_both_sides(features: Array, feature: int) -> Array:
    return features[:, [feature, _OF_A_SIDE + feature]]


def is_nonsense(features: Array) -> Array:
    """Tell for each pair whether both sides are of some length, and nearly all new and unlinked."""
    is_long = _of_both_sides(features, _TOKENS) >= 5
    is_new = _of_both_sides(features, _SHARE_UNKNOWN) > 0.7
    is_unlinked = _of_both_sides(features, _SHARE_COVERED) < 0.25
    return np.all(is_long & is_new & is_unlinked, axis=1)


def is_untranslated(features: Array) -> Array:
    """Tell for each pair whether most of a side is copied from the other, in the other's language."""
    is_copied = _of_both_sides(features, _SHARE_COPIED) > 0.5
    is_misplaced = _of_both_sides(features, _SHARE_MISPLACED) > 0.5
    return np.any(is_copied & is_misplaced, axis=1)


def is_plain(features: Array) -> Array:
    """Tell for each pair whether other rows bear out nearly all its words, and it is no copy."""
    is_covered = _of_both_sides(features, _SHARE_COVERED) >= 0.85
    is_no_copy = _of_both_sides(features, _SHARE_COPIED) < 0.3
    return np.all(is_covered & is_no_copy, axis=1)


@kernel
def _describe_pairs(
    support: SparseMatrix,
    source: _SideFacts,
    target: _SideFacts,
    offsets: Array,
    source_positions: Array,
    target_positions: Array,
    probability: Array,
    out: Array,
) -> None:
    for pair in range(len(offsets) - 1):
        source_words = sentence(source.sentences, pair)
        target_words = sentence(target.sentences, pair)
        for link in range(offsets[pair], offsets[pair + 1]):
            i, j = source_positions[link], target_positions[link]
            source_word = source_words[i]
            target_word = target_words[j]
            lift = np.float32(0)
            for level in range(source.forms.shape[1]):
                row = row_of(support, source.forms[source_word, level])
                lift = max(lift, entry(support, row, target.forms[target_word, level]))
            overlap = _overlap(source.signatures[source_word], target.signatures[target_word])
            by_spelling = _ALIKE_LIFT if overlap > _ALIKE else 0.0
            weight = probability[link] * max(lift, by_spelling)
            source.covered[i] = max(source.covered[i], weight)
            target.covered[j] = max(target.covered[j], weight)
            if overlap == 1:
                source.copied[i] = target.copied[j] = 1
        _describe(source, source_words, out[0, pair])
        _describe(target, target_words, out[1, pair])


@inlined
def _overlap(first: Array, second: Array) -> float:
    """Give the Dice coefficient of two spelling signatures."""
    bits = popcount(first[0]) + popcount(first[1]) + popcount(second[0]) + popcount(second[1])
    shared = popcount(first[0] & second[0]) + popcount(first[1] & second[1])
    return 2 * shared / max(bits, 1)


@inlined
def _is_borne_out(side: _SideFacts, words: Array, position: int) -> bool:
    """A word that is repeated close by shares its links' probability with its twin."""
    is_borne_out = False
    for near in range(max(position - _TWIN_REACH, 0), min(position + _TWIN_REACH + 1, len(words))):
        is_borne_out |= words[near] == words[position] and side.covered[near] > _BORNE_OUT_LIFT
    return is_borne_out


@part
def _describe(side: _SideFacts, words: Array, out: Array) -> None:
    """Fill in one sentence's features, and clear the working memory.

    A token's *gap* is the evidence that it has no counterpart; it is negative if it has one.
    """
    gap_at_end = gap_at_start = all_gaps = all_expected = word_count = 0.0
    for position in range(len(words)):
        facts = side.facts[words[position]]
        lift = side.covered[position]
        missing = 1 - min(lift / _FULL_LIFT, 1.0)
        expected = facts[_EXPECTED] * facts[_RARITY]
        surprise = -math.log(1 - 0.8 * facts[_EXPECTED]) * missing
        gap = surprise + 0.15 - lift / 2 * facts[_IS_WORD]
        gap_at_end = max(gap_at_end + gap, 0.0)
        all_gaps += gap
        gap_at_start = max(gap_at_start, all_gaps)
        all_expected += expected
        word_count += facts[_IS_WORD]
        out[_CHARACTERS] += facts[_LENGTH]
        out[_SENTENCE_ENDS] += facts[_IS_END]
        out[_ENDS_IN_MARK] = facts[_IS_END] - facts[_IS_WORD]
        out[_LARGEST_GAP] = max(out[_LARGEST_GAP], gap_at_end)
        out[_EXPECTED_AND_MISSING] += expected * missing
        out[_SHARE_COVERED] += facts[_IS_WORD] * _is_borne_out(side, words, position)
        out[_LIFT] += lift * facts[_IS_WORD]
        out[_SHARE_COMMON] += facts[_IS_COMMON]
        out[_SHARE_UNKNOWN] += facts[_UNKNOWN]
        out[_SHARE_MISPLACED] += facts[_IS_MISPLACED]
        out[_SHARE_COPIED] += side.copied[position] * facts[_IS_WORD]
    for position in range(len(words)):
        side.covered[position] = side.copied[position] = 0
    out[_TOKENS] = len(words)
    out[_GAP_AT_END] = gap_at_end
    out[_GAP_AT_START] = gap_at_start
    out[_ALL_GAPS] = all_gaps
    out[_SHARE_OF_EXPECTED] = (all_expected - out[_EXPECTED_AND_MISSING] + 0.5) / (all_expected + 1)
    out[_LIFT_PER_WORD] = out[_LIFT]
    for feature in _PER_WORD:
        out[feature] /= max(word_count, 1.0)
