"""The `kernel` decorator: numba, without the GIL, cached in the user's cache folder."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock

from alignlib.native.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


# Kernels never allocate, so they run without numba's reference counting (`_nrt`), whose
# atomic updates of shared model arrays would make threads wait for each other. There is no
# fastmath: sums keep their written order, so every CPU gives the same bits.
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile `function` on its first call, or load it from the cache."""
    dispatcher = numba.njit(**_FLAGS)(function)
    dispatcher._cache = cache = KernelCache(function)
    compile_for = dispatcher.compile

    def compile_once(signature: Any) -> Any:
        with global_compiler_lock, cache.compiling():
            return compile_for(signature)

    dispatcher.compile = compile_once
    return cast(F, dispatcher)


def inlined(function: F) -> F:
    """Compile `function` into each kernel that calls it."""
    return cast(F, numba.njit(forceinline=True, **_FLAGS)(function))


def spliced(function: F) -> F:
    """Like `inlined`, for a function that returns a view of an array."""
    return cast(F, numba.njit(inline="always")(function))
