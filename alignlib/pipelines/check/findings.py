"""The kinds of findings, and the scratch files in which tasks leave them."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.files import read_table, write_table
from alignlib.storage.paths import AnyPath

# The table has other columns with a glossary than without one.
WITH_A_GLOSSARY = ["id", "term", "expected", "found", "source", "target", "kind", "detail"]
WITHOUT_A_GLOSSARY = [
    "term",
    "frequency",
    "usual",
    "others",
    "id",
    "source",
    "target",
    "kind",
    "detail",
]
_SCHEMA = pa.schema(dict.fromkeys(WITH_A_GLOSSARY + WITHOUT_A_GLOSSARY, pa.string()))

Finding = dict[str, str | None]  # the cells that are filled, by their columns


class Kind(StrEnum):
    """What is wrong with a row. Findings are listed in this order."""

    FORBIDDEN = "forbidden"
    REPLACED = "replaced"
    INCONSISTENT = "inconsistent"
    PLACEHOLDERS = "placeholders"
    NUMBERS = "numbers"
    URLS = "urls"
    CONFLICT = "conflict"
    UNTRANSLATED = "untranslated"
    MISSING = "missing"
    DOUBTFUL = "doubtful"


def write_findings(file: AnyPath, findings: Iterable[Finding]) -> AnyPath:
    write_table(file, pa.Table.from_pylist(list(findings), _SCHEMA))
    return file


def findings_of_kind(kind: Kind, files: Sequence[AnyPath]) -> Iterator[pa.Table]:
    for file in files:
        table = read_table(file)
        yield table.filter(pc.equal(table["kind"], kind.value))
