"""Strings in nested objects and lists, as JSON and YAML have them."""

from collections.abc import Iterator
from typing import Any

from alignlib.errors import InputError
from alignlib.formats.lines import display_name
from alignlib.formats.locales.entries import Entry, LocaleFile
from alignlib.formats.locales.icu import plural_entries
from alignlib.formats.locales.loading import joined_surrogates
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import is_language, standard

MAX_DEPTH = 256
_TEXT_FIELDS = ("message", "defaultMessage", "string")
_COMMENT_FIELDS = ("description", "developer_comment", "context")
_OTHER_FIELDS = ("placeholders", "meaning", "id", "character_limit")


def nested_file(members: dict[str, Any], path: AnyPath) -> LocaleFile:
    """Flatten an object. If its only key is the file's language, as in Rails, that is dropped."""
    language = None
    if len(members) == 1:
        ((key, inner),) = members.items()
        if isinstance(inner, dict | None) and _names_the_language(key, path):
            language = standard(key)
            members = inner or {}
    if all(map(_is_described_message, members.values())):
        entries = _described_messages(members)
    else:
        entries = _leaves(members, "", (), 0, path)
    return LocaleFile([form for entry in entries for form in plural_entries(entry)], language)


def _names_the_language(key: str, path: AnyPath) -> bool:
    """Tell whether a key is a language's tag. One of three letters must be the file's name too."""
    return is_language(key) or (len(key) == 3 and key in path.name.split("."))


def _is_described_message(fields: Any) -> bool:
    """Tell whether a value is a message with notes, as in a browser extension's file."""
    known = {*_TEXT_FIELDS, *_COMMENT_FIELDS, *_OTHER_FIELDS}
    if not isinstance(fields, dict) or not fields.keys() <= known:
        return False
    return _first_text(fields, _TEXT_FIELDS) is not None


def _first_text(fields: dict[str, Any], names: tuple[str, ...]) -> str | None:
    texts = (fields[name] for name in names if isinstance(fields.get(name), str))
    return next(map(joined_surrogates, texts), None)


def _leaves(
    value: Any, key: str, list_lengths: tuple[int, ...], depth: int, path: AnyPath
) -> Iterator[Entry]:
    """Give the strings under a key, with keys such as `menu.items[0]`. Numbers are no strings."""
    if depth > MAX_DEPTH:
        raise InputError(f"{display_name(path)}: its keys are nested over {MAX_DEPTH} deep")
    if isinstance(value, str):
        yield Entry(joined_surrogates(key), joined_surrogates(value), list_lengths=list_lengths)
    elif isinstance(value, dict):
        for name, inner in value.items():
            inner_key = f"{key}.{name}" if depth else name
            yield from _leaves(inner, inner_key, list_lengths, depth + 1, path)
    elif isinstance(value, list):
        lengths = (*list_lengths, len(value))
        for position, inner in enumerate(value):
            yield from _leaves(inner, f"{key}[{position}]", lengths, depth + 1, path)


def _described_messages(members: dict[str, Any]) -> Iterator[Entry]:
    for key, fields in members.items():
        text = _first_text(fields, _TEXT_FIELDS) or ""
        yield Entry(joined_surrogates(key), text, _first_text(fields, _COMMENT_FIELDS))
