"""A font's own table of the characters that its codes stand for, which PDF calls ToUnicode."""

import re

from alignlib.formats.documents.pdf.syntax import from_hexadecimal

_SECTION = re.compile(rb"beginbf(char|range)(.*?)(?:endbf|\Z)", re.DOTALL)
_STRING = re.compile(rb"<([^<>]*)>")
_PAIR = re.compile(rb"<([^<>]+)>\s*<([^<>]*)>")
_RANGE = re.compile(rb"<([^<>]+)>\s*<([^<>]+)>\s*(?:<([^<>]*)>|\[([^\]]*)\])")
_MOST_CODES = 2**18


def characters_by_code(table: bytes) -> dict[int, str]:
    characters = {}
    codes_left = _MOST_CODES
    for kind, entries in _SECTION.findall(table):
        if kind == b"char":
            characters.update({_code(code): _text(text) for code, text in _PAIR.findall(entries)})
            continue
        for first, last, first_text, listed in _RANGE.findall(entries):
            codes = range(_code(first), _code(last) + 1)[:codes_left]
            codes_left -= len(codes)
            texts = map(_text, _STRING.findall(listed)) if listed else _counted(first_text, codes)
            characters.update(zip(codes, texts, strict=False))
    return characters


def _code(digits: bytes) -> int:
    return int.from_bytes(from_hexadecimal(digits)[-4:])


def _text(digits: bytes) -> str:
    units = from_hexadecimal(digits)
    return units.rjust(len(units) + len(units) % 2, b"\0").decode("utf-16-be", "replace")


def _counted(first_text: bytes, codes: range) -> list[str]:
    """List a text for each code, by counting the first one's last character up."""
    text = _text(first_text)
    if not text:
        return []
    start = ord(text[-1])
    return [text[:-1] + chr(each) for each in range(start, min(start + len(codes), 0x110000))]
