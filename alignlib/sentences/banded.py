"""The default sentence aligner: a rough path first, then n-m beads in a band around it."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from alignlib.beads import Beads
from alignlib.sentences.anchors import NO_KEY, Keys, spelling_keys, with_translations
from alignlib.sentences.bead_counts import BeadCounts, scales
from alignlib.sentences.documents import SPEECH_KINDS, Documents, Section, Text
from alignlib.sentences.evidence import SectionWords
from alignlib.sentences.lattice import Marks, Odds
from alignlib.sentences.lengths import lengths_of
from alignlib.sentences.moves import with_moves
from alignlib.sentences.paths import SectionScorer
from alignlib.sentences.times import TimeEvidence
from alignlib.words.forms import WORD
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
    bead_counts: BeadCounts
    guesses: tuple[float, ...]  # at the ratio of lengths, for as long as `bead_counts` has none
    settings: BandedSettings = field(default_factory=BandedSettings)
    threads: int = 1  # for the pieces of a long section

    def _map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        if self.threads == 1 or len(items := list(items)) < 2:
            return list(map(function, items))
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))

    def count(self, documents: Documents, beads: Beads) -> BeadCounts:
        return BeadCounts.of(documents, beads, self.bead_counts.ratio or self.guesses[0])

    def align(self, documents: Documents) -> Beads:
        keys = spelling_keys(documents.source.side, documents.target.side)
        words = self._words(documents, keys)
        anchor_keys = self._with_translations(words, keys)
        return documents.aligned_by(partial(self._section, documents, words, anchor_keys))

    def _words(self, documents: Documents, keys: Keys) -> list[SectionWords]:
        settings = self.settings
        counts = documents.tokens_by_key(keys)
        tokens = min(side.sum() for side in counts)
        fewer, more = np.minimum(*counts), np.maximum(*counts)
        key_lift = settings.key_weight * tokens * fewer / more.clip(1) ** 2
        key_lift[NO_KEY + 1] = 0
        words = []
        for side, text in enumerate(documents.texts):
            types = self.table.types(side, text.side.words, text.side.spellings)
            linkable = types.linkable.astype(np.float64).clip(0.1, 10)
            odds = linkable * settings.share / (1 - settings.share)
            lifts = key_lift[keys[side] + 1].astype(np.float32)
            words.append(
                SectionWords(text.side.sentences, types, keys[side], lifts, odds / (1 + odds))
            )
        return words

    def _with_translations(self, words: list[SectionWords], keys: Keys) -> Keys:
        """Add keys for the words that mostly translate each other."""
        source, target = self.table.pairs
        source_tokens, target_tokens = self.table.tokens
        tokens = np.maximum(source_tokens[source], target_tokens[target])
        is_sure = self.table.links > 0.5 * tokens.clip(1.9)
        ids = [side.types.forms[:, WORD] for side in words]
        sizes = [len(source_tokens), len(target_tokens)]
        return with_translations(keys, ids, (source[is_sure], target[is_sure]), sizes)

    def _section(
        self, documents: Documents, words: list[SectionWords], keys: Keys, section: Section
    ) -> Beads:
        n, m = section.sizes
        source, target = (
            side._replace(sentences=text.sentences(span, MOST_TOKENS))
            for side, text, span in zip(words, documents.texts, section, strict=True)
        )
        known_ratio, spread = self.bead_counts.lengths_in(documents, section)
        odds = Odds(
            self.bead_counts.shape_odds,
            self.bead_counts.ending_odds,
            spread,
            self.settings.word_weight,
            self.settings.gap_open,
            self.settings.gap_continue,
        )
        ends = (
            documents.source.ends_paragraph(section.source),
            documents.target.ends_paragraph(section.target),
        )
        times = TimeEvidence.fitted(
            documents.source.times[section.source],
            documents.target.times[section.target],
            documents.earlier_in(section).moved(-section.source.start, -section.target.start),
        )
        tried = []
        for ratio in [known_ratio] if known_ratio else self.guesses:
            marks = (
                self._marks(0, documents.source, section.source, ratio),
                self._marks(1, documents.target, section.target, ratio),
            )
            scorer = SectionScorer(
                self.table.lifts, (source, target), marks, keys, odds, ends, times
            )
            tried.append((scorer, scorer.rough(Section(slice(0, n), slice(0, m)))))
        scorer, path = max(tried, key=lambda trial: trial[1].score)
        return with_moves(scorer, scorer.refined(path.nodes, mapper=self._map))

    def _marks(self, side: int, text: Text, span: slice, ratio: float) -> Marks:
        joined = self.bead_counts.join_odds(side, text, span)
        joined += self.settings.across_paragraphs * text.ends_paragraph(span)
        return Marks(
            lengths_of(text.characters[span], scales(ratio)[side]),
            text.ending[span] * SPEECH_KINDS + text.speech[span],
            np.append(0, joined.cumsum()),
            self.bead_counts.skip_odds(side)[text.size_class[span]],
        )
