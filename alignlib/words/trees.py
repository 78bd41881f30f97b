"""Gradient-boosted trees: fitted by scikit-learn, and kept and applied as plain arrays.

Trees are stored complete. To apply one, a block of rows takes all its tests in turn, as vectors.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, from_lists, offsets_of, to_lists, to_numpy
from alignlib.native.jit import inlined, kernel
from alignlib.native.simd import LANES, get, if_above, if_equal, put, splat

_VECTORS = 4
_AT_ONCE = _VECTORS * LANES  # rows that go through a tree together


@dataclass(frozen=True)
class Trees:
    """Complete binary trees. Node `k` has the children `2k + 1`, up to its threshold, and `2k + 2`."""

    features: Array  # int32[trees, 2**depth - 1]
    thresholds: Array  # float32, likewise
    leaves: Array  # float32[trees, 2**depth]: log-odds, to be added up

    @staticmethod
    def fit(examples: Array, labels: Array, rounds: int, depth: int, **options: Any) -> "Trees":
        """Fit to float32[rows, features], on one thread so that every machine fits the same trees."""
        from sklearn.ensemble import HistGradientBoostingClassifier
        from threadpoolctl import threadpool_limits

        booster = HistGradientBoostingClassifier(
            max_iter=rounds, max_depth=depth, early_stopping=False, random_state=0, **options
        )
        with threadpool_limits(1):
            booster.fit(examples, labels)
        inner = 2**depth - 1
        trees = Trees(
            np.zeros((rounds, inner), np.int32),
            np.full((rounds, inner), np.inf, np.float32),
            np.zeros((rounds, inner + 1), np.float32),
        )
        for number, (tree,) in enumerate(booster._predictors):
            trees._copy(number, tree.nodes, 0, 0)
        trees.leaves[0] += booster._baseline_prediction.item()
        return trees

    def _copy(self, tree: int, nodes: Array, number: int, place: int) -> None:
        """Copy scikit-learn's node `number`, and all below it, to `place` in a complete tree."""
        node = nodes[number]
        inner = self.features.shape[1]
        if place >= inner:
            self.leaves[tree, place - inner] = node["value"]
        elif node["is_leaf"]:  # its threshold stays infinite, so all rows go left
            self._copy(tree, nodes, number, 2 * place + 1)
        else:
            threshold = np.float32(node["num_threshold"])
            if float(threshold) > node["num_threshold"]:
                threshold = np.nextafter(threshold, np.float32(-np.inf))
            self.features[tree, place] = node["feature_idx"]
            self.thresholds[tree, place] = threshold
            self._copy(tree, nodes, node["left"], 2 * place + 1)
            self._copy(tree, nodes, node["right"], 2 * place + 2)

    def log_odds(self, examples: Array) -> Array:
        out = np.zeros(len(examples), np.float32)
        block = np.zeros((len(self._tests.used) + 1, _AT_ONCE), np.float32)
        _add_leaves(
            self._tests, self.leaves, np.ascontiguousarray(examples, np.float32), block, out
        )
        return out

    @cached_property
    def _tests(self) -> "_Tests":
        tree, node = np.nonzero(np.isfinite(self.thresholds))
        level = np.log2(node + 1).astype(np.int64)
        below = self.leaves.shape[1] >> level  # leaves
        first = (node + 1 - (1 << level)) * below
        used, features = np.unique(self.features[tree, node], return_inverse=True)
        rules = np.column_stack([self.thresholds[tree, node], first, first + below // 2])
        offsets = offsets_of(np.bincount(tree, minlength=len(self.leaves)))
        return _Tests(offsets, used, features, rules.astype(np.float32))

    def to_table(self) -> pa.Table:
        rows = np.arange(len(self.leaves) + 1)
        columns = {}
        for field in fields(self):
            values = getattr(self, field.name)
            columns[field.name] = to_lists(rows * values.shape[1], values.ravel())
        return pa.table(columns)

    @staticmethod
    def from_table(table: pa.Table) -> "Trees":
        columns = (from_lists(table[field.name]) for field in fields(Trees))
        return Trees(*(to_numpy(values).reshape(len(table), -1) for _, values in columns))


class _Tests(NamedTuple):
    """The nodes that split, parents first. A row's place is the first leaf that it can still reach."""

    offsets: Array  # int64[trees + 1]
    used: Array  # the features that any of them tests
    features: Array  # int64[tests], into `used`
    rules: Array  # float32[tests, 3]: the threshold, the place that is tested, and the one above it


@inlined
def _moved(place: Any, block: Array, at: int, rule: tuple[Any, Any, Any]) -> Any:
    """Move on those rows that are at the rule's place, and above its threshold."""
    threshold, tested, above = rule
    return if_equal(place, tested, if_above(get(block, at), threshold, above, place), place)


@kernel
def _add_leaves(tests: _Tests, leaves: Array, examples: Array, block: Array, out: Array) -> None:
    """Add up each example's leaves. `block` has a row for each used feature, and one for the places."""
    places_row = len(tests.used)
    for first in range(0, len(out), _AT_ONCE):
        rows = examples[first : first + _AT_ONCE]
        sums = out[first : first + _AT_ONCE]
        for column in range(len(tests.used)):
            feature = np.uint64(tests.used[column])
            for row in range(len(sums)):
                block[column, row] = rows[row, feature]
        for tree in range(len(leaves)):
            places0 = places1 = places2 = places3 = splat(
                0
            )  # named, so that they stay in registers
            for test in range(np.uint64(tests.offsets[tree]), np.uint64(tests.offsets[tree + 1])):
                at = _VECTORS * tests.features[test]
                values = tests.rules[test]
                rule = splat(values[0]), splat(values[1]), splat(values[2])
                places0 = _moved(places0, block, at, rule)
                places1 = _moved(places1, block, at + 1, rule)
                places2 = _moved(places2, block, at + 2, rule)
                places3 = _moved(places3, block, at + 3, rule)
            for vector, places in enumerate((places0, places1, places2, places3)):
                put(block, _VECTORS * places_row + vector, places)
            for row in range(len(sums)):
                sums[row] += leaves[tree, np.uint32(block[places_row, row])]
