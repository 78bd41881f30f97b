"""Stages of a job: their timing, their log lines, and their progress bars on a terminal."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from alignlib.engine.base import Tick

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
        self.finished: list[dict[str, Any]] = []
        self._bars = bars

    @contextmanager
    def run(self, name: str, items: int | None = None) -> Iterator[Stage]:
        started = time.perf_counter()
        with self._bar(name, items) as tick:
            stage = Stage(tick)
            yield stage
        seconds = round(time.perf_counter() - started, 2)
        self.finished.append({"stage": name, "seconds": seconds, **stage.facts})
        facts = ", ".join(
            f"{key.replace('_', ' ')} {value:,}" for key, value in stage.facts.items()
        )
        log.info("%s (%.1f s)%s", name, seconds, facts and f": {facts}")

    @contextmanager
    def _bar(self, name: str, items: int | None) -> Iterator[Tick]:
        if (bars := self._bars) is None:
            yield lambda: None
            return
        task = bars.add_task(name, total=items)
        try:
            with bars:
                yield lambda: bars.advance(task)
        finally:
            bars.remove_task(task)
