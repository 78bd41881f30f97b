"""JSON objects of strings, and Flutter's ARB files, which add notes under keys that start with @."""

import re

from alignlib.formats.locales.entries import LocaleFile, LocaleFormat
from alignlib.formats.locales.loading import joined_surrogates, load_json
from alignlib.formats.locales.nested import nested_file
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import standard

_OBJECT = re.compile(r"(?:\s|//[^\n]*|/\*.*?\*/)*+\{", re.S)
_NEXT_OBJECT = re.compile(r"\}\s*\n\s*\{")  # as in JSON Lines
_METADATA_KEYS = ("$schema", "_comment", "//")


def read_json_strings(path: AnyPath, encoding: str | None) -> LocaleFile:
    members = load_json(path, encoding)
    strings = {
        key: value
        for key, value in members.items()
        if not key.startswith("@") and key not in _METADATA_KEYS
    }
    entries, language = nested_file(strings, path)
    for position, entry in enumerate(entries):
        notes = members.get(f"@{entry.key.partition('[')[0]}")
        if isinstance(notes, dict) and isinstance(notes.get("description"), str):
            entries[position] = entry._replace(comment=joined_surrogates(notes["description"]))
    stated = members.get("@@locale")
    if stated and isinstance(stated, str):
        language = standard(stated)
    return LocaleFile(entries, language)


def _is_one_object(text: str) -> bool:
    return bool(_OBJECT.match(text)) and not _NEXT_OBJECT.search(text)


JSON_STRINGS = LocaleFormat(read_json_strings, (".json", ".jsonc"), _is_one_object)
ARB = LocaleFormat(read_json_strings, (".arb",))
