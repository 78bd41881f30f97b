"""Messages on standard error: progress bars on a terminal, plain or JSON lines elsewhere."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from alignlib.terminal import escaped

if TYPE_CHECKING:
    from rich.progress import Progress


class _Lines(logging.Handler):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json
        self._warned: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        level = logging.getLevelName(max(record.levelno, logging.INFO)).lower()
        message = record.getMessage()
        if record.levelno == logging.WARNING:  # several tasks may read one file
            if message in self._warned:
                return
            self._warned.add(message)
        if self._as_json:
            time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
            line = json.dumps(
                {"time": time, "level": level, "message": message, **getattr(record, "facts", {})}
            )
        else:
            label = f"{level}: " if record.levelno > logging.INFO else ""
            line = f"alignlib: {label}{escaped(message)}"
        # sys.stderr is looked up each time, because a progress bar stands in for it.
        print(line, file=sys.stderr, flush=True)


@contextmanager
def messages(quiet: bool, as_json: bool, details: bool = False) -> Iterator[None]:
    logger = logging.getLogger("alignlib")
    handler = _Lines(as_json)
    level = logger.level
    logger.addHandler(handler)
    if quiet:
        logger.setLevel(logging.WARNING)
    else:
        logger.setLevel(logging.DEBUG if details or as_json else logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def progress_bars(quiet: bool) -> "Progress | None":
    if quiet or not sys.stderr.isatty():
        return None
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
