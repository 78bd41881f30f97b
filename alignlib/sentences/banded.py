"""The default sentence aligner: a rough path first, then n-m beads in a band around it."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from alignlib.arrays import Array
from alignlib.beads import Beads
from alignlib.sentences.anchors import NO_KEY, spelling_keys
from alignlib.sentences.documents import ENDINGS, SPEECH, Documents, Section, Text
from alignlib.sentences.evidence import Words
from alignlib.sentences.habits import Habits, scales
from alignlib.sentences.lattice import Marks, Odds
from alignlib.sentences.lengths import lengths_of
from alignlib.sentences.moves import with_moves
from alignlib.sentences.paths import Grid
from alignlib.words.joint.table import TranslationTable

MOST_TOKENS = 500  # of a sentence, as evidence


@dataclass(frozen=True)
class BandedSettings:
    """One setting for all languages, chosen on dev sets."""

    share: float = 0.7  # of the average word's tokens that have a translation
    key_weight: float = 0.3  # of equal numbers' and like-spelt words' lift by frequency
    word_weight: float = 0.3  # the two directions, and neighbouring words, repeat each other
    gap_open: float = -4.5  # log-odds of a sentence with no translation,
    gap_continue: float = -1.5  # and of one more after it
    across_paragraphs: float = -1.5  # log-odds against a bead that spans two paragraphs


@dataclass(frozen=True)
class BandedAligner:
    table: TranslationTable
    habits: Habits
    guesses: tuple[float, ...]  # at the ratio of lengths, for as long as `habits` has none
    settings: BandedSettings = field(default_factory=BandedSettings)
    threads: int = 1  # for the pieces of a long section

    def spread(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        if self.threads == 1 or len(items := list(items)) < 2:
            return list(map(function, items))
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))

    @property
    def ratio(self) -> float:
        return self.habits.ratio or self.guesses[0]

    def align(self, documents: Documents) -> Beads:
        keys = spelling_keys(documents.source.side, documents.target.side)
        words = self._words(documents, keys)
        anchor_keys = self._with_translations(words, keys)
        return Beads.concatenate(
            [
                self._section(documents, section, words, anchor_keys).moved(
                    section.source.start, section.target.start
                )
                for section in documents.sections
            ]
        )

    def _words(self, documents: Documents, keys: tuple[Array, Array]) -> list[Words]:
        size, s = max(own.max(initial=0) for own in keys) + 2, self.settings
        counts = [
            np.bincount(own + 1, text.side.type_counts(), size)
            for own, text in zip(keys, documents.texts, strict=True)
        ]
        tokens = min(own.sum() for own in counts)
        key_lift = s.key_weight * tokens * np.minimum(*counts) / np.maximum(*counts).clip(1) ** 2
        key_lift[NO_KEY + 1] = 0
        found = []
        for k, text in enumerate(documents.texts):
            types = self.table.types(k, text.side.words, text.side.spellings)
            odds = types.linkable.astype(np.float64).clip(0.1, 10) * s.share / (1 - s.share)
            lifts = key_lift[keys[k] + 1].astype(np.float32)
            found.append(Words(text.side.sentences, types, keys[k], lifts, odds / (1 + odds)))
        return found

    def _with_translations(
        self, words: list[Words], keys: tuple[Array, Array]
    ) -> tuple[Array, Array]:
        """The keys, with new ones for the words that mostly translate each other."""
        (e, f), tokens, links = self.table.pairs, self.table.tokens, self.table.links
        sure = links > 0.5 * np.maximum(tokens[0][e], tokens[1][f]).clip(1.9)
        first, found = max(own.max(initial=0) for own in keys) + 1, []
        for side, forms in enumerate((e, f)):
            new = np.full(len(tokens[side]), NO_KEY, np.int32)
            new[forms[sure]] = first + np.arange(sure.sum())
            own = new[words[side].types.forms[:, 0]]
            found.append(np.where(own == NO_KEY, keys[side], own))
        return found[0], found[1]

    def _section(
        self, documents: Documents, section: Section, words: list[Words], keys: tuple[Array, Array]
    ) -> Beads:
        n, m = (span.stop - span.start for span in section)
        if not n * m:
            return Beads.unaligned(n, m)
        source, target = (
            own._replace(sentences=text.sentences(span, MOST_TOKENS))
            for own, text, span in zip(words, documents.texts, section, strict=True)
        )
        s, habits, whole, tried = self.settings, self.habits, Section(slice(0, n), slice(0, m)), []
        own_ratio, spread = habits.lengths_in(documents, section)
        odds = Odds(
            habits.shape_odds, habits.ending_odds, spread, s.word_weight, s.gap_open, s.gap_continue
        )
        ends = [
            text.boundary[span] >= 2 * ENDINGS
            for text, span in zip(documents.texts, section, strict=True)
        ]
        for ratio in [own_ratio] if own_ratio else self.guesses:
            e, f = (self._marks(k, documents.texts[k], section[k], ratio) for k in (0, 1))
            grid = Grid(self.table.lifts, (source, target), (e, f), keys, odds, (ends[0], ends[1]))
            tried.append((*grid.rough(whole), grid))
        nodes, _, grid = max(tried, key=lambda found: found[1])
        return with_moves(grid, grid.refined(nodes, spread=self.spread))

    def _marks(self, side: int, text: Text, span: slice, ratio: float) -> Marks:
        joined = self.habits.join_odds(side, text, span)
        joined += self.settings.across_paragraphs * (text.boundary[span] >= 2 * ENDINGS)
        return Marks(
            lengths_of(text.characters[span], scales(ratio)[side]),
            text.ending[span] * SPEECH + text.speech[span],
            np.append(0, joined.cumsum()),
            self.habits.skip_odds(side)[text.look[span]],
        )
