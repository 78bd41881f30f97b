"""Compiled kernels on disk. Whatever is wrong with the cache costs a compilation, and no more.

A file's name stands for the source, the argument types, the CPU and the versions of numba and
Python, but not for where alignlib is installed. So a warm folder can be shipped, and be read-only.
"""

import hashlib
import inspect
import logging
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

log = logging.getLogger(__name__)

_CHECKSUM_BYTES = 32
_NO_KERNELS = ("alignlib.options", "alignlib.errors")  # only the numbers taken from these count


def user_cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "alignlib")


@cache
def _folders() -> list[Path]:
    """List the cache's folders. The first that can be written is used, and any before it are read."""
    places = os.environ.get("ALIGNLIB_CACHE"), user_cache_folder()
    return [Path(os.path.abspath(place), "kernels") for place in places if place]


@cache
def _writable() -> Path | None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@cache
def _say_once(level: int, message: str) -> None:
    log.log(level, "%s", message)


class KernelCache(NullCache):
    """A stand-in for numba's own cache of one kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._held = ExitStack()

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Hold a look-up's lock until the compilation that may follow it is over."""
        with self._held:
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        """On a miss, wait for any process that is compiling this kernel, and look again."""
        context.refresh()
        name = self._name(signature, context.codegen())
        if not (payload := _read(name)) and (folder := _writable()):
            with suppress(OSError, ImportError):  # there are no locks on some systems
                import fcntl

                lock = self._held.enter_context((folder / f"{name}.lock").open("ab"))
                self._held.callback(Path(lock.name).unlink, missing_ok=True)
                fcntl.flock(lock, fcntl.LOCK_EX)
            payload = _read(name)
        if payload:
            return CompileResult._rebuild(context, *pickle.loads(payload))
        if _writable():
            _say_once(logging.INFO, "compiling kernels for this CPU; later runs reuse them")
        else:
            advice = "set ALIGNLIB_CACHE to a writable folder to keep them"
            _say_once(logging.WARNING, f"compiling kernels; {advice}")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not (folder := _writable()) or compiled.library.has_dynamic_globals:
            return
        file = folder / self._name(signature, compiled.codegen)
        payload = dumps(compiled._reduce())
        draft = file.with_name(f"{file.name}.{os.getpid()}")
        try:
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(file)
        except OSError as error:
            _say_once(logging.WARNING, f"{folder}: {error.strerror}, so kernels are not kept there")
            with suppress(OSError):
                draft.unlink()

    def _name(self, signature: Any, codegen: Any) -> str:
        function = self._function
        versions = numba.__version__, sys.implementation.cache_tag
        key = _source_digest(function.__module__), str(signature), codegen.magic_tuple(), versions
        return f"{function.__qualname__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"


def _read(name: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            data = (folder / name).read_bytes()
            checksum = data[:_CHECKSUM_BYTES]
            payload = data[_CHECKSUM_BYTES:]
            if hashlib.sha256(payload).digest() == checksum:
                return payload
        if folder == _writable():
            break
    return None


@cache
def _source_digest(module: str) -> str:
    """Hash a module, and all that it imports from alignlib, since it may call their kernels."""
    source = inspect.getsource(sys.modules[module])
    imported = re.findall(r"^from (alignlib\.[\w.]+) import", source, re.MULTILINE)
    numbers = [
        value for value in vars(sys.modules[module]).values() if isinstance(value, int | float)
    ]
    parts = [
        module,
        source,
        repr(numbers),
        *(_source_digest(name) for name in imported if name not in _NO_KERNELS),
    ]
    return hashlib.sha256("".join(parts).encode()).hexdigest()
