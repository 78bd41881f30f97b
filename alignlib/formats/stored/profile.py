"""Language profiles as TOML."""

import hashlib
import json
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from alignlib.errors import InputError
from alignlib.formats.lines import numbered_lines
from alignlib.linker.expressions import MOST_SUBCATEGORIES
from alignlib.linker.profile import Profile
from alignlib.storage.files import writing
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import primary

_SHIPPED = Path(__file__).with_name("profiles")
# The digests of the profiles that earlier releases shipped: English in 0.1.0.
_ONCE_SHIPPED = {"8377f1c309be00a3a77c2d49eabe07368e1f52230f595851621a14d1f857af00"}


def shipped_profile(language: str | None) -> AnyPath | None:
    """Find the profile for a code such as `en` or `EN-GB`, if there is one."""
    return next((file for file in _SHIPPED.glob("*.toml") if file.stem == primary(language)), None)


def was_shipped(profile: Profile) -> bool:
    """Tell whether an earlier release shipped this profile, which has been changed since."""
    return hashlib.sha256(json.dumps(profile_values(profile)).encode()).hexdigest() in _ONCE_SHIPPED


def profile_values(profile: Profile) -> dict[str, Any]:
    """Give what tells profiles apart. A field that was added later counts only if it is set."""
    return {name: value for name, value in vars(profile).items() if value != "" or name == "note"}


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _are_words(value: Any) -> bool:
    return isinstance(value, list) and all(_is_text(word) and word.strip() for word in value)


def _are_paradigms(value: Any) -> bool:
    """Tell whether it is a list of lists of suffixes, which may be empty."""
    return isinstance(value, list) and all(
        isinstance(suffixes, list) and all(map(_is_text, suffixes)) for suffixes in value
    )


def _are_word_classes(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return len(value) <= MOST_SUBCATEGORIES and all(map(_are_words, value.values()))


def _is_word_table(value: Any) -> bool:
    return isinstance(value, dict) and _are_words([*value, *value.values()])


class _ValueShape(NamedTuple):
    description: str
    fits: Callable[[Any], bool]


_SHAPES = {
    "note": _ValueShape("text", _is_text),
    "lemmas": _ValueShape("a language code", _is_text),
    "irrelevant": _ValueShape("a list of words", _are_words),
    "suffixes": _ValueShape("a list of lists of suffixes", _are_paradigms),
    "closed": _ValueShape(
        f"a table of up to {MOST_SUBCATEGORIES} lists of words", _are_word_classes
    ),
    "regular": _ValueShape("a table of words", _is_word_table),
}


def read_profile(path: AnyPath, encoding: str | None = None) -> Profile:
    try:
        values = tomllib.loads("\n".join(line for _, line in numbered_lines(path, encoding)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not TOML: {error}") from None
    for key, value in values.items():
        if key not in _SHAPES:
            raise InputError(f"{path}: unknown key {key!r}; the keys are {', '.join(_SHAPES)}")
        if not _SHAPES[key].fits(value):
            raise InputError(f"{path}: {key} must be {_SHAPES[key].description}")
    return Profile(**values)


def write_profile(path: AnyPath, profile: Profile) -> None:
    def toml(value: Any) -> str:  # JSON's strings and lists are TOML's, but for this character
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    values = vars(profile)
    tables = {name: value for name, value in values.items() if isinstance(value, dict)}
    lines = [f"{name} = {toml(value)}" for name, value in values.items() if name not in tables]
    for name, table in tables.items():
        lines += ["", f"[{name}]"]
        lines += [f"{toml(key)} = {toml(item)}" for key, item in table.items()]
    with writing(path) as stream:
        stream.write("".join(f"{line}\n" for line in lines).encode())
