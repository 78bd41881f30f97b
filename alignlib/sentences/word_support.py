"""Whether the words of two short texts bear out that they translate each other.

A few sentences teach no translation table, and their lengths often fit by chance. But a translation
repeats a word where its source does, and in one script it shares names, numbers and cognates.
"""

import unicodedata
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.beads import Beads
from alignlib.sentences.anchors import NO_KEY, Keys
from alignlib.sentences.documents import Text
from alignlib.words.joint.spelling import signatures

_CONTENT_LETTERS = 4  # shorter words are mostly function words
_STEM_LETTERS = 5
_ALIKE = 0.66  # the Dice coefficient of two spellings' signatures
_WORDS_FOR_A_COGNATE = 10  # content words, among which unrelated languages in one script share one
# Support is lacking below this share of what is expected, less a margin for chance.
_LEAST_SHARE, _MARGIN = 0.2, 4
_AMPLE_SHARE = 0.4
_NEUTRAL_SHARE = 0.5  # of what is expected; it speaks neither for a pair nor against it


class WordSupport(NamedTuple):
    """How many signs of a translation some beads have, and about how many they should have."""

    found: int
    expected: float

    @property
    def is_lacking(self) -> bool:
        return self.found < _LEAST_SHARE * (self.expected - _MARGIN)

    @property
    def is_ample(self) -> bool:
        """Tell whether it is enough to pair two documents that their names do not pair."""
        return self.found >= _AMPLE_SHARE * (self.expected - 1)

    @property
    def log_odds(self) -> float:
        """How much it speaks for a translation. Each sign counts about one."""
        return self.found - _NEUTRAL_SHARE * self.expected

    @staticmethod
    def of(source: Text, target: Text, beads: Beads, keys: Keys | None = None) -> "WordSupport":
        """Look at these filled beads. Words with equal `keys` are known to translate each other."""
        sides = [_types_by_bead(text, beads, side) for side, text in enumerate((source, target))]
        cognates = sum(
            _partnered_words((source, target), types, keys) for types in zip(*sides, strict=True)
        )
        words = [
            _content_words(text, types) for text, types in zip((source, target), sides, strict=True)
        ]
        repeated, matched = _repetitions(words)
        count = min(sum(map(len, side)) for side in words)
        share_a_script = _script(words[0]) == _script(words[1])
        return WordSupport(
            cognates + matched, repeated + share_a_script * count / _WORDS_FOR_A_COGNATE
        )


def _types_by_bead(text: Text, beads: Beads, side: int) -> list[Array]:
    offsets, ids = text.side.sentences
    starts = beads.start[:, side]
    stops = starts + beads.size[:, side]
    return [
        np.unique(ids[offsets[start] : offsets[stop]])
        for start, stop in zip(starts, stops, strict=True)
    ]


def _content_words(text: Text, types_by_bead: list[Array]) -> list[list[str]]:
    words = (
        text.side.words.take(types[text.is_word[types]]).to_pylist() for types in types_by_bead
    )
    return [[word for word in of_bead if len(word) >= _CONTENT_LETTERS] for of_bead in words]


def _script(words: list[list[str]]) -> str:
    """Name the script of most of the words, such as LATIN."""
    scripts = Counter(
        unicodedata.name(word[0], "").partition(" ")[0] for bead in words for word in bead
    )
    return max(scripts, key=scripts.__getitem__, default="")


def _partnered_words(texts: tuple[Text, Text], types: tuple[Array, ...], keys: Keys | None) -> int:
    """Count the words and numbers of a bead's source that its target has a cognate or a translation of."""
    source, target = map(_telling_types, texts, types)
    source_bits = signatures(texts[0].side.spellings.take(source))
    target_bits = signatures(texts[1].side.spellings.take(target))
    shared = np.bitwise_count(source_bits[:, None] & target_bits).sum(2)
    sizes = np.add.outer(np.bitwise_count(source_bits).sum(1), np.bitwise_count(target_bits).sum(1))
    has_partner = (2 * shared > _ALIKE * sizes).any(1)
    if keys:
        has_partner |= (keys[0][source] != NO_KEY) & np.isin(keys[0][source], keys[1][target])
    return int(has_partner.sum())


def _telling_types(text: Text, types: Array) -> Array:
    spellings = text.side.spellings.take(types).to_pylist()
    is_telling = [len(word) >= _CONTENT_LETTERS or word.isdigit() for word in spellings]
    return types[np.array(is_telling, np.bool_)]


def _repetitions(words: list[list[list[str]]]) -> tuple[float, int]:
    """Count the sets of beads in which a side repeats a stem, and those that both sides have."""
    source, target = map(_repeating_beads, words)
    return (len(source) * len(target)) ** 0.5, len(source & target)


def _repeating_beads(words_by_bead: list[list[str]]) -> set[frozenset[int]]:
    beads_by_stem = defaultdict(set)
    for bead, words in enumerate(words_by_bead):
        for word in words:
            beads_by_stem[word[:_STEM_LETTERS]].add(bead)
    most = len(words_by_bead) / 2
    return {frozenset(beads) for beads in beads_by_stem.values() if 1 < len(beads) <= most}
