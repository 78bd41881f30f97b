"""What every exporter is given."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pyarrow as pa

from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages


@dataclass(frozen=True)
class Export:
    tables: Callable[[list[str] | None], Iterator[pa.Table]]  # those columns, or all, in order
    origins: Callable[[pa.Table], pa.StringArray]  # where each row came from
    languages: Languages
    output: AnyPath | None  # None for standard output
