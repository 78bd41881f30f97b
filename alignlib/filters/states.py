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
    if (
        asked.keep_unapproved
        or "tmx" not in table.column_names
        or "state" not in table.column_names
    ):
        return False  # a column of the user's own may have that name too
    return to_numpy(
        pc.and_(
            pc.is_in(table["state"].cast(pa.string()), pa.array(STATES)), pc.is_valid(table["tmx"])
        )
    )


UNAPPROVED = Filter("the segment is marked as new, fuzzy, a draft or rejected", _unapproved)
