"""The results of finished stages, kept so that a repeated command carries on after them."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import pyarrow as pa

from alignlib.arrays import Array
from alignlib.errors import InputError
from alignlib.formats.files import (
    read_arrays,
    read_json,
    read_table,
    write_arrays,
    write_json,
    write_table,
)
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)

Json = TypeVar("Json")


@dataclass(frozen=True)
class Checkpoints:
    """A result is stored after all files of its stage, so it vouches for them too."""

    folder: AnyPath | None = None  # None keeps nothing

    def under(self, name: str) -> "Checkpoints":
        return Checkpoints(self.folder and self.folder / name)

    def value(self, name: str, compute: Callable[[], Json]) -> Json:
        return self._once(f"{name}.json", compute, read_json, write_json)

    def arrays(self, name: str, compute: Callable[[], list[Array]]) -> list[Array]:
        return self._once(f"{name}.arrays", compute, read_arrays, write_arrays)

    def table(self, name: str, compute: Callable[[], pa.Table]) -> pa.Table:
        return self._once(f"{name}.parquet", compute, read_table, write_table)

    def _once(
        self,
        name: str,
        compute: Callable[[], Json],
        read: Callable[[AnyPath], Json],
        write: Callable[[AnyPath, Json], None],
    ) -> Json:
        if self.folder is None:
            return compute()
        if (self.folder / name).is_file():
            try:
                stored = read(self.folder / name)
            except InputError as error:
                log.warning("%s, so that stage is done again", error)
            else:
                log.info("resuming after %s", name.partition(".")[0])
                return stored
        result = compute()
        write(self.folder / name, result)
        return result
