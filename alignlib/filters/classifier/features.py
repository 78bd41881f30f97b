"""What speaks for or against a pair, as the numbers that the classifier is given."""

import math

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.filters.classifier.coverage import (
    EXPECTED,
    FULL_LIFT,
    IS_COMMON,
    IS_END,
    IS_MISPLACED,
    IS_WORD,
    LENGTH,
    RARITY,
    UNKNOWN,
    SideFacts,
)
from alignlib.native.jit import inlined, kernel, part
from alignlib.words.bitext import Bitext, Side, sentence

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

_BORNE_OUT_LIFT = 0.4
_TWIN_REACH = 3  # tokens
_ENDS_IN_NO_WORD = 20  # a rarity above any word's


def _directions() -> list[int]:
    """Say which way each of a pair's features can speak: for it (1), against it (-1), or either.

    Left free, the trees would learn that the corpus's own wrong rows are right.
    """
    of_a_side = np.zeros(_OF_A_SIDE, np.int64)
    of_a_side[_GAPS + _STRANGENESS] = -1
    of_a_side[_SUPPORT] = 1
    compared = _LENGTHS + _LENGTHS + _PUNCTUATION + _GAPS + _SUPPORT
    of_the_ends = [1, 1, -1]
    return np.concatenate([of_a_side, of_a_side, of_a_side[compared], of_the_ends]).tolist()


DIRECTIONS = _directions()


def features_of(batch: Bitext, facts: tuple[SideFacts, SideFacts]) -> Array:
    """Give float32[pairs, features]: those of each side, and then how the sides compare.

    Stored trees know features by their places, so a new one goes at the end.
    """
    sides = np.zeros((2, len(batch), _OF_A_SIDE), np.float32)
    for side_facts, out in zip(facts, sides, strict=True):
        _describe_sentences(side_facts, out)
    source, target = sides
    source_lengths, target_lengths = sides.take(_LENGTHS, axis=2)
    source_brackets, target_brackets = map(_open_brackets, batch.sides, facts)
    columns = [
        source,
        target,
        np.log((source_lengths + 2) / (target_lengths + 2)),
        (source_lengths - target_lengths) / np.sqrt(source_lengths + target_lengths + 1),
        source[:, _PUNCTUATION] - target[:, _PUNCTUATION],
        np.maximum(source[:, _GAPS], target[:, _GAPS]),
        np.minimum(source[:, _SUPPORT], target[:, _SUPPORT]),
        *map(_rarity_of_last_word, facts),
        abs(source_brackets - target_brackets),
    ]
    return np.column_stack(columns).astype(np.float32)


def _rarity_of_last_word(side: SideFacts) -> Array:
    """A text that was cut off tends to end in a common word, as no title does."""
    offsets, ids = side.sentences
    has_tokens = np.diff(offsets) > 0
    last = side.facts[ids[offsets[1:][has_tokens] - 1]]
    rarity = np.zeros(len(has_tokens))
    rarity[has_tokens] = np.where(last[:, IS_WORD], last[:, RARITY], _ENDS_IN_NO_WORD)
    return rarity


def _open_brackets(side: Side, facts: SideFacts) -> Array:
    opening, closing = (
        to_numpy(pc.count_substring_regex(side.words, kind)) for kind in (r"\p{Ps}", r"\p{Pe}")
    )
    return abs(facts.sums((opening - closing)[side.sentences.ids]))


def fewest_tokens(features: Array) -> Array:
    """Give the length of each pair's shorter side."""
    return _of_both_sides(features, _TOKENS).min(1)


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


@inlined
def _is_borne_out(covered: Array, words: Array, position: int) -> bool:
    """A word that is repeated close by shares its links' probability with its twin."""
    is_borne_out = False
    for near in range(max(position - _TWIN_REACH, 0), min(position + _TWIN_REACH + 1, len(words))):
        is_borne_out |= words[near] == words[position] and covered[near] > _BORNE_OUT_LIFT
    return is_borne_out


@kernel
def _describe_sentences(side: SideFacts, out: Array) -> None:
    for number in range(len(out)):
        _describe(side, number, out[number])


@part
def _describe(side: SideFacts, number: int, out: Array) -> None:
    """Fill in one sentence's features.

    A token's *gap* is the evidence that it has no counterpart; it is negative if it has one.
    """
    words = sentence(side.sentences, number)
    first = side.sentences.offsets[number]
    covered = side.covered[first : first + len(words)]
    gap_at_end = gap_at_start = all_gaps = all_expected = word_count = 0.0
    for position in range(len(words)):
        facts = side.facts[words[position]]
        lift = covered[position]
        missing = 1 - min(lift / FULL_LIFT, 1.0)
        expected = facts[EXPECTED] * facts[RARITY]
        surprise = -math.log(1 - 0.8 * facts[EXPECTED]) * missing
        gap = surprise + 0.15 - lift / 2 * facts[IS_WORD]
        gap_at_end = max(gap_at_end + gap, 0.0)
        all_gaps += gap
        gap_at_start = max(gap_at_start, all_gaps)
        all_expected += expected
        word_count += facts[IS_WORD]
        out[_CHARACTERS] += facts[LENGTH]
        out[_SENTENCE_ENDS] += facts[IS_END]
        out[_ENDS_IN_MARK] = facts[IS_END] - facts[IS_WORD]
        out[_LARGEST_GAP] = max(out[_LARGEST_GAP], gap_at_end)
        out[_EXPECTED_AND_MISSING] += expected * missing
        out[_SHARE_COVERED] += facts[IS_WORD] * _is_borne_out(covered, words, position)
        out[_LIFT] += lift * facts[IS_WORD]
        out[_SHARE_COMMON] += facts[IS_COMMON]
        out[_SHARE_UNKNOWN] += facts[UNKNOWN]
        out[_SHARE_MISPLACED] += facts[IS_MISPLACED]
        out[_SHARE_COPIED] += side.copied[first + position] * facts[IS_WORD]
    out[_TOKENS] = len(words)
    out[_GAP_AT_END] = gap_at_end
    out[_GAP_AT_START] = gap_at_start
    out[_ALL_GAPS] = all_gaps
    out[_SHARE_OF_EXPECTED] = (all_expected - out[_EXPECTED_AND_MISSING] + 0.5) / (all_expected + 1)
    out[_LIFT_PER_WORD] = out[_LIFT]
    for feature in _PER_WORD:
        out[feature] /= max(word_count, 1.0)
