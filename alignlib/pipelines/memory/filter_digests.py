"""A digest of what a Python filter does: equal in every process, and changed by every edit.

It covers the filter's code, the values that it holds or refers to, and likewise the user's other
functions, classes and modules that it reaches. Those of installed libraries go by their names.
"""

import copyreg
import dis
import hashlib
import importlib
import importlib.util
import re
import site
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from functools import cache, partial
from pathlib import Path
from types import (
    CellType,
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MethodType,
    ModuleType,
)
from typing import Any

_ATOMS = type(None), type(...), type(NotImplemented), bool, int, float, complex, str
_STATELESS = type(threading.Lock()), type(threading.RLock()), GetSetDescriptorType
_GLOBAL_LOADS = "LOAD_GLOBAL", "LOAD_NAME"
_ATTRIBUTE_LOADS = "LOAD_ATTR", "LOAD_METHOD"
_DYNAMIC_LOOKUPS = "eval", "exec", "globals", "__import__"
# What Python keeps in a class or a module about where it was written, or for its own use.
_BOOKKEEPING = frozenset(
    "__annotations__ __annotate_func__ __annotations_cache__ __builtins__ __cached__ __dict__ "
    "__doc__ __file__ __firstlineno__ __loader__ __module__ __name__ __package__ __path__ "
    "__slotnames__ __spec__ __warningregistry__ __weakref__ _abc_impl".split()
)


class UndescribableError(Exception):
    """Part of a filter has no description that would show an edit."""


def filter_digest(function: Callable[..., Any]) -> str:
    try:
        return _Digester(_home_package(function)).digest(function)[:16]
    except UndescribableError:
        raise
    except Exception as error:  # the user's objects may raise anything when asked for their state
        raise UndescribableError(str(error)) from None


class _Digester:
    """Digests values, and all that they refer to."""

    def __init__(self, home_package: str) -> None:
        self._home_package = home_package  # the filter's, which is the user's even if installed
        # By id, each object's number, and the object itself so that no other gets that id.
        self._visited: dict[int, tuple[int, Any]] = {}

    def digest(self, value: Any) -> str:
        return hashlib.sha256(ascii(self._parts(value)).encode()).hexdigest()

    def _digests(self, values: Iterable[Any]) -> list[str]:
        return [self.digest(value) for value in values]

    def _parts(self, value: Any) -> Any:
        kind = type(value)
        if kind in _ATOMS:
            return value
        if kind in (bytes, bytearray):
            return ["bytes", hashlib.sha256(value).hexdigest()]
        if kind is tuple:
            return ["tuple", self._digests(value)]
        if kind is frozenset:
            return ["frozenset", self._unordered(value)]
        if kind is CodeType:
            return self._code(value)
        if id(value) in self._visited:
            return ["visited", self._visited[id(value)][0]]
        self._visited[id(value)] = len(self._visited), value
        return [kind.__name__, self._contents(value)]

    def _contents(self, value: Any) -> Any:
        kind = type(value)
        if kind is list:
            return self._digests(value)
        if kind in (dict, MappingProxyType):
            return self._digests(value.items())
        if isinstance(value, set | frozenset):
            return self._unordered(value), self._digests([kind, getattr(value, "__dict__", None)])
        if kind is FunctionType:
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, ModuleType):
            return value.__name__ if self._is_library(value.__name__) else self._namespace(value)
        return self._digests(_state_of(value))

    def _unordered(self, members: Iterable[Any]) -> list[str]:
        """Digest each member as if it were the first, since a set's order is by chance."""
        known = len(self._visited)
        digests = []
        for member in members:
            digests.append(self.digest(member))
            while len(self._visited) > known:
                self._visited.popitem()
        return sorted(digests)

    def _code(self, code: CodeType) -> list[Any]:
        """Describe compiled code, without its file and line numbers."""
        arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
        names = code.co_names, code.co_varnames, code.co_freevars
        instructions = code.co_code, code.co_exceptiontable
        return ["code", arguments, names, instructions, self._digests(code.co_consts)]

    def _function(self, function: FunctionType) -> list[Any]:
        module = function.__globals__.get("__name__")
        if self._is_library(module):  # but its closure may hold a function that it decorates
            return [module, function.__qualname__, self.digest(function.__closure__)]
        held = function.__defaults__, function.__kwdefaults__, function.__closure__, vars(function)
        referred = self._referred_to(function.__code__, function.__globals__)
        return self._digests([function.__name__, function.__code__, *held, *referred])

    def _referred_to(self, code: CodeType, namespace: dict[str, Any]) -> Iterator[Any]:
        """Yield the globals that the code reads, and the modules that it imports."""
        if "import_module" in code.co_names:
            raise UndescribableError("it calls import_module")
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for position, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                level = steps[position - 2].argval
                yield from self._imported(step.argval, level, steps[position - 1].argval, namespace)
            elif step.opname in _GLOBAL_LOADS and step.argval in namespace:
                yield self._narrowed(namespace[step.argval], steps[position + 1 :])
            elif step.opname in _GLOBAL_LOADS and step.argval in _DYNAMIC_LOOKUPS:
                raise UndescribableError(f"it calls {step.argval}")
            elif step.opname == "LOAD_CONST" and isinstance(step.argval, str):
                names = re.findall(r"@(\w+)", step.argval)  # as pandas reads them in a query
                yield from (namespace[name] for name in names if name in namespace)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from self._referred_to(constant, namespace)

    def _narrowed(self, value: Any, next_steps: list[dis.Instruction]) -> Any:
        """Follow the attributes of a user's module, so that `rules.BANNED` gives just that."""
        for step in next_steps:
            is_users_module = isinstance(value, ModuleType) and not self._is_library(value.__name__)
            if not is_users_module or step.opname not in _ATTRIBUTE_LOADS:
                break
            value = getattr(value, step.argval, None)
        return value

    def _imported(
        self, name: str, level: int, members: tuple[str, ...] | None, namespace: dict[str, Any]
    ) -> list[Any]:
        """Give what an import inside a function takes from the user's modules."""
        if not level and self._is_library(name.partition(".")[0]):
            return []
        try:
            module = importlib.__import__(name, namespace, None, members or (), level)
        except ImportError:
            return []
        return [getattr(module, member, None) for member in members] if members else [module]

    def _class(self, kind: type) -> list[Any]:
        if self._is_library(str(kind.__module__)):  # not text for the type of Cython's functions
            return [kind.__module__, kind.__qualname__]
        return [kind.__name__, self._digests([type(kind), kind.__bases__]), self._namespace(kind)]

    def _namespace(self, holder: type | ModuleType) -> list[str]:
        names = sorted(vars(holder).keys() - _BOOKKEEPING)
        return self._digests((name, vars(holder)[name]) for name in names)

    def _is_library(self, module: str | None) -> bool:
        if not module or module == "__main__":
            return False
        package = module.partition(".")[0]
        file = _file_of(package)
        if file is None:
            return package in sys.stdlib_module_names
        is_home = package == self._home_package and package not in sys.stdlib_module_names
        return package == "alignlib" or (not is_home and _is_installed(file))


def _state_of(value: Any) -> list[Any]:
    """Give the values that make an object what it is, mostly those that pickle would store."""
    if isinstance(value, _STATELESS):
        return []
    if isinstance(value, CellType):
        return [] if value == CellType() else [value.cell_contents]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, Enum):
        return [type(value), value.name, value.value]
    reducer = copyreg.dispatch_table.get(type(value))
    reduced: Any = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):  # it goes by its name, as a built-in or a cached function does
        if hasattr(value, "__wrapped__"):
            return [value.__wrapped__]
        return [reduced, getattr(value, "__module__", None), type(value)]
    return [tuple(part) if isinstance(part, Iterator) else part for part in reduced]


def _home_package(function: Any) -> str:
    while isinstance(function, partial):
        function = function.func
    return str(getattr(function, "__module__", "")).partition(".")[0]


def _file_of(package: str) -> str | None:
    """Find where a package or a top-level module is, without importing it."""
    if module := sys.modules.get(package):
        places = [getattr(module, "__file__", None), *getattr(module, "__path__", ())]
    elif spec := importlib.util.find_spec(package):
        places = [spec.origin if spec.has_location else None]
        places += spec.submodule_search_locations or ()
    else:
        return None
    return next(filter(None, places), None)


@cache
def _is_installed(file: str) -> bool:
    folders = [sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    path = Path(file).resolve()
    return "site-packages" in path.parts or any(
        path.is_relative_to(Path(folder).resolve()) for folder in folders
    )
