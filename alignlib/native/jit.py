"""The `kernel` decorator: numba, without the GIL, cached in the user's cache folder."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from alignlib.native.cache import KernelCache
from alignlib.native.compilers import KernelCompiler, PartCompiler

F = TypeVar("F", bound=Callable[..., Any])


# Kernels never allocate, so they run without numba's reference counting (`_nrt`), whose
# atomic updates of shared model arrays would make threads wait for each other. There is no
# fastmath: sums keep their written order, so every CPU gives the same bits.
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile `function` on its first call, or load it from the cache."""
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_FLAGS)(function)
    dispatcher._cache = cache = KernelCache(function)
    compile_for = dispatcher.compile

    def compile_once(signature: Any) -> Any:
        with global_compiler_lock, cache.compiling(), _uncollected():
            return compile_for(signature)

    dispatcher.compile = compile_once
    return cast(F, dispatcher)


@contextmanager
def _uncollected() -> Iterator[None]:
    """Pause the garbage collector, which would go through the compiler's millions of small objects."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def part(function: F) -> F:
    """Compile `function` with each kernel that calls it. Called from Python, it stays Python."""
    return cast(F, register_jitable(pipeline_class=PartCompiler, **_FLAGS)(function))


def inlined(function: F) -> F:
    """Make `function` a `part` that is always written out in its caller."""
    compile_inline = register_jitable(pipeline_class=PartCompiler, forceinline=True, **_FLAGS)
    return cast(F, compile_inline(function))


def spliced(function: F) -> F:
    """Inline a function that returns a view of an array, which `inlined` cannot do."""
    return cast(F, numba.njit(inline="always")(function))
