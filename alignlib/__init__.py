"""Align parallel text, from a laptop to a Spark cluster.

The names listed here are the public API. Everything in the submodules may change.
"""

from typing import TYPE_CHECKING, Any

from alignlib.errors import InputError, SourceError
from alignlib.version import __version__ as __version__

if TYPE_CHECKING:
    from alignlib.api import (
        Alignment,
        Bead,
        Link,
        Model,
        SbiAligner,
        align_sentences,
        build_memory,
        extract_glossary,
        load,
        train,
    )

__all__ = [
    "Alignment",
    "Bead",
    "InputError",
    "Link",
    "Model",
    "SbiAligner",
    "SourceError",
    "align_sentences",
    "build_memory",
    "extract_glossary",
    "load",
    "train",
]


def __getattr__(name: str) -> Any:
    """Import numba and Arrow only when the API is used."""
    if name not in __all__:
        raise AttributeError(f"module 'alignlib' has no attribute {name!r}")
    from alignlib import api

    return getattr(api, name)
