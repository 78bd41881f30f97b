"""Which tokens of a pair have a translation on its other side, judged without the pair's own counts.

Training memorises words that it sees once, so any row's links look good. Here a link counts only
if *other* rows link the same words or stems, or if the two words are spelt alike. A token is
*expected* to be covered as far as its word is covered elsewhere.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy
from alignlib.links import Links
from alignlib.native.jit import inlined, kernel
from alignlib.native.simd import popcount
from alignlib.native.sparse import SparseMatrix, entry, row_of, sparse_matrix
from alignlib.text.normalize import text_lengths
from alignlib.text.placeholders import MAY_HAVE_PLACEHOLDERS
from alignlib.words.bitext import Bitext, Sentences
from alignlib.words.forms import WORD, Forms
from alignlib.words.joint.spelling import signatures
from alignlib.words.model import LinkCounts, WordModel

_LEAST_LINKS = 0.25  # from other rows, for a pair of forms to count
_COMMON = 100  # a side's most frequent words
_ALIKE = 0.6  # spellings that overlap by more than this
_ALIKE_LIFT = 5.0  # count as this lift
FULL_LIFT = 1.5  # covers a token wholly
# A name is a rare word of some length that other rows nearly always copy.
_RARE, _SHORTEST_NAME, _NEARLY_ALWAYS = 0.001, 4, 0.7
_SENTENCE_END = r"^[.!?\x{3002}\x{964}\x{61f}]+$"
# The columns of `SideFacts.facts`
EXPECTED, RARITY, UNKNOWN, IS_COMMON, IS_MISPLACED, IS_WORD, IS_END, LENGTH, IS_NAME = range(9)
_FACTS = 9


class SideFacts(NamedTuple):
    """One side of a batch: what is known of its types, and what its links say of each token."""

    sentences: Sentences
    forms: Array  # int32[types, levels]
    signatures: Array  # uint64[types, 2]
    facts: Array  # float32[types, _FACTS]
    covered: Array  # float32[tokens]: each one's best lift
    copied: Array  # float32[tokens]: 1 for a token that links to its own spelling

    @property
    def is_uncovered(self) -> Array:
        """Tell for each token whether it has no counterpart to speak of."""
        return self.covered < FULL_LIFT / 2

    def of_tokens(self, fact: int) -> Array:
        return self.facts[self.sentences.ids, fact]

    def sums(self, per_token: Array) -> Array:
        """Add up something for each sentence."""
        offsets = self.sentences.offsets
        return np.bincount(row_of_items(offsets), per_token, len(offsets) - 1)


def _are_words(tokens: pa.StringArray) -> Array:
    """Tell for each token whether it has a letter, and is no placeholder such as %s."""
    has_letter = pc.match_substring_regex(tokens, r"\pL")
    is_placeholder = pc.match_substring_regex(tokens, f"^(?:{MAY_HAVE_PLACEHOLDERS})")
    return to_numpy(pc.and_not(has_letter, is_placeholder))


@dataclass(frozen=True)
class Coverage:
    """What a model's other rows say of each word, and of each pair of words."""

    forms: tuple[Forms, Forms]
    support: SparseMatrix  # the log of how much more often than by chance two forms link
    expected: tuple[Array, Array]  # float32[forms]
    copies: tuple[Array, Array]  # float32[words + 1]: each word's links to itself on the other side

    @staticmethod
    def of(model: WordModel) -> "Coverage":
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
        return Coverage(counts.forms, support, expected, _links_to_itself(counts))

    def facts(self, batch: Bitext, links: Links) -> tuple[SideFacts, SideFacts]:
        source = self._side(batch, 0)
        target = self._side(batch, 1)
        cells = links.offsets, links.source, links.target, links.probability
        _cover(self.support, source, target, *cells)
        return source, target

    def _side(self, batch: Bitext, side: int) -> SideFacts:
        text = batch.sides[side]
        vocabulary = self.forms[side].vocabulary
        forms = self.forms[side].of(text.words)
        ids = forms[:, WORD]
        shares = vocabulary.shares[ids]
        counts = np.append(vocabulary.counts, 0)[ids]
        recurs = counts > 1
        is_word = _are_words(text.words)
        other = self.forms[1 - side].vocabulary
        other_ids = other.ids(text.words)
        is_known_there = np.append(other.counts, 0)[other_ids] > 2
        expected = self.expected[side][forms]
        by_shortest_stem = expected[:, -1] / 2

        facts = np.empty((len(forms), _FACTS), np.float32)
        facts[:, EXPECTED] = np.where(recurs, expected.max(1), by_shortest_stem)
        facts[:, RARITY] = -np.log(np.maximum(shares, 2 * vocabulary.shares[-1]))
        facts[:, UNKNOWN] = is_word & ~recurs
        facts[:, IS_COMMON] = is_word & (ids < min(_COMMON, len(vocabulary)))
        facts[:, IS_MISPLACED] = is_word & is_known_there & (other.shares[other_ids] > 3 * shares)
        facts[:, IS_WORD] = is_word
        facts[:, IS_END] = to_numpy(pc.match_substring_regex(text.words, _SENTENCE_END))
        facts[:, LENGTH] = text_lengths(text.words)
        is_copied_elsewhere = self.copies[side][ids] > _NEARLY_ALWAYS * np.maximum(counts - 1, 0.5)
        is_distinctive = (facts[:, LENGTH] >= _SHORTEST_NAME) & (shares < _RARE)
        facts[:, IS_NAME] = is_word & is_distinctive & is_copied_elsewhere
        covered, copied = np.zeros((2, len(text.sentences.ids)), np.float32)
        return SideFacts(text.sentences, forms, signatures(text.spellings), facts, covered, copied)


def _links_to_itself(counts: LinkCounts) -> tuple[Array, Array]:
    source_words, target_words = (forms.vocabulary for forms in counts.forms)
    source, target = counts.pairs
    are_words = (source < len(source_words)) & (target < len(target_words))
    source, target, links = source[are_words], target[are_words], counts.links[are_words]
    is_same = target_words.ids(source_words.words)[source] == target
    return (
        np.bincount(source[is_same], links[is_same], len(source_words) + 1).astype(np.float32),
        np.bincount(target[is_same], links[is_same], len(target_words) + 1).astype(np.float32),
    )


def _linked_share(forms: Array, links: Array, tokens: Array) -> Array:
    """Give the share of each form's tokens that is linked."""
    linked = np.bincount(forms, links, len(tokens))
    return np.minimum(linked / np.maximum(tokens - 0.5, 1), 1).astype(np.float32)


@kernel
def _cover(
    support: SparseMatrix,
    source: SideFacts,
    target: SideFacts,
    offsets: Array,
    source_positions: Array,
    target_positions: Array,
    probability: Array,
) -> None:
    """Fill in each token's best lift, and whether it is copied."""
    for pair in range(len(offsets) - 1):
        for link in range(offsets[pair], offsets[pair + 1]):
            i = source.sentences.offsets[pair] + source_positions[link]
            j = target.sentences.offsets[pair] + target_positions[link]
            source_word = source.sentences.ids[i]
            target_word = target.sentences.ids[j]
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


@inlined
def _overlap(first: Array, second: Array) -> float:
    """Give the Dice coefficient of two spelling signatures."""
    bits = popcount(first[0]) + popcount(first[1]) + popcount(second[0]) + popcount(second[1])
    shared = popcount(first[0] & second[0]) + popcount(first[1] & second[1])
    return 2 * shared / max(bits, 1)
