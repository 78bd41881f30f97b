"""What a format of locale files says about itself, and what its reader gives."""

from collections.abc import Callable
from typing import NamedTuple

from alignlib.storage.paths import AnyPath


class Entry(NamedTuple):
    """One string of a locale file, with its escapes undone."""

    key: str
    text: str
    comment: str | None = None
    segment: str | None = None  # the text with its inline codes, if it has any
    is_translatable: bool = True
    state: str | None = None
    context: str | None = None
    # Items of lists pair by position, which can be trusted only if the lists are equally long.
    list_lengths: tuple[int, ...] = ()


class LocaleFile(NamedTuple):
    """A file's entries in their order, and the language that its content states."""

    entries: list[Entry]
    language: str | None = None


class LocaleFormat(NamedTuple):
    """A format of locale files: how its files are found, and how they are read."""

    read: Callable[[AnyPath, str | None], LocaleFile]  # takes the value of --encoding too
    extensions: tuple[str, ...]
    # Where other files have those extensions too, this tells from a file's start if it is one.
    recognizes: Callable[[str], bool] | None = None
