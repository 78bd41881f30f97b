"""The `kernel` decorator: numba, without the GIL, cached in the user's cache folder."""

import hashlib
import inspect
import logging
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

log = logging.getLogger(__name__)

# Kernels never allocate, so they run without numba's reference counting (`_nrt`), whose
# atomic updates of shared model arrays would make threads wait for each other. There is no
# fastmath: sums keep their written order, so every CPU gives the same bits.
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile `function` on its first call, or load it from the cache."""
    root = _cache_root()
    if root is None:
        return cast(F, numba.njit(**_FLAGS)(function))
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / _source_digest(function.__module__))
    try:
        return cast(F, numba.njit(cache=True, **_FLAGS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def inlined(function: F) -> F:
    """Compile `function` into each kernel that calls it."""
    return cast(F, numba.njit(forceinline=True, **_FLAGS)(function))


def spliced(function: F) -> F:
    """Like `inlined`, for a function that returns a view of an array."""
    return cast(F, numba.njit(inline="always")(function))


def user_cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "alignlib")


@cache
def _cache_root() -> Path | None:
    """The first writable place for compiled code, if there is one."""
    for place in (os.environ.get("ALIGNLIB_CACHE"), user_cache_folder()):
        if place:
            try:
                os.makedirs(place, exist_ok=True)
                tempfile.TemporaryFile(dir=place).close()
            except OSError:
                continue
            return Path(place).resolve()
    return None


@cache
def _source_digest(module: str) -> str:
    """A digest of a module and all it imports from alignlib.

    numba notices a change to a kernel's own file only, not to the kernels that it calls.
    """
    source = inspect.getsource(sys.modules[module])
    imported = re.findall(r"^from (alignlib\.[\w.]+) import", source, re.MULTILINE)
    parts = [source, *map(_source_digest, imported)]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


class _CompileNotice(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    said = False

    def on_start(self, started: event.Event) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("alignlib"):
            self.said = True
            if _cache_root():
                log.info("compiling kernels for this CPU; later runs reuse them")
            else:
                log.warning(
                    "compiling kernels; set ALIGNLIB_CACHE to a writable folder to keep them"
                )

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
