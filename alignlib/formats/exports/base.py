"""What every exporter is given."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.stored.results import OK
from alignlib.formats.stored.verdicts import VERDICT
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Export:
    """A run's results, and where they are to be written."""

    tables: Callable[[list[str] | None], Iterator[pa.Table]]  # those columns, or all, in order
    origins: Callable[[pa.Table], pa.StringArray]  # where each row came from
    languages: Languages
    output: AnyPath | None  # None for standard output
    has_verdicts: bool = False  # a memory's tables have the column `verdict`

    def pairs(self) -> Iterator[pa.Table]:
        """Give a memory's units, or all aligned rows, for formats that cannot mark the others."""
        column = VERDICT if self.has_verdicts else "status"
        left_out = 0
        for table in self.tables(None):
            kept = table.filter(pc.equal(table[column], OK))
            left_out += len(table) - len(kept)
            yield kept
        if left_out:
            log.warning("left out %s skipped or rejected rows", f"{left_out:,}")
