"""From one round's counts to the pairs of expressions that it links."""

from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.linker.expressions import Relations
from alignlib.linker.settings import LinkerSettings
from alignlib.words.counts import ONE, keys_of, source_ids, target_ids

RULES = ("accepted", "t-score", "morphology", "reversed", "single expression", "last word")
ACCEPTED, T_SCORE, MORPHOLOGY, REVERSED, SINGLE_EXPRESSION, LAST_WORD = range(len(RULES))

_TOP = 6  # partners of an expression that can sway a round's choice
_ALMOST = 0.95  # of the best score, for a multi-word expression to be preferred to its part

Pair = tuple[int, int]  # a source and a target expression


class Choice(NamedTuple):
    """Why a pair of expressions is linked."""

    rule: int
    t_score: float


Chosen = dict[Pair, Choice]  # in the order of linking


class _Partner(NamedTuple):
    expression: int
    t_score: float


def t_scores(together: Array, source: Array, target: Array, sentence_pairs: int) -> Array:
    """Compute (p(s, t) - p(s) p(t)) / sqrt(p(s, t) / K) from counts (Fung and Church 1994)."""
    return (together - source * (target / sentence_pairs)) / np.sqrt(np.maximum(together, 1e-9))


@dataclass(frozen=True)
class Scoring:
    """What tasks need in order to drop the counts that cannot sway a round's choice.

    A row of counts has a pair's key, its occurrences, and their weight.
    """

    settings: LinkerSettings
    totals: list[Array]
    sentence_pairs: int
    rejected: Array

    def scores(self, counts: Array) -> Array:
        _, _, weights, *_ = counts.T
        source_totals = self.totals[0][source_ids(counts)]
        target_totals = self.totals[1][target_ids(counts)]
        return t_scores(weights / ONE, source_totals, target_totals, self.sentence_pairs)

    def passing(self, counts: Array) -> Array:
        """Keep the counts that are frequent enough, score high enough, and are not rejected."""
        _, occurrences, *_ = counts.T
        counts = counts[occurrences >= self.settings.min_frequency]
        keys, *_ = counts.T
        is_high = self.scores(counts) > self.settings.threshold
        return counts[is_high & ~np.isin(keys, self.rejected)]

    def leading(self, counts: Array, side: int) -> Array:
        """Mark the few best partners of each expression of that side."""
        sides = source_ids(counts), target_ids(counts)
        expressions = sides[side]
        order = np.lexsort((sides[1 - side], -self.scores(counts), expressions))
        in_order = expressions[order]
        is_leading = np.zeros(len(order), np.bool_)
        is_leading[order] = np.arange(len(order)) - in_order.searchsorted(in_order) < _TOP
        return is_leading


@dataclass
class Ranker:
    """Chooses each round's pairs, and remembers which expressions it has made wait."""

    settings: LinkerSettings
    relations: tuple[Relations, Relations]
    sentence_pairs: int
    rejected: set[Pair]
    _waiting: tuple[set[int], set[int]] = field(default_factory=lambda: (set(), set()))

    def choose(self, counts: Array, totals: list[Array]) -> Chosen:
        """Choose the pairs whose expressions prefer each other. Any other waits for the next round."""
        scoring = self.scoring(totals)
        counts = scoring.passing(counts)
        sources = source_ids(counts)
        targets = target_ids(counts)
        scores = scoring.scores(counts)
        by_source = _preferences(sources, targets, scores, self.relations[1])
        by_target = _preferences(targets, sources, scores, self.relations[0])
        mutual = {
            (source, target): score
            for source, (target, score) in by_source.items()
            if by_target[target].expression == source
        }
        ranked = sorted(
            mutual, key=lambda pair: (not self._is_multi_word(pair), -mutual[pair], pair)
        )
        chosen = {pair: Choice(T_SCORE, mutual[pair]) for pair in self._without_overlaps(ranked)}
        if self.settings.morphology:
            self._add_variants(chosen, by_target)
        return {pair: choice for pair, choice in chosen.items() if pair not in self.rejected}

    def scoring(self, totals: list[Array]) -> Scoring:
        return Scoring(self.settings, totals, self.sentence_pairs, keys_of(self.rejected))

    @property
    def is_holding_back(self) -> bool:
        return any(self._waiting)

    def _is_multi_word(self, pair: Pair) -> bool:
        source, target = pair
        return bool(
            self.relations[0].is_multi_word[source] or self.relations[1].is_multi_word[target]
        )

    def _without_overlaps(self, ranked: list[Pair]) -> list[Pair]:
        """Make the parts of a linked multi-word expression wait, but never for two rounds running."""
        waiting: tuple[set[int], set[int]] = (set(), set())
        kept = []
        for pair in ranked:
            if pair[0] in waiting[0] or pair[1] in waiting[1]:
                continue
            kept.append(pair)
            for side, expression in enumerate(pair):
                waiting[side].update(
                    set(self.relations[side].parts(expression)) - self._waiting[side]
                )
        self._waiting = waiting
        return kept

    def _add_variants(self, chosen: Chosen, by_target: dict[int, _Partner]) -> None:
        """Pair each source with its target's inflections, and then those with the source's."""
        source_relations, target_relations = self.relations
        families = [
            (source, [target, *target_relations.variants(target)], choice.t_score)
            for (source, target), choice in chosen.items()
        ]
        for source, targets, score in families:
            for target in targets:
                chosen.setdefault((source, target), Choice(MORPHOLOGY, score))
        for source, targets, score in families:
            for target, variant in product(targets, source_relations.variants(source)):
                preferred = by_target.get(target)
                has_own_score = preferred is not None and preferred.expression == variant
                choice = Choice(REVERSED, by_target[target].t_score if has_own_score else score)
                chosen.setdefault((variant, target), choice)


def _preferences(
    expressions: Array, partners: Array, scores: Array, relations: Relations
) -> dict[int, _Partner]:
    """Give each expression's best partner, or a multi-word one around it that is almost as good."""
    order = np.lexsort((partners, -scores, expressions))
    expressions = expressions[order]
    partners = partners[order]
    scores = scores[order]
    is_best = np.diff(expressions, prepend=-1) != 0
    best_partners = map(_Partner, partners[is_best].tolist(), scores[is_best].tolist())
    preferred = dict(zip(expressions[is_best].tolist(), best_partners, strict=True))
    best_row = np.flatnonzero(is_best)[np.cumsum(is_best) - 1]
    is_runner_up = ~is_best & (np.arange(len(order)) - best_row < _TOP)
    is_close = is_runner_up & (scores >= _ALMOST * scores[best_row])
    for row in np.flatnonzero(is_close & relations.is_multi_word[partners]):
        expression = int(expressions[row])
        if relations.contains(partners[row], preferred[expression].expression):
            preferred[expression] = _Partner(int(partners[row]), float(scores[row]))
    return preferred
