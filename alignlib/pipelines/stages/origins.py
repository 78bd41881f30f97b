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
    names: pa.StringArray
    first_rows: Array

    @staticmethod
    def of(manifest: Manifest) -> "Origins":
        """Older runs do not list their files."""
        entries = manifest.ledger.entries or {manifest.corpus[0].rpartition("/")[2]: Entry(rows=1)}
        listed = sorted((own.first_row, name) for name, own in entries.items() if own.rows)
        names = [as_text(name) for _, name in listed]
        return Origins(pa.array(names, pa.string()), np.array([row for row, _ in listed], np.int64))

    def describe(self, results: pa.Table) -> pa.StringArray:
        """A document and its bead, as in `guide [4]:[5, 6]`, or a file and its pair's number."""
        if has_beads(results):
            e, f = (
                pc.binary_join(results[f"{side}_sentences"].cast(pa.list_(pa.string())), ", ")
                for side in ("source", "target")
            )
            return whole(
                pc.binary_join_element_wise(results["document"], " [", e, "]:[", f, "]", "")
            )
        rows = to_numpy(results["row"])
        file = self.first_rows.searchsorted(rows, "right") - 1
        numbers = pa.array(rows - self.first_rows[file] + 1).cast(pa.string())
        return pc.binary_join_element_wise(self.names.take(file), numbers, ":")
