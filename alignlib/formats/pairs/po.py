"""Reading gettext's PO files: a row for each message, and for each of its plural forms."""

import gettext
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from alignlib.errors import InputError, LanguageError, blaming
from alignlib.filters.states import FUZZY
from alignlib.formats.lines import display_name, numbered_lines, read_blocks
from alignlib.formats.pairs.batch import Batch, Clue, Detector, PairFormat
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.units import Unit, Variant, note, prop, unit_tables
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.identifier.evidence import Evidence
from alignlib.text.languages import (
    Languages,
    agree,
    are_reversed,
    is_language,
    matches,
    primary,
    standard,
)

MAX_CATALOGUE_BYTES = 2**27
_SAMPLE = 500  # messages, to tell their language by


def read_po(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    catalogue = _catalogue(path, reading.encoding)
    source_tag, target_tag = stated = _languages(catalogue.metadata, path)
    if not source_tag and target_tag and any(reading.languages):
        source_tag = _language_in_doubt(catalogue, target_tag, reading.languages)
    fits = agree((source_tag, target_tag), reading.languages)
    is_turned = are_reversed((source_tag, target_tag), reading.languages)
    if not (fits or is_turned):
        origin = f" from {source_tag}" if source_tag else ""
        asked = " and ".join(filter(None, reading.languages))
        raise LanguageError(
            f"{display_name(path)}: it translates into {target_tag}{origin}, but the run is for {asked}"
        )
    units = _units(catalogue, stated)
    if is_turned:
        units = (unit._replace(source=unit.target, target=unit.source) for unit in units)
    for table in unit_tables(units):
        yield Batch(table.drop_columns("id"), stated[::-1] if is_turned else stated)


def _units(catalogue: Any, languages: Languages) -> Iterator[Unit]:
    source_tag, target_tag = languages
    singular = _singular_form(catalogue.metadata)
    for entry in catalogue:
        if entry.obsolete:
            continue
        places = " ".join(":".join(filter(None, place)) for place in entry.occurrences)
        notes = note(entry.tcomment) + note(entry.comment) + prop("x-context", entry.msgctxt)
        notes += prop("x-reference", places)
        state = FUZZY if entry.fuzzy else None
        forms = sorted(entry.msgstr_plural.items()) or [(singular, entry.msgstr)]
        for form, text in forms:
            is_singular = not entry.msgid_plural or (form == singular and len(forms) > 1)
            source = Variant(entry.msgid if is_singular else entry.msgid_plural, source_tag)
            yield Unit(source, Variant(text, target_tag), state=state, notes=notes or None)


def _catalogue(path: AnyPath, encoding: str | None) -> Any:
    import polib

    head = next(read_blocks(path), b"") if path.is_file() else b""
    if declared := re.search(rb'"Content-Type:[^"]*charset=(?!CHARSET)([\w-]+)', head):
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


def _languages(header: dict[str, str], path: AnyPath) -> Languages:
    """Take them from the header, or else from a name such as `de.po` or `de/LC_MESSAGES/app.po`."""
    names = path.name.split(".")[:-1][::-1]
    folders = path.parts[:-1]
    if len(folders) > 1 and folders[-1] == "LC_MESSAGES":
        names.append(folders[-2])
    target = header.get("Language") or next(filter(is_language, names), None)
    source = header.get("X-Source-Language")
    return source and standard(source), target and standard(target)


def _language_in_doubt(catalogue: Any, target_tag: str, asked: Languages) -> str | None:
    """Find the language of a catalogue's messages, where that decides which way round it is read.

    It does if the translations are not in the target language that is asked for. Most catalogues
    do not say what their messages are written in. If they have to be turned, that is most likely English.
    """
    if asked[1] and matches(target_tag, asked[1]):
        return None
    messages = [entry.msgid for entry in catalogue[:_SAMPLE]]
    found = Evidence.of(messages).language()
    return found or ("en" if asked[1] and primary(target_tag) != "en" else None)


def _singular_form(header: dict[str, str]) -> int:
    if rule := re.search(r"plural=([^;]+)", header.get("Plural-Forms", "")):
        with suppress(ValueError, ArithmeticError):
            return int(gettext.c2py(rule[1])(1))
    return 0


def _starts_with_a_message(head: FileHead) -> bool:
    return bool(re.match(r'(?:\s*#[^\n]*\n)*\s*msg(?:id|ctxt) "', head.text or ""))


PO = PairFormat(
    read_po,
    extensions=(".po",),
    picks_languages=True,
    has_units=True,
    detector=Detector(Clue.SYNTAX, _starts_with_a_message),
)
