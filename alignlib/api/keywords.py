"""Keywords: checking them, and speaking of them where the command line speaks of flags."""

import re
from collections.abc import Callable, Iterable
from functools import wraps
from os import PathLike
from typing import Any, ParamSpec, TypeVar

from alignlib import options
from alignlib.errors import InputError
from alignlib.storage.paths import AnyPath, as_path

File = str | PathLike[str]
P = ParamSpec("P")
R = TypeVar("R")
_ONE_FILE, _MANY_FILES = (
    ("model", "gold", "classifier", "abbreviations", "srx", "pairs"),
    ("dictionary", "corrections"),
)
_NAMES = {name for kind in options.Options.__subclasses__() for name in kind.__annotations__}
_NAMES |= {
    *_ONE_FILE,
    *_MANY_FILES,
    "overwrite",
    "documents",
    "sentence_method",
    "phrases",
    "weights",
    "cache",
}


def check_names(given: dict[str, Any], *kinds: type, also: Iterable[str] = ()) -> None:
    known = {name for kind in kinds for name in kind.__annotations__} - {
        "encoding",
        "limit",
        "master",
    } | {*also}
    for name in given.keys() - known:
        raise TypeError(f"unknown option {name!r}; the options are {', '.join(sorted(known))}")


def paths_of(files: File | Iterable[File] | None) -> list[AnyPath]:
    return (
        [as_path(files)] if isinstance(files, str | PathLike) else list(map(as_path, files or ()))
    )


def with_paths(given: dict[str, Any]) -> dict[str, Any]:
    one = {name: as_path(given[name]) for name in _ONE_FILE if given.get(name)}
    return given | one | {name: paths_of(given[name]) for name in _MANY_FILES if name in given}


def _as_keyword(flag: re.Match[str]) -> str:
    name = flag[2].replace("-", "_")
    return flag[0] if name not in _NAMES else f"{name}=False" if flag[1] else name


def naming_keywords(function: Callable[P, R]) -> Callable[P, R]:
    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return function(*args, **kwargs)
        except InputError as error:
            message = re.sub(r"(?<![\w/-])--(no-)?(\w+(?:-\w+)*)", _as_keyword, str(error))
            raise type(error)(re.sub(r"(?<= )-o\b", "output", message)) from None

    return call
