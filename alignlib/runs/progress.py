"""Stages of a job: their timing, their log lines, and their progress bars on a terminal."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from alignlib.engine.base import Tick, no_progress
from alignlib.errors import InputError
from alignlib.formats.files import read_json, write_json
from alignlib.storage.paths import AnyPath
from alignlib.terminal import escaped

if TYPE_CHECKING:
    from rich.progress import Progress

log = logging.getLogger(__name__)


@dataclass
class Stage:
    tick: Tick
    facts: dict[str, Any] = field(default_factory=dict)  # logged, and kept in run.json


class Stages:
    """Keeps a record of each finished stage."""

    def __init__(self, bars: "Progress | None" = None) -> None:
        self._bars = bars
        self._prefix = ""
        self._level = logging.INFO
        self._records: dict[str, dict[str, Any]] = {}
        self._journal: AnyPath | None = None

    @property
    def finished(self) -> list[dict[str, Any]]:
        return list(self._records.values())

    def keep_in(self, journal: AnyPath) -> None:
        """Write the record there from now on, after that of an earlier attempt."""
        self._journal = journal
        if journal.is_file():
            with suppress(InputError):  # a damaged one costs only the earlier stages' timings
                self._records = {record["stage"]: record for record in read_json(journal)}

    @contextmanager
    def within(self, name: str) -> Iterator[None]:
        """Put `name` before the names of these stages, which are repeated elsewhere."""
        outer = self._prefix
        self._prefix = f"{self._prefix}{name}: "
        try:
            with self.as_one(name):
                yield
        finally:
            self._prefix = outer

    @contextmanager
    def as_one(self, name: str) -> Iterator[None]:
        """Report the stages inside this block as one line."""
        outer = self._level
        self._level = logging.DEBUG
        started = time.perf_counter()
        try:
            yield
        finally:
            self._level = outer
        log.log(outer, "%s (%.1f s)", name, time.perf_counter() - started)

    @contextmanager
    def run(self, name: str, items: int | None = None) -> Iterator[Stage]:
        name = self._prefix + name
        started = time.perf_counter()
        with self._bar(name, items) as tick:
            stage = Stage(tick)
            yield stage
        seconds = round(time.perf_counter() - started, 2)
        self._records[name] = record = {"stage": name, "seconds": seconds, **stage.facts}
        if self._journal:
            write_json(self._journal, self.finished)
        facts = ", ".join(
            f"{key.replace('_', ' ')} {value:,}" for key, value in stage.facts.items()
        )
        log.log(
            self._level,
            "%s (%.1f s)%s",
            name,
            seconds,
            facts and f": {facts}",
            extra={"facts": record},
        )

    @contextmanager
    def _bar(self, name: str, items: int | None) -> Iterator[Tick]:
        if (bars := self._bars) is None:
            yield no_progress
            return
        task = bars.add_task(escaped(name), total=items)
        try:
            with bars:
                yield lambda: bars.advance(task)
        finally:
            bars.remove_task(task)
