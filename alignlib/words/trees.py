"""Gradient-boosted trees: fitted by scikit-learn, and kept and applied as plain arrays.

Every tree is complete, so that a row takes the same few steps through each and no branch is missed.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, from_lists, to_lists, to_numpy
from alignlib.native.jit import kernel

_AT_ONCE = 64  # rows that go through a tree together


class Trees(NamedTuple):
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
        _add_leaves(self, np.ascontiguousarray(x, np.float32), np.empty(_AT_ONCE, np.uint32), out)
        return out

    def to_table(self) -> pa.Table:
        rows = np.arange(len(self.leaves) + 1)
        return pa.table(
            {
                name: to_lists(rows * own.shape[1], own.ravel())
                for name, own in self._asdict().items()
            }
        )

    @staticmethod
    def from_table(table: pa.Table) -> "Trees":
        flat = (to_numpy(from_lists(table[name])[1]) for name in Trees._fields)
        return Trees(*(own.reshape(len(table), -1) for own in flat))


@kernel
def _add_leaves(trees: Trees, x: Array, nodes: Array, out: Array) -> None:
    inner = trees.features.shape[1]
    for first in range(0, len(out), _AT_ONCE):
        rows, sums = x[first : first + _AT_ONCE], out[first : first + _AT_ONCE]
        for tree in range(len(trees.leaves)):
            features, thresholds, leaves = (
                trees.features[tree],
                trees.thresholds[tree],
                trees.leaves[tree],
            )
            for k in range(len(sums)):
                nodes[k] = 1 + (rows[k, np.uint32(features[0])] > thresholds[0])
            reached = 1
            while reached < inner:
                for k in range(len(sums)):
                    node = nodes[k]
                    nodes[k] = (
                        2 * node + 1 + (rows[k, np.uint32(features[node])] > thresholds[node])
                    )
                reached = 2 * reached + 1
            for k in range(len(sums)):
                sums[k] += leaves[np.uint32(nodes[k] - inner)]
