"""Loading gettext's catalogues, as text or compiled, and what their headers say."""

import gettext
import logging
import re
import struct
from contextlib import suppress
from typing import Any

from alignlib.errors import InputError, blaming
from alignlib.formats.lines import display_name, numbered_lines, read_blocks
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, is_language, standard
from alignlib.text.plurals import counted

log = logging.getLogger(__name__)

MAX_CATALOGUE_BYTES = 2**27
MO_MAGIC = b"\xde\x12\x04\x95", b"\x95\x04\x12\xde"  # little-endian, and big-endian


def load_po(path: AnyPath, encoding: str | None) -> Any:
    import polib

    head = next(read_blocks(path), b"") if path.is_file() else b""
    if declared := re.search(rb'(?:"|\\n)Content-Type:[^"]*charset=(?!CHARSET)([\w-]+)', head):
        encoding = encoding or declared[1].decode()
    lines = []
    size = 0
    name = display_name(path)
    for _, line in numbered_lines(path, encoding):
        # polib would end a line at each of these.
        lines.append(re.sub("[\x0b\x0c\x1c-\x1e\x85\u2028\u2029]", " ", line))
        size += len(line)
        if size > MAX_CATALOGUE_BYTES:
            raise InputError(f"{name}: a PO file may have {MAX_CATALOGUE_BYTES >> 20} MB")
    text = "\n".join(lines) + "\n"  # with that end, polib cannot take it for a file's name
    with blaming(name, "not a usable PO file", ValueError, IndexError, KeyError):
        return polib.pofile(text, encoding="utf-8")


def catalogue_languages(header: dict[str, str], path: AnyPath) -> Languages:
    """Take the languages from the header, or else from a name such as `de.po` or `de/LC_MESSAGES/app.po`."""
    names = path.name.split(".")[:-1][::-1]
    folders = path.parts[:-1]
    if len(folders) > 1 and folders[-1] == "LC_MESSAGES":
        names.append(folders[-2])
    target = header.get("Language") or next(filter(is_language, names), None)
    source = header.get("X-Source-Language")
    return source and standard(source), target and standard(target)


def singular_form(header: dict[str, str]) -> int:
    if rule := re.search(r"plural=([^;]+)", header.get("Plural-Forms", "")):
        with suppress(ValueError, ArithmeticError):
            return int(gettext.c2py(rule[1])(1))
    return 0


def load_mo(path: AnyPath, encoding: str | None) -> Any:
    """Give a compiled catalogue as `load_po` would give its source."""
    import polib

    name = display_name(path)
    data = b""
    for block in read_blocks(path):
        data += block
        if len(data) > MAX_CATALOGUE_BYTES:
            raise InputError(f"{name}: an MO file may have {MAX_CATALOGUE_BYTES >> 20} MB")
    catalogue = polib.POFile()
    with blaming(name, "not a usable MO file", ValueError, LookupError, struct.error):
        messages = _compiled_messages(data)
        header = messages.pop(b"", b"")
        declared = re.search(rb"charset=(?!CHARSET)([\w-]+)", header)
        charset = declared[1].decode() if declared else encoding or "utf-8"
        for line in header.decode(charset, "replace").split("\n"):
            field, _, value = line.partition(":")
            catalogue.metadata[field] = value.strip()
        for original, translation in messages.items():
            context, _, ids = original.decode(charset).rpartition("\x04")
            singular, _, plural = ids.partition("\x00")
            entry = polib.POEntry(msgid=singular, msgid_plural=plural, msgctxt=context or None)
            if plural:
                entry.msgstr_plural = dict(enumerate(translation.decode(charset).split("\x00")))
            else:
                entry.msgstr = translation.decode(charset)
            catalogue.append(entry)
    if left_out := _system_dependent_count(data):
        log.warning(
            "%s: left out %s with a macro such as <PRIu64>, which only the PO file gives",
            name,
            counted(left_out, "message"),
        )
    return catalogue


def _numbers(data: bytes, offset: int, count: int) -> tuple[int, ...]:
    order = "<" if data.startswith(MO_MAGIC[0]) else ">"
    return struct.unpack_from(f"{order}{count}I", data, offset)


def _compiled_messages(data: bytes) -> dict[bytes, bytes]:
    """Read the two tables of strings. polib's own reader gives what is left of a file cut short."""
    if not data.startswith(MO_MAGIC):
        raise ValueError("it does not start as one")
    count, originals, translations = _numbers(data, 8, 3)
    messages = {}
    size = 0
    for number in range(count):
        original = _compiled_string(data, originals + 8 * number)
        messages[original] = _compiled_string(data, translations + 8 * number)
        size += len(original) + len(messages[original])
        if size > MAX_CATALOGUE_BYTES:
            raise ValueError(f"its strings are over {MAX_CATALOGUE_BYTES >> 20} MB")
    return messages


def _compiled_string(data: bytes, descriptor: int) -> bytes:
    length, start = _numbers(data, descriptor, 2)
    if start + length > len(data):
        raise ValueError("it is cut short")
    return data[start : start + length]


def _system_dependent_count(data: bytes) -> int:
    """Count the messages that files of a later minor revision keep in tables of their own."""
    (revision,) = _numbers(data, 4, 1)
    has_such_tables = revision & 0xFFFF and len(data) >= 48
    return _numbers(data, 36, 1)[0] if has_such_tables else 0
