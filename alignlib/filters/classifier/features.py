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
from alignlib.words.joint.model import JointModel
from alignlib.words.joint.spelling import signatures
from alignlib.words.joint.table import Forms
from alignlib.words.model import WordModel

# The features of a side, and which way each can speak. Left free, the trees would learn that the
# corpus's own wrong rows are right.
_OF_A_SIDE = {
    "tokens": 0,
    "characters": 0,
    "sentence ends": 0,
    "ends in a mark": 0,
    "gap at the end": -1,
    "gap at the start": -1,
    "largest gap": -1,
    "expected and missing": -1,
    "share covered": 1,
    "share of the expected": 1,
    "lift": 1,
    "lift a word": 1,
    "share common": 1,
    "share unknown": -1,
    "share from the other language": -1,
    "share copied": -1,
    "all gaps": -1,
}
DIRECTIONS = [*_OF_A_SIDE.values()] * 2 + [0] * 6 + [-1] * 4 + [1] * 5
_LEAST_LINKS = 0.25  # from other rows, for a pair of forms to count
_COMMON = 100  # a side's most frequent words
# The columns of `_Side.facts`
_EXPECTED, _RARITY, _UNKNOWN, _IS_COMMON, _IS_MISPLACED, _IS_WORD, _IS_END, _LENGTH = range(8)


class _Side(NamedTuple):
    sentences: Sentences
    forms: Array  # int32[types, levels]
    signatures: Array  # uint64[types, 2]
    facts: Array  # float32[types, 8]
    covered: Array  # float32[longest sentence]: scratch
    copied: Array  # likewise


@dataclass(frozen=True)
class PairFeatures:
    forms: tuple[Forms, Forms]
    support: (
        SparseMatrix  # of pairs of forms: the log of how much more often than by chance they link
    )
    expected: tuple[Array, Array]  # float32[forms]

    @staticmethod
    def of(model: WordModel) -> "PairFeatures":
        if isinstance(model, JointModel):
            table, own_share = model.table, 1 - model.settings.leave_out
            forms, tokens, (e, f), links = (
                table.forms,
                table.tokens,
                table.pairs,
                table.links - own_share,
            )
        else:
            forms = Forms(model.vocabularies[0], ()), Forms(model.vocabularies[1], ())
            tokens = (
                forms[0].totals(forms[0].vocabulary.counts),
                forms[1].totals(forms[1].vocabulary.counts),
            )
            e, f, strength = model.translations()
            links = strength * np.maximum(tokens[0][e], tokens[1][f]) - 1
        kept = links > _LEAST_LINKS
        e, f, links = e[kept], f[kept], links[kept]
        total = math.sqrt(tokens[0].sum() * tokens[1].sum()) / (len(forms[0].stems) + 1)
        lift = np.log(np.maximum(links * total / np.maximum(tokens[0][e] * tokens[1][f], 1), 1))
        source, target = (
            np.minimum(np.bincount(own, links, len(n)) / np.maximum(n - 0.5, 1), 1).astype(
                np.float32
            )
            for own, n in zip((e, f), tokens, strict=True)
        )
        return PairFeatures(forms, sparse_matrix(len(forms[0]), e, f, lift), (source, target))

    def features(self, batch: Bitext, links: Links) -> Array:
        """float32[pairs, features]: of each side, and then how the sides differ."""
        sides = np.zeros((2, len(batch), len(_OF_A_SIDE)), np.float32)
        cells = links.offsets, links.source, links.target, links.probability
        _describe_pairs(self.support, self._side(batch, 0), self._side(batch, 1), *cells, sides)
        e, f = sides
        ratios = np.log((e[:, :2] + 2) / (f[:, :2] + 2))
        spread = (e[:, :2] - f[:, :2]) / np.sqrt(e[:, :2] + f[:, :2] + 1)
        return np.hstack(
            [
                e,
                f,
                ratios,
                spread,
                e[:, 2:4] - f[:, 2:4],
                np.maximum(e[:, 4:8], f[:, 4:8]),
                np.minimum(e[:, 8:13], f[:, 8:13]),
            ]
        )

    def _side(self, batch: Bitext, k: int) -> _Side:
        side, own, other = batch.sides[k], self.forms[k].vocabulary, self.forms[1 - k].vocabulary
        forms = self.forms[k].of(side.words)
        word, shares = forms[:, 0], own.shares[forms[:, 0]]
        counts, there = np.append(own.counts, 0)[word], other.ids(side.words)
        is_word = to_numpy(pc.match_substring_regex(side.words, r"\pL"))
        facts = (
            self.expected[k][forms].max(1) * (counts > 1)
            + self.expected[k][forms[:, -1]] * (counts < 2) / 2,
            -np.log(np.maximum(shares, 2 * own.shares[-1])),
            is_word & (counts < 2),
            is_word & (word < min(_COMMON, len(own))),
            is_word & (np.append(other.counts, 0)[there] > 2) & (other.shares[there] > 3 * shares),
            is_word,
            to_numpy(pc.match_substring_regex(side.words, r"^[.!?\x{3002}\x{964}\x{61f}]+$")),
            text_lengths(side.words),
        )
        scratch = np.zeros((2, batch.longest), np.float32)
        described = np.column_stack(facts).astype(np.float32)
        return _Side(side.sentences, forms, signatures(side.spellings), described, *scratch)


def _of_both_sides(features: Array, *wanted: str) -> list[Array]:
    """float32[2, pairs] for each name."""
    names = list(_OF_A_SIDE)
    return [features[:, [k, k + len(names)]].T for k in map(names.index, wanted)]


def is_nonsense(features: Array) -> Array:
    """bool[pairs]: both sides are of some length, and nearly all their words are new and unlinked."""
    tokens, unknown, covered = _of_both_sides(features, "tokens", "share unknown", "share covered")
    source, target = (tokens >= 5) & (unknown > 0.7) & (covered < 0.25)
    return source & target


def is_untranslated(features: Array) -> Array:
    """bool[pairs]: most of one side is copied from the other, in words of the other's language."""
    copied, misplaced = _of_both_sides(features, "share copied", "share from the other language")
    source, target = (copied > 0.5) & (misplaced > 0.5)
    return source | target


def is_plain(features: Array) -> Array:
    """bool[pairs]: other rows bear out nearly every word of both sides, and it is no copy."""
    covered, copied = _of_both_sides(features, "share covered", "share copied")
    source, target = (covered >= 0.85) & (copied < 0.3)
    return source & target


@kernel
def _describe_pairs(
    support: SparseMatrix,
    source: _Side,
    target: _Side,
    offsets: Array,
    at_e: Array,
    at_f: Array,
    probability: Array,
    out: Array,
) -> None:
    for pair in range(len(offsets) - 1):
        e, f = sentence(source.sentences, pair), sentence(target.sentences, pair)
        for k in range(offsets[pair], offsets[pair + 1]):
            i, j = at_e[k], at_f[k]
            lift, overlap = (
                np.float32(0),
                _overlap(source.signatures[e[i]], target.signatures[f[j]]),
            )
            for level in range(source.forms.shape[1]):
                own = entry(
                    support, row_of(support, source.forms[e[i], level]), target.forms[f[j], level]
                )
                lift = max(lift, own)
            weight = probability[k] * max(lift, 5.0 * (overlap > 0.6))
            source.covered[i], target.covered[j] = (
                max(source.covered[i], weight),
                max(target.covered[j], weight),
            )
            if overlap == 1:
                source.copied[i] = target.copied[j] = 1
        _describe(source, e, out[0, pair])
        _describe(target, f, out[1, pair])


@inlined
def _overlap(a: Array, b: Array) -> float:
    bits = popcount(a[0]) + popcount(a[1]) + popcount(b[0]) + popcount(b[1])
    return 2 * (popcount(a[0] & b[0]) + popcount(a[1] & b[1])) / max(bits, 1)


@inlined
def _is_borne_out(side: _Side, words: Array, k: int) -> bool:
    """A word that is repeated close by shares its links' probability with its twin."""
    found = False
    for near in range(max(k - 3, 0), min(k + 4, len(words))):
        found |= words[near] == words[k] and side.covered[near] > 0.4
    return found


@part
def _describe(side: _Side, words: Array, x: Array) -> None:
    """A token's *gap* is the evidence that it has no counterpart; it is negative if it has one."""
    run = gaps = head = expected = letters = 0.0
    for k in range(len(words)):
        facts, lift = side.facts[words[k]], side.covered[k]
        covered, hoped = min(lift / 1.5, 1.0), facts[_EXPECTED] * facts[_RARITY]
        gap = (
            -math.log(1 - 0.8 * facts[_EXPECTED]) * (1 - covered)
            + 0.15
            - lift / 2 * facts[_IS_WORD]
        )
        run, gaps = max(run + gap, 0.0), gaps + gap
        head, expected, letters = max(head, gaps), expected + hoped, letters + facts[_IS_WORD]
        x[1] += facts[_LENGTH]
        x[2] += facts[_IS_END]
        x[6] = max(x[6], run)
        x[7] += hoped * (1 - covered)
        x[8] += facts[_IS_WORD] * _is_borne_out(side, words, k)
        x[10] += lift * facts[_IS_WORD]
        x[12] += facts[_IS_COMMON]
        x[13] += facts[_UNKNOWN]
        x[14] += facts[_IS_MISPLACED]
        x[15] += side.copied[k] * facts[_IS_WORD]
        x[3] = facts[_IS_END] - facts[_IS_WORD]
    for k in range(len(words)):
        side.covered[k] = side.copied[k] = 0
    x[0], x[4], x[5], x[16] = len(words), run, head, gaps
    x[9], x[11] = (expected - x[7] + 0.5) / (expected + 1), x[10]
    for share in (8, 11, 12, 13, 14, 15):
        x[share] /= max(letters, 1.0)
