"""Language profiles as TOML."""

import hashlib
import json
import tomllib
from pathlib import Path
from typing import Any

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
    """The profile for a code such as `en` or `EN-GB`, if there is one."""
    return next((file for file in _SHIPPED.glob("*.toml") if file.stem == primary(language)), None)


def was_shipped(profile: Profile) -> bool:
    """Tell whether an earlier release shipped this profile, which has been changed since."""
    return hashlib.sha256(json.dumps(profile_values(profile)).encode()).hexdigest() in _ONCE_SHIPPED


def profile_values(profile: Profile) -> dict[str, Any]:
    """Give what tells profiles apart. A field that was added later counts only if it is set."""
    return {name: value for name, value in vars(profile).items() if value != "" or name == "note"}


def _is_list(value: Any, blank: bool = False) -> bool:
    return isinstance(value, list) and all(
        isinstance(v, str) and (blank or v.strip()) for v in value
    )


_SHAPES = {
    "note": ("text", lambda v: isinstance(v, str)),
    "lemmas": ("a language code", lambda v: isinstance(v, str)),
    "irrelevant": ("a list of words", _is_list),
    "suffixes": (
        "a list of lists of suffixes",
        lambda v: isinstance(v, list) and all(_is_list(p, True) for p in v),
    ),
    "closed": (
        f"a table of up to {MOST_SUBCATEGORIES} lists of words",
        lambda v: (
            isinstance(v, dict) and len(v) <= MOST_SUBCATEGORIES and all(map(_is_list, v.values()))
        ),
    ),
    "regular": ("a table of words", lambda v: isinstance(v, dict) and _is_list([*v, *v.values()])),
}


def read_profile(path: AnyPath, encoding: str | None = None) -> Profile:
    try:
        values = tomllib.loads("\n".join(line for _, line in numbered_lines(path, encoding)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not TOML: {error}") from None
    for key, value in values.items():
        if key not in _SHAPES:
            raise InputError(f"{path}: unknown key {key!r}; the keys are {', '.join(_SHAPES)}")
        if not _SHAPES[key][1](value):
            raise InputError(f"{path}: {key} must be {_SHAPES[key][0]}")
    return Profile(**values)


def write_profile(path: AnyPath, profile: Profile) -> None:
    def toml(value: Any) -> str:  # JSON's strings and lists are TOML's, but for this character
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    lines = []
    for name, value in sorted(vars(profile).items(), key=lambda own: isinstance(own[1], dict)):
        if isinstance(value, dict):
            lines += [
                "",
                f"[{name}]",
                *(f"{toml(key)} = {toml(item)}" for key, item in value.items()),
            ]
        else:
            lines.append(f"{name} = {toml(value)}")
    with writing(path) as stream:
        stream.write("".join(f"{line}\n" for line in lines).encode())
