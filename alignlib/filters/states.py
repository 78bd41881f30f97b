"""Segments that the translator's tool does not count as done."""

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.filters.base import Candidates, Filter
from alignlib.options import Filtering

# A segment's `state`. With none, it counts as translated.
NEW, FUZZY, DRAFT, REJECTED = STATES = "new", "fuzzy", "draft", "rejected"
TRANSLATED, APPROVED = "translated", "approved"


def _unapproved(rows: Candidates, left: Array, asked: Filtering) -> Array | bool:
    table = rows.table
    # Beside a translation tool's `tmx`, the column `state` is that tool's. Else it is the user's.
    has_units = "tmx" in table.column_names and pa.types.is_struct(table["tmx"].type)
    if asked.keep_unapproved or not has_units or "state" not in table.column_names:
        return False
    return to_numpy(
        pc.and_(
            pc.is_in(table["state"].cast(pa.string()), pa.array(STATES)), pc.is_valid(table["tmx"])
        )
    )


UNAPPROVED = Filter("the segment is marked as new, fuzzy, a draft or rejected", _unapproved)
