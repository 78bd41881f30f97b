"""Segments that the translator's tool does not count as done."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.filters.base import Candidates, Filter
from alignlib.options import Filtering

# A segment's `state`. With none, it counts as translated.
NEW, FUZZY, DRAFT, REJECTED = STATES = "new", "fuzzy", "draft", "rejected"
TRANSLATED, APPROVED = "translated", "approved"


def unapproved_rows(table: pa.Table) -> Array:
    """Tell for each row whether its tool marks it as new, fuzzy, a draft or rejected."""
    # Beside a translation tool's `tmx`, the column `state` is that tool's. Else it is the user's.
    has_units = "tmx" in table.column_names and pa.types.is_struct(table["tmx"].type)
    if not has_units or "state" not in table.column_names:
        return np.zeros(len(table), np.bool_)
    has_such_state = pc.is_in(table["state"].cast(pa.string()), pa.array(STATES))
    return to_numpy(pc.and_(has_such_state, pc.is_valid(table["tmx"])))


def _unapproved(rows: Candidates, left: Array, asked: Filtering) -> Array | bool:
    return False if asked.keep_unapproved else unapproved_rows(rows.table)


UNAPPROVED = Filter("the segment is marked as new, fuzzy, a draft or rejected", _unapproved)
