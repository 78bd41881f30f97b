"""What a Spark task has to tell the driver beside its result: its warnings, and why it failed."""

import builtins
import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager

from pyspark import Accumulator, AccumulatorParam

from alignlib import errors

_MOST_WARNINGS = 1000
_MARK = "alignlib task error "
_TOLD = (errors.InputError, errors.StorageError, errors.SourceError, OSError, MemoryError)


class Warnings(AccumulatorParam[set[str]]):
    def zero(self, value: set[str]) -> set[str]:
        return set()

    def addInPlace(self, value1: set[str], value2: set[str]) -> set[str]:
        return value1 | value2 if len(value1) < _MOST_WARNINGS else value1


class _Forwarder(logging.Handler):
    def __init__(self, warnings: Accumulator[set[str]]) -> None:
        super().__init__(logging.WARNING)
        self._warnings = warnings

    def emit(self, record: logging.LogRecord) -> None:
        self._warnings.add({record.getMessage()})


@contextmanager
def reporting(warnings: Accumulator[set[str]]) -> Iterator[None]:
    """Pass on a task's warnings, and put its error's kind in the text, which is all that Spark hands on."""
    logger = logging.getLogger("alignlib")
    handler = _Forwarder(warnings)
    logger.addHandler(handler)
    try:
        yield
    except _TOLD as error:
        names = (kind.__name__ for kind in type(error).__mro__)
        name = next(
            name for name in names if hasattr(errors, name) or name in ("OSError", "MemoryError")
        )
        raise RuntimeError(_MARK + json.dumps([name, str(error)])) from None
    finally:
        logger.removeHandler(handler)


def failure(error: Exception) -> Exception:
    """Give what the task raised, if it is for users, and else the gist of Spark's own message."""
    text = str(error)
    if told := re.search(rf"{_MARK}(\[.*)", text):
        (name, message), _ = json.JSONDecoder().raw_decode(told[1])
        kind: type[Exception] = getattr(errors, name, None) or getattr(builtins, name)
        return kind(message)
    raised = re.findall(r"^[\w.]+(?:Error|Exception): .*$", text, re.MULTILINE)
    cause = raised[0] if raised else " ".join(text.splitlines()[1:2]) or text
    return errors.EngineError(f"a Spark stage failed: {cause}")
