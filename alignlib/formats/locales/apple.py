"""Apple's tables of strings, such as `de.lproj/Localizable.strings`."""

import re

from alignlib.formats.locales.entries import Entry, LocaleFile, LocaleFormat
from alignlib.formats.locales.loading import fault, joined_surrogates, load_text
from alignlib.storage.paths import AnyPath

_COMMENT = r"/\*.*?\*/|//[^\n]*"
_GAP = rf"(?:\s|{_COMMENT})*+"
_STRING = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|[\w$/:.-]+"""
_ITEM = re.compile(
    rf"\s+|(?P<comment>{_COMMENT})"
    rf"|(?P<key>{_STRING}){_GAP}(?:={_GAP}(?P<value>{_STRING}){_GAP})?;"
    r"(?:[ \t]*(?P<last_comment>//[^\n]*|/\*(?:(?!\*/)[^\n])*\*/(?=[ \t]*\n)))?",
    re.S,
)
_ESCAPE = re.compile(r"\\(?:[Uu](?P<hex>[0-9a-fA-F]{1,4})|(?P<octal>[0-7]{1,3})|.)", re.S)
_CONTROLS = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_NO_COMMENT = "No comment provided by engineer."  # Xcode writes this where there is none


def read_strings(path: AnyPath, encoding: str | None) -> LocaleFile:
    """Read lines such as `"key" = "text";`. A key that stands alone is its own text."""
    text = load_text(path, encoding)
    entries = []
    comment = None
    position = 0
    while position < len(text):
        item = _ITEM.match(text, position)
        if not item:
            line = text.count("\n", 0, position) + 1
            raise fault(path, line, 'this is neither a comment nor "key" = "text";')
        position = item.end()
        comment = item["comment"] or item["last_comment"] or comment
        if item["key"]:
            value = item["value"] or item["key"]
            entries.append(Entry(_unquoted(item["key"]), _unquoted(value), _bare(comment)))
            comment = None
    return LocaleFile(entries)


def _bare(comment: str | None) -> str | None:
    words = (comment or "")[2:].removesuffix("*/").strip()
    return None if words in ("", _NO_COMMENT) else words


def _unquoted(string: str) -> str:
    if string[0] not in "\"'":
        return string
    return joined_surrogates(_ESCAPE.sub(_unescaped, string[1:-1]))


def _unescaped(escape: re.Match[str]) -> str:
    if escape["hex"]:
        return chr(int(escape["hex"], 16))
    if escape["octal"]:
        return chr(int(escape["octal"], 8))
    character = escape[0][1]
    return _CONTROLS.get(character, character)


APPLE_STRINGS = LocaleFormat(read_strings, (".strings",))
