"""Segments that the translator's tool does not count as done."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.options import option

if TYPE_CHECKING:
    import pyarrow as pa

    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates

# A segment's `state`. With none, it counts as translated.
NEW = "new"
FUZZY = "fuzzy"
DRAFT = "draft"
REJECTED = "rejected"
TRANSLATED = "translated"
APPROVED = "approved"
UNAPPROVED_STATES = NEW, FUZZY, DRAFT, REJECTED


@dataclass(frozen=True)
class Unapproved(Filter):
    meaning = "the segment is marked as new, fuzzy, a draft or rejected"

    keep_unapproved: bool | None = option(
        None, bool, "keep new, fuzzy, draft and rejected segments"
    )

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        return False if self.keep_unapproved else unapproved_rows(rows.table)


def unapproved_rows(table: "pa.Table") -> "Array":
    """Tell for each row whether its tool marks it as new, fuzzy, a draft or rejected."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc

    from alignlib.arrays import to_numpy

    # Beside a translation tool's `tmx`, the column `state` is that tool's. Else it is the user's.
    has_units = "tmx" in table.column_names and pa.types.is_struct(table["tmx"].type)
    if not has_units or "state" not in table.column_names:
        return np.zeros(len(table), np.bool_)
    has_such_state = pc.is_in(table["state"].cast(pa.string()), pa.array(UNAPPROVED_STATES))
    return to_numpy(pc.and_(has_such_state, pc.is_valid(table["tmx"])))
