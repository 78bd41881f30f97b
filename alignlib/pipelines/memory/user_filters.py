"""Filters that a caller brings."""

import inspect
import logging
import pickle
import uuid
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from alignlib.errors import InputError
from alignlib.formats.stored.results import OK
from alignlib.pipelines.memory.filter_digests import UndescribableError, filter_digest

log = logging.getLogger(__name__)

# Of a source and a target: true or None keeps the pair; false, or a reason, rejects it.
UserFilter = Callable[[str, str], bool | str | None]


class UserFilters:
    def __init__(self, functions: Iterable[UserFilter] | UserFilter | None = ()) -> None:
        if functions is None:
            functions = ()
        if callable(functions) or not isinstance(functions, Iterable):
            functions = [functions]
        self._functions = list(functions)
        if not all(map(_takes_a_pair, self._functions)):
            raise InputError("each of filters must be a function of a source and a target")

    def __bool__(self) -> bool:
        return bool(self._functions)

    def reason(self, source: str, target: str) -> str | None:
        for function in self._functions:
            verdict = function(source, target)
            if not _keeps(verdict, function):
                return verdict if isinstance(verdict, str) and verdict else _reason(function)
        return None

    def describe(self) -> dict[str, Any]:
        """Give each filter's name and digest, as they were when first asked for."""
        return {"own": list(self._descriptions)} if self else {}

    @cached_property
    def _descriptions(self) -> list[str]:
        return [f"{_name(function)} {_digest(function)}" for function in self._functions]

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the functions by value, as a notebook's can reach executors in no other way."""
        if not self:
            return UserFilters, ()
        from pyspark import cloudpickle

        return _restored, (cloudpickle.dumps(self._functions),)


def _restored(data: bytes) -> UserFilters:
    return UserFilters(pickle.loads(data))


def _takes_a_pair(function: Any) -> bool:
    try:
        inspect.signature(function, follow_wrapped=False).bind("source", "target")
    except TypeError:
        return False
    except ValueError:  # a built-in may not state its signature
        pass
    return True


def _keeps(verdict: Any, function: UserFilter) -> bool:
    if verdict is None or isinstance(verdict, str):
        return verdict in (None, OK)
    try:
        return bool(verdict)
    except (TypeError, ValueError):
        raise InputError(
            f"the filter {_name(function)} must return true, false, None or a reason, "
            f"not {verdict!r:.60}"
        ) from None


def _digest(function: UserFilter) -> str:
    try:
        return filter_digest(function)
    except UndescribableError as error:
        log.warning(
            "it cannot be told whether the filter %s is edited (%s), so every run counts it as new",
            _name(function),
            error,
        )
        return uuid.uuid4().hex[:16]


def _reason(function: Any) -> str:
    """Give a filter's name as its reason, unless that is the verdict on a row that is kept."""
    name = _name(function)
    return f"not {OK}" if name == OK else name


def _name(function: Any) -> str:
    return str(getattr(function, "__name__", type(function).__name__)).replace(
        "<lambda>", "own_filter"
    )
