"""Keywords: checking them, and speaking of them where the command line speaks of flags."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields
from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from alignlib import options
from alignlib.errors import InputError, blaming
from alignlib.registries import FILTERS
from alignlib.storage.paths import AnyPath, as_path

File = str | PathLike[str]
P = ParamSpec("P")
R = TypeVar("R")
_FLAG = re.compile(r"(?<![\w/-])--(?P<no>no-)?(?P<name>\w+(?:-\w+)*)")
_ONE_FILE = "model", "gold", "classifier", "abbreviations", "srx", "pairs"
_MANY_FILES = "dictionary", "corrections", "exclude"
_OTHER_KEYWORDS = "overwrite", "documents", "sentence_method", "phrases", "weights", "cache"
_ONLY_WHERE_LISTED = {"encoding", "limit", "master"}  # flags that most functions have no use for


def _field_names(kinds: Iterable[type[options.Options]]) -> set[str]:
    return {spec.name for kind in kinds for spec in fields(kind)}


_KEYWORDS = _field_names([*options.Options.__subclasses__(), *FILTERS.values()])
_KEYWORDS.update(_ONE_FILE, _MANY_FILES, _OTHER_KEYWORDS)


class _UnknownOptionError(InputError, TypeError):
    """A TypeError too, as Python raises for any other unknown keyword."""


def check_names(
    given: dict[str, Any], *kinds: type[options.Options], also: Iterable[str] = ()
) -> None:
    """Refuse a keyword that is neither a field of one of the `kinds` nor among `also`."""
    known = (_field_names(kinds) - _ONLY_WHERE_LISTED).union(also)
    for name in given.keys() - known:
        raise _UnknownOptionError(
            f"unknown option {name!r}; the options are {', '.join(sorted(known))}"
        )


def check_switch(name: str, value: Any) -> None:
    if value is not None and not (isinstance(value, int) and value in (0, 1)):
        raise InputError(f"{name} must be true or false, not {value!r}")


def path_of(file: Any, name: str) -> AnyPath:
    """Take a caller's path, in which `~` is the home folder, as no shell has expanded it."""
    text = os.fspath(file) if isinstance(file, PathLike) else file
    if not isinstance(text, str) or "\0" in text:
        raise InputError(f"{name} must be a path, not {file!r:.60}")
    with blaming(ascii(text), f"{name} is no usable path", UnicodeError):
        path = as_path(os.path.expanduser(text))
        if isinstance(path, Path):
            with suppress(FileNotFoundError):
                path.stat()
    return path


def optional_path(file: Any, name: str) -> AnyPath | None:
    is_absent = file is None or (isinstance(file, str) and not file)
    return None if is_absent else path_of(file, name)


def paths_of(files: File | Iterable[File] | None, name: str) -> list[AnyPath]:
    if files is None:
        return []
    if isinstance(files, str | bytes | PathLike) or not isinstance(files, Iterable):
        return [path_of(files, name)]
    return [path_of(file, name) for file in files]


def with_paths(given: dict[str, Any]) -> dict[str, Any]:
    one = {name: optional_path(given[name], name) for name in _ONE_FILE if name in given}
    many = {name: paths_of(given[name], name) for name in _MANY_FILES if name in given}
    return given | one | many


def _as_keyword(flag: re.Match[str]) -> str:
    name = flag["name"].replace("-", "_")
    if name not in _KEYWORDS:
        return flag[0]
    return f"{name}=False" if flag["no"] else name


def naming_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Give the function plain values for its keywords, and have its errors name those."""

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        for name, value in kwargs.items():
            plain = options.plain_value(value)
            is_column_number = name.endswith("_column") and type(plain) is int
            kwargs[name] = str(plain) if is_column_number else plain
        try:
            return function(*args, **kwargs)
        except InputError as error:
            message = _FLAG.sub(_as_keyword, str(error))
            raise type(error)(re.sub(r"(?<= )-o\b", "output", message)) from None

    return call
