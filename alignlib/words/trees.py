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

_AT_ONCE = 4 * LANES  # rows that go through a tree together


@dataclass(frozen=True)
class Trees:
    """Node `k` has the children `2k + 1`, for values up to its threshold, and `2k + 2`."""

    features: Array  # int32[trees, 2**depth - 1]
    thresholds: Array  # float32, likewise
    leaves: Array  # float32[trees, 2**depth]: log-odds, to be added up

    @staticmethod
    def fit(x: Array, y: Array, rounds: int, depth: int, **how: Any) -> "Trees":
        """`x` is float32[rows, features]. One thread, so that every machine fits the same trees."""
        from sklearn.ensemble import HistGradientBoostingClassifier
        from threadpoolctl import threadpool_limits

        booster = HistGradientBoostingClassifier(
            max_iter=rounds, max_depth=depth, early_stopping=False, random_state=0, **how
        )
        with threadpool_limits(1):
            booster.fit(x, y)
        inner = 2**depth - 1
        trees = Trees(
            np.zeros((rounds, inner), np.int32),
            np.full((rounds, inner), np.inf, np.float32),
            np.zeros((rounds, inner + 1), np.float32),
        )
        for k, (tree,) in enumerate(booster._predictors):
            trees._copy(k, tree.nodes, 0, 0)
        trees.leaves[0] += booster._baseline_prediction.item()
        return trees

    def _copy(self, tree: int, nodes: Array, node: int, place: int) -> None:
        own, inner = nodes[node], self.features.shape[1]
        if place >= inner:
            self.leaves[tree, place - inner] = own["value"]
        elif own["is_leaf"]:  # its threshold stays infinite, so all rows go left
            self._copy(tree, nodes, node, 2 * place + 1)
        else:
            bound = np.float32(own["num_threshold"])
            is_above = float(bound) > own["num_threshold"]
            self.features[tree, place] = own["feature_idx"]
            self.thresholds[tree, place] = (
                np.nextafter(bound, np.float32(-np.inf)) if is_above else bound
            )
            self._copy(tree, nodes, own["left"], 2 * place + 1)
            self._copy(tree, nodes, own["right"], 2 * place + 2)

    def log_odds(self, x: Array) -> Array:
        out = np.zeros(len(x), np.float32)
        block = np.zeros((len(self._tests.used) + 1, _AT_ONCE), np.float32)
        _add_leaves(self._tests, self.leaves, np.ascontiguousarray(x, np.float32), block, out)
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
        parts = {own.name: getattr(self, own.name) for own in fields(self)}
        return pa.table(
            {name: to_lists(rows * own.shape[1], own.ravel()) for name, own in parts.items()}
        )

    @staticmethod
    def from_table(table: pa.Table) -> "Trees":
        flat = (to_numpy(from_lists(table[own.name])[1]) for own in fields(Trees))
        return Trees(*(own.reshape(len(table), -1) for own in flat))


class _Tests(NamedTuple):
    """The nodes that split, parents first. A row's place is the first leaf that it can still reach."""

    offsets: Array  # int64[trees + 1]
    used: Array  # the features that any of them tests
    features: Array  # int64[tests], into `used`
    rules: Array  # float32[tests, 3]: the threshold, the place that is tested, and the one above it


@inlined
def _moved(place: Any, block: Array, at: int, rule: tuple[Any, Any, Any]) -> Any:
    return if_equal(place, rule[1], if_above(get(block, at), rule[0], rule[2], place), place)


@kernel
def _add_leaves(tests: _Tests, leaves: Array, x: Array, block: Array, out: Array) -> None:
    """`block` has a row for each feature that is used, and one for the places."""
    last = len(tests.used)
    for first in range(0, len(out), _AT_ONCE):
        rows, sums = x[first : first + _AT_ONCE], out[first : first + _AT_ONCE]
        for column in range(last):
            feature = np.uint64(tests.used[column])
            for k in range(len(sums)):
                block[column, k] = rows[k, feature]
        for tree in range(len(leaves)):
            a = b = c = d = splat(0)
            for test in range(np.uint64(tests.offsets[tree]), np.uint64(tests.offsets[tree + 1])):
                at, own = 4 * tests.features[test], tests.rules[test]
                rule = splat(own[0]), splat(own[1]), splat(own[2])
                a, b = _moved(a, block, at, rule), _moved(b, block, at + 1, rule)
                c, d = _moved(c, block, at + 2, rule), _moved(d, block, at + 3, rule)
            for k, places in enumerate((a, b, c, d)):
                put(block, 4 * last + k, places)
            for k in range(len(sums)):
                sums[k] += leaves[tree, np.uint32(block[last, k])]
