"""The results of finished stages, kept so that a repeated command carries on after them."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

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
from alignlib.storage.files import files_under, remove
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)

Json = TypeVar("Json")
State = TypeVar("State")


class FolderFormat(NamedTuple, Generic[State]):
    """How a result that takes several files is kept in a folder."""

    read: Callable[[AnyPath], State]
    write: Callable[[AnyPath, State], None]
    last_file: str  # it is written after the others, and so vouches for them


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

    def iterated(
        self,
        start: Callable[[], State],
        iterate: Callable[[State, int], Iterator[State]],
        kept_as: FolderFormat[State],
    ) -> State:
        """Give the last state of a loop, keeping the latest one in a numbered folder meanwhile.

        `iterate(state, done)` yields the state after each iteration beyond the first `done`.
        """
        done, state = self._latest(start, kept_as)
        states = iterate(state, done)
        for number, state in enumerate(states, done + 1):
            if self.folder:
                kept_as.write(self.folder / str(number), state)
                remove(self.folder / str(number - 1))
        return state

    def _latest(
        self, start: Callable[[], State], kept_as: FolderFormat[State]
    ) -> tuple[int, State]:
        """Give the number of iterations that are done, and the state after them."""
        files = files_under(self.folder) if self.folder else []
        folders = [file.parent for file in files if file.name == kept_as.last_file]
        if not folders:
            return 0, start()
        latest = max(folders, key=lambda folder: int(folder.name))
        return _resumed(
            f"iteration {latest.name}",
            read=lambda: (int(latest.name), kept_as.read(latest)),
            redo=lambda: (0, start()),
        )

    def _once(
        self,
        name: str,
        compute: Callable[[], Json],
        read: Callable[[AnyPath], Json],
        write: Callable[[AnyPath, Json], None],
    ) -> Json:
        if self.folder is None:
            return compute()
        file = self.folder / name

        def compute_and_keep() -> Json:
            result = compute()
            write(file, result)
            return result

        if not file.is_file():
            return compute_and_keep()
        return _resumed(name.partition(".")[0], read=lambda: read(file), redo=compute_and_keep)


def _resumed(stage: str, read: Callable[[], State], redo: Callable[[], State]) -> State:
    """Read a stage's result, or do the stage again if that is damaged."""
    try:
        stored = read()
    except InputError as error:
        log.warning("%s, so that stage is done again", error)
    else:
        log.info("resuming after %s", stage)
        return stored
    return redo()
