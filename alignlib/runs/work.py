"""What every stage of a job needs: somewhere to write, something to run on, someone to tell."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from alignlib.engine.base import Engine, Result, Tick, no_progress
from alignlib.engine.local import LocalEngine
from alignlib.errors import ChangedError, InputError
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.progress import Stages
from alignlib.storage.files import temporary_folder
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Work:
    scratch: AnyPath
    checkpoints: Checkpoints
    engine: Engine
    stages: Stages

    def each_input(
        self, function: Callable[[Any], Result], items: Sequence[Any], tick: Tick = no_progress
    ) -> list[Result]:
        """Run tasks that read the user's files, on the driver if the executors cannot see those."""
        try:
            return self.engine.map(_call, function, items, tick)
        except ChangedError:
            if self.engine.is_one_machine:
                raise
        found = LocalEngine().map(_call, function, items, tick)
        log.warning("the executors cannot see the input, so the driver reads it; put it on S3")
        return found


def _call(function: Callable[[Any], Result], item: Any) -> Result:
    return function(item)


@contextmanager
def temporary_work(near: AnyPath | None, engine: Engine, stages: Stages) -> Iterator[Work]:
    """Set up the work of a job that writes no run. On a cluster its scratch is beside `near`."""
    if near is None and not engine.is_one_machine:
        raise InputError("on a cluster, give -o in a folder that every machine can reach")
    parent = near.resolve().parent if near and not engine.is_one_machine else None
    with temporary_folder(parent) as scratch:
        yield Work(scratch, Checkpoints(), engine, stages)
