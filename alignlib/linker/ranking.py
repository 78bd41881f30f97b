"""From one round's counts to the pairs of expressions that it links."""

from dataclasses import dataclass, field

import numpy as np

from alignlib.arrays import Array
from alignlib.linker.expressions import Relations
from alignlib.linker.settings import LinkerSettings
from alignlib.words.counts import ONE, keys_of, source_ids, target_ids

RULES = ("accepted", "t-score", "morphology", "reversed", "single expression", "last word")
ACCEPTED, T_SCORE, MORPHOLOGY, REVERSED, SINGLE_EXPRESSION, LAST_WORD = range(len(RULES))

_TOP = 6
_ALMOST = 0.95  # of the best score, for a multi-word expression to be preferred to its part

Pair = tuple[int, int]
Found = dict[Pair, tuple[int, float]]  # the rule and the t-score, in the order of linking


def t_scores(together: Array, source: Array, target: Array, sentence_pairs: int) -> Array:
    """(p(s, t) - p(s) p(t)) / sqrt(p(s, t) / K), from counts (Fung and Church 1994)."""
    return (together - source * (target / sentence_pairs)) / np.sqrt(np.maximum(together, 1e-9))


@dataclass(frozen=True)
class Scoring:
    """What tasks need in order to drop the counts that cannot sway a round's choice."""

    settings: LinkerSettings
    totals: list[Array]
    sentence_pairs: int
    rejected: Array

    def scores(self, counts: Array) -> Array:
        source, target = self.totals[0][source_ids(counts)], self.totals[1][target_ids(counts)]
        return t_scores(counts[:, 2] / ONE, source, target, self.sentence_pairs)

    def passing(self, counts: Array) -> Array:
        counts = counts[counts[:, 1] >= self.settings.min_frequency]
        is_high = self.scores(counts) > self.settings.threshold
        return counts[is_high & ~np.isin(counts[:, 0], self.rejected)]

    def leading(self, counts: Array, side: int) -> Array:
        """Marks the few best partners of each expression of that side."""
        own, other = (source_ids(counts), target_ids(counts))[:: -1 if side else 1]
        order = np.lexsort((other, -self.scores(counts), own))
        is_leading = np.zeros(len(own), np.bool_)
        is_leading[order] = np.arange(len(own)) - own[order].searchsorted(own[order]) < _TOP
        return is_leading


@dataclass
class Ranker:
    settings: LinkerSettings
    relations: tuple[Relations, Relations]
    sentence_pairs: int
    rejected: set[Pair]
    _held: tuple[set[int], set[int]] = field(default_factory=lambda: (set(), set()))

    def choose(self, counts: Array, totals: list[Array]) -> Found:
        """`counts` has the pairs that are frequent enough: key, occurrences and their weight."""
        scoring = self.scoring(totals)
        counts = scoring.passing(counts)
        e, f, score = source_ids(counts), target_ids(counts), scoring.scores(counts)
        by_source = _preferences(e, f, score, self.relations[1])
        by_target = _preferences(f, e, score, self.relations[0])
        # Greedy one-to-one linking: a source whose choice prefers another waits for the next round.
        mutual = [(s, t, value) for s, (t, value) in by_source.items() if by_target[t][0] == s]
        mutual.sort(key=lambda found: (not self._is_multi_word(*found[:2]), -found[2], found[:2]))
        found = {(s, t): (T_SCORE, value) for s, t, value in self._without_overlaps(mutual)}
        if self.settings.morphology:
            self._add_variants(found, by_target)
        return {pair: how for pair, how in found.items() if pair not in self.rejected}

    def scoring(self, totals: list[Array]) -> "Scoring":
        return Scoring(self.settings, totals, self.sentence_pairs, keys_of(self.rejected))

    @property
    def is_holding_back(self) -> bool:
        return any(self._held)

    def _is_multi_word(self, s: int, t: int) -> bool:
        return bool(self.relations[0].is_multi_word[s] or self.relations[1].is_multi_word[t])

    def _without_overlaps(
        self, ranked: list[tuple[int, int, float]]
    ) -> list[tuple[int, int, float]]:
        """The parts of a linked multi-word expression wait, but never for two rounds running."""
        held: tuple[set[int], set[int]] = (set(), set())
        kept = []
        for s, t, value in ranked:
            if s not in held[0] and t not in held[1]:
                kept.append((s, t, value))
                for side, own in enumerate((s, t)):
                    held[side].update(set(self.relations[side].parts(own)) - self._held[side])
        self._held = held
        return kept

    def _add_variants(self, found: Found, by_target: dict[int, tuple[int, float]]) -> None:
        """Inflections of each target; then, from target to source, theirs and the source's."""
        source, target = self.relations
        linked = [(s, [t, *target.variants(t)], value) for (s, t), (_, value) in found.items()]
        for s, forms, value in linked:
            for form in forms:
                found.setdefault((s, form), (MORPHOLOGY, value))
        for s, forms, value in linked:
            inflections = source.variants(s)
            for form in forms:
                for variant in inflections:
                    own = (
                        by_target[form][1] if by_target.get(form, (None,))[0] == variant else value
                    )
                    found.setdefault((variant, form), (REVERSED, own))


def _preferences(
    own: Array, other: Array, score: Array, relations: Relations
) -> dict[int, tuple[int, float]]:
    """Each expression's best partner, or a multi-word one around it that is almost as good."""
    order = np.lexsort((other, -score, own))
    own, other, score = own[order], other[order], score[order]
    is_best = np.diff(own, prepend=-1) != 0
    best = np.flatnonzero(is_best)[np.cumsum(is_best) - 1]
    chosen = dict(
        zip(
            own[is_best].tolist(),
            zip(other[is_best].tolist(), score[is_best].tolist(), strict=True),
            strict=True,
        )
    )
    close = ~is_best & (np.arange(len(own)) - best < _TOP) & (score >= _ALMOST * score[best])
    for k in np.flatnonzero(close & relations.is_multi_word[other]):
        if relations.contains(other[k], chosen[own[k]][0]):
            chosen[int(own[k])] = int(other[k]), float(score[k])
    return chosen
