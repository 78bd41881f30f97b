"""Where each row of a run came from, in words."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.beads import has_beads


@dataclass(frozen=True)
class Origins:
    names: pa.StringArray
    first_rows: Array

    @staticmethod
    def of(manifest: dict[str, Any]) -> "Origins":
        """Older runs do not list their files."""
        files = manifest.get("files") or {
            manifest["corpus"][0].rpartition("/")[2]: {"first_row": 0, "rows": 1}
        }
        listed = sorted((own["first_row"], name) for name, own in files.items() if own["rows"])
        names = [name.encode(errors="replace") for _, name in listed]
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
