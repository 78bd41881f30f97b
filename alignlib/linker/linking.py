"""Turning chosen pairs of expressions into linked occurrences in one batch."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from alignlib.arrays import Array, row_of_items
from alignlib.linker.anchors import UNSUPPORTED, Anchors
from alignlib.linker.bitext import Instances, Remaining
from alignlib.linker.expressions import OPEN_CLASS
from alignlib.linker.ranking import ACCEPTED, LAST_WORD, SINGLE_EXPRESSION, Found
from alignlib.linker.sentence_rules import last_words, single_expressions
from alignlib.native.sparse import SparseMatrix, sparse_matrix
from alignlib.words.counts import pair_keys

_PLACING_PASSES = 3  # what one pass places is an anchor in the next


@dataclass(frozen=True)
class LinkTypes:
    table: Array  # int64[types, 3]: source, target and rule, in the order of linking

    @staticmethod
    def of(found: Found) -> "LinkTypes":
        rows = [(*pair, rule) for pair, (rule, _) in found.items()]
        return LinkTypes(np.array(rows, np.int64).reshape(-1, 3))

    def ranks(self, expressions: int) -> SparseMatrix:
        """Each type's row, counted from 1."""
        ranks = np.arange(1, len(self.table) + 1, dtype=np.int32).view(np.float32)
        return sparse_matrix(expressions, self.table[:, 0], self.table[:, 1], ranks)


def is_closed(classes: tuple[Array, Array], source: Any, target: Any) -> Any:
    """Whether these expressions, or arrays of them, link as closed-class expressions."""
    return classes[0][source] & classes[1][target] & OPEN_CLASS == 0


@dataclass
class Linker:
    linked: Instances
    text: Remaining
    classes: tuple[Array, Array]
    rejected: Array  # int64: source << 32 | target

    def link_types(
        self, types: LinkTypes, reach: int | None, with_single_expressions: bool
    ) -> None:
        """The single-expression rule judges whole sentences, and yields to what frequency finds."""
        found = self.text.candidates(types.ranks(len(self.classes[0])), reach)
        e, f, rank = self.text.one_to_one(found, found[:, 2])
        rules = types.table[rank - 1, 2]
        if with_single_expressions:
            source, (lone_e, lone_f) = self.text.source, single_expressions(self.text, self.classes)
            pair = row_of_items(source.offsets)
            free = ~np.isin(
                pair[lone_e], pair[e[self.classes[0][source.expression[e]] & OPEN_CLASS != 0]]
            )
            free &= ~np.isin(lone_f, f)
            e, f = np.r_[e, lone_e[free]], np.r_[f, lone_f[free]]
            rules = np.r_[rules, np.full(free.sum(), SINGLE_EXPRESSION)]
        self._add(e, f, rules)

    def place_again(self, whole: Remaining, types: LinkTypes, reach: int | None) -> None:
        """Undo the closed-class links, and make those again that stand near a link or have no rival."""
        undone = is_closed(self.classes, *self.linked.expression) & (self.linked.rule != ACCEPTED)
        self.linked = self.linked.where(~undone)
        self.text, ranks = whole.without(self.linked), types.ranks(len(self.classes[0]))
        for _ in range(_PLACING_PASSES):
            found = self.text.candidates(ranks, reach)
            gaps = Anchors(self.text, self.linked).gaps(found[:, 0], found[:, 1])
            rivals = (
                np.bincount(found[:, 0])[found[:, 0]] + np.bincount(found[:, 1])[found[:, 1]] - 2
            )
            keep = (gaps < UNSUPPORTED) | (rivals == 0)
            found, gaps = found[keep], gaps[keep]
            e, f, rank = self.text.one_to_one(found, gaps << 24 | found[:, 2])
            self._add(e, f, types.table[rank - 1, 2])

    def link_last_words(self, between_anchors: bool) -> None:
        if between_anchors:
            self._add(*Anchors(self.text, self.linked).enclosed(self.classes), LAST_WORD)
        partly_linked = np.bincount(self.linked.pair, minlength=len(self.text.source.tokens)) > 0
        self._add(*last_words(self.text, self.classes, partly_linked), LAST_WORD)

    def _add(self, e: Array, f: Array, rule: Array | int) -> None:
        keys = pair_keys(self.text.source.expression[e], self.text.target.expression[f])
        allowed = ~np.isin(keys, self.rejected)
        instances, self.text = self.text.link(
            e[allowed], f[allowed], np.broadcast_to(rule, len(e))[allowed]
        )
        self.linked = Instances.concatenate([self.linked, instances])
