"""Filters that a caller brings."""

import hashlib
import pickle
from collections.abc import Callable, Iterable
from typing import Any

from alignlib.errors import InputError

# Of a source and a target: true or None keeps the pair; false, or a reason, rejects it.
OwnFilter = Callable[[str, str], bool | str | None]


class OwnFilters:
    def __init__(self, functions: Iterable[OwnFilter] | OwnFilter = ()) -> None:
        self._functions = [functions] if callable(functions) else list(functions)
        if not all(map(callable, self._functions)):
            raise InputError("each of filters must be a function of a source and a target")

    def __bool__(self) -> bool:
        return bool(self._functions)

    def reason(self, source: str, target: str) -> str | None:
        for function in self._functions:
            verdict = function(source, target)
            if (
                verdict is not None
                and verdict != "ok"
                and (isinstance(verdict, str) or not verdict)
            ):
                return verdict if isinstance(verdict, str) and verdict else _name(function)
        return None

    def describe(self) -> dict[str, Any]:
        """A filter is known by its name and its own code; not by what it calls."""

        def code(function: Any) -> str:
            own = getattr(function, "__code__", None)
            plain = [c for c in own.co_consts if isinstance(c, str | int | float)] if own else []
            return hashlib.sha256(
                repr((own and (own.co_code, own.co_names), plain)).encode()
            ).hexdigest()[:16]

        return {"own": [f"{_name(own)} {code(own)}" for own in self._functions]} if self else {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A notebook's functions can reach executors only by value."""
        if not self:
            return OwnFilters, ()
        from pyspark import cloudpickle

        return _restored, (cloudpickle.dumps(self._functions),)


def _restored(data: bytes) -> OwnFilters:
    return OwnFilters(pickle.loads(data))


def _name(function: Any) -> str:
    return str(getattr(function, "__name__", type(function).__name__)).replace(
        "<lambda>", "own_filter"
    )
