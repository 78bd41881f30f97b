"""Rows for the filters' tests."""

import numpy as np
import pyarrow as pa

from alignlib.filters.candidates import Candidates


def rejected(built_in, pairs, are_scored=True, **columns):
    """Tell for each pair whether the filter rejects it."""
    sources, targets = zip(*pairs, strict=True)
    rows = Candidates(pa.table({"source": sources, "target": targets, **columns}), are_scored)
    every = np.ones(len(pairs), np.bool_)
    return (every & built_in.rejects(rows, every)).tolist()
