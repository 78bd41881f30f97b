"""Turning chosen pairs of expressions into linked occurrences in one batch."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from alignlib.arrays import Array, row_of_items
from alignlib.linker.anchors import UNSUPPORTED, Anchors
from alignlib.linker.bitext import CandidateLinks, Instances, Remaining
from alignlib.linker.expressions import OPEN_CLASS
from alignlib.linker.ranking import ACCEPTED, LAST_WORD, SINGLE_EXPRESSION, Chosen
from alignlib.linker.sentence_rules import last_words, single_expressions
from alignlib.native.sparse import SparseMatrix, sparse_matrix
from alignlib.words.counts import pair_keys

_PLACING_PASSES = 3  # what one pass places is an anchor in the next
_RANK_BITS = 24  # of a priority, below those of the gaps


@dataclass(frozen=True)
class LinkTypes:
    """Pairs of expressions that may be linked, in the order of linking."""

    source: Array
    target: Array
    rule: Array

    @staticmethod
    def of(chosen: Chosen) -> "LinkTypes":
        rows = [(*pair, choice.rule) for pair, choice in chosen.items()]
        return LinkTypes(*np.array(rows, np.int64).reshape(-1, 3).T)

    def ranks(self, expressions: int) -> SparseMatrix:
        """Give a matrix of each type's place in the order, counted from 1."""
        ranks = np.arange(1, len(self.rule) + 1, dtype=np.int32).view(np.float32)
        return sparse_matrix(expressions, self.source, self.target, ranks)

    def rules_of(self, matches: CandidateLinks) -> Array:
        return self.rule[matches.rank - 1]


def is_closed(classes: tuple[Array, Array], source: Any, target: Any) -> Any:
    """Tell whether these expressions, or arrays of them, link as closed-class expressions."""
    return classes[0][source] & classes[1][target] & OPEN_CLASS == 0


@dataclass
class Linker:
    """One batch's links so far, and what is left of it."""

    linked: Instances
    text: Remaining
    classes: tuple[Array, Array]
    rejected: Array  # the keys of pairs that the user has rejected

    def link_types(
        self, types: LinkTypes, reach: int | None, with_single_expressions: bool
    ) -> None:
        """Link the occurrences of these types, and perhaps the sentences of one expression."""
        matches = self.text.matches(types.ranks(len(self.classes[0])), reach)
        taken = self.text.one_to_one(matches, matches.rank)
        sources = taken.source
        targets = taken.target
        rules = types.rules_of(taken)
        if with_single_expressions:
            lone_sources, lone_targets = self._single_expressions_beside(taken)
            sources = np.append(sources, lone_sources)
            targets = np.append(targets, lone_targets)
            rules = np.append(rules, np.full(len(lone_sources), SINGLE_EXPRESSION))
        self._add(sources, targets, rules)

    def _single_expressions_beside(self, taken: CandidateLinks) -> tuple[Array, Array]:
        """Apply the single-expression rule, which yields to frequency and to accepted pairs."""
        source = self.text.source
        sources, targets = single_expressions(self.text, self.classes)
        pair_of = row_of_items(source.offsets)
        is_open = self.classes[0][source.expression[taken.source]] & OPEN_CLASS != 0
        linked_pairs = np.append(pair_of[taken.source[is_open]], self.linked.pair)
        is_linked = np.isin(pair_of[sources], linked_pairs)
        is_free = ~is_linked & ~np.isin(targets, taken.target)
        return sources[is_free], targets[is_free]

    def place_again(self, whole: Remaining, types: LinkTypes, reach: int | None) -> None:
        """Undo the closed-class links, and make those again that stand near a link or have no rival."""
        is_undone = is_closed(self.classes, *self.linked.expression) & (
            self.linked.rule != ACCEPTED
        )
        self.linked = self.linked.where(~is_undone)
        self.text = whole.without(self.linked)
        ranks = types.ranks(len(self.classes[0]))
        for _ in range(_PLACING_PASSES):
            matches = self.text.matches(ranks, reach)
            gaps = Anchors(self.text, self.linked).gaps(matches.source, matches.target)
            has_no_rival = _is_unique(matches.source) & _is_unique(matches.target)
            is_placed = (gaps < UNSUPPORTED) | has_no_rival
            matches = matches.take(is_placed)
            taken = self.text.one_to_one(matches, gaps[is_placed] << _RANK_BITS | matches.rank)
            self._add(taken.source, taken.target, types.rules_of(taken))

    def link_last_words(self, between_anchors: bool) -> None:
        if between_anchors:
            self._add(*Anchors(self.text, self.linked).enclosed(self.classes), LAST_WORD)
        is_partly_linked = np.bincount(self.linked.pair, minlength=len(self.text.source.tokens)) > 0
        self._add(*last_words(self.text, self.classes, is_partly_linked), LAST_WORD)

    def _add(self, sources: Array, targets: Array, rule: Array | int) -> None:
        keys = pair_keys(self.text.source.expression[sources], self.text.target.expression[targets])
        is_allowed = ~np.isin(keys, self.rejected)
        rules = np.broadcast_to(rule, len(sources))[is_allowed]
        instances, self.text = self.text.link(sources[is_allowed], targets[is_allowed], rules)
        self.linked = Instances.concatenate([self.linked, instances])


def _is_unique(numbers: Array) -> Array:
    return np.bincount(numbers)[numbers] == 1
