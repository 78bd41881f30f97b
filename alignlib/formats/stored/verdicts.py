"""`verdicts/N.parquet`: what became of each row of a memory's shard, and the shard in brief.

| column | meaning |
|---|---|
| `row` | as in `links/` |
| `verdict` | `ok` for a unit of the memory, or else why the row is none |
| `digest_1`, `digest_2` | equal for duplicates; 0 unless the row passed the filters, its score aside |
| `changed` | its unit's latest date, as 20240611080000, or 0: of duplicates the newest stays |
| `counted` | whether it would be a unit if no score were too low; older files lack this |
| `detail` | what is wrong with a rejected row, as in rejected.tsv; older files lack this |
| `near_1`, `near_2`, `source_key`, `rank` | with `--near-duplicates` or `--best-target`: keys and score |
| `bytes` | of its unit in the TMX; 0 if it has none |
"""

import json
from typing import Any, NamedTuple

import pyarrow as pa

from alignlib.formats.files import read_table, write_table
from alignlib.storage.paths import AnyPath

VERDICT = "verdict"
# A row that another displaces, from the strictest likeness to the loosest
DUPLICATE, NEAR_DUPLICATE, OTHER_TARGET = REPEATS = "duplicate", "near_duplicate", "other_target"
_KEY = b"alignlib summary"


class Summary(NamedTuple):
    """What a shard's verdicts come to. It is stored as a list, so the fields keep their order."""

    verdicts: dict[str, int]  # the number of rows that have each
    forbidden_characters: int  # that XML could not take
    unit_bytes: int
    rejected_bytes: int


def write_verdicts(file: AnyPath, table: pa.Table, summary: Summary, sample: Any) -> None:
    table = table.replace_schema_metadata({_KEY: json.dumps([summary, sample])})
    write_table(file, table, use_dictionary=["verdict"], write_statistics=False)


def read_summary(file: AnyPath) -> tuple[Summary, Any]:
    """Read a shard's summary, and its sample for the report."""
    summary, sample = json.loads(read_table(file, []).schema.metadata[_KEY])
    return Summary(*summary), sample
