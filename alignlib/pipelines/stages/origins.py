"""Where each row of a run came from, in words."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.beads import has_beads
from alignlib.runs.ledger import Entry
from alignlib.runs.manifest import Manifest
from alignlib.storage.paths import as_text


@dataclass(frozen=True)
class Origins:
    """The inputs of a run that have rows, in the order of those."""

    names: pa.StringArray
    first_rows: Array

    @staticmethod
    def of(manifest: Manifest) -> "Origins":
        # Older runs do not list their files.
        entries = manifest.ledger.entries or {manifest.corpus[0].rpartition("/")[2]: Entry(rows=1)}
        listed = sorted((entry.first_row, name) for name, entry in entries.items() if entry.rows)
        names = pa.array([as_text(name) for _, name in listed], pa.string())
        return Origins(names, np.array([row for row, _ in listed], np.int64))

    def describe(self, results: pa.Table) -> pa.StringArray:
        """Give each row's document and bead, as in `guide [4]:[5, 6]`, or its file and its number there."""
        if has_beads(results):
            source, target = (
                pc.binary_join(results[f"{side}_sentences"].cast(pa.list_(pa.string())), ", ")
                for side in ("source", "target")
            )
            pieces = results["document"], " [", source, "]:[", target, "]"
            return whole(pc.binary_join_element_wise(*pieces, ""))
        rows = to_numpy(results["row"])
        inputs = self.first_rows.searchsorted(rows, "right") - 1
        numbers = pa.array(rows - self.first_rows[inputs] + 1).cast(pa.string())
        return pc.binary_join_element_wise(self.names.take(inputs), numbers, ":")
